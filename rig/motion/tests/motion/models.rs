//! The modelled gaits, against published figures and against themselves.

use gaitrig_motion::{GaitEvent, Motion, Playback, Sample};
use rstest::rstest;

use crate::*;

/// The ticks at which a value rises through a level.
fn rises(samples: &[Sample], value: fn(&Sample) -> f32, level: f32) -> Vec<usize> {
    (1..samples.len())
        .filter(|&tick| value(&samples[tick - 1]) < level && value(&samples[tick]) >= level)
        .collect()
}

fn strides(samples: &[Sample]) -> Vec<&[Sample]> {
    ticks_of(samples, GaitEvent::HeelStrike)
        .windows(2)
        .map(|pair| &samples[pair[0]..pair[1]])
        .collect()
}

#[rstest]
fn a_bundled_motion_is_endless_smooth_and_consistent(
    #[values(
        "standing",
        "level-walk",
        "slow-walk",
        "fast-walk",
        "start-stop",
        "stair-ascent",
        "stair-descent",
        "walk-to-stair-descent",
        "speed-change",
        "indoor",
        "stumble"
    )]
    name: &str,
) {
    let motion = bundled(name);
    assert!(motion.ticks().is_none() && motion.has_recorded_knee() && motion.notes().is_empty());
    let samples = play(&motion);
    assert_events_take_turns(&samples);
    for pair in samples.windows(2) {
        let is_rate = |rate: fn(&Sample) -> f32, of: fn(&Sample) -> f32, within: f32| {
            ((of(&pair[1]) - of(&pair[0])) * 1e3 - (rate(&pair[0]) + rate(&pair[1])) / 2.0).abs()
                < within
        };
        assert!(is_rate(|s| s.sound_hip_dps, |s| s.sound_hip_deg, 0.5), "{pair:?}");
        assert!(is_rate(|s| s.sound_knee_dps, |s| s.sound_knee_deg, 0.5), "{pair:?}");
        assert!(is_rate(|s| s.thigh_gyro_dps, |s| s.recorded_hip_deg, 0.5), "{pair:?}");
        assert!(is_rate(|s| s.thigh_dps2, |s| s.thigh_gyro_dps, 1.0), "{pair:?}");
        assert!((0.0..100.0).contains(&pair[0].recorded_knee_deg), "{pair:?}");
    }
    assert!(steepest(&samples, |sample| sample.sound_knee_dps) < 25.0);
    assert!(steepest(&samples, |sample| sample.foot_load_pct) < 2.5);
    for tick in ticks_of(&samples, GaitEvent::MidSwing) {
        assert_eq!((samples[tick].foot_load_pct, samples[tick].knee_moment_nm_kg), (0.0, 0.0));
    }
}

/// The adults of Bovi et al. 2011: cadence in steps/min, and stance in % of the stride.
#[rstest]
#[case(Motion::walking(0.86).unwrap(), 87.7, 66.2)]
#[case(Motion::walking(1.2).unwrap(), 109.7, 63.3)]
#[case(Motion::walking(1.5).unwrap(), 123.2, 62.3)]
fn timing_is_as_published(#[case] motion: Motion, #[case] cadence: f64, #[case] stance_pct: f64) {
    let samples = play(&motion);
    let strides = strides(&samples);
    let ticks: usize = strides.iter().map(|stride| stride.len()).sum();
    let stance: usize = strides.iter().map(|stride| ticks_of(stride, GaitEvent::ToeOff)[0]).sum();
    assert!((120e3 * strides.len() as f64 / ticks as f64 / cadence - 1.0).abs() < 0.03);
    assert!((100.0 * stance as f64 / ticks as f64 - stance_pct).abs() < 1.0);
}

#[test]
fn stair_descent_needs_its_published_moment() {
    let samples = play(&bundled("stair-descent"));
    let peaks: Vec<f32> =
        strides(&samples).iter().map(|stride| highest(stride, |s| s.knee_moment_nm_kg)).collect();
    assert!((peaks.iter().sum::<f32>() / peaks.len() as f32 - 1.17).abs() < 0.05);
}

