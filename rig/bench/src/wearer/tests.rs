//! The two signals for knees whose answer is known.

use std::path::Path;

use gaitrig_motion::{Motion, Playback};
use gaitrig_trace::{Marker, is_absent};
use rstest::rstest;

use super::*;
use crate::Settings;

fn gait(segment: &str) -> Motion {
    Motion::from_toml(&format!("format = 1\n[[segment]]\n{segment}"), Path::new("m.toml")).unwrap()
}

/// The trace of a prosthesis that takes the angle `knee` gives it.
fn trace_of(setup: &Setup, hip_offset_deg: f32, knee: fn(&Sample) -> f32) -> Trace {
    let samples: Vec<_> =
        setup.motion.play(Playback::default()).take(setup.ticks as usize).collect();
    let channel = |name, of: &dyn Fn(&Sample) -> f32| Channel {
        signal: Signal::quantity(name, Source::Motion, ""),
        values: samples.iter().map(of).collect(),
    };
    let markers = (0..).zip(&samples).filter_map(|(tick, sample)| match sample.event? {
        GaitEvent::HeelStrike => Some(Marker::at(MarkerKind::HeelStrike, tick)),
        GaitEvent::ToeOff => Some(Marker::at(MarkerKind::ToeOff, tick)),
        GaitEvent::MidSwing => Some(Marker::at(MarkerKind::MidSwing, tick)),
    });
    Trace {
        channels: vec![
            channel("recorded hip angle", &|it| it.recorded_hip_deg + hip_offset_deg),
            channel("recorded knee angle", &|it| it.recorded_knee_deg),
            channel("sound knee angle", &|it| it.sound_knee_deg),
            channel("foot load", &|it| it.foot_load_pct),
            channel("knee angle", &knee),
        ],
        markers: markers.collect(),
    }
}

fn measured(motion: &Motion, ticks: u32, knee: fn(&Sample) -> f32) -> Measures {
    let setup = Setup::new(motion, ticks);
    let rest = motion.play(Playback::default()).skip(ticks as usize);
    measure(&trace_of(&setup, 0.0, knee), &setup, rest).unwrap()
}

fn stretches(values: &[f32]) -> Vec<&[f32]> {
    values.split(|value| is_absent(*value)).filter(|it| !it.is_empty()).collect()
}

fn lowest(values: &[f32]) -> f32 {
    values.iter().copied().fold(f32::INFINITY, f32::min)
}

#[rstest]
#[case::upright(0.0, 0.0, 420.0 + 490.0)]
#[case::shank_trailing(0.0, 90.0, 420.0 + 150.0)]
#[case::sitting(90.0, 90.0, 490.0)]
#[case::leg_held_out(90.0, 0.0, -150.0)]
fn the_toe_is_where_a_sketch_puts_it(#[case] thigh: f32, #[case] knee: f32, #[case] mm: f32) {
    let depth_mm = LegModel::new(&Settings::default()).toe_depth_mm(thigh, knee, 0.0);
    assert!((depth_mm - mm).abs() < 0.01, "{depth_mm}");
}

#[rstest]
fn the_recorded_knee_itself_clears_by_19_mm_and_never_drops(#[values(0.5, 1.1, 1.8)] speed: f64) {
    let motion = Motion::walking(speed).unwrap();
    let Measures { toe_clearance_mm, hip_drop_mm } =
        measured(&motion, 9000, |it| it.recorded_knee_deg);
    let swings = stretches(&toe_clearance_mm);
    assert!(swings[..4].iter().all(|swing| (lowest(swing) - 19.0).abs() < 0.001));
    assert!(stretches(&hip_drop_mm).concat().iter().all(|&mm| mm == 0.0));
    let mut pairs = toe_clearance_mm.iter().zip(&hip_drop_mm);
    assert!(pairs.all(|(toe, hip)| is_absent(*toe) != is_absent(*hip)), "one at every tick");
}

#[test]
fn a_knee_at_120_degrees_halves_the_leg() {
    let drop_mm = measured(&gait("gait = \"standing\""), 100, |_| 120.0).hip_drop_mm;
    assert!(drop_mm.iter().all(|mm| (mm - 420.0).abs() < 0.1), "{drop_mm:?}");
}

#[rstest]
fn there_is_no_clearance_off_the_level(
    #[values("standing", "stair ascent", "stair descent")] name: &str,
) {
    let measures = measured(&gait(&format!("gait = \"{name}\"")), 9000, |_| 15.0);
    assert!(stretches(&measures.toe_clearance_mm).is_empty());
    assert!(!stretches(&measures.hip_drop_mm).is_empty());
}

