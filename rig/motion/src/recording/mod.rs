//! Tables to recordings: which column is which channel, on an even clock, with nothing missing.

mod clock;
mod conventions;
mod derive;
mod gaps;
mod mapping;
mod markers;
mod quality;
mod signal;
mod swings;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use clock::Clock;
use gaitrig_text::Problem;
pub use signal::range;

use crate::clip::Clip;
use crate::pose::{Channel, Pose};
use crate::settings::{Settings, Side, SoundLeg};
use crate::table::{FootEvent, Table};
use crate::{GaitEvent, formats};

/// Values by channel, in the plain recording's units.
pub type Channels = BTreeMap<Channel, Vec<f64>>;

#[derive(Clone, Debug, Default)]
pub struct Remarks {
    /// What was inferred.
    pub notes: Vec<String>,
    /// What was repaired, or looks wrong.
    pub warnings: Vec<String>,
}

/// Every channel, evenly sampled from 0 s.
#[derive(Debug)]
pub struct Recording {
    pub format: String,
    pub rate_hz: f64,
    pub channels: Channels,
    pub derived: Vec<Channel>,
    /// Whether the derived load carries the file's own events.
    pub has_marked_events: bool,
    pub events: Vec<(f64, GaitEvent)>,
    pub remarks: Remarks,
    /// The segment's own comes first.
    pub files: Vec<PathBuf>,
}

impl Recording {
    pub fn load(settings: &Settings, folder: &Path) -> Result<Self, Problem> {
        Self::new(&Self::table(settings, folder)?, settings, folder)
    }

    /// The segment's own file.
    pub fn table(settings: &Settings, folder: &Path) -> Result<Table, Problem> {
        let path = located(folder, settings.recording.as_deref().unwrap_or(Path::new("")));
        let mut table = formats::read(&path, settings.sheet.as_deref())?;
        if let Some(subject) = &settings.subject {
            table.keep_subject(subject)?;
        }
        Ok(table)
    }

    pub fn new(table: &Table, settings: &Settings, folder: &Path) -> Result<Self, Problem> {
        let mut remarks = Remarks { notes: table.notes.clone(), warnings: Vec::new() };
        let found = conventions::recognise(table, settings, &mut remarks)?;
        let clock = Clock::of(table, settings, &mut remarks);
        require_channels(table, settings, &found.channels, clock.is_ok())?;
        let clock = clock?;

        let mut channels = Channels::new();
        for (channel, values) in found.channels {
            channels.insert(channel, clock.resample(&values, &clock));
        }
        let mut files = vec![table.path.clone()];
        let mut beside: Vec<(Table, Clock)> = Vec::new();
        for (&channel, mapping) in &settings.channels {
            let path =
                mapping.file.as_ref().map_or(table.path.clone(), |file| located(folder, file));
            if !files.contains(&path) {
                let table = formats::read(&path, settings.sheet.as_deref())?;
                let clock = Clock::of(&table, settings, &mut remarks)?;
                beside.push((table, clock));
                files.push(path.clone());
            }
            let other = beside.iter().find(|(table, _)| table.path == path);
            let (source, own_clock) =
                other.map_or((table, &clock), |(table, clock)| (table, clock));
            let mapped = mapping::channel(source, channel, mapping, settings, &mut remarks)?;
            let mut values = own_clock.resample(&mapped.values, &clock);
            if mapped.is_rate {
                values = signal::integral(&values, clock.rate_hz, mapped.offset);
            }
            channels.insert(channel, values);
        }

        let start_s = gaps::close(&mut channels, clock.rate_hz, settings, &mut remarks)
            .and_then(|start_s| {
                quality::check_sizes(&channels, clock.rate_hz, start_s).map(|()| start_s)
            })
            .map_err(|problem| problem.in_file(&table.path))?;
        let is_own = |event: &&FootEvent| Some(event.side.other()) == found.sound_side;
        let marks = table
            .events
            .iter()
            .filter(is_own)
            .map(|event| (event.time_s - start_s, event.is_strike));
        let mut recording = Self {
            format: table.format.clone(),
            rate_hz: clock.rate_hz,
            channels,
            derived: Vec::new(),
            has_marked_events: false,
            events: Vec::new(),
            remarks,
            files,
        };
        quality::smooth_spiking_angles(&mut recording);
        derive::complete(&mut recording, &marks.collect::<Vec<_>>(), &found.from_force_plates);
        quality::warn(&mut recording);
        Ok(recording)
    }

    pub fn rows(&self) -> usize {
        self.channels.values().next().map_or(0, Vec::len)
    }

    pub fn clip(&self) -> Clip {
        const SMOOTH_HIP_HZ: f64 = 8.0;
        let hip =
            signal::low_pass(&self.channels[&Channel::RecordedHip], self.rate_hz, SMOOTH_HIP_HZ);
        let mut poses = vec![Pose::default(); self.rows()];
        for (index, values) in self.channels.values().chain([&hip]).enumerate() {
            poses.iter_mut().zip(values).for_each(|(pose, &value)| pose.0[index] = value);
        }
        Clip::new(poses, self.rate_hz, &self.events)
    }
}

/// A motion file written on Windows has backslashes.
fn located(folder: &Path, file: &Path) -> PathBuf {
    let path = folder.join(file);
    match file.to_str() {
        Some(name) if name.contains('\\') && !path.exists() => folder.join(name.replace('\\', "/")),
        _ => path,
    }
}

fn require_channels(
    table: &Table,
    settings: &Settings,
    found: &Channels,
    has_clock: bool,
) -> Result<(), Problem> {
    let has =
        |channel: &Channel| found.contains_key(channel) || settings.channels.contains_key(channel);
    let sound = [Channel::SoundHip, Channel::SoundKnee];
    let missing: Vec<&str> =
        sound.iter().filter(|channel| !has(channel)).map(|c| c.name()).collect();
    let problem = match settings.sound_leg {
        Some(SoundLeg::Absent) if missing.len() < sound.len() => table
            .problem("the sound leg is said to be absent, but an angle of it is mapped")
            .help("remove `sound_leg`, or the mapping"),
        Some(SoundLeg::Absent) if !Channel::ALL.iter().any(has) => table
            .problem("no channel is mapped")
            .help("name the columns under `[segment.channels]`, such as `shank_gyro_dps = \"Gyr_Z\"`"),
        Some(SoundLeg::Absent) => return Ok(()),
        _ if missing.is_empty() => return Ok(()),
        _ => table
            .problem(format!("this recording lacks {}", missing.join(" and ")))
            .note(format!(
                "neither the {} leg's OpenSim or Plug-in-Gait angles nor its hip, knee and ankle markers were found",
                settings.sound_side.unwrap_or(Side::Left).name()
            ))
            .help(
                "rename the columns, or map them in a motion file under `[segment.channels]` or \
                 `[segment.markers]`; if it has only IMUs, also set `sound_leg = \"absent\"`",
            ),
    };
    let problem = problem.note(format!("its columns are: {}", table.column_list()));
    Err(if has_clock {
        problem
    } else {
        problem.note("it also needs a `time` column or a `rate_hz`")
    })
}
