//! What the tests share.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use gaitrig_bench::{Session, Setup, Target};
use gaitrig_motion::Motion;
use gaitrig_targets::{Options, TargetKind};
use gaitrig_trace::{Channel, Trace, is_absent};

pub const GAITALYTICS: &str = "gaitalytics/treadmill_events.c3d";
pub const STANFORD: &str = "stanford/S01DE510_results_ik.mot";
pub const CAMARGO: &str = "camargo/levelground_ccw_fast_01_01_ik.mot";
pub const BIOMECHZOO: &str = "biomechzoo/HC031A06.c3d";
pub const SCHREIBER: &str = "schreiber/2014001_C1_01.c3d";

pub fn recording(name: &str) -> PathBuf {
    let folder =
        std::env::var_os("GAITRIG_RECORDINGS").expect("GAITRIG_RECORDINGS names the recordings");
    Path::new(&folder).join(name)
}

pub fn both_legs(name: &str) -> Motion {
    Motion::from_recording(&recording(name)).unwrap()
}

/// A recording of the prosthetic side alone; `channels` says which column is what.
pub fn one_leg(name: &str, rate_hz: f64, channels: &str) -> Motion {
    let text = format!(
        "format = 1\n[[segment]]\nrecording = \"{name}\"\nsound_leg = \"absent\"\nrate_hz = {rate_hz}\n\
         [segment.channels]\n{channels}"
    );
    Motion::from_toml(&text, &recording("mapping.toml")).unwrap()
}

pub fn sim() -> Box<dyn Target> {
    let options =
        Options { kind: TargetKind::Sim, firmware: None, rig: None, cancel: Default::default() };
    gaitrig_targets::open(&options).unwrap().launch().unwrap()
}

/// The whole motion, with the default models.
pub fn play(motion: &Motion, controller: &str) -> Trace {
    play_setup(Setup::new(motion, motion.ticks().unwrap()), &[("controller", controller)], None)
}

/// With these labels for the parameters, and with a bundled model.
pub fn play_setup(mut setup: Setup, choices: &[(&str, &str)], model: Option<&str>) -> Trace {
    let mut target = sim();
    let declaration = Session::open(target.as_mut()).unwrap().declaration().unwrap();
    for (name, label) in choices {
        let (index, parameter) = declaration.parameter(name).unwrap();
        let label = parameter.labels.iter().position(|it| it == label).unwrap();
        setup.parameters.push((index, vec![label as f32]));
    }
    if let Some(model) = model {
        let path = format!("{}/../../scenarios/models/{model}.toml", env!("CARGO_MANIFEST_DIR"));
        let file: toml::Table = std::fs::read_to_string(path).unwrap().parse().unwrap();
        for (name, value) in file["parameters"].as_table().unwrap() {
            let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
            let values = values.iter().map(|it| it.as_float().unwrap() as f32).collect();
            setup.parameters.push((declaration.parameter(name).unwrap().0, values));
        }
    }
    let run = gaitrig_bench::run(&setup, &declaration, target.as_mut(), &AtomicBool::new(false));
    assert_eq!(run.error, None);
    run.trace
}

/// A recording whose prosthetic side is the `left` or the `right`.
pub fn with_prosthesis(name: &str, side: &str) -> Motion {
    let sound = if side == "left" { "right" } else { "left" };
    let text = format!("format = 1\n[[segment]]\nrecording = \"{name}\"\nsound_side = \"{sound}\"");
    Motion::from_toml(&text, &recording("mapping.toml")).unwrap()
}

/// The ticks of each stretch in which a signal has values.
pub fn stretches(trace: &Trace, signal: &str) -> Vec<Range<usize>> {
    let (values, mut start) = (&trace.channel(signal).unwrap().values, 0);
    let all = values.chunk_by(|a, b| is_absent(*a) == is_absent(*b)).map(|alike| {
        start += alike.len();
        start - alike.len()..start
    });
    all.filter(|ticks| !is_absent(values[ticks.start])).collect()
}

pub fn values(trace: &Trace, signal: &str) -> Vec<f64> {
    trace.channel(signal).unwrap().values.iter().copied().map(f64::from).collect()
}

/// The ticks at which a signal takes a label.
pub fn entries(trace: &Trace, signal: &str, label: &str) -> Vec<usize> {
    let Channel { signal, values } = trace.channel(signal).unwrap();
    onsets(values.iter().map(|&value| signal.label(value) == Some(label)))
}

/// Where a condition turns true.
pub fn onsets(conditions: impl Iterator<Item = bool>) -> Vec<usize> {
    let conditions: Vec<_> = conditions.collect();
    (1..conditions.len()).filter(|&index| conditions[index] && !conditions[index - 1]).collect()
}

/// The default model's reference against the recorded knee, once it has had 4 s to settle.
pub fn default_score(name: &str, controller: &str) -> gaitrig_fit::Score {
    let trace = play(&both_legs(name), controller);
    let pairs =
        values(&trace, "knee reference").into_iter().zip(values(&trace, "recorded knee angle"));
    let score = gaitrig_fit::Score::of(&pairs.skip(4000).collect::<Vec<_>>());
    println!("{name}, default {controller}: {score:.2?}");
    score
}
