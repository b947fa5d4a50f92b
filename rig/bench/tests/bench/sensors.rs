use gaitrig_motion::Playback;

use crate::mock::*;

#[track_caller]
fn assert_counts(counts: impl Into<f64>, zero: f64, per_unit: f64, truth: f32) {
    let miss = counts.into() - zero - per_unit * f64::from(truth);
    assert!(miss.abs() <= 0.501, "{miss} counts from {truth}");
}

#[test]
fn perfect_sensors_give_the_nearest_count_of_the_links_scales() {
    let mut setup = walk(2000, []);
    set(&mut setup, "sensor noise", 0.0);
    set(&mut setup, "sensor bias", 0.0);
    let run = Observed::of(&setup);
    for (tick, body) in WALK.play(Playback::default()).take(2000).enumerate() {
        let (seen, per_deg) = (run.at(tick), 4096.0 / 360.0);
        assert_counts(seen.joint_counts, 2048.0, per_deg, run.values("knee angle")[tick]);
        assert_counts(
            seen.current_counts,
            2048.0,
            50.0,
            run.values("motor current")[tick].clamp(-40.96, 40.94),
        );
        assert_counts(seen.supply_counts, 0.0, 100.0, 24.0);
        assert_counts(seen.load_counts, 400.0, 16.0, body.foot_load_pct);
        assert_counts(seen.hip_goniometer.pot_a_counts, 2048.0, per_deg, body.sound_hip_deg);
        assert_counts(seen.hip_goniometer.gyro_counts, 2048.0, 2.0, body.sound_hip_dps);
        assert_counts(seen.knee_goniometer.pot_b_counts, 2048.0, -per_deg, body.sound_knee_deg);
        assert_counts(seen.knee_goniometer.gyro_counts, 2048.0, 2.0, body.sound_knee_dps);
        if tick % 5 == 0 {
            assert_counts(seen.thigh_imu.accel_counts[0], 0.0, 8192.0, body.thigh_accel_g);
            assert_counts(seen.thigh_imu.gyro_counts[2], 0.0, 16.4, body.thigh_gyro_dps);
        } else if tick % 5 == 2 {
            assert_counts(seen.shank_imu.gyro_counts[2], 0.0, 16.4, body.shank_gyro_dps);
        }
    }
}

#[test]
fn the_encoder_follows_the_knee_within_the_backlash_from_a_seeded_start() {
    let starts = [0, 1, 2].map(|seed| {
        let run = Observed::of(&gaitrig_bench::Setup { seed, ..walk(2000, []) });
        let (mut counts, mut widest_deg) = (0.0, 0.0_f32);
        for tick in 1..2000 {
            counts += f32::from(
                run.at(tick).encoder_counts.wrapping_sub(run.at(tick - 1).encoder_counts) as i16,
            );
            widest_deg =
                widest_deg.max((counts * 360.0 / 182_000.0 - run.values("knee angle")[tick]).abs());
        }
        assert!((0.5..1.5).contains(&widest_deg), "{widest_deg}");
        run.at(0).encoder_counts
    });
    assert!(starts[0] != starts[1] && starts[1] != starts[2]);
}

#[test]
fn the_imus_sample_at_200_hz_and_out_of_phase() {
    let run = Observed::of(&walk(1500, []));
    for tick in 1..1500 {
        let (last, now) = (run.at(tick - 1), run.at(tick));
        for (last, now, phase) in
            [(last.thigh_imu, now.thigh_imu, 0), (last.shank_imu, now.shank_imu, 2)]
        {
            assert_eq!(
                now.sample_count.wrapping_sub(last.sample_count),
                u8::from(tick % 5 == phase)
            );
            assert_eq!(now != last, tick % 5 == phase);
        }
        assert_eq!((now.thigh_imu.who_am_i, now.shank_imu.who_am_i), (0x71, 0x68));
    }
}

#[test]
fn noise_has_its_set_rms_and_bias_stays_within_its_bound() {
    let means = (0..8).map(|seed| {
        let mut setup = gaitrig_bench::Setup { seed, ..walk(5000, []) };
        set(&mut setup, "supply sensor noise", 0.1);
        set(&mut setup, "supply sensor bias", 1.0);
        let errors: Vec<_> = Observed::of(&setup)
            .seen
            .iter()
            .map(|it| f64::from(it.unwrap().supply_counts) / 100.0 - 24.0)
            .collect();
        let mean = errors.iter().sum::<f64>() / 5000.0;
        let rms = (errors.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / 5000.0).sqrt();
        assert!((rms - 0.1).abs() < 0.004, "{rms}");
        mean.abs()
    });
    assert!((0.5..1.01).contains(&means.fold(0.0, f64::max)));
}

#[test]
fn a_reading_past_the_converters_range_clips() {
    let mut setup = walk(1, []);
    set(&mut setup, "supply voltage", 60.0);
    assert_eq!(Observed::of(&setup).at(0).supply_counts, 4095);
}
