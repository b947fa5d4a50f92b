//! Each format gives the same walk.

use std::f64::consts::{PI, TAU};
use std::ops::RangeBounds;

use gaitrig_motion::{GaitEvent, Motion, read_columns};
use rstest::rstest;

use crate::files::*;
use crate::*;

/// Tabbed text, with the cells of some lines changed.
pub fn edit_lines(
    text: &str,
    lines: impl RangeBounds<usize>,
    edit: impl Fn(&mut Vec<String>),
) -> String {
    let edited = text.lines().enumerate().map(|(index, line)| {
        let mut cells = line.split('\t').map(str::to_owned).collect();
        if lines.contains(&index) {
            edit(&mut cells);
        }
        cells.join("\t") + "\n"
    });
    edited.collect()
}

/// OpenSim 4's names, and no word of the unit.
fn states() -> String {
    edit_lines(&opensim("", PI / 180.0, -1.0), 5..6, |cells| {
        cells[1..].iter_mut().for_each(|name| *name = format!("/jointset/joint/{name}/value"));
    })
}

/// BTS's own text export.
fn bts() -> String {
    let markers = ["l hip", "l knee 1", "l mall", "r hip", "r knee 1", "r mall"];
    "BTS ASCII format\n\nType:  \tPoint 3D tracks\nMeasure unit: \tm\n\nFrequency: \t100 Hz\n\n Frame\t  Time".to_owned()
        + &markers.map(|name| format!("\t {name}.X\t {name}.Y\t {name}.Z")).concat()
        + "\t\n"
        + &rows(|row, time, _| format!("{row:6}\t{time:.3}{}\t", cells(markers_m(time).as_flattened())))
}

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
#[case::trc_spaces_first(trc(|point| point).replacen('\t', "  ", 1), "", "R_Hip")]
#[case::trc_spaces_only(trc(|point| point).replace('\t', " "), "", "R_Hip")]
#[case::trc_double_tabs(trc(|point| point).replace("\t301\t", "\t\t301\t\t"), "", "R_Hip")]
#[case::trc_unnamed_last(trc(|point| point).replace("0.100000\n", "0.100000\t1\t2\t3\n"), "", "R_Hip")]
#[case::trc_unnamed_first(
    edit_lines(&trc(|point| point), 6.., |cells| drop(cells.splice(2..2, ["1", "2", "3"].map(String::from))))
        .replace("Time\t", "Time\t\t\t\t"),
    "",
    "R_Hip"
)]
#[case::trc_coarse_times(edit_lines(&trc(|point| point), 6.., |cells| cells[1].truncate(3)), "", "R_Hip")]
#[case::opensim_states(states(), "", "taken to be negative")]
#[case::qualisys(qualisys("", true, true), "", "L_FTC, L_FLE, L_FAL")]
#[case::qualisys_no_times(qualisys("", true, false), "", "R_FTC")]
#[case::qualisys_no_header(qualisys("", false, true), "", "R_FTC")]
#[case::qualisys_bare(qualisys("", false, false), "", "R_FTC")]
#[case::qualisys_subject(qualisys("", true, true).replace("L_", "Ann_L_").replace("R_F", "Ann_R_F").replace("NO_OF_Ann_", "NO_OF_"), "", "Ann_R_FTC")]
#[case::visual3d(visual3d(&["walk"], false), "rate_hz = 100", "sign was reversed")]
#[case::visual3d_time(visual3d(&["walk"], true), "", "sign was reversed")]
#[case::visual3d_trials(visual3d(&["one", "two"], true), "subject = \"two\"", "sign was reversed")]
#[case::bts(bts(), "", "l knee 1, l mall")]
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
#[case::visual3d_rate(visual3d(&["walk"], false), "rate_hz")]
#[case::visual3d_trials(visual3d(&["one", "two"], true), "subject = ")]
#[case::cut_qualisys(qualisys("", true, true)[..5000].to_owned(), "cut short")]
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
pub const MARKS: [(&str, f64); 4] =
    [("Foot Strike", 1.703), ("Foot Off", 1.087), ("Foot Off", 2.2), ("Foot Strike", 2.55)];

#[test]
fn marked_events_are_the_true_ones() {
    let lines = MARKS.map(|(name, time_s)| format!("Ann,Right,{name},{},", time_s + 1.0));
    let events = MARKS.map(|(name, time_s)| format!("EVENT\tRight {name}\t1\t{}\n", time_s + 2.0));
    for bytes in [
        C3d { events: MARKS.to_vec(), ..C3d::of("") }.bytes(),
        vicon(&lines.join("\n")).into(),
        qualisys(&events.concat(), true, true).into(),
    ] {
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
fn an_mvn_workbook_needs_no_mapping() {
    assert_is_the_walk(&load(mvn(), "").unwrap());
    let other_order = play(&load(mvn(), "sheet = \"Joint Angles XZY\"").unwrap());
    assert!((highest(&other_order, |sample| sample.sound_knee_deg) - 54.0).abs() < 0.01);
}

#[rstest]
#[case::qualisys(["L_IAS", "L_IPS", "L_FLE", "L_FAL"])]
#[case::qualisys_sports(["Q_WaistLFront", "Q_WaistBack", "Q_LKneeOut", "Q_LAnkleOut"])]
#[case::bts(["l asis", "sacrum", "l knee 1", "l mall"])]
#[case::motion_analysis(["L.ASIS", "V.Sacral", "L.Knee.Lateral", "L.Ankle.Lateral"])]
#[case::opencap(["L.ASIS_study", "L.PSIS_study", "L_knee_study", "L_ankle_study"])]
#[case::only_the_right(["RASI", "RPSI", "RKNE", "RANK"])]
fn each_makers_markers_are_known(#[case] names: [&str; 4]) {
    // The hip is a quarter of the way back, and a fifth of the shank down.
    let offsets = [(0, [0.05, 0.08]), (0, [-0.15, 0.08]), (1, [0.0; 2]), (2, [0.0; 2])];
    let points = names.into_iter().zip(offsets).map(|(name, (index, [ahead, up]))| {
        let track =
            move |time_s| Some(markers_m(time_s)[index]).map(|[x, y, z]| [x + ahead, y + up, z]);
        (name.to_owned(), Box::new(track) as Track)
    });
    let motion = load(C3d { points: points.collect(), ..C3d::of("") }.bytes(), "").unwrap();
    assert_is_the_walk(&motion);
}

#[test]
fn a_bad_cell_in_a_workbook_is_named_by_its_row() {
    let book = workbook(&[("Walk", sheet(&plain().replace("\n0.05,", "\nsoon,")))]);
    let problem = Motion::from_recording(&Lab::new().file("a.xlsx", book)).unwrap_err();
    assert_eq!(problem.line(), Some(7), "{problem}");
}
