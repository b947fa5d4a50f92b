//! The public recordings, found through `GAITRIG_RECORDINGS`.

use std::path::PathBuf;

use gaitrig_motion::{GaitEvent, Motion, Sample, read_columns};
use gaitrig_text::Problem;
use rstest::rstest;

use crate::*;

const TREADMILL: &str = "gaitalytics/treadmill_events.c3d";
const SCHREIBER: &str = "schreiber/2014001_C1_01.c3d";
const OVERGROUND: &str = "biomechzoo/HC031A06.c3d";

const RAMP: &str = "stratar/Ramp_Up_DEG.mot";

const BATH: &str = r#"rate_hz = 250
    sound_leg = "absent"
    channels.shank_gyro_dps = { column = "Right_Shank_Gy", unit = "rad/s", sign = -1 }"#;
const HUGADB: &str = r#"rate_hz = 58.8
    sound_leg = "absent"
    [segment.channels]
    thigh_accel_g = { column = "acc_rt_x", scale = -6.1035e-5 }
    shank_gyro_dps = { column = "gyro_rs_y", scale = -0.061035 }
    recorded_hip_deg = { column = "gyro_rt_y", scale = -0.061035, unit = "deg/s", offset = 12 }"#;
const PIPINO: &str = r#"time = { column = "Time_1", unit = "ms" }
    sound_leg = "absent"
    [segment.channels]
    thigh_accel_g = { column = "Acc_read_x_3", scale = 1e-4 }
    shank_gyro_dps = { column = "Gyro_read_z_2", scale = 0.01 }"#;
const UNSW: &str = r#"sound_leg = "absent"
    [segment.channels]
    thigh_accel_g = "Acc_X"
    shank_gyro_dps = { column = "Gyr_Z", file = "S02-Trial-Walk-1-000_00B40C47.txt" }"#;
const TAMU: &str = r#"rate_hz = 250
    sound_leg = "absent"
    [segment.channels]
    recorded_hip_deg = { column = "Position_thigh", unit = "rad" }
    foot_load_pct = "Force_heel""#;
const XSENS: &str = "sound_leg = \"absent\"\nchannels.thigh_accel_g = \"Acc_Z\"";

fn path(file: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("GAITRIG_RECORDINGS").expect("GAITRIG_RECORDINGS is set"))
        .join(file)
}

fn real(file: &str, settings: &str) -> Result<Motion, Problem> {
    let (_, name) = file.split_once('/').unwrap();
    let text = format!("format = 1\n[[segment]]\nrecording = \"{name}\"\n{settings}");
    Motion::from_toml(&text, &path(file).with_extension("toml"))
}

/// The counts are model-labelled, from plots of the curves.
#[rstest]
#[case(TREADMILL, "", 11..=11, "the file's 20 events")]
#[case(OVERGROUND, "", 2..=2, "misses steps")]
#[case("camargo/levelground_ccw_fast_01_01_ik.mot", "", 9..=11, "spikes")]
#[case("stanford/S01DE510_results_ik.mot", "", 19..=21, "clipped at -29.9")]
#[case("leuven/markers_StairUp3.trc", "", 2..=2, "y is taken to be up")]
#[case("leuven/stairdown_markers.trc", "", 3..=3, "LPSI, LASI")]
#[case("wpi/subject_05_walk_01.csv", "", 3..=3, "knee_moment_nm_kg is not used")]
#[case(SCHREIBER, "", 2..=2, "for a body of 67 kg")]
#[case("unsw/S02-Trial-Walk-1-000_00B40C3C.txt", UNSW, 6..=7, "shank gyroscope")]
#[case("pipino/20180403_9.xlsx", PIPINO, 5..=5, "repeating a time")]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn its_strides_are_found(
    #[case] file: &str,
    #[case] settings: &str,
    #[case] strikes: std::ops::RangeInclusive<usize>,
    #[case] note: &str,
) {
    let motion = real(file, settings).unwrap();
    let found = ticks_of(&play(&motion), GaitEvent::HeelStrike);
    assert!(strikes.contains(&found.len()), "{found:?}");
    assert_noted(&motion, note);
}

