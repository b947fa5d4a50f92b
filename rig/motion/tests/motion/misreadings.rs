//! Files that allow a wrong reading: the one that is gait is taken, or the user is asked.

use std::f64::consts::{PI, TAU};

use gaitrig_motion::GaitEvent;
use rstest::rstest;

use crate::files::*;
use crate::formats::edit_lines;
use crate::plain::edited;
use crate::*;

const PLAIN: [&str; 4] =
    ["sound_hip_deg", "sound_knee_deg", "recorded_hip_deg", "recorded_knee_deg"];
const SIDED: [&str; 4] =
    ["left_hip_angle", "left_knee_angle", "right_hip_angle", "right_knee_angle"];

fn table(names: &[&str], values: impl Fn(f64, [f64; 4]) -> Vec<f64>) -> String {
    format!("time_s\t{}\n", names.join("\t"))
        + &rows(|_, time_s, angles| format!("{time_s}{}", cells(&values(time_s, angles))))
}

fn scaled(names: [&str; 4], scales: [f64; 4]) -> String {
    table(&names, |_, angles| {
        angles.iter().zip(scales).map(|(angle, scale)| angle * scale).collect()
    })
}

/// Flexion about one axis, and this share of it about the next.
fn about(joints: [&str; 4], axis: usize, crosstalk: f64) -> String {
    let names = joints.map(|joint| ["x", "y", "z"].map(|axis| format!("{joint}_{axis}")));
    let names: Vec<&str> = names.as_flattened().iter().map(String::as_str).collect();
    let components = |angle: f64| {
        let mut values = [angle, crosstalk * angle, 1.0];
        values.rotate_right(axis);
        values
    };
    table(&names, |_, angles| angles.map(components).concat())
}

const PLUG_IN_GAIT: [&str; 4] = ["LHipAngles", "LKneeAngles", "RHipAngles", "RKneeAngles"];

#[rstest]
fn flexion_is_about_the_axis_that_moves(
    #[values(PLUG_IN_GAIT, SIDED, ["l_hip", "l_knee", "r_hip", "r_knee"])] joints: [&str; 4],
    #[values(0, 1, 2)] axis: usize,
    #[values(0.1, -0.5)] crosstalk: f64,
) {
    assert_is_the_walk(&load(about(joints, axis, crosstalk), "").unwrap());
}

#[test]
fn names_that_fit_angles_and_markers_are_told_by_their_numbers() {
    let joints = ["l_hip", "l_knee", "l_ankle", "r_hip", "r_knee", "r_ankle"];
    let names = joints.map(|joint| ["x", "y", "z"].map(|axis| format!("{joint}_{axis}")));
    let names: Vec<&str> = names.as_flattened().iter().map(String::as_str).collect();
    let angles = table(&names, |_, [a, b, c, d]| {
        [a, b, a / 3.0, c, d, c / 3.0].map(|it| [2.0, it, 1.0]).concat()
    });
    assert_is_the_walk(&load(angles, "").unwrap());
    // In centimetres on a treadmill, these are of an angle's size.
    let markers = table(&names, |time_s, _| {
        markers_m(time_s).map(|[x, y, z]| [x - time_s, y, z].map(|m| m * 100.0)).concat()
    });
    let motion = load(markers, "").unwrap();
    assert_is_the_walk(&motion);
    assert_noted(&motion, "from the markers");
}

#[rstest]
#[case::knees(scaled(PLAIN, [1.0, -1.0, 1.0, -1.0]), "recorded_knee_deg bends backwards")]
#[case::mirrored(scaled(SIDED, [1.0, 1.0, -1.0, -1.0]), "the other's negative")]
#[case::hips(scaled(PLAIN, [-1.0, 1.0, -1.0, 1.0]), "sound_hip_deg swings backwards")]
#[case::all(scaled(SIDED, [-1.0; 4]), "recorded_hip_deg swings backwards")]
fn the_sign_that_is_gait_is_taken_and_told(#[case] text: String, #[case] words: &str) {
    let motion = load(text, "").unwrap();
    assert_is_the_walk(&motion);
    assert_noted(&motion, words);
}

#[test]
fn walking_backwards_is_played_as_it_is() {
    let motion = load(table(&PLAIN, |time_s, _| angles_deg(-time_s).to_vec()), "").unwrap();
    assert_noted(&motion, "unless the walk is backwards");
    assert_eq!(play(&motion)[0].sound_hip_deg, 32.0);
}

const RAD: f64 = PI / 180.0;

#[rstest]
#[case::radians(scaled(PLAIN, [RAD; 4]), "", "angle_unit")]
#[case::radians_negative(scaled(PLAIN, [RAD, -RAD, RAD, -RAD]), "", "angle_unit")]
#[case::radians_in_knee(scaled(PLAIN, [1.0, 1.0, 1.0, RAD]), "", "radians")]
#[case::radians_in_hip(scaled(PLAIN, [RAD, 1.0, 1.0, 1.0]), "", "radians")]
#[case::radians_with_spikes(table(&PLAIN, |time_s, all| all.map(|it| it * RAD + if (time_s * 100.0).round() % 10.0 == 5.0 { 60.0 } else { 0.0 }).to_vec()), "", "radians")]
#[case::radians_unstated(scaled(SIDED, [RAD; 4]), "", "angle_unit")]
#[case::radians_marked_degrees(opensim("inDegrees=yes", RAD, 1.0), "", "angle_unit")]
#[case::degrees_marked_radians(opensim("inDegrees=no", 1.0, 1.0), "", "angle_unit")]
#[case::inner_angle(table(&PLAIN[..2], |_, [a, b, ..]| vec![a, 180.0 - b]), "", "offset = 180")]
#[case::bends_both_ways(table(&PLAIN[..2], |_, [a, b, ..]| vec![a, 2.0 * b - 64.0]), "", "no leg moves")]
#[case::wrong_sign_given(plain(), "knee_flexion = 'negative'", "no leg moves")]
#[case::two_axes(about(SIDED, 1, 0.9), "", "flexion is Y or Z")]
#[case::wrong_markers(trc(|point| point), "markers.sound = ['L_Hip', 'R_Ankle', 'L_Ankle']", "not a leg's")]
fn what_no_leg_does_is_asked_about(
    #[case] text: String,
    #[case] settings: &str,
    #[case] words: &str,
) {
    assert_refused(load(text, settings), words);
}

