//! Mappings, sequences and repetition.

use gaitrig_motion::{GaitEvent, Motion};
use rstest::rstest;

use crate::files::{self, plain};
use crate::*;

#[test]
fn any_table_can_be_mapped() {
    let lab = Lab::new();
    // Another file, at half the rate and with no header.
    let right = files::rows(|row, time, [.., hip, knee]| {
        if row % 2 == 0 { format!("{} {hip} {knee}", time * 1e3) } else { String::new() }
    });
    lab.file("right.txt", right);
    let left = files::rows(|_, time, [hip, knee, ..]| {
        format!("{};{};{};{}", 5e7 + time * 1e3, hip.to_radians(), 100.0 - knee, 50.0 - 3.0 * knee)
    });
    let settings = r#"
        time = { column = 1, unit = "ms" }
        [segment.channels]
        sound_hip_deg = { column = "Thigh", unit = "rad" }
        Sound_Knee_Deg = { column = ["a", "b"], sign = -1, scale = 0.25, offset = 37.5 }
        recorded_hip_deg = { column = 2, file = "right.txt" }
        recorded_knee_deg = { column = 3, file = ".\\right.txt" }"#;
    let motion =
        Motion::from_recording(&lab.mapping(format!("clock;thigh;a;b\n{left}"), settings)).unwrap();
    assert_eq!(play(&motion).len(), 3001);
    for (tick, sample) in play(&motion).iter().enumerate() {
        let angles = [
            sample.sound_hip_deg,
            sample.sound_knee_deg,
            sample.recorded_hip_deg,
            sample.recorded_knee_deg,
        ];
        let expected = files::angles_deg(tick as f64 / 1e3);
        assert!(
            angles.into_iter().zip(expected).all(|(a, b)| (f64::from(a) - b).abs() < 0.05),
            "{sample:?}"
        );
    }
    assert_eq!(motion.files().len(), 2);
    assert_noted(&motion, "recorded_hip_deg is taken to be in deg");
}

#[test]
fn a_segment_that_starts_late_still_stumbles() {
    let text = "format = 1\nsegment = [{ gait = 'walking', duration_s = 2 }, \
        { gait = 'standing', duration_s = 0.1 }, { gait = 'walking', stumble_at_s = 0 }]";
    let samples = play(&Motion::from_toml(text, "walk.toml".as_ref()).unwrap());
    assert!(highest(&samples, |sample| sample.recorded_hip_deg) > 42.0);
}

#[test]
fn newtons_need_a_mass() {
    let mapping = r#"channels.foot_load_pct = { column = "time_s", offset = 392.266, unit = "N" }"#;
    assert_refused(load(plain(), mapping), "body_mass_kg");
    // Less than a stride, or a load that never leaves the foot would give way to the modelled one.
    let motion = load(plain(), &format!("body_mass_kg = 80\nto_s = 0.6\n{mapping}")).unwrap();
    assert_eq!(play(&motion)[0].foot_load_pct, 50.0);
}

#[test]
fn a_time_range_starts_at_zero() {
    let motion = load(plain(), "from_s = 0.25\nto_s = 2").unwrap();
    assert_eq!((motion.ticks(), play(&motion)[0].sound_knee_deg), (Some(1751), 4.0));
}

#[test]
fn repetition_cuts_at_a_whole_stride() {
    let motion = load(plain(), "to_s = 1.4\nrepeat = 3").unwrap();
    assert_eq!(motion.ticks(), Some(3401));
    assert_eq!(load(plain(), "repeat = \"forever\"").unwrap().ticks(), None);
    assert_is_the_walk(&load(plain(), "to_s = 1\nrepeat = 3").unwrap());
    assert_eq!(ticks_of(&play(&motion), GaitEvent::HeelStrike).len(), 3);
}

