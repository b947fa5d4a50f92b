//! The ankle: modelled, and read from files that a modelled walk was written to.

use gaitrig_motion::{GaitEvent, Motion, Sample};
use rstest::rstest;

use crate::*;

const PLAIN: &str = "time_s,sound_hip_deg,sound_knee_deg,recorded_hip_deg,recorded_knee_deg";
const OPENSIM: &str = "time,hip_flexion_l,knee_angle_l,hip_flexion_r,knee_angle_r";
const ANKLE: &str = "recorded_ankle_deg";
const MOMENT: &str = "ankle_moment_nm_kg";

fn truth(motion: &str) -> Vec<Sample> {
    bundled(motion).play(Playback::default()).take(5001).collect()
}

/// At 100 Hz. `more` gives the cells after the hips and the knees.
fn written(header: &str, truth: &[Sample], more: impl Fn(usize, &Sample) -> String) -> String {
    let lines = truth.iter().step_by(10).enumerate().map(|(row, it)| {
        let (time_s, more) = (row as f64 / 100.0, more(row, it));
        let legs = [it.sound_hip_deg, it.sound_knee_deg, it.recorded_hip_deg, it.recorded_knee_deg];
        format!("{time_s},{},{more}\n", legs.map(|deg| deg.to_string()).join(","))
    });
    format!("{header}\n{}", lines.collect::<String>())
}

fn worst(a: &[Sample], b: &[Sample], value: fn(&Sample) -> f32) -> f32 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (value(a) - value(b)).abs()).fold(0.0, f32::max)
}

fn less_the_ankle(motion: &Motion) -> Vec<Sample> {
    let clear = |it| Sample { recorded_ankle_deg: 0.0, ankle_moment_nm_kg: 0.0, ..it };
    play(motion).into_iter().map(clear).collect()
}

/// The adults of Bovi et al. 2011: the ankle's range, its peak moment, and when that is in %. The
/// angles on stairs are another walker's, and going down the moment has a plateau for a peak.
#[rstest]
#[case(Motion::walking(0.85).unwrap(), Some(30.8), 1.25, Some(48.0))]
#[case(Motion::walking(1.2).unwrap(), Some(30.4), 1.31, Some(46.0))]
#[case(Motion::walking(1.5).unwrap(), Some(32.0), 1.32, Some(45.0))]
#[case(bundled("stair-ascent"), None, 1.10, Some(55.0))]
#[case(bundled("stair-descent"), None, 1.03, None)]
fn a_modelled_ankle_is_as_published(
    #[case] motion: Motion,
    #[case] range_deg: Option<f32>,
    #[case] peak_nm_kg: f32,
    #[case] peak_pct: Option<f32>,
) {
    let samples = play(&motion);
    let strikes = ticks_of(&samples, GaitEvent::HeelStrike);
    let mean = |value: fn(&[Sample]) -> f32| {
        let strides = strikes.windows(2).map(|pair| value(&samples[pair[0]..pair[1]]));
        strides.sum::<f32>() / (strikes.len() - 1) as f32
    };
    let range = mean(|stride| {
        highest(stride, |it| it.recorded_ankle_deg) + highest(stride, |it| -it.recorded_ankle_deg)
    });
    let peak = mean(|stride| highest(stride, |it| it.ankle_moment_nm_kg));
    let when = mean(|stride| {
        let peak = highest(stride, |it| it.ankle_moment_nm_kg);
        let tick = stride.iter().position(|it| it.ankle_moment_nm_kg == peak).unwrap();
        100.0 * tick as f32 / stride.len() as f32
    });
    assert!(range_deg.is_none_or(|published| (range - published).abs() < 3.0), "{range}");
    assert!((peak - peak_nm_kg).abs() < 0.06, "{peak}");
    assert!(peak_pct.is_none_or(|published| (when - published).abs() < 4.0), "{when}");
}

#[rstest]
fn a_modelled_ankle_is_smooth_and_unloaded_in_swing(
    #[values("start-stop", "walk-to-stair-descent", "speed-change", "stair-ascent", "stumble")]
    name: &str,
) {
    let motion = bundled(name);
    let samples = play(&motion);
    assert!(motion.has_recorded_ankle());
    assert!(steepest(&samples, |it| it.recorded_ankle_deg) < 0.5);
    assert!(steepest(&samples, |it| it.ankle_moment_nm_kg) < 0.02);
    for tick in ticks_of(&samples, GaitEvent::MidSwing) {
        assert_eq!(samples[tick].ankle_moment_nm_kg, 0.0);
    }
}