#[rstest]
fn the_imus_show_what_real_ones_do(#[values(0.5, 0.8, 1.1, 1.5, 1.8)] speed_m_s: f64) {
    let samples = play(&Motion::walking(speed_m_s).unwrap());
    for stride in strides(&samples) {
        let steps = rises(stride, |sample| sample.thigh_accel_g, 1.2);
        let phases: Vec<f32> =
            steps.iter().map(|&tick| tick as f32 / stride.len() as f32).collect();
        assert!(matches!(phases[..], [0.45..0.6, 0.9..1.0]), "{phases:?}");

        let gyro = |tick: &usize| stride[*tick].shank_gyro_dps;
        let dip = |ticks: std::ops::Range<usize>| {
            ticks.min_by(|a, b| gyro(a).total_cmp(&gyro(b))).unwrap()
        };
        let (toe_off, mid_swing) =
            (ticks_of(stride, GaitEvent::ToeOff)[0], ticks_of(stride, GaitEvent::MidSwing)[0]);
        assert!(
            gyro(&mid_swing) > 100.0
                && gyro(&mid_swing) > highest(stride, |s| s.shank_gyro_dps) - 2.0
        );
        assert!(dip(0..300) < 80 && gyro(&dip(0..300)) < -20.0);
        assert!(dip(300..stride.len()).abs_diff(toe_off) < 100);
        // In mid stance the foot carries the body, and the shank turns backwards over it.
        assert!(stride[toe_off / 2].foot_load_pct > 50.0 && gyro(&(toe_off / 2)) < 0.0);
    }
}

#[test]
fn standing_is_upright_with_slight_sway() {
    let samples = play(&bundled("standing"));
    assert!(
        samples
            .iter()
            .all(|sample| sample.event.is_none() && (sample.thigh_accel_g - 1.0).abs() < 0.01)
    );
    assert!((0.1..1.0).contains(&highest(&samples, |sample| sample.sound_hip_deg.abs())));
    assert!(highest(&samples, |sample| sample.recorded_knee_deg) < 2.0);
    assert!(highest(&samples, |sample| (sample.foot_load_pct - 50.0).abs()) < 5.0);
}

#[rstest]
fn indoor_bouts_stay_under_six_steps(#[values(0, 1, 2)] seed: u64) {
    let samples: Vec<Sample> =
        bundled("indoor").play(Playback { seed, speed_m_s: None }).take(60_000).collect();
    let steps = rises(&samples, |sample| sample.thigh_accel_g, 1.2);
    let bouts: Vec<usize> = steps.chunk_by(|a, b| b - a < 2800).map(<[usize]>::len).collect();
    assert!(bouts.len() >= 8 && bouts.iter().all(|steps| (2..6).contains(steps)), "{bouts:?}");
}

#[test]
fn a_stumble_is_one_short_high_stride() {
    let samples = play(&bundled("stumble"));
    let odd: Vec<_> = strides(&samples)
        .into_iter()
        .filter(|stride| highest(stride, |s| s.recorded_hip_deg) > 42.0)
        .collect();
    assert!(matches!(odd[..], [stride] if stride.len() < 1000));
    assert!(samples[..10_000] == play(&bundled("level-walk"))[..10_000]);
}

#[test]
fn the_seed_decides_how_strides_vary() {
    let walk = |seed| -> Vec<Sample> {
        bundled("level-walk").play(Playback { seed, speed_m_s: None }).take(60_000).collect()
    };
    assert!(walk(1) == walk(1) && walk(1) != walk(2));
    let ticks: Vec<f64> = strides(&walk(1)).iter().map(|stride| stride.len() as f64).collect();
    let mean = ticks.iter().sum::<f64>() / ticks.len() as f64;
    let variance =
        ticks.iter().map(|ticks| (ticks - mean).powi(2)).sum::<f64>() / ticks.len() as f64;
    assert!((0.01..0.03).contains(&(variance.sqrt() / mean)));
}

#[test]
fn a_playback_sets_the_speed_of_a_walk_that_has_one() {
    let at = |name, speed_m_s| -> Vec<Sample> {
        bundled(name).play(Playback { seed: 0, speed_m_s }).take(3000).collect()
    };
    assert!(at("level-walk", Some(1.5)) == at("fast-walk", None));
    assert_eq!(bundled("start-stop").speed_range_m_s(), Some(0.5..=1.8));
    for name in ["standing", "stair-ascent", "speed-change"] {
        assert_eq!(bundled(name).speed_range_m_s(), None);
        assert!(at(name, Some(0.6)) == at(name, None));
    }
    assert_refused(Motion::walking(f64::NAN), "0.5 to 1.8");
}
