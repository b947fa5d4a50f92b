//! What c3d.org's guide says of lengths, events and names.

use gaitrig_motion::{GaitEvent, inspect};
use rstest::rstest;

use crate::files::Value::*;
use crate::files::*;
use crate::formats::MARKS;
use crate::*;

fn with(parameters: Vec<(&'static str, Value)>) -> C3d {
    C3d { parameters, ..C3d::of("") }
}

/// The guide numbers the header's words from 1.
fn put(bytes: &mut [u8], word: usize, value: &[u8]) {
    bytes[2 * (word - 1)..][..value.len()].copy_from_slice(value);
}

#[rstest]
#[case::header_says_fewer(Words(1, vec![301]), 150, 301, None)]
#[case::header_says_more(Words(1, vec![301]), 3000, 301, None)]
#[case::as_a_float(Floats(vec![301.0]), 150, 301, None)]
#[case::not_filled_in(Words(1, vec![0]), 351, 301, None)]
#[case::surplus(Words(1, vec![200]), 351, 200, Some("101 more is not read"))]
#[case::surplus_of_one(Words(1, vec![300]), 350, 300, Some("1 more is not read"))]
#[case::cropped(Words(1, vec![900]), 351, 301, Some("says 900 frames"))]
fn the_length_is_point_frames(
    #[case] frames: Value,
    #[case] last_in_header: u16,
    #[case] samples: usize,
    #[case] warning: Option<&str>,
) {
    let mut bytes = with(vec![("POINT:FRAMES", frames)]).bytes();
    put(&mut bytes, 5, &last_in_header.to_le_bytes());
    bytes.resize(bytes.len().next_multiple_of(512), 0);
    let inspection = inspect(&Lab::new().file("a.c3d", bytes)).unwrap();
    assert_eq!(inspection.samples, samples);
    assert_eq!(inspection.warnings.len(), warning.iter().len(), "{:?}", inspection.warnings);
    assert!(warning.is_none_or(|words| inspection.warnings[0].contains(words)));
}

#[rstest]
#[case::counted(vec![("POINT:LONG_FRAMES", Floats(vec![66_000.0]))], 66_000)]
#[case::uncounted(vec![], 301 + 220 * 300)]
fn a_trial_may_outgrow_a_word(
    #[case] mut parameters: Vec<(&'static str, Value)>,
    #[case] samples: usize,
) {
    parameters.push(("POINT:FRAMES", Words(1, vec![-1])));
    let mut bytes = with(parameters).bytes();
    let three_strides = bytes[bytes.len() - 300 * 72..].to_vec();
    bytes.extend(three_strides.repeat(220));
    assert_eq!(inspect(&Lab::new().file("a.c3d", bytes)).unwrap().samples, samples);
}

#[track_caller]
fn assert_has_the_marks(bytes: &[u8], settings: &str) {
    let motion = load(bytes, settings).unwrap();
    assert_noted(&motion, "the file's 4 events");
    assert_eq!(ticks_of(&play(&motion), GaitEvent::HeelStrike)[1..], [1703, 2550]);
    assert_eq!(ticks_of(&play(&motion), GaitEvent::ToeOff)[1..], [1087, 2200]);
}

#[rstest]
#[case::numbered(["Foot Strike1", "Foot Off 1", "Foot Off2", "Foot Strike_2"], "Right")]
#[case::side_in_both(["RHS", "RTO", "RTO", "RHS"], "Right")]
#[case::side_in_label(["Right Heel Strike", "TO_R", "ROFF", "RON"], "General")]
#[case::bts(["eRHS", "eRTO", "eRTO", "eRHS"], "")]
#[case::no_side(["Foot Strike", "Foot Off", "Foot Off", "Foot Strike"], "General")]
fn events_go_by_many_names(#[case] labels: [&'static str; 4], #[case] context: &'static str) {
    let events = labels.into_iter().zip(MARKS.map(|(_, time_s)| time_s)).collect();
    let c3d = C3d { events, ..with(vec![("EVENT:CONTEXTS", Texts(vec![context; 4]))]) };
    assert_has_the_marks(&c3d.bytes(), "");
}

#[test]
fn deleted_events_are_not_read_and_unknown_ones_are_told() {
    let events = [&MARKS[..], &[("Beep", 1.0), ("Foot Strike", 0.7)]].concat();
    let bytes = C3d { events, ..with(vec![("EVENT:USED", Words(1, vec![5]))]) }.bytes();
    assert_has_the_marks(&bytes, "");
    assert_noted(&load(bytes, "").unwrap(), "foot off: Beep");
}

/// The file's first frame is 0.5 s into the capture.
#[rstest]
fn events_may_be_in_the_header(#[values(0.0, 0.5)] first_frame_s: f64) {
    let mut bytes = C3d::of("").bytes();
    put(&mut bytes, 150, &[0x39, 0x30, 4, 0]);
    for (index, (label, time_s)) in MARKS.into_iter().enumerate() {
        put(&mut bytes, 153 + 2 * index, &((time_s + first_frame_s) as f32).to_le_bytes());
        put(&mut bytes, 199 + 2 * index, if label == "Foot Off" { b"RTO " } else { b"RHS\0" });
    }
    assert_has_the_marks(&bytes, "");
}

#[rstest]
#[case::markers(C3d::of_markers(["A", "B", "C", "D", "E", "F"]), r#"markers = { sound = ["A", "B", "C"], recorded = ["D", "E", "F"] }"#)]
#[case::angles(
    C3d::of(""),
    "[segment.channels]\nsound_hip_deg = 'LHipAngles.X'\nsound_knee_deg = 'LKneeAngles.X'"
)]
fn a_mapping_keeps_the_labs_events(
    #[case] c3d: C3d,
    #[case] settings: &str,
    #[values(["Right", "Left"], ["Left", "Right"])] sides: [&'static str; 2],
) {
    let events = [MARKS, MARKS.map(|(name, time_s)| (name, time_s - 0.5))].concat();
    let parameters = vec![("EVENT:CONTEXTS", Texts(sides.map(|side| [side; 4]).concat()))];
    assert_has_the_marks(&C3d { events, parameters, ..c3d }.bytes(), settings);
}