#[rstest]
#[case("boudali/sub1_Ustairs_canes1.trc", "")]
#[case("boudali/sub1_Ustairs_canes2.trc", "")]
#[case("boudali/sub1_Ustairs_canes3.trc", "")]
#[case("boudali/sub1_Ustairs_canes10.trc", "to_s = 7.42")]
#[case("opensim/normal.mot", "repeat = 5")]
#[case("opensim/subject01_walk1_ik.mot", "repeat = 5")]
#[case("pipino/20180621_1.xlsx", PIPINO)]
#[case("hugadb/HuGaDB_v1_walking_01_00.txt", HUGADB)]
#[case("hugadb/HuGaDB_v1_walking_10_00.txt", HUGADB)]
#[case("tamu/Predict_Subject_2.csv", TAMU)]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn it_plays_as_steady_gait(#[case] file: &str, #[case] settings: &str) {
    let samples = play(&real(file, settings).unwrap());
    assert_events_take_turns(&samples);
    let strikes = ticks_of(&samples, GaitEvent::HeelStrike);
    let steady =
        strikes.windows(2).filter(|pair| (700..2000).contains(&(pair[1] - pair[0]))).count();
    assert!(steady >= 2 && steady * 10 >= (strikes.len() - 1) * 9, "{strikes:?}");
    assert!((50.0..100.0).contains(&highest(&samples, |sample| sample.sound_knee_deg)));
}

#[rstest]
#[case("boudali/sub1_Ustairs_canes10.trc", "", "to_s = 7.42")]
#[case("bovi/mmc3.xls", "", ".xlsx or CSV")]
#[case("opensim/inverse_dynamics.sto", "", "lacks sound_hip_deg and sound_knee_deg")]
#[case("bath/AB111_fast_1.csv", "", "rate_hz")]
#[case("opensim/MT2022_ACC_GYRO_ROT_EULER_TAB_00B42D4F.txt", XSENS, "states no rate")]
#[case("opensim/MT2022_ACC_GYRO_ROT_MAT_SEMICOLON_00B42D4B.txt", XSENS, "states no rate")]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn it_says_what_is_missing(#[case] file: &str, #[case] settings: &str, #[case] words: &str) {
    assert_refused(real(file, settings), words);
    if settings == XSENS {
        let samples = play(&real(file, &format!("rate_hz = 100\n{XSENS}")).unwrap());
        assert!(samples.len() == 41 && (samples[0].thigh_accel_g - 1.0).abs() < 0.02);
    }
}

#[test]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn real_spikes_do_not_reach_the_knee() {
    let samples = play(&real("camargo/levelground_ccw_fast_01_01_ik.mot", "").unwrap());
    let [spiking, walking] = [&samples[..1600], &samples[1600..]]
        .map(|part| highest(part, |sample| sample.thigh_dps2.abs()));
    assert!(spiking < 2.0 * walking, "{spiking} against {walking}");
    assert!((samples[8000].sound_knee_deg - 74.9).abs() < 0.1);
}

/// The authors marked a strike and a toe off on each plate, and give the walker's mass.
#[rstest]
#[case("left", 1330, 2980)]
#[case("right", 50, 1700)]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn each_plate_gives_the_step_that_it_caught(
    #[case] sound_side: &str,
    #[case] strike: usize,
    #[case] toe_off: usize,
) {
    let motion = real(SCHREIBER, &format!("sound_side = \"{sound_side}\"")).unwrap();
    assert_noted(&motion, "the force plates' in 1 of the stances");
    let samples = play(&motion);
    assert!(worst_miss(&[strike], &ticks_of(&samples, GaitEvent::HeelStrike)) <= 50);
    assert!(worst_miss(&[toe_off], &ticks_of(&samples, GaitEvent::ToeOff)) <= 100);
    let on_one_leg = &samples[strike + 500..toe_off - 500];
    assert!(on_one_leg.iter().all(|sample| (sample.foot_load_pct - 100.0).abs() < 6.0));
}

