//! The plain CSV: as people save it, with holes, and what is derived from it.

use gaitrig_motion::{GaitEvent, Motion, Sample, inspect};
use rstest::rstest;

use crate::files::{self, plain};
use crate::*;

/// The plain walk, with the cells of some rows changed.
pub fn edited(rows: impl IntoIterator<Item = usize>, edit: impl Fn(&mut Vec<String>)) -> String {
    let text = plain();
    let mut lines: Vec<Vec<String>> =
        text.lines().map(|line| line.split(',').map(str::to_owned).collect()).collect();
    rows.into_iter().for_each(|row| edit(&mut lines[row + 1]));
    lines.iter().map(|cells| cells.join(",") + "\n").collect()
}

fn utf16(text: &str) -> Vec<u8> {
    "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect()
}

#[rstest]
#[case::marked(format!("\u{feff}{}", plain()))]
#[case::utf16(utf16(&plain().replace(',', "\t")))]
#[case::windows_1252([b"Knie \xb0\r\n", plain().replace('\n', "\r\n").as_bytes()].concat())]
#[case::decimal_commas(plain().replace(',', ";").replace('.', ","))]
#[case::excel_hint(format!("sep=;\n{}", plain().replace(',', ";")))]
#[case::quoted(plain().lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\"").replace('.', ","))).collect::<String>())]
#[case::titles(format!("Gait lab, trial 3; left, sound\nMass,75\n\n{}", plain()))]
#[case::empty_rows(plain().replace('\n', "\n,,,,\n\n"))]
#[case::capitals(plain().to_uppercase())]
#[case::spelt_out(plain().replace("time_s", "Time (s)").replace("_deg", " [°]").replace('_', " "))]
#[case::units_row(plain().replacen('\n', "\n[s],°,-,-,-\n", 1))]
#[case::padded(plain().replace(',', " , ").replace('\n', ",,\n"))]
#[case::minus_sign(plain().replace('-', "−"))]
#[case::numpy(format!("# {}# the end", plain().replace(',', " ")))]
#[case::words_beside(plain().replace('\n', ",note\n"))]
fn however_it_was_saved_it_is_the_same(#[case] saved: impl AsRef<[u8]>) {
    assert!(play(&load(saved, "").unwrap()) == play(&load(plain(), "").unwrap()));
}

#[test]
fn it_is_resampled_smoothly() {
    let motion = load(plain(), "").unwrap();
    assert_is_the_walk(&motion);
    // 22 deg at 1 Hz accelerates by at most 869 deg/s², and straight lines would jump by ten times that.
    assert!(steepest(&play(&motion), |sample| sample.sound_hip_dps) < 1.2);
    assert!((highest(&play(&motion)[500..2500], |sample| sample.thigh_dps2) - 869.0).abs() < 5.0);
    assert_eq!(
        motion.derived(),
        [
            "thigh_accel_g",
            "shank_gyro_dps",
            "foot_load_pct",
            "knee_moment_nm_kg",
            "recorded_ankle_deg",
            "ankle_moment_nm_kg"
        ]
    );
}

#[rstest]
#[case::rounded_60_hz(|row| row as f64 / 60.0, 181, 3, Some(60.0))]
#[case::uneven(|row| row as f64 / 100.0 + 0.03 * (row as f64 / 20.0).sin(), 300, 6, None)]
fn time_need_not_be_exact(
    #[case] time_s: fn(usize) -> f64,
    #[case] rows: usize,
    #[case] decimals: usize,
    #[case] rate_hz: Option<f64>,
) {
    let line = |time_s: f64| format!("{time_s:.decimals$},{},30\n", files::angles_deg(time_s)[0]);
    let text = "time_s,sound_hip_deg,sound_knee_deg\n".to_owned()
        + &(0..rows).map(time_s).map(line).collect::<String>();
    let lab = Lab::new();
    let inspection = inspect(&lab.file("a.csv", &text)).unwrap();
    assert!(
        inspection.rate_hz == rate_hz
            || inspection.notes[0].contains("unevenly") && rate_hz.is_none()
    );
    for (tick, sample) in play(&load(text, "").unwrap()).iter().enumerate() {
        assert!(
            (f64::from(sample.sound_hip_deg) - files::angles_deg(tick as f64 / 1e3)[0]).abs()
                < 0.03
        );
    }
}

