//! What a file holds, whether or not it can drive the rig.

use std::io::{self, Write};
use std::path::Path;

use gaitrig_text::{MAX_TOML_BYTES, Problem, read_text};

use crate::motion::{folder_of, is_motion_file};
use crate::motion_file::MotionFile;
use crate::pose::{Channel, TICKS_PER_S};
use crate::recording::{Clock, DERIVED_PREFIX, Finder, Recording, Remarks, range};
use crate::settings::Settings;
use crate::table::Table;
use crate::{GaitEvent, Motion, Playback, Sample, Store, formats};

/// How much of a motion with modelled segments is shown, and which ticks.
const MODELLED_TICKS: usize = 60_000;
const MODELLED_STEP_TICKS: usize = 10;

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Inspection {
    pub format: String,
    /// `None` if the file does not say.
    pub rate_hz: Option<f64>,
    pub samples: usize,
    /// The plain recording's channels. If there is a `problem`, the file's own columns instead.
    pub channels: Vec<Series>,
    pub heel_strikes_s: Vec<f64>,
    /// What was inferred.
    pub notes: Vec<String>,
    /// Clipping, spikes, gaps and the like.
    pub warnings: Vec<String>,
    /// Why it cannot drive the rig.
    pub problem: Option<Problem>,
    /// Derived channels that carry what the file has of events and force plates.
    partly_measured: Vec<Channel>,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Series {
    pub name: String,
    pub is_derived: bool,
    /// NaN where the file has nothing.
    pub values: Vec<f64>,
}

impl Series {
    /// The lowest and the highest value, if there is any.
    pub fn range(&self) -> Option<(f64, f64)> {
        range(&self.values)
    }
}

/// As [`inspect_in`], with only the cache for what is named by address.
pub fn inspect(path: &Path) -> Result<Inspection, Problem> {
    inspect_in(path, &Store::default())
}

/// Looks into a recording or a motion file. Fails only if it cannot be read at all.
pub fn inspect_in(path: &Path, store: &Store) -> Result<Inspection, Problem> {
    let finder = Finder { folder: folder_of(path), store };
    if !is_motion_file(path) {
        return Ok(Inspection::of_table(formats::read(path, None)?, &Settings::default(), finder));
    }
    let text = read_text(path, MAX_TOML_BYTES)?;
    let inspection = MotionFile::parse(&text).and_then(|file| match file.only_recording() {
        Some(settings) => {
            Ok(Inspection::of_table(Recording::table(settings, finder)?, settings, finder))
        }
        None => Ok(Inspection::of_motion(&file.motion(finder)?)),
    });
    let mut inspection = inspection.map_err(|problem| problem.in_file(path))?;
    inspection.problem = inspection.problem.map(|problem| problem.in_file(path));
    Ok(inspection)
}

/// Reads columns of any recording by name, as the file holds them: NaN where a cell is empty.
pub fn read_columns(path: &Path, names: &[&str]) -> Result<Vec<Vec<f64>>, Problem> {
    let table = formats::read(path, None)?;
    names.iter().map(|name| Ok(table.require(name)?.numbers()?.to_vec())).collect()
}

impl Inspection {
    pub fn length_s(&self) -> Option<f64> {
        self.rate_hz.map(|rate_hz| self.samples.saturating_sub(1) as f64 / rate_hz)
    }

    /// Writes the plain recording, which reads back to the same motion. Of the derived channels it
    /// has only those that could not be derived again, under names that say what they are.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let (None, Some(rate_hz)) = (&self.problem, self.rate_hz) else {
            return Err(io::Error::other("this recording has no plain form"));
        };
        let is_needed = |series: &&Series| {
            let is = |channel: Channel| series.name == channel.name();
            let is_required = is(Channel::SoundHip) || is(Channel::SoundKnee);
            !series.is_derived || is_required || self.partly_measured.iter().any(|&it| is(it))
        };
        let columns: Vec<&Series> = self.channels.iter().filter(is_needed).collect();
        write!(out, "time_s")?;
        for Series { name, is_derived, .. } in &columns {
            write!(out, ",{}{name}", if *is_derived { DERIVED_PREFIX } else { "" })?;
        }
        for row in 0..self.samples {
            write!(out, "\n{}", row as f64 / rate_hz)?;
            columns.iter().try_for_each(|series| write!(out, ",{}", series.values[row]))?;
        }
        writeln!(out)
    }

    fn of_table(table: Table, settings: &Settings, finder: Finder) -> Self {
        match Recording::new(&table, settings, finder) {
            Ok(recording) => Self::of_recording(recording),
            Err(problem) => Self {
                rate_hz: Clock::of(&table, settings, &mut Remarks::default())
                    .ok()
                    .map(|clock| clock.rate_hz),
                samples: table.rows(),
                format: table.format,
                channels: (table.columns.into_iter())
                    .map(|column| Series {
                        name: column.name,
                        is_derived: false,
                        values: column.values,
                    })
                    .collect(),
                notes: table.notes,
                warnings: table.warnings,
                problem: Some(problem),
                ..Self::default()
            },
        }
    }

    fn of_recording(recording: Recording) -> Self {
        let strikes = recording.events.iter().filter(|(_, event)| *event == GaitEvent::HeelStrike);
        Self {
            rate_hz: Some(recording.rate_hz),
            samples: recording.rows(),
            format: recording.format,
            heel_strikes_s: strikes.map(|&(time_s, _)| time_s).collect(),
            channels: (recording.channels.into_iter())
                .map(|(channel, values)| Series {
                    name: channel.name().to_owned(),
                    is_derived: recording.derived.contains(&channel),
                    values,
                })
                .collect(),
            notes: recording.remarks.notes,
            warnings: recording.remarks.warnings,
            problem: None,
            partly_measured: recording.partly_measured,
        }
    }

    fn of_motion(motion: &Motion) -> Self {
        let ticks = motion.ticks().map_or(MODELLED_TICKS + 1, |ticks| ticks as usize);
        let (mut rows, mut heel_strikes_s) = (Vec::new(), Vec::new());
        for (tick, sample) in motion.play(Playback::default()).take(ticks).enumerate() {
            if sample.event == Some(GaitEvent::HeelStrike) {
                heel_strikes_s.push(tick as f64 / TICKS_PER_S);
            }
            if tick % MODELLED_STEP_TICKS == 0 {
                rows.push(plain_row(&sample));
            }
        }
        let series = |channel: Channel| Series {
            name: channel.name().to_owned(),
            is_derived: motion.derived().iter().any(|name| name == channel.name()),
            values: rows
                .iter()
                .map(|row| (f64::from(row[channel as usize]) * 1e4).round() / 1e4 + 0.0)
                .collect(),
        };
        let endless =
            format!("it never ends: this is its first {} s", MODELLED_TICKS as f64 / TICKS_PER_S);
        Self {
            format: "motion file".to_owned(),
            rate_hz: Some(TICKS_PER_S / MODELLED_STEP_TICKS as f64),
            samples: rows.len(),
            channels: Channel::ALL.map(series).to_vec(),
            heel_strikes_s,
            notes: motion
                .notes()
                .iter()
                .cloned()
                .chain(motion.ticks().is_none().then_some(endless))
                .collect(),
            partly_measured: vec![Channel::FootLoad],
            ..Self::default()
        }
    }
}

fn plain_row(sample: &Sample) -> [f32; Channel::ALL.len()] {
    [
        sample.sound_hip_deg,
        sample.sound_knee_deg,
        sample.recorded_hip_deg,
        sample.recorded_knee_deg,
        sample.thigh_accel_g,
        sample.shank_gyro_dps,
        sample.foot_load_pct,
        sample.knee_moment_nm_kg,
        sample.recorded_ankle_deg,
        sample.ankle_moment_nm_kg,
    ]
}