#[test]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn a_faulty_gyroscope_is_told() {
    let motion = real("hugadb/HuGaDB_v1_walking_07_00.txt", HUGADB).unwrap();
    assert_noted(&motion, "shank_gyro_dps looks clipped");
}

#[rstest]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn strikes_from_a_gyroscope_are_near_the_authors_labels(
    #[values("AB111", "AB113")] subject: &str,
    #[values("slow", "normal", "fast")] pace: &str,
) {
    let file = format!("bath/{subject}_{pace}_1.csv");
    let phase = &read_columns(&path(&file), &["phase"]).unwrap()[0];
    let labels: Vec<usize> = (1..phase.len())
        .filter(|&row| phase[row] == 0.0 && phase[row - 1] != 0.0)
        .map(|row| 4 * row)
        .collect();
    let strikes = ticks_of(&play(&real(&file, BATH).unwrap()), GaitEvent::HeelStrike);
    assert!(worst_miss(&labels, &strikes) <= 100, "{strikes:?} for {labels:?}");
}

#[test]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn events_from_angles_are_near_the_labs() {
    let csv = String::from_utf8(plain_form(&path(TREADMILL))).unwrap();
    let marked = play(&real(TREADMILL, "").unwrap());
    assert!(marked == play(&load(&csv, "").unwrap()));
    let estimated = play(&load(csv.replace("foot_load_pct", "other"), "").unwrap());
    for event in [GaitEvent::HeelStrike, GaitEvent::ToeOff] {
        let [marked, estimated] = [&marked, &estimated].map(|samples| ticks_of(samples, event));
        // The first strike ends a swing that the recording has too little of.
        let marked = &marked[marked.partition_point(|&tick| tick < 100)..];
        assert!(worst_miss(marked, &estimated) <= 50, "{estimated:?} for {marked:?}");
    }
}

#[rstest]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn c3d_points_are_as_c3dio_reads_them(#[values(TREADMILL, OVERGROUND)] file: &str) {
    let other = c3dio::C3d::load_path(path(file)).unwrap();
    let labels = ["LKNE", "RHipAngles", "LKneeAngles"];
    for (label, (axis, letter)) in labels.into_iter().zip(["X", "Y", "Z"].into_iter().enumerate()) {
        let point = other.points.labels.iter().position(|name| name.trim() == label).unwrap();
        let theirs = other.points.points.iter_col(point).map(|point| f64::from(point.point[axis]));
        assert_eq!(
            read_columns(&path(file), &[&format!("{label}.{letter}")]).unwrap()[0],
            theirs.collect::<Vec<_>>()
        );
    }
}

/// The widest ranges are model-labelled, from the curves.
#[rstest]
#[case(TREADMILL, "", 45.0)]
#[case(OVERGROUND, "", 45.0)]
#[case(SCHREIBER, "", 45.0)]
#[case("wpi/subject_05_walk_01.csv", "", 45.0)]
#[case("camargo/levelground_ccw_fast_01_01_ik.mot", "from_s = 2", 55.0)]
#[case("stanford/S01DE510_results_ik.mot", "", 65.0)]
#[case("opensim/normal.mot", "", 45.0)]
#[case("opensim/subject01_walk1_ik.mot", "", 45.0)]
#[case("leuven/markers_StairUp3.trc", "", 65.0)]
#[case("leuven/stairdown_markers.trc", "", 65.0)]
#[case("stratar/stairs_down_DEG.mot", "", 80.0)]
#[case(RAMP, "channels.recorded_ankle_deg = { column = \"ankle_angle_r\", offset = -25 }", 65.0)]
#[case("boudali/sub1_Ustairs_canes1.trc", "", 65.0)]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn its_ankle_is_found(#[case] file: &str, #[case] settings: &str, #[case] widest_deg: f32) {
    let motion = real(file, settings).unwrap();
    assert!(motion.has_recorded_ankle(), "{:#?}", motion.notes());
    assert!(!motion.notes().concat().contains("at push-off"), "{:#?}", motion.notes());
    let samples = play(&motion);
    let [up, down] = [1.0, -1.0].map(|sign| highest(&samples, |it| sign * it.recorded_ankle_deg));
    assert!((20.0..widest_deg).contains(&(up + down)) && up > 5.0, "{up} to {}", -down);
}

