//! Tables to recordings: which column is which channel, on an even clock, with nothing missing.

mod anatomy;
mod angles;
mod ankle;
mod clock;
mod contact;
mod conventions;
mod derive;
mod gaps;
mod held;
mod mapping;
mod markers;
mod plates;
mod points;
mod quality;
mod signal;
mod swings;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use ankle::{Reading, Source};
pub use clock::Clock;
use contact::Evidence;
pub use conventions::DERIVED_PREFIX;
use gaitrig_text::Problem;
pub use signal::range;

use crate::clip::Clip;
use crate::pose::{Channel, Pose};
use crate::settings::{Place, Settings, Side, SoundLeg};
use crate::store::Store;
use crate::table::{FootEvent, Table, list};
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
    /// Those derived channels that carry something of the file's: its events, or a plate's load.
    pub partly_measured: Vec<Channel>,
    pub events: Vec<(f64, GaitEvent)>,
    pub remarks: Remarks,
    /// The segment's own comes first.
    pub files: Vec<PathBuf>,
}

/// Where the files are that a motion file names.
#[derive(Clone, Copy)]
pub struct Finder<'a> {
    pub folder: &'a Path,
    pub store: &'a Store,
}

impl Finder<'_> {
    fn path(self, place: &Place) -> Result<PathBuf, Problem> {
        let file = match place {
            Place::Path(file) => file,
            Place::Remote(remote) => return self.store.find(remote),
        };
        let path = self.folder.join(file);
        // A motion file written on Windows has backslashes.
        Ok(match file.to_str() {
            Some(name) if name.contains('\\') && !path.exists() => {
                self.folder.join(name.replace('\\', "/"))
            }
            _ => path,
        })
    }
}

impl Recording {
    pub fn load(settings: &Settings, finder: Finder) -> Result<Self, Problem> {
        Self::new(&Self::table(settings, finder)?, settings, finder)
    }

    /// The segment's own file.
    pub fn table(settings: &Settings, finder: Finder) -> Result<Table, Problem> {
        let path =
            finder.path(settings.recording.as_ref().unwrap_or(&Place::Path(PathBuf::new())))?;
        let mut table = formats::read(&path, settings.sheet.as_deref())?;
        if let Some(subject) = &settings.subject {
            table.keep_subject(subject)?;
        }
        Ok(table)
    }

    pub fn new(table: &Table, settings: &Settings, finder: Finder) -> Result<Self, Problem> {
        let mut remarks = Remarks { notes: table.notes.clone(), warnings: table.warnings.clone() };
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
                mapping.file.as_ref().map_or(Ok(table.path.clone()), |file| finder.path(file))?;
            if !files.contains(&path) {
                let table = formats::read(&path, settings.sheet.as_deref())?;
                let clock = Clock::of(&table, settings, &mut remarks)?;
                remarks
                    .warnings
                    .extend(table.warnings.iter().map(|it| format!("{}: {it}", channel.name())));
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

        let mut ankle = found.ankle;
        for reading in ankle.values_mut() {
            *reading =
                reading.clone().map(|it| it.retimed(|values| clock.resample(values, &clock)));
        }
        for channel in Channel::ANKLE {
            let (name, source) = (channel.name().to_owned(), Source::User);
            let mapped = channels.remove(&channel).map(|values| Reading { name, values, source });
            ankle.extend(mapped.map(|reading| (channel, Ok(reading))));
        }

        let start_s =
            make_believable(&mut channels, found.is_signed, clock.rate_hz, settings, &mut remarks)
                .map_err(|problem| problem.in_file(&table.path))?;
        if !table.events.others.is_empty() {
            let labels = list(table.events.others.iter().map(String::as_str));
            remarks
                .notes
                .push(format!("events that are neither a foot strike nor a foot off: {labels}"));
        }
        let mut recording = Self {
            format: table.format.clone(),
            rate_hz: clock.rate_hz,
            channels,
            derived: Vec::new(),
            partly_measured: Vec::new(),
            events: Vec::new(),
            remarks,
            files,
        };
        let (first_row, rows) = ((start_s * clock.rate_hz).round() as usize, recording.rows());
        let played = |plate: &Vec<f64>| clock.resample(plate, &clock)[first_row..][..rows].to_vec();
        let events = table
            .events
            .of_feet
            .iter()
            .map(|it| FootEvent { time_s: it.time_s - start_s, ..it.clone() });
        let evidence = Evidence {
            events: events
                .filter(|it| (0.0..rows as f64 / clock.rate_hz).contains(&it.time_s))
                .collect(),
            recorded_side: found.sound_side.map(Side::other),
            from_force_plates: found.from_force_plates,
            plates_n: table.plates_n.iter().map(played).collect(),
            body_mass_kg: settings.body_mass_kg.or(table.body_mass_kg),
        };
        let caught = derive::complete(&mut recording, &evidence);
        for (channel, reading) in ankle {
            let reading =
                reading.map(|it| it.retimed(|values| values[first_row..][..rows].to_vec()));
            ankle::settle(&mut recording, (channel, reading), &caught, start_s, settings)
                .map_err(|problem| problem.in_file(&table.path))?;
        }
        for channel in conventions::said_to_be_derived(table, settings) {
            recording.derived.push(channel);
            recording.partly_measured.push(channel);
        }
        recording.derived.sort();
        recording.derived.dedup();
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

/// Leaves channels with no gap, that a leg could give. Gives the time in the file of their start.
fn make_believable(
    channels: &mut Channels,
    is_signed: bool,
    rate_hz: f64,
    settings: &Settings,
    remarks: &mut Remarks,
) -> Result<f64, Problem> {
    held::to_gaps(channels, rate_hz, remarks);
    anatomy::settle_signs(channels, is_signed, rate_hz, settings, remarks)?;
    // A gap may be one that the user cannot see in the file.
    let start_s = gaps::close(channels, rate_hz, settings, remarks)
        .map_err(|problem| remarks.warnings.iter().fold(problem, Problem::note))?;
    quality::check_sizes(channels, rate_hz, start_s)?;
    anatomy::check(channels, rate_hz, settings)?;
    quality::smooth_spiking_angles(channels, rate_hz, remarks);
    // Spikes can make radians look like degrees.
    anatomy::check(channels, rate_hz, settings)?;
    Ok(start_s)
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
        Some(SoundLeg::Absent) if !Channel::ALL.iter().any(|it| has(it) && !Channel::ANKLE.contains(it)) => table
            .problem(match Channel::ANKLE.iter().any(has) {
                true => "only the ankle is mapped, which does not show the steps",
                false => "no channel is mapped",
            })
            .help("name the columns under `[segment.channels]`, such as `shank_gyro_dps = \"Gyr_Z\"`"),
        Some(SoundLeg::Absent) => return Ok(()),
        _ if missing.is_empty() => return Ok(()),
        _ => table
            .problem(format!("this recording lacks {}", missing.join(" and ")))
            .note(format!(
                "no hip and knee angles, and no hip, knee and ankle markers, were found under their usual names for {} leg",
                settings.sound_side.map_or("either".to_owned(), |side| format!("the {}", side.name()))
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
