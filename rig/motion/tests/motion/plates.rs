//! Force plates give the steps that they catch, and no others.

use gaitrig_motion::{GaitEvent, Motion};
use rstest::rstest;

use crate::files::Value::*;
use crate::files::*;
use crate::*;

const MASS_KG: f64 = 70.0;
const STANCE_S: f64 = 0.56;

/// In body weights. It rises and falls in 60 ms, so that its mean over a stride of 1 s is a half.
fn load_bw(strike_s: f64, time_s: f64) -> f64 {
    ((time_s - strike_s).min(strike_s + STANCE_S - time_s) / 0.06).clamp(0.0, 1.0)
}

/// A plate for each step: when it begins, and the share of the foot that is on the plate. The right
/// foot lands at 0.6 s of each second. The plates read downwards, and 9 N when empty.
pub fn walk_over(steps: &[(f64, f64)], plate_type: i16) -> C3d {
    // Type 3 has four channels for this force, and type 4 a matrix.
    let gain = [1.0, 0.25, 0.1][plate_type as usize - 2] * MASS_KG * 9.80665;
    let mut c3d = C3d::of("");
    for &(strike_s, share) in steps {
        c3d.analog.push(Box::new(move |time_s| gain * (0.013 - share * load_bw(strike_s, time_s))));
    }
    let channels = (2..).take(steps.len()).flat_map(|own| match plate_type {
        3 => [1, 1, 1, 1, own, own, own, own],
        _ => [1, 1, own, 1, 1, 1, 0, 0],
    });
    let matrix: Vec<f64> = (0..36).map(|index| if index % 7 == 0 { 10.0 } else { 0.0 }).collect();
    c3d.parameters = vec![
        ("FORCE_PLATFORM:USED", Words(1, vec![steps.len() as i16])),
        ("FORCE_PLATFORM:TYPE", Words(1, vec![plate_type; steps.len()])),
        ("FORCE_PLATFORM:CHANNEL", Words(8, channels.collect())),
        ("FORCE_PLATFORM:CAL_MATRIX", Floats(matrix.repeat(steps.len()))),
        ("PROCESSING:Bodymass", Floats(vec![MASS_KG])),
    ];
    c3d
}

/// The step that begins at 1.6 s is as measured, and the others are there all the same.
#[track_caller]
fn assert_has_the_second_step(motion: &Motion) {
    let (samples, estimated) = (play(motion), play(&load(C3d::of("").bytes(), "").unwrap()));
    assert!(
        (1700..2050).all(|tick| (samples[tick].foot_load_pct - 100.0).abs() < 2.0),
        "{:?}",
        samples[1900]
    );
    let [strikes, others] = [&samples, &estimated].map(|it| ticks_of(it, GaitEvent::HeelStrike));
    assert_eq!(strikes, [others[0], 1603, others[2]]);
    assert_eq!(ticks_of(&samples, GaitEvent::ToeOff)[2], 2157);
    assert!(samples[900].foot_load_pct > 50.0 && samples[1400].foot_load_pct < 1.0);
    assert!(motion.derived().contains(&"foot_load_pct".to_owned()));
}

#[rstest]
#[case::one_plate(&[(1.6, 1.0)])]
#[case::one_for_each_foot(&[(1.1, 1.0), (1.6, 1.0), (2.1, 1.0)])]
#[case::a_foot_across_two(&[(1.6, 0.6), (1.6, 0.4)])]
#[case::half_a_foot_before(&[(0.6, 0.5), (1.6, 1.0)])]
fn a_plate_gives_its_step(#[case] steps: &[(f64, f64)], #[values(2, 3, 4)] plate_type: i16) {
    let motion = load(walk_over(steps, plate_type).bytes(), "").unwrap();
    assert_has_the_second_step(&motion);
    assert_noted(&motion, "in 1 of the stances");
}

#[rstest]
#[case::the_other_foot(&[(1.1, 1.0)])]
#[case::half_a_foot(&[(1.6, 0.5)])]
#[case::nobody(&[(1.6, 0.0)])]
fn what_is_not_a_whole_step_is_left(#[case] steps: &[(f64, f64)]) {
    let motion = load(walk_over(steps, 2).bytes(), "").unwrap();
    assert_noted(&motion, "catch no whole stance");
    assert!(play(&motion) == play(&load(C3d::of("").bytes(), "").unwrap()));
}