#[test]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn an_ankle_that_stands_at_31_deg_is_not_believed() {
    let motion = real(RAMP, "").unwrap();
    assert!(!motion.has_recorded_ankle());
    assert_noted(&motion, "mostly near 31");
}

#[rstest]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn an_ankle_from_markers_is_near_the_labs(#[values(TREADMILL, OVERGROUND)] file: &str) {
    let markers = r#"[segment.markers]
        sound = ["LASI", "LKNE", "LANK"]
        recorded = ["RASI", "RKNE", "RANK"]
        foot = ["RHEE", "RTOE"]"#;
    let [lab, own] = ["", markers].map(|settings| play(&real(file, settings).unwrap()));
    assert_eq!(lab.len(), own.len());
    let misses = lab.iter().zip(&own).map(|(a, b)| a.recorded_ankle_deg - b.recorded_ankle_deg);
    let rms = (misses.map(|miss| miss * miss).sum::<f32>() / lab.len() as f32).sqrt();
    println!("RMS difference: {rms:.1}");
    assert!(rms < 5.0);
}

#[rstest]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn a_derived_ankle_moment_is_near_the_labs(#[values(TREADMILL, OVERGROUND)] file: &str) {
    let csv = String::from_utf8(plain_form(&path(file))).unwrap();
    assert!(csv.contains("ankle_moment_nm_kg"));
    let lab = play(&real(file, "").unwrap());
    let derived = play(&load(csv.replace("ankle_moment", "other"), "").unwrap());
    let misses = lab.iter().zip(&derived).map(|(a, b)| a.ankle_moment_nm_kg - b.ankle_moment_nm_kg);
    let misses: Vec<f32> = misses.filter(|miss| miss.abs() > 1e-4).collect();
    let rms = (misses.iter().map(|miss| miss * miss).sum::<f32>() / misses.len() as f32).sqrt();
    println!("RMS difference: {rms:.2}");
    assert!(rms < 0.3 && (1.0..1.8).contains(&highest(&lab, |it| it.ankle_moment_nm_kg)));
}

/// A mean stride in 100 points, less its mean.
fn shape(samples: &[Sample], value: fn(&Sample) -> f32) -> Vec<f32> {
    let strikes = ticks_of(samples, GaitEvent::HeelStrike);
    let at = |pct: usize| {
        strikes
            .windows(2)
            .map(move |pair| value(&samples[pair[0] + (pair[1] - pair[0]) * pct / 100]))
    };
    let means: Vec<f32> =
        (0..100).map(|pct| at(pct).sum::<f32>() / (strikes.len() - 1) as f32).collect();
    means.iter().map(|value| value - means.iter().sum::<f32>() / 100.0).collect()
}

#[rstest]
#[case::hip(|sample: &Sample| sample.recorded_hip_deg, 3.0)]
#[case::knee(|sample: &Sample| sample.recorded_knee_deg, 5.0)]
#[case::ankle(|sample: &Sample| sample.recorded_ankle_deg, 4.0)]
#[case::shank(|sample: &Sample| sample.shank_gyro_dps, 50.0)]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn the_model_is_like_a_walk_that_it_was_not_fitted_to(
    #[case] value: fn(&Sample) -> f32,
    #[case] within: f32,
) {
    let [model, real] = [bundled("level-walk"), real(TREADMILL, "").unwrap()]
        .map(|motion| shape(&play(&motion), value));
    let rms = (model.iter().zip(real).map(|(a, b)| (a - b).powi(2)).sum::<f32>() / 100.0).sqrt();
    println!("RMS difference: {rms:.1}");
    assert!(rms < within);
}