#[rstest]
#[case::cut(["l hi", "l kn", "l ma", "r hi", "r kn", "r ma"], ["l hip", "l knee 1", "l mall", "r hip", "r knee 1", "r mall"])]
#[case::cut_alike(["Left", "Left", "Left", "Righ", "Righ", "Righ"], ["Left Hip", "Left Knee", "Left Ankle", "Right Hip", "Right Knee", "Right Ankle"])]
#[case::prose(["LHJC", "LKNE", "LANK", "RHJC", "RKNE", "RANK"], ["Worked out", "On the skin", "On the skin", "", "", "LKNE's twin"])]
fn a_description_completes_a_short_label(
    #[case] labels: [&str; 6],
    #[case] descriptions: [&'static str; 6],
) {
    let parameters = vec![("POINT:DESCRIPTIONS", Texts(descriptions.to_vec()))];
    assert_is_the_walk(&load(C3d { parameters, ..C3d::of_markers(labels) }.bytes(), "").unwrap());
}

fn rotations(labels: [&'static str; 6]) -> Vec<u8> {
    let parameters = vec![
        ("ROTATION:USED", Words(1, vec![6])),
        ("ROTATION:DATA_START", Words(1, vec![9])),
        ("ROTATION:LABELS", Texts(labels.to_vec())),
    ];
    let mut bytes = C3d { points: Vec::new(), ..with(parameters) }.bytes();
    put(&mut bytes, 3, &[0, 0]);
    bytes.resize(8 * 512, 0);
    for [x, y, z] in (0..ROWS).flat_map(|row| markers_m(row as f64 / RATE_HZ)) {
        let columns =
            [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [x, y, z, 1.0]];
        bytes.extend(
            columns.as_flattened().iter().chain(&[0.0]).flat_map(|&it| (it as f32).to_le_bytes()),
        );
    }
    bytes
}

#[test]
fn a_file_of_rotations_is_not_damaged() {
    let theia =
        ["l_thigh_4X4", "l_shank_4X4", "l_foot_4X4", "r_thigh_4X4", "r_shank_4X4", "r_foot_4X4"];
    assert_is_the_walk(&load(rotations(theia), "").unwrap());
    assert_refused(load(rotations(["A", "B", "C", "D", "E", "F"]), ""), "its columns are: A.X");
}