#[rstest]
#[case::mismatched_ends("to_s = 0.8\nrepeat = 6")]
#[case::into_a_gait("[[segment]]\ngait = \"stair ascent\"\nduration_s = 3")]
#[case::into_standing("to_s = 2.4\n[[segment]]\ngait = \"standing\"\nduration_s = 3")]
#[case::and_back(
    "[[segment]]\ngait = \"walking\"\nduration_s = 1.3\n[[segment]]\nrecording = \"trial.dat\""
)]
fn a_seam_has_no_jump_and_loses_no_event(#[case] settings: &str) {
    let motion = load(plain(), settings).unwrap();
    let samples = play(&motion);
    assert_eq!(Some(samples.len() as u32), motion.ticks());
    assert!(steepest(&samples, |sample| sample.sound_knee_deg) < 0.6);
    assert!(steepest(&samples, |sample| sample.sound_knee_dps) < 25.0);
    assert_events_take_turns(&samples);
    let landings = (1..samples.len())
        .filter(|&t| samples[t - 1].foot_load_pct < 30.0 && samples[t].foot_load_pct >= 30.0);
    assert!(
        worst_miss(&landings.collect::<Vec<_>>(), &ticks_of(&samples, GaitEvent::HeelStrike)) < 200
    );
}

#[rstest]
#[case("[[segment]]\ngait = \"walking\"", "format = 1", None)]
#[case("format = 2\nnew = 1", "format 1", Some(1))]
#[case("format = 1", "no segment", None)]
#[case("format = 1\n[[segment]]", "either a gait or a recording", Some(2))]
#[case("format = 1\n[[segment]]\ngait = \"wlaking\"", "did you mean \"walking\"", Some(3))]
#[case("format = 1\n[[segment]]\ngait = \"walking\"\nspeed = 1", "speed_m_s", Some(4))]
#[case("format = 1\n[[segment]]\ngait = \"walking\"\nspeed_m_s = 2", "0.5 to 1.8", Some(2))]
#[case("format = 1\n[[segment]]\ngait = \"walking\"\nduration_s = nan", "duration_s", Some(2))]
#[case(
    "format = 1\n[[segment]]\ngait = \"walking\"\nduration_s = 2\nstumble_at_s = 3",
    "stumble_at_s",
    Some(2)
)]
#[case("format = 1\n[[segment]]\ngait = \"standing\"\nspeed_m_s = 1", "only walking", Some(2))]
#[case("format = 1\n[[segment]]\ngait = \"standing\"\nfrom_s = 1", "for recordings", Some(2))]
#[case(
    "format = 1\n[[segment]]\ngait = \"standing\"\n[[segment]]\ngait = \"walking\"",
    "never ends",
    Some(2)
)]
#[case("format = 1\nrepeat = true\n[[segment]]\ngait = \"standing\"", "never ends", Some(3))]
fn a_bad_motion_file_is_refused_at_its_line(
    #[case] text: &str,
    #[case] words: &str,
    #[case] line: Option<usize>,
) {
    let problem = Motion::from_toml(text, "walk.toml".as_ref()).unwrap_err();
    assert_eq!((problem.file(), problem.line()), (Some("walk.toml"), line), "{problem}");
    assert_refused(Err(problem), words);
}

#[rstest]
#[case("duration_s = 2", "for modelled gaits")]
#[case("to_s = 3.5", "outside this recording's 3.00 s")]
#[case("repeat = 0", "`repeat` cannot be 0")]
#[case("repeat = true", "\"forever\"")]
#[case("rate_hz = 0", "outside 5 to")]
#[case("rate_hz = 100\ntime = \"time_s\"", "remove one")]
#[case("channels.sound_knee = \"x\"", "did you mean \"sound_knee_deg\"")]
#[case("channels.sound_knee_deg = \"sound_nee_deg\"", "did you mean \"sound_knee_deg\"")]
#[case("channels.sound_knee_deg = { column = 0 }", "from 1 to 5")]
#[case("channels.sound_knee_deg = { column = 3, units = \"deg\" }", "unknown field `units`")]
#[case("channels.sound_knee_deg = { column = 3, unit = \"g\" }", "deg, rad")]
#[case("channels.sound_knee_deg = { column = 3, scale = 0 }", "other than 0")]
#[case("channels.sound_knee_deg = { column = 3, file = \"gone.csv\" }", "gone.csv")]
#[case("sound_leg = \"absent\"\nchannels.sound_knee_deg = \"time_s\"", "said to be absent")]
fn a_bad_mapping_is_refused(#[case] settings: &str, #[case] words: &str) {
    assert_refused(load(plain(), settings), words);
}