#[test]
fn standing_keeps_the_sole_flat_and_the_load_ahead_of_the_ankle() {
    for it in truth("standing") {
        let pitch_deg = it.recorded_hip_deg - it.recorded_knee_deg + it.recorded_ankle_deg;
        let lever_m = it.ankle_moment_nm_kg / (9.81 * it.foot_load_pct / 100.0);
        assert!(it.recorded_ankle_deg.abs() < 0.5 && (pitch_deg + 1.0).abs() < 1e-3);
        assert!((lever_m - 0.045).abs() < 1e-3);
    }
}

#[rstest]
#[case(PLAIN, ANKLE, 1.0, "")]
#[case(PLAIN, ANKLE, -1.0, "")]
#[case(OPENSIM, "ankle_angle_r", 1.0, "")]
#[case(OPENSIM, "Right Ankle Dorsiflexion/Plantarflexion", 1.0, "")]
#[case("time,L Hip Angle,L Knee Angle,R Hip Angle,R Knee Angle", "R Ankle Angle", -1.0, "")]
#[case(PLAIN, "A", -0.5, "channels.recorded_ankle_deg = { column = \"A\", scale = -2 }")]
fn an_angle_is_read_with_dorsiflexion_positive(
    #[case] header: &str,
    #[case] column: &str,
    #[case] gain: f32,
    #[case] settings: &str,
    #[values("slow-walk", "fast-walk", "stair-ascent", "stair-descent")] name: &str,
) {
    let truth = truth(name);
    let cell = |_, it: &Sample| (gain * it.recorded_ankle_deg).to_string();
    let motion = load(written(&format!("{header},{column}"), &truth, cell), settings).unwrap();
    assert!(motion.has_recorded_ankle(), "{:#?}", motion.notes());
    assert!(worst(&play(&motion), &truth, |it| it.recorded_ankle_deg) < 0.1);
    assert_eq!(motion.notes().concat().contains("sign was reversed"), gain == -1.0);
}

#[test]
fn of_three_axes_it_is_the_knees() {
    let truth = truth("level-walk");
    let joints = ["LHip", "LKnee", "RHip", "RKnee", "RAnkle"];
    let header = joints.map(|it| format!(",{it}Angles.X,{it}Angles.Y,{it}Angles.Z")).concat();
    let lines = truth.iter().step_by(10).enumerate().map(|(row, it)| {
        let legs = [it.sound_hip_deg, it.sound_knee_deg, it.recorded_hip_deg, it.recorded_knee_deg];
        let cells = legs.iter().chain([&it.recorded_ankle_deg]).map(|deg| format!(",1,{deg},2"));
        format!("{}{}\n", row as f64 / 100.0, cells.collect::<String>())
    });
    let motion = load(format!("time{header}\n{}", lines.collect::<String>()), "").unwrap();
    assert!(worst(&play(&motion), &truth, |it| it.recorded_ankle_deg) < 0.1);
}

type Cell = fn(usize, &Sample) -> String;

#[rstest]
#[case::radians(ANKLE, |_, it: &Sample| it.recorded_ankle_deg.to_radians().to_string(), "radians")]
#[case::locked(ANKLE, |_, _: &Sample| "0".to_owned(), "locked")]
#[case::square(ANKLE, |_, it: &Sample| (90.0 + it.recorded_ankle_deg).to_string(), "no ankle moves")]
#[case::steep_foot(ANKLE, |_, it: &Sample| (it.recorded_ankle_deg - 21.0).to_string(), "no ankle moves")]
#[case::huge(ANKLE, |_, _: &Sample| "1e300".to_owned(), "beyond")]
#[case::words(ANKLE, |row, _: &Sample| if row == 7 { "lost" } else { "1" }.to_owned(), "lost")]
#[case::gap(ANKLE, |row, it: &Sample| if row < 50 { String::new() } else { it.recorded_ankle_deg.to_string() }, "gap of 0.50 s")]
#[case::newton_metres(MOMENT, |_, it: &Sample| (10.0 * it.ankle_moment_nm_kg).to_string(), "no ankle's")]
#[case::no_moment(MOMENT, |_, _: &Sample| "0".to_owned(), "no ankle's")]
fn what_is_doubtful_changes_nothing_unless_it_was_mapped(
    #[case] column: &str,
    #[case] cell: Cell,
    #[case] reason: &str,
) {
    let truth = truth("level-walk");
    let motion = load(written(&format!("{PLAIN},{column}"), &truth, cell), "").unwrap();
    assert_noted(&motion, &format!("the file's {column} is not used"));
    assert_noted(&motion, reason);
    let unnamed = written(&format!("{PLAIN},other"), &truth, cell);
    assert!(play(&motion) == play(&load(&unnamed, "").unwrap()) && !motion.has_recorded_ankle());
    assert_refused(load(&unnamed, &format!("channels.{column} = \"other\"")), reason);
}