#[test]
fn both_feet_on_one_plate_are_no_step() {
    let mut c3d = walk_over(&[(1.6, 1.0)], 2);
    c3d.analog[0] = Box::new(|time_s| 686.0 * (load_bw(1.6, time_s) + load_bw(2.1, time_s)));
    assert_noted(&load(c3d.bytes(), "").unwrap(), "catch no whole stance");
}

#[test]
fn the_plates_weigh_a_body_of_unknown_mass() {
    let mut c3d = walk_over(&[(1.6, 1.0)], 2);
    c3d.parameters.pop();
    let motion = load(c3d.bytes(), "").unwrap();
    assert_has_the_second_step(&motion);
    assert_noted(&motion, "70 kg, as they weigh it");
    let told = load(c3d.bytes(), "body_mass_kg = 87.5").unwrap();
    assert!((play(&told)[1900].foot_load_pct - 80.0).abs() < 0.01);
}

#[test]
fn a_mapped_plate_does_not_leave_the_other_steps_in_the_air() {
    let settings =
        r#"channels.foot_load_pct = { column = "analog 2", scale = -0.145673, offset = 1.3 }"#;
    assert_has_the_second_step(&load(walk_over(&[(1.6, 1.0)], 2).bytes(), settings).unwrap());
}

#[test]
fn nexus_devices_are_plates() {
    let devices = rows(|row, time_s, _| {
        format!("{0},0,{1}\n{0},1,0", row + 101, -686.0 * load_bw(1.6, time_s))
    });
    let text = vicon("");
    let (start, end) = (text.find("101,0,0").unwrap(), text.find("\nModel").unwrap());
    assert_has_the_second_step(
        &load([&text[..start], &devices, &text[end..]].concat(), "").unwrap(),
    );
}

fn plug_in_gait(strikes_s: &'static [f64]) -> Vec<u8> {
    let on_plate = move |value: [f64; 3]| -> Track {
        Box::new(move |time_s| {
            let share: f64 = strikes_s.iter().map(|&strike_s| load_bw(strike_s, time_s)).sum();
            (share > 0.0).then(|| value.map(|value| value * share))
        })
    };
    let mut c3d = C3d::of("");
    c3d.points.push(("RNormalisedGRF".to_owned(), on_plate([0.0, 0.0, 100.0])));
    c3d.points.push(("RKneeMoment".to_owned(), on_plate([770.0, 0.0, 0.0])));
    c3d.bytes()
}

#[test]
fn plug_in_gaits_kinetics_count_where_they_are() {
    let every = load(plug_in_gait(&[-0.4, 0.6, 1.6, 2.6]), "").unwrap();
    assert_eq!(
        every.derived(),
        ["thigh_accel_g", "shank_gyro_dps", "recorded_ankle_deg", "ankle_moment_nm_kg"]
    );
    let one = load(plug_in_gait(&[1.6]), "").unwrap();
    assert_has_the_second_step(&one);
    let is_measured = |motion: &Motion, tick: usize| play(motion)[tick].knee_moment_nm_kg == 0.77;
    assert!(is_measured(&every, 900) && is_measured(&one, 1900) && !is_measured(&one, 900));
}

#[rstest]
fn the_plain_form_keeps_what_the_plates_caught_and_that_the_rest_is_derived(
    #[values(plug_in_gait(&[1.6]), walk_over(&[(1.6, 1.0)], 2).bytes())] bytes: Vec<u8>,
) {
    let lab = Lab::new();
    let csv = plain_form(&lab.file("a.c3d", &bytes));
    let (original, again) = (load(bytes, "").unwrap(), load(&csv, "").unwrap());
    assert!(play(&original) == play(&again));
    assert_has_the_second_step(&again);
    assert_eq!(original.derived(), again.derived());
    assert!(again.notes().iter().all(|note| !note.contains("not used")), "{:?}", again.notes());
    assert!(plain_form(&lab.file("a.csv", &csv)) == csv);
    let mapped = load(csv, "channels.foot_load_pct = \"derived_foot_load_pct\"").unwrap();
    assert_eq!(original.derived(), mapped.derived());
}