#[rstest]
#[case::empty_cells(edited(100..110, |cells| cells[2].clear()))]
#[case::nan(edited(100..110, |cells| cells[2] = "NaN".into()))]
#[case::lost_rows(edited(100..110, Vec::clear))]
fn a_short_gap_is_bridged_and_told(#[case] text: String) {
    let motion = load(text, "").unwrap();
    assert_noted(&motion, "100 ms at 1.00 s");
    assert!(
        (f64::from(play(&motion)[1050].sound_knee_deg) - files::angles_deg(1.05)[1]).abs() < 0.1
    );
}

#[test]
fn empty_ends_are_trimmed_and_told() {
    let motion = load(edited((0..25).chain(291..301), |cells| cells[1].clear()), "").unwrap();
    assert_noted(&motion, "from 0.25 s to 2.90 s");
    assert_eq!((motion.ticks(), play(&motion)[0].sound_knee_deg), (Some(2651), 4.0));
}

#[rstest]
#[case::long_gap(edited(100..111, |cells| cells[2].clear()), "gap of 0.11 s", None)]
#[case::lost_second(edited(100..200, Vec::clear), "gap of 1.00 s", None)]
#[case::word(edited([5], |cells| cells[2] = "12 deg".into()), "\"12 deg\"", Some(7))]
#[case::infinity(edited([5], |cells| cells[2] = "inf".into()), "not a number", Some(7))]
#[case::first_row(edited([0], |cells| cells[1..].fill("x".into())), "not a number", Some(2))]
#[case::huge(edited([5], |cells| cells[2] = "1e300".into()), "beyond", None)]
#[case::backwards(edited([5], |cells| cells[0] = "0.01".into()), "backwards", Some(7))]
#[case::no_time(edited([5], |cells| cells[0].clear()), "no time", Some(7))]
#[case::coarse_time(edited(0..301, |cells| cells[0].truncate(3)), "same time", None)]
#[case::split_decimal(edited([5], |cells| cells[2] = "1,5".into()), "6 cells", Some(7))]
#[case::two_marks(edited([5], |cells| cells[2] = "\"1,234\"".into()), "thousands", Some(7))]
#[case::milliseconds(edited(0..301, |cells| cells[0] = cells[0].replace('.', "") + "0"), "unit = \"ms\"", None)]
#[case::no_knee(plain().replace("sound_knee_deg", "knee"), "lacks sound_knee_deg", None)]
#[case::twice(plain().replace("recorded_hip", "sound_hip"), "could be the column", None)]
#[case::spaced_names(plain().replace("time_s", "time in s").replace(',', " "), "spaces", Some(1))]
#[case::empty_knee(edited(0..301, |cells| cells[2].clear()), "sound_knee_deg is empty", None)]
#[case::no_clock(plain().replace("time_s", "n"), "rate_hz", None)]
#[case::empty(String::new(), "fewer than two samples", None)]
#[case::header_only(edited(0..301, Vec::clear), "fewer than two samples", None)]
fn bad_tables_are_refused_at_their_place(
    #[case] text: String,
    #[case] words: &str,
    #[case] line: Option<usize>,
) {
    let problem = Motion::from_recording(&Lab::new().file("trial.csv", text)).unwrap_err();
    assert!(problem.file().unwrap().ends_with("trial.csv"));
    assert_eq!(problem.line(), line, "{problem}");
    assert_refused(Err(problem), words);
}

fn knee(change: fn(f64) -> f64) -> String {
    edited(0..301, |cells| cells[2] = change(cells[2].parse().unwrap()).to_string())
}

#[rstest]
#[case::clipped(knee(|deg| deg.min(55.0)), "sound_knee_deg looks clipped at 55.0")]
#[case::spike(edited([150], |cells| cells[2] = "50".into()), "spikes or jumps: 1, the first at 1.50 s")]
#[case::negative(knee(|deg| -deg), "bends backwards")]
#[case::stuck(knee(|_| 7.0), "never changes")]
#[case::misspelt(plain().replace("recorded_knee_deg", "recorded_knee"), "not used: recorded_knee")]
fn what_looks_wrong_is_told(#[case] text: String, #[case] words: &str) {
    assert_noted(&load(text, "").unwrap(), words);
}