#[test]
fn a_stumble_is_on_the_level() {
    let motion = gait("gait = \"walking\"\nstumble_at_s = 1");
    let Measures { toe_clearance_mm, hip_drop_mm } = measured(&motion, 5000, |_| 15.0);
    assert!(toe_clearance_mm.iter().zip(hip_drop_mm).all(|(a, b)| is_absent(*a) != is_absent(b)));
}

#[test]
fn a_run_that_ends_in_a_swing_has_the_values_of_a_longer_one() {
    let motion = Motion::walking(1.1).unwrap();
    let [short, long] =
        [850, 2000].map(|ticks| measured(&motion, ticks, |_| 15.0).toe_clearance_mm);
    assert!(short[849].is_finite(), "the run ends in a swing");
    assert_eq!(stretches(&short), stretches(&long[..850]));
}

#[test]
fn a_swing_that_the_motion_does_not_finish_has_none() {
    let measures = measured(&gait("gait = \"walking\"\nduration_s = 0.85"), 850, |_| 15.0);
    assert!(
        stretches(&measures.toe_clearance_mm).is_empty() && is_absent(measures.hip_drop_mm[849])
    );
}

#[test]
fn where_the_lab_puts_the_hips_zero_does_not_matter() {
    let motion = Motion::walking(1.1).unwrap();
    let setup = Setup::new(&motion, 1500);
    let [plain, tilted] = [0.0, -25.0].map(|offset_deg| {
        let measures =
            measure(&trace_of(&setup, offset_deg, |_| 30.0), &setup, [].into_iter()).unwrap();
        stretches(&measures.toe_clearance_mm).concat()
    });
    assert!(plain.len() > 400 && plain.iter().zip(tilted).all(|(a, b)| (a - b).abs() < 0.01));
}

/// Dorsiflexion lifts the toe round the ankle, which is 840 mm below an upright hip.
#[rstest]
fn the_toe_turns_with_the_ankle(#[values(-30.0, 20.0, 90.0)] ankle_deg: f32) {
    let (leg, (sin, cos)) =
        (LegModel::new(&Settings::default()), libm::sincosf(ankle_deg.to_radians()));
    let (down_mm, forward_mm) = (840.0 + 70.0 * cos - 150.0 * sin, 70.0 * sin + 150.0 * cos);
    assert!((leg.toe_depth_mm(0.0, 0.0, ankle_deg) - down_mm).abs() < 0.01);
    assert!((leg.reach_mm(0.0, ankle_deg, 150.0) - down_mm.hypot(forward_mm)).abs() < 0.01);
}

/// For a leg whose knee is the recorded one, and whose ankle is off by this much.
fn with_an_ankle(error_deg: f32) -> Measures {
    let motion = Motion::walking(1.1).unwrap();
    let device = crate::Device::load("re40-knee-ankle", &|_, _| Ok(None)).unwrap();
    let setup = Setup { settings: Settings::nominal(device), ..Setup::new(&motion, 4000) };
    let mut trace = trace_of(&setup, 0.0, |it| it.recorded_knee_deg);
    let samples = || motion.play(Playback::default()).take(4000);
    let columns: [(&str, &dyn Fn(Sample) -> f32); 3] = [
        (RECORDED_ANKLE, &|it| it.recorded_ankle_deg),
        (ANKLE_MOMENT, &|it| it.ankle_moment_nm_kg),
        ("ankle angle", &|it| it.recorded_ankle_deg + error_deg),
    ];
    trace.channels.extend(columns.map(|(name, of)| Channel {
        signal: Signal::quantity(name, Source::Motion, ""),
        values: samples().map(of).collect(),
    }));
    measure(&trace, &setup, std::iter::empty()).unwrap()
}

#[test]
fn a_dropped_foot_catches_the_floor_and_a_yielding_ankle_lowers_the_hip() {
    let highest = |values: &[f32]| values.iter().copied().fold(f32::MIN, f32::max);
    let healthy = with_an_ankle(0.0);
    assert!((lowest(&healthy.toe_clearance_mm) - 19.0).abs() < 0.01);
    assert_eq!(highest(&healthy.hip_drop_mm), 0.0);
    // At 150 mm from the ankle, 15 deg are 39 mm, of which most is vertical.
    assert!((-25.0..-5.0).contains(&lowest(&with_an_ankle(-15.0).toe_clearance_mm)));
    assert!((25.0..45.0).contains(&highest(&with_an_ankle(15.0).hip_drop_mm)));
}
