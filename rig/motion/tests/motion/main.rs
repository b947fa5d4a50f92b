//! The crate through its public API. One binary, since linking is most of a test's cost.

mod ankle;
mod c3d;
mod damaged;
mod files;
mod formats;
mod misreadings;
mod models;
mod motion_files;
mod plain;
mod plates;
mod real;

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use gaitrig_motion::{GaitEvent, Motion, Playback, Sample};
use gaitrig_text::Problem;
use tempfile::TempDir;

/// Of each file that `files` writes.
const ROWS: usize = 301;

/// A scratch folder.
struct Lab(TempDir);

impl Lab {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn file(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.path().join(name);
        std::fs::write(&path, content).unwrap();
        path
    }

    /// A motion file whose first segment is `content`, with these settings.
    fn mapping(&self, content: impl AsRef<[u8]>, settings: &str) -> PathBuf {
        self.file("trial.dat", content);
        self.file(
            "walk.toml",
            format!("format = 1\n[[segment]]\nrecording = \"trial.dat\"\n{settings}"),
        )
    }
}

fn load(content: impl AsRef<[u8]>, settings: &str) -> Result<Motion, Problem> {
    Motion::from_recording(&Lab::new().mapping(content, settings))
}

/// What `gaitrig inspect --csv` prints.
fn plain_form(path: &Path) -> Vec<u8> {
    let mut csv = Vec::new();
    gaitrig_motion::inspect(path).unwrap().write_csv(&mut csv).unwrap();
    csv
}

fn bundled(name: &str) -> Motion {
    let scenarios = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../scenarios");
    Motion::from_recording(&scenarios.join(format!("{name}.toml"))).unwrap()
}

/// At most a minute.
fn play(motion: &Motion) -> Vec<Sample> {
    motion.play(Playback::default()).take(60_000).collect()
}

fn ticks_of(samples: &[Sample], event: GaitEvent) -> Vec<usize> {
    (0..samples.len()).filter(|&tick| samples[tick].event == Some(event)).collect()
}

fn highest(samples: &[Sample], value: impl Fn(&Sample) -> f32) -> f32 {
    samples.iter().map(value).max_by(f32::total_cmp).unwrap()
}

/// The largest change in one tick.
fn steepest(samples: &[Sample], value: impl Fn(&Sample) -> f32) -> f32 {
    let changes = samples.windows(2).map(|pair| (value(&pair[1]) - value(&pair[0])).abs());
    changes.max_by(f32::total_cmp).unwrap()
}

/// How far the worst of `ticks` is from the nearest of `others`.
fn worst_miss(ticks: &[usize], others: &[usize]) -> usize {
    let miss = |tick: &usize| others.iter().map(|other| other.abs_diff(*tick)).min().unwrap();
    ticks.iter().map(miss).max().unwrap()
}

#[track_caller]
fn assert_refused(result: Result<Motion, Problem>, words: &str) {
    let message = result.map(|motion| motion.notes().to_vec()).unwrap_err().to_string();
    assert!(message.contains(words), "no {words:?} in:\n{message}");
}

#[track_caller]
fn assert_noted(motion: &Motion, words: &str) {
    let notes = motion.notes();
    assert!(notes.iter().any(|note| note.contains(words)), "no {words:?} in {notes:#?}");
}

#[track_caller]
fn assert_events_take_turns(samples: &[Sample]) {
    let contacts = samples.iter().filter_map(|sample| sample.event);
    let contacts: Vec<_> = contacts.filter(|&event| event != GaitEvent::MidSwing).collect();
    assert!(contacts.windows(2).all(|pair| pair[0] != pair[1]), "{contacts:?}");
}

/// Holds a motion against the closed form at every tick, rates too.
#[track_caller]
fn assert_is_the_walk(motion: &Motion) {
    let samples = play(motion);
    assert_eq!(samples.len(), 3001);
    for (tick, sample) in samples.iter().enumerate() {
        let time_s = tick as f64 / 1e3;
        let angles = [
            sample.sound_hip_deg,
            sample.sound_knee_deg,
            sample.recorded_hip_deg,
            sample.recorded_knee_deg,
        ];
        for (angle, expected) in angles.into_iter().zip(files::angles_deg(time_s)) {
            assert!(
                (f64::from(angle) - expected).abs() < 0.02,
                "{angle} for {expected} at {time_s} s"
            );
        }
        let expected_dps = -28.0 * TAU * (TAU * time_s).cos();
        assert!(
            (f64::from(sample.sound_knee_dps) - expected_dps).abs() < 2.5,
            "{sample:?} at {time_s} s"
        );
    }
}
