//! A motion, however it was made.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gaitrig_text::{MAX_TOML_BYTES, Problem, read_text};

use crate::model::{Gait, SPEEDS_M_S};
use crate::motion_file::{self, MotionFile};
use crate::player::{Plan, Playback, Player, Source};
use crate::pose::Channel;
use crate::recording::{Finder, Recording};
use crate::settings::{GaitName, Place, Settings};
use crate::store::{Remote, Store};

/// Where a motion's numbers came from.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    pub derived: Vec<String>,
    pub notes: Vec<String>,
    pub files: Vec<PathBuf>,
    /// Those of `files` that were named by address.
    pub remotes: BTreeMap<PathBuf, Remote>,
}

impl Origin {
    pub fn add(&mut self, recording: &Recording, name: &str) {
        fn extend<T: PartialEq>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) {
            for item in items {
                if !list.contains(&item) {
                    list.push(item);
                }
            }
        }
        let remarks = recording.remarks.notes.iter().chain(&recording.remarks.warnings);
        extend(&mut self.notes, remarks.map(|remark| format!("{name}: {remark}")));
        extend(
            &mut self.derived,
            recording.derived.iter().map(|channel| channel.name().to_owned()),
        );
        extend(&mut self.files, recording.files.iter().cloned());
    }
}

/// What the wearer does: a sequence of modelled gaits and recordings.
#[derive(Clone, Debug)]
pub struct Motion {
    pub(crate) plan: Arc<Plan>,
    pub(crate) origin: Origin,
}

pub fn is_motion_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// The recordings that a motion file names by address. None of them is read.
pub fn remotes(path: &Path) -> Result<Vec<Remote>, Problem> {
    let file = MotionFile::parse(&read_text(path, MAX_TOML_BYTES)?);
    Ok(file.map_err(|problem| problem.in_file(path))?.remotes())
}

impl Motion {
    /// As [`Self::read`], with only the cache for what is named by address.
    pub fn from_recording(path: &Path) -> Result<Self, Problem> {
        Self::read(path, &Store::default())
    }

    /// Reads a recording in any format, or a motion file if the name ends in `.toml`.
    pub fn read(path: &Path, store: &Store) -> Result<Self, Problem> {
        if is_motion_file(path) {
            return Self::parse(&read_text(path, MAX_TOML_BYTES)?, path, store);
        }
        Self::of_segment(Settings {
            recording: Some(Place::Path(path.to_owned())),
            ..Settings::default()
        })
    }

    /// Reads a motion file. Its recordings are found relative to `path`, which messages name.
    pub fn from_toml(text: &str, path: &Path) -> Result<Self, Problem> {
        Self::parse(text, path, &Store::default())
    }

    fn parse(text: &str, path: &Path, store: &Store) -> Result<Self, Problem> {
        let finder = Finder { folder: folder_of(path), store };
        let motion = MotionFile::parse(text).and_then(|file| file.motion(finder));
        motion.map_err(|problem| problem.in_file(path))
    }

    fn of_segment(settings: Settings) -> Result<Self, Problem> {
        motion_file::build(
            [&settings],
            false,
            Finder { folder: Path::new(""), store: &Store::default() },
        )
    }

    /// An endless modelled walk on the level.
    pub fn walking(speed_m_s: f64) -> Result<Self, Problem> {
        if !SPEEDS_M_S.contains(&speed_m_s) {
            let (slowest, fastest) = SPEEDS_M_S.into_inner();
            return Err(Problem::new(format!("walking at {speed_m_s} m/s is not modelled"))
                .help(format!("give a speed from {slowest} to {fastest} m/s")));
        }
        let (gait, speed_m_s) = (Some(GaitName::Walking), Some(speed_m_s));
        Self::of_segment(Settings { gait, speed_m_s, ..Settings::default() })
    }

    /// How many samples it has: `None` if it never ends.
    pub fn ticks(&self) -> Option<u32> {
        self.plan.ticks().map(|ticks| u32::try_from(ticks).unwrap_or(u32::MAX))
    }

    /// Whether the prosthetic side's knee is known throughout, so that a check may compare with it.
    pub fn has_recorded_knee(&self) -> bool {
        !self.derived().iter().any(|name| name == Channel::RecordedKnee.name())
    }

    /// Likewise for its ankle. Where it is not known, the samples hold the modelled walk's.
    pub fn has_recorded_ankle(&self) -> bool {
        !self.derived().iter().any(|name| name == Channel::RecordedAnkle.name())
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

    /// Whether a modelled gait is among its segments. Standing is none.
    pub fn has_modelled_gait(&self) -> bool {
        self.plan.segments.iter().any(|segment| matches!(segment.source, Source::Gait(_)))
    }

    /// How one of [`Self::files`] was named, if by address.
    pub fn remote(&self, file: &Path) -> Option<&Remote> {
        self.origin.remotes.get(file)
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
