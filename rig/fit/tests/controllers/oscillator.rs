//! The hybrid controller on real thighs.

use gaitrig_motion::read_columns;
use rstest::rstest;

use crate::rig::{GAITALYTICS, default_score, entries, one_leg, onsets, play, recording, values};

const RATE_HZ: f64 = 58.8;
const ACCELERATION: &str = "thigh_accel_g = { column = \"acc_rt_x\", scale = -0.00006103515625 }";

/// The times of the swings, by a sensor that the oscillator never sees: the shank's gyroscope.
fn swings_s(name: &str) -> Vec<f64> {
    let counts = read_columns(&recording(name), &["gyro_rs_y"]).unwrap().remove(0);
    let swinging = counts.iter().scan(true, |swinging, counts| {
        *swinging = -counts / 16.384 > if *swinging { -50.0 } else { 150.0 };
        Some(*swinging)
    });
    onsets(swinging).into_iter().map(|index| index as f64 / RATE_HZ).collect()
}

/// With `gyro_scale` next to 0 the thigh's gyroscope shows nothing, so the acceleration is all there is.
#[rstest]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn the_oscillator_keeps_within_a_tenth_of_the_true_rate(
    #[values("01_00", "10_00")] walk: &str,
    #[values(-0.06103515625, 1e-9)] gyro_scale: f64,
) {
    let name = format!("hugadb/HuGaDB_v1_walking_{walk}.txt");
    let channels = format!(
        "{ACCELERATION}\nshank_gyro_dps = {{ column = \"gyro_rs_y\", scale = -0.06103515625 }}\n\
         recorded_hip_deg = {{ column = \"gyro_rt_y\", scale = {gyro_scale:?}, unit = \"deg/s\" }}"
    );
    let trace = play(&one_leg(&name, RATE_HZ, &channels), "hybrid");
    let (cadence_spm, steps) = (values(&trace, "estimated cadence"), values(&trace, "step count"));

    let mut matches = Vec::new();
    for stride_s in swings_s(&name).windows(2) {
        let true_spm = 120.0 / (stride_s[1] - stride_s[0]);
        let ticks = (stride_s[0] * 1e3) as usize..(stride_s[1] * 1e3) as usize;
        matches.extend(ticks.map(|tick| (tick, (cadence_spm[tick] / true_spm - 1.0).abs() < 0.1)));
    }
    let late: Vec<_> = matches.iter().filter(|(tick, _)| *tick >= 10_000).collect();
    let share = late.iter().filter(|(_, near)| *near).count() as f64 / late.len() as f64;
    let last_early_miss = matches.iter().rfind(|(tick, near)| *tick < 10_000 && !near);
    let locked_steps = steps[last_early_miss.map_or(0, |miss| miss.0 + 1)];
    let hand_over_steps = entries(&trace, "gait mode", "steady").first().map(|&tick| steps[tick]);
    println!(
        "hugadb {walk}, gyroscope scale {gyro_scale}: within 10 % for {:.1} % of the time, \
         from step {locked_steps}; hand-over at step {hand_over_steps:?}",
        100.0 * share
    );
    assert!(late.len() > 60_000 && share >= 0.9);
    // Without a swing to anchor it, the oscillator must never be given the knee.
    assert_eq!(hand_over_steps.is_some_and(|steps| steps > 6.0), gyro_scale < 0.0);
}

#[test]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn the_hybrid_controller_follows_a_real_knee() {
    assert!(default_score(GAITALYTICS, "hybrid").rms < 16.0);
}
