//! Each format gives the same walk.

use std::f64::consts::{PI, TAU};

use gaitrig_motion::{GaitEvent, Motion, read_columns};
use rstest::rstest;

use crate::files::*;
use crate::*;

#[rstest]
#[case::degrees(opensim("inDegrees=yes", 1.0, 1.0), "", "taken to be positive")]
#[case::negative(opensim("inDegrees=yes", 1.0, -1.0), "", "taken to be negative")]
#[case::radians(opensim("inDegrees=no", PI / 180.0, -1.0), "", "taken to be negative")]
#[case::no_unit(opensim("", 1.0, 1.0), "", "taken to be in degrees")]
#[case::told_unit(opensim("", PI / 180.0, 1.0), "angle_unit = \"RAD\"", "taken to be the left")]
#[case::spaces(opensim("inDegrees=yes", 1.0, 1.0).replace('\t', " "), "", "positive")]
#[case::y_up_metres(trc(|point| point), "", "y is taken to be up")]
#[case::z_up_millimetres(trc(|[x, y, z]| [x * 1e3, -z * 1e3, y * 1e3]), "", "z is taken to be up")]
#[case::walking_back(trc(|[x, y, z]| [-x, y, -z]), "", "L_Hip, L_Knee, L_Ankle")]
#[case::left_handed(trc(|[x, y, z]| [x, y, -z]), "", "R_Hip")]
#[case::diagonal(trc(|[x, y, z]| [0.6 * x + 0.8 * z, y, 0.6 * z - 0.8 * x]), "", "R_Hip")]
#[case::trc_from_a_spreadsheet(trc(|point| point).replace('\t', ";").replace('.', ","), "", "R_Hip")]
#[case::vicon(vicon(""), "", "taken to be the left")]
#[case::vicon_semicolons(vicon("").replace(',', ";").replace('.', ","), "", "the left")]
#[case::named_markers(
    trc(|point| point).replace("_Hip", "1").replace("_Knee", "2"),
    r#"markers = { sound = ["L1", "L2", "L_Ankle"], recorded = ["R1", "R2", "R_Ankle"] }"#,
    "L1, L2"
)]
fn text_formats_are_read(#[case] text: String, #[case] settings: &str, #[case] note: &str) {
    let motion = load(text, settings).unwrap();
    assert_is_the_walk(&motion);
    assert_noted(&motion, note);
}

#[rstest]
#[case::small_numbers(opensim("", PI / 180.0, 1.0), "angle_unit")]
#[case::hardly_bends(opensim("inDegrees=yes", 0.1, 1.0), "knee_flexion")]
#[case::wrong_header(opensim("inDegrees=no", 1.0, 1.0), "beyond ±360")]
#[case::cut_mot(opensim("", 1.0, 1.0)[..5000].to_owned(), "cut short")]
#[case::cut_trc(trc(|point| point)[..5000].to_owned(), "cut short")]
#[case::tilted(trc(|[x, y, z]| [x, y + z, z - y]), "up_axis")]
#[case::imu_only(xsens(), "sound_leg")]
#[case::lost_frame_number(vicon("").replace("\n200,0,", "\nx,0,"), "no frame number")]
fn what_is_unclear_is_asked_for(#[case] text: String, #[case] words: &str) {
    assert_refused(load(text, ""), words);
}

#[test]
fn the_sound_side_can_be_the_right() {
    let [left, right] =
        ["", "sound_side = \"Right\""].map(|side| play(&load(vicon(""), side).unwrap()));
    assert_eq!(left[250].sound_knee_deg, right[250].recorded_knee_deg);
    assert!((right[250].sound_knee_deg - 60.0).abs() < 0.01);
}

#[test]
fn one_leg_of_markers_is_enough() {
    let motion = load(trc(|[x, y, z]| [z, y, -x]).replace("R_Knee", "Other"), "").unwrap();
    assert_is_the_walk(&motion);
    assert!(!motion.has_recorded_knee());
}

#[rstest]
fn c3d_is_read_from_any_processor(
    #[values(INTEL, DEC, MIPS)] processor: u8,
    #[values(false, true)] is_integer: bool,
) {
    let bytes = C3d { processor, is_integer, ..C3d::of("") }.bytes();
    assert_is_the_walk(&load(&bytes, "").unwrap());
    // The mean of 110 and 114 counts, less 100, by 0.5.
    assert_eq!(read_columns(&Lab::new().file("a.c3d", bytes), &["switch"]).unwrap()[0][10], 6.0);
}

#[test]
fn c3d_labels_go_on_past_255() {
    let mut c3d = C3d::of("Ann:");
    let filler = |index| -> (String, Track) { (format!("M{index}"), Box::new(|_| None)) };
    c3d.points.splice(0..0, (0..254).map(filler));
    assert_is_the_walk(&load(c3d.bytes(), "").unwrap());
}