#[test]
fn a_spike_is_smoothed_over() {
    let samples =
        play(&load(edited([150, 151, 154], |cells| cells[3] = "-10".into()), "").unwrap());
    assert!(highest(&samples, |sample| sample.thigh_dps2.abs()) < 1000.0);
}

#[test]
fn a_clean_recording_has_no_warning() {
    assert_eq!(inspect(&Lab::new().file("a.csv", plain())).unwrap().warnings, [""; 0]);
}

#[rstest]
#[case::plain(plain().into())]
#[case::markers(files::trc(|point| point).into())]
#[case::sound_leg_only(plain().replace("recorded", "other").into())]
#[case::events(files::vicon("Ann,Right,Foot Strike,2.703,").into())]
#[case::c3d(files::C3d::of("").bytes())]
fn the_plain_form_reads_back_to_the_same_samples(
    #[case] bytes: Vec<u8>,
    #[values("", "rate_hz = 119.88")] rate: &str,
) {
    let lab = Lab::new();
    let path = lab.mapping(bytes, rate);
    let csv = plain_form(&path);
    let (original, again) = (Motion::from_recording(&path).unwrap(), load(csv, "").unwrap());
    assert!(play(&original) == play(&again));
    assert_eq!(original.derived(), again.derived());
}

#[test]
fn a_modelled_sound_leg_does_not_come_back_as_measured() {
    let lab = Lab::new();
    let csv = plain_form(&lab.mapping(plain(), "sound_leg = \"absent\""));
    assert_eq!(load(csv, "").unwrap().derived()[..2], ["sound_hip_deg", "sound_knee_deg"]);
}

/// A modelled motion, and what is derived from only its first columns.
fn modelled_and_derived(name: &str, columns: usize) -> [Vec<Sample>; 2] {
    let truth = play(&bundled(name))[..20_001].to_vec();
    let line = |(row, sample): (usize, &Sample)| {
        let cells = [
            row as f32 / 100.0,
            sample.sound_hip_deg,
            sample.sound_knee_deg,
            sample.recorded_hip_deg,
            sample.recorded_knee_deg,
        ];
        cells.map(|cell| cell.to_string())[..columns].join(",") + "\n"
    };
    let text = plain().lines().next().unwrap().to_owned()
        + "\n"
        + &truth.iter().step_by(10).enumerate().map(line).collect::<String>();
    [truth, play(&load(text, "").unwrap())]
}

#[rstest]
#[case("slow-walk", 5, 60)]
#[case("level-walk", 5, 50)]
#[case("fast-walk", 5, 50)]
#[case("start-stop", 5, 50)]
#[case("level-walk", 3, 80)]
#[case("stair-ascent", 5, 200)]
#[case("stair-descent", 5, 150)]
fn events_from_angles_are_near_the_true_ones(
    #[case] name: &str,
    #[case] columns: usize,
    #[case] within_ms: usize,
) {
    let [truth, derived] = modelled_and_derived(name, columns);
    assert_events_take_turns(&derived);
    for event in [GaitEvent::HeelStrike, GaitEvent::ToeOff] {
        let [truth, derived] = [&truth, &derived].map(|samples| ticks_of(samples, event));
        let inner = |ticks: &[usize]| {
            ticks.iter().copied().filter(|tick| (500..19_500).contains(tick)).collect::<Vec<_>>()
        };
        let miss = worst_miss(&inner(&truth), &derived).max(worst_miss(&inner(&derived), &truth));
        assert!(miss <= within_ms, "{event:?} is {miss} ms out: {derived:?} for {truth:?}");
    }
}

#[test]
fn derived_channels_follow_the_true_ones() {
    let [truth, derived] = modelled_and_derived("start-stop", 5);
    let rms = |value: fn(&Sample) -> f32| {
        let squares = truth.iter().zip(&derived).map(|(a, b)| (value(a) - value(b)).powi(2));
        (squares.sum::<f32>() / truth.len() as f32).sqrt()
    };
    assert!(rms(|sample| sample.foot_load_pct) < 12.0);
    assert!(rms(|sample| sample.knee_moment_nm_kg) < 0.15);
    assert!(rms(|sample| sample.thigh_accel_g) < 0.1);
    assert!(rms(|sample| sample.shank_gyro_dps) < 40.0);
    assert_eq!([derived[1000].foot_load_pct, derived[19_000].foot_load_pct], [50.0; 2]);
}
