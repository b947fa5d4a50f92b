//! A motion, however it was made.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gaitrig_text::{MAX_TOML_BYTES, Problem, read_text};

use crate::model::{Gait, SPEEDS_M_S};
use crate::motion_file;
use crate::player::{Plan, Playback, Player, Segment, Source};
use crate::pose::Channel;

/// Where a motion's numbers came from.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    pub derived: Vec<String>,
    pub notes: Vec<String>,
    pub files: Vec<PathBuf>,
}

/// What the wearer does: a sequence of modelled gaits and recordings.
#[derive(Clone, Debug)]
pub struct Motion {
    pub(crate) plan: Arc<Plan>,
    pub(crate) origin: Origin,
}

impl Motion {
    /// Reads a recording in any format, or a motion file if the name ends in `.toml`.
    pub fn from_recording(path: &Path) -> Result<Self, Problem> {
        Self::from_toml(&read_text(path, MAX_TOML_BYTES)?, path)
    }

    /// Reads a motion file. Its recordings are found relative to `path`, which messages name.
    pub fn from_toml(text: &str, path: &Path) -> Result<Self, Problem> {
        motion_file::read(text, path).map_err(|problem| problem.in_file(path))
    }

    /// An endless modelled walk on the level.
    pub fn walking(speed_m_s: f64) -> Result<Self, Problem> {
        let source = Source::Gait(motion_file::walking(speed_m_s)?);
        let segment = Segment { source, ticks: None, blend_ticks: None, stumble_tick: None };
        let plan = Arc::new(Plan { segments: vec![segment], repeat_from: None });
        Ok(Self { plan, origin: Origin::default() })
    }

    /// How many samples it has: `None` if it never ends.
    pub fn ticks(&self) -> Option<u32> {
        self.plan.ticks().map(|ticks| u32::try_from(ticks).unwrap_or(u32::MAX))
    }

    /// Whether the prosthetic side's knee is known throughout, so that a check may compare with it.
    pub fn has_recorded_knee(&self) -> bool {
        !self.derived().iter().any(|name| name == Channel::RecordedKnee.name())
    }

    /// The channels that a recording lacked, which were worked out from the others.
    pub fn derived(&self) -> &[String] {
        &self.origin.derived
    }

    /// What was inferred, repaired or found suspicious.
    pub fn notes(&self) -> &[String] {
        &self.origin.notes
    }

    /// The recordings that were read.
    pub fn files(&self) -> &[PathBuf] {
        &self.origin.files
    }

    /// The speeds that a [`Playback`] may ask for, if all modelled walking here has one speed.
    pub fn speed_range_m_s(&self) -> Option<RangeInclusive<f64>> {
        let mut speeds = self.plan.segments.iter().filter_map(|segment| match segment.source {
            Source::Gait(Gait::Walking { speed_m_s }) => Some(speed_m_s),
            _ => None,
        });
        let first = speeds.next()?;
        speeds.all(|speed| speed == first).then_some(SPEEDS_M_S)
    }

    pub fn play(&self, playback: Playback) -> Player {
        let allowed = playback.speed_m_s.zip(self.speed_range_m_s());
        let speed_m_s = allowed.map(|(speed, range)| speed.max(*range.start()).min(*range.end()));
        Player::new(self.plan.clone(), Playback { speed_m_s, ..playback })
    }
}