#[test]
fn two_subjects_need_a_choice() {
    let mut c3d = C3d::of("Bo:");
    c3d.points.iter_mut().for_each(|point| point.1 = Box::new(|_| Some([0.0; 3])));
    c3d.points.extend(C3d::of("Ann:").points);
    assert_refused(load(c3d.bytes(), ""), "subject = ");
    assert_refused(load(c3d.bytes(), "subject = \"Cy\""), "no column belongs");
    assert_is_the_walk(&load(c3d.bytes(), "subject = \"ann\"").unwrap());
}

/// The right ankle is furthest back at 0.14 s of each second, and furthest forwards at 0.60 s.
const MARKS: [(&str, f64); 4] =
    [("Foot Strike", 1.703), ("Foot Off", 1.087), ("Foot Off", 2.2), ("Foot Strike", 2.55)];

#[test]
fn marked_events_are_the_true_ones() {
    let lines = MARKS.map(|(name, time_s)| format!("Ann,Right,{name},{},", time_s + 1.0));
    for bytes in
        [C3d { events: MARKS.to_vec(), ..C3d::of("") }.bytes(), vicon(&lines.join("\n")).into()]
    {
        let samples = play(&load(bytes, "").unwrap());
        assert_eq!(ticks_of(&samples, GaitEvent::HeelStrike)[1..], [1703, 2550]);
        assert_eq!(ticks_of(&samples, GaitEvent::ToeOff)[1..], [1087, 2200]);
    }
}

#[test]
fn the_other_legs_events_are_not_believed() {
    let events = MARKS.map(|(name, time_s)| (name, time_s - 0.5)).to_vec();
    let motion = load(C3d { events, ..C3d::of("") }.bytes(), "").unwrap();
    assert_noted(&motion, "events are not used");
    assert_eq!(play(&motion), play(&load(C3d::of("").bytes(), "").unwrap()));
}

#[rstest]
#[case::every_step(3.1, true)]
#[case::first_steps_only(1.5, false)]
fn force_plates_count_if_they_catch_every_step(#[case] until_s: f64, #[case] is_used: bool) {
    let on_plate = move |value: [f64; 3]| -> Track {
        Box::new(move |time_s| {
            Some(value).filter(|_| time_s < until_s && !(0.15..0.6).contains(&time_s.fract()))
        })
    };
    let mut c3d = C3d::of("");
    c3d.points.push(("RNormalisedGRF".to_owned(), on_plate([0.0, 0.0, 93.0])));
    c3d.points.push(("RKneeMoment".to_owned(), on_plate([770.0, 0.0, 0.0])));
    let motion = load(c3d.bytes(), "").unwrap();
    let sample = play(&motion)[900];
    assert_eq!(
        (sample.foot_load_pct == 93.0, sample.knee_moment_nm_kg == 0.77),
        (is_used, is_used)
    );
    assert_eq!(motion.derived().contains(&"knee_moment_nm_kg".to_owned()), !is_used);
}

#[test]
fn vicon_devices_line_up_with_their_frames() {
    let force =
        &read_columns(&Lab::new().file("a.csv", vicon("")), &["Plate - Force.Fz"]).unwrap()[0];
    assert_eq!(*force, (0..ROWS).map(|row| row as f64).collect::<Vec<_>>());
}

#[test]
fn xsens_keeps_time_through_a_wrap_and_a_lost_packet() {
    let text: String =
        xsens().split_inclusive('\n').filter(|line| !line.starts_with("20,")).collect();
    let motion = load(text, "sound_leg = \"absent\"\nchannels.shank_gyro_dps = \"gyr_z\"").unwrap();
    assert_noted(&motion, "bridged");
    let mut samples = play(&motion);
    for (tick, sample) in samples.iter_mut().enumerate() {
        sample.shank_gyro_dps -= (4.0 * (TAU * tick as f64 / 1e3).sin()).to_degrees() as f32;
    }
    assert!(highest(&samples, |error| error.shank_gyro_dps.abs()) < 0.5);
    assert!(!motion.has_recorded_knee());
}

#[test]
fn a_workbooks_table_is_found() {
    let remarks = ("About", sheet("Mass,75"));
    let walk = |name| (name, sheet(&format!("Trial 1\n\n{}", plain())));
    let motion = load(workbook(&[remarks, walk("Walk")]), "").unwrap();
    assert_is_the_walk(&motion);
    assert_noted(&motion, "\"Walk\"");

    let two = workbook(&[walk("One"), walk("Two")]);
    assert_refused(load(&two, ""), "sheet = ");
    assert_refused(load(&two, "sheet = \"Twoo\""), "did you mean \"Two\"");
    assert_is_the_walk(&load(&two, "sheet = \"two\"").unwrap());
}

#[test]
fn a_bad_cell_in_a_workbook_is_named_by_its_row() {
    let book = workbook(&[("Walk", sheet(&plain().replace("\n0.05,", "\nsoon,")))]);
    let problem = Motion::from_recording(&Lab::new().file("a.xlsx", book)).unwrap_err();
    assert_eq!(problem.line(), Some(7), "{problem}");
}