#[test]
fn it_leaves_the_rest_alone_and_reads_back() {
    let truth = truth("level-walk");
    let cells = |row, it: &Sample| match row {
        0..3 | 200..204 => ",".to_owned(),
        _ => format!("{},{}", it.recorded_ankle_deg, it.ankle_moment_nm_kg),
    };
    let lab = Lab::new();
    let path = lab.mapping(written(&format!("{PLAIN},{ANKLE},{MOMENT}"), &truth, cells), "");
    let motion = Motion::from_recording(&path).unwrap();
    assert_noted(&motion, "recorded_ankle_deg had gaps, which were bridged: 2");
    assert!(worst(&play(&motion), &truth, |it| it.ankle_moment_nm_kg) < 0.1);
    let without = load(written(&format!("{PLAIN},a,b"), &truth, cells), "").unwrap();
    assert!(less_the_ankle(&motion) == less_the_ankle(&without));
    assert!(play(&motion) == play(&load(plain_form(&path), "").unwrap()));
}

#[rstest]
#[case::absent(|_, _: &Sample| String::new(), 0.2)]
#[case::one_plate(|row, it: &Sample| if row < 100 { -it.ankle_moment_nm_kg } else { 0.0 }.to_string(), 0.2)]
fn a_missing_moment_follows_the_stance(#[case] cell: Cell, #[case] within_nm_kg: f32) {
    let truth = truth("level-walk");
    let cells = |row, it: &Sample| format!("{},{}", it.foot_load_pct, cell(row, it));
    let motion = load(written(&format!("{PLAIN},foot_load_pct,{MOMENT}"), &truth, cells), "");
    let motion = motion.unwrap();
    assert!(motion.derived().contains(&MOMENT.to_owned()));
    let miss = worst(&play(&motion), &truth, |it| it.ankle_moment_nm_kg);
    assert!(miss < within_nm_kg, "{miss}");
}

/// The toe's marker sits 12 deg below the heel's, and the thigh is without the pelvis's tilt.
#[rstest]
#[case("RHEE", "RTOE", "")]
#[case(
    "back",
    "front",
    "markers = { sound = [\"LHip\", \"LKNE\", \"LANK\"], recorded = [\"RHip\", \"RKNE\", \"RANK\"], foot = [\"back\", \"front\"] }"
)]
fn markers_give_it_from_a_sole_that_lies_flat(
    #[case] heel: &str,
    #[case] toe: &str,
    #[case] settings: &str,
) {
    let truth = truth("slow-walk");
    let names = ["LHip", "LKNE", "LANK", "RHip", "RKNE", "RANK", heel, toe];
    let header = names.map(|it| format!(",{it}.X,{it}.Y,{it}.Z")).concat();
    let lines = truth.iter().step_by(10).enumerate().map(|(row, it)| {
        let on = |[x, y, z]: [f32; 3], length: f32, deg: f32| {
            [x + length * deg.to_radians().sin(), y, z - length * deg.to_radians().cos()]
        };
        let leg = |y: f32, hip: f32, knee: f32| {
            let points = [[0.0, y, 1.0], on([0.0, y, 1.0], 0.4, hip - 9.0)];
            [points[0], points[1], on(points[1], 0.4, hip - 9.0 - knee)]
        };
        let left = leg(0.1, it.sound_hip_deg, it.sound_knee_deg);
        let right = leg(-0.1, it.recorded_hip_deg, it.recorded_knee_deg);
        let pitch = it.recorded_hip_deg - 9.0 - it.recorded_knee_deg + it.recorded_ankle_deg;
        let foot = [-0.05, 0.15].map(|length| on(right[2], length, 90.0 + pitch - 12.0));
        let cells = left.iter().chain(&right).chain(&foot).flatten().map(|m| format!(",{m}"));
        format!("{}{}\n", row as f64 / 100.0, cells.collect::<String>())
    });
    let motion = load(format!("time{header}\n{}", lines.collect::<String>()), settings).unwrap();
    assert_noted(&motion, &format!("recorded_ankle_deg comes from the markers {heel}, {toe}"));
    let miss = worst(&play(&motion), &truth, |it| it.recorded_ankle_deg);
    assert!(miss < 2.0, "{miss}");
}