#[test]
fn the_answer_is_taken() {
    let radians = scaled(PLAIN, [RAD; 4]);
    assert_is_the_walk(&load(&radians, "angle_unit = 'rad'").unwrap());
    assert!(
        highest(&play(&load(radians, "angle_unit = 'deg'").unwrap()), |it| it.sound_knee_deg) < 1.1
    );
}

/// Down and up again in 3 s, to these angles. The hip leads on the way down.
#[rstest]
#[case::sitting(90.0, 90.0, 2)]
#[case::sitting(90.0, 90.0, 4)]
#[case::sitting_high(80.0, 50.0, 2)]
#[case::squatting(110.0, 120.0, 2)]
#[case::bowing(60.0, 0.0, 4)]
fn sitting_down_is_not_a_step(
    #[case] hip_deg: f64,
    #[case] knee_deg: f64,
    #[case] channels: usize,
) {
    let text = table(&PLAIN[..channels], |time_s, _| {
        let depth = (1.0 - (TAU * time_s / 3.0).cos()) / 2.0;
        [hip_deg * depth * (2.0 - depth), knee_deg * depth].repeat(channels / 2)
    });
    let samples = play(&load(text, "").unwrap());
    assert_eq!(ticks_of(&samples, GaitEvent::HeelStrike), [0_usize; 0]);
    assert!(samples.iter().all(|sample| sample.foot_load_pct == 50.0));
}

/// The left knee's marker is at its place of 1 s, or at this other, for so many rows.
fn knee_marker(rows: usize, place: Option<&str>) -> String {
    let text = trc(|point| point);
    let held: Vec<&str> = text.lines().nth(106).unwrap().split('\t').collect();
    let held = place.map_or([held[5], held[6], held[7]], |place| [place; 3]);
    edit_lines(&text, 107..107 + rows, |cells| {
        cells[5..8].clone_from_slice(&held.map(String::from))
    })
}

fn zeros_in_c3d(rows: usize) -> Vec<u8> {
    let mut c3d = C3d::of("");
    let is_lost = move |time_s: f64| (1.005..1.005 + rows as f64 / RATE_HZ).contains(&time_s);
    c3d.points[1].1 = Box::new(move |time_s| {
        Some(if is_lost(time_s) { [0.0; 3] } else { [angles_deg(time_s)[1], 1.0, 2.0] })
    });
    c3d.bytes()
}

#[rstest]
#[case::held_marker(|rows| knee_marker(rows, None).into())]
#[case::zero_marker(|rows| knee_marker(rows, Some("0")).into())]
#[case::far_marker(|rows| knee_marker(rows, Some("9999.99")).into())]
#[case::zero_angles(zeros_in_c3d)]
#[case::zero_column(|rows| edited(101..101 + rows, |cells| cells[2] = "0".into()).into())]
#[case::held_column(|rows| edited(101..100 + rows, |cells| cells[2] = "32.0000".into()).into())]
fn a_filled_gap_is_a_gap(#[case] lose: fn(usize) -> Vec<u8>) {
    assert_refused(load(lose(40), ""), "has a gap of 0.40 s");
    let motion = load(lose(8), "").unwrap();
    assert_noted(&motion, "bridged");
    assert!((f64::from(play(&motion)[1050].sound_knee_deg) - angles_deg(1.05)[1]).abs() < 0.2);
}

#[rstest]
#[case::for_a_whole_stride(edited(101..200, |cells| cells[2] = "32.0000".into()))]
#[case::marker_for_a_whole_stride(knee_marker(99, None))]
fn a_hold_needs_no_jump_to_be_found(#[case] text: String) {
    assert_refused(load(text, ""), "has a gap");
}

#[rstest]
#[case::held(edited(101..301, |cells| cells[2] = "32.0000".into()))]
#[case::zeros(edited(100..301, |cells| cells[1..].fill("0".into())))]
#[case::marker(knee_marker(50, None).lines().take(157).collect::<Vec<_>>().join("\n").replace("\t301\t", "\t151\t"))]
fn padding_at_the_end_is_trimmed(#[case] text: String) {
    assert!((990..=1001).contains(&load(text, "").unwrap().ticks().unwrap()));
}

#[rstest]
#[case::whole_degrees(table(&PLAIN, |_, angles| angles.map(f64::round).to_vec()))]
#[case::straight_in_stance(table(&PLAIN, |_, [a, b, c, d]| vec![a, (b - 20.0).max(0.0), c, d]))]
#[case::steps(table(&PLAIN[..2], |time_s, _| vec![0.0, 20.0 * time_s.floor()]))]
fn what_truly_stands_still_is_kept(#[case] text: String) {
    let motion = load(text, "").unwrap();
    assert!(
        motion.ticks() == Some(3001) && !motion.notes().concat().contains("gap"),
        "{:?}",
        motion.notes()
    );
}
