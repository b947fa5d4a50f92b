//! The generator on made-up inputs. `rig/fit/tests` and `features/controllers` walk with it.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rstest::rstest;

use super::*;

const LOADED: Inputs = Inputs {
    sound_hip_deg: 10.0,
    sound_hip_dps: -60.0,
    sound_knee_deg: 10.0,
    sound_knee_dps: 0.0,
    thigh: None,
    shank: None,
    foot_load_pct: 100.0,
    request: None,
    knee_deg: 0.0,
    fallback: false,
};
const LIFTED: Inputs = Inputs { foot_load_pct: 0.0, ..LOADED };
const STANDING: Inputs = Inputs { sound_hip_dps: 0.0, foot_load_pct: 50.0, ..LOADED };

fn set(generator: &mut Generator, name: &str, values: &[f32]) {
    let index = Generator::PARAMETERS.iter().position(|it| it.name == name).unwrap();
    for (element, &value) in (0..).zip(values) {
        generator.set_parameter(index as u8, element, value);
    }
}

/// Its regressions are the constants 10°, 90° and 70°, so an output shows each one's share.
fn with_constant_models() -> Generator {
    let mut generator = Generator::new();
    for (angle, velocity, constant) in [
        ("clme level angle", "clme level velocity", 10.0),
        ("clme stair ascent angle", "clme stair ascent velocity", 90.0),
        ("clme stair descent angle", "clme stair descent velocity", 70.0),
    ] {
        set(&mut generator, angle, &[0.0, 0.0, 0.0, 0.0, constant]);
        set(&mut generator, velocity, &[0.0; 5]);
    }
    generator
}

fn hold(generator: &mut Generator, inputs: Inputs, ticks: u32) -> Outputs {
    (0..ticks).map(|_| generator.tick(&inputs)).fold(Outputs::default(), |_, last| last)
}

fn asking(activity: Activity, inputs: Inputs) -> Inputs {
    Inputs { request: Some(activity), ..inputs }
}

#[test]
fn the_reference_starts_at_the_knee() {
    let outputs = Generator::new().tick(&Inputs { knee_deg: 63.0, ..STANDING });
    assert!((outputs.knee_deg - 63.0).abs() < 0.01);
}

#[test]
fn a_request_waits_for_an_unloaded_foot_and_is_then_blended() {
    let generator = &mut with_constant_models();
    hold(generator, asking(Activity::StairDescent, LOADED), 1);
    hold(generator, LIFTED, 19);
    assert_eq!(hold(generator, LOADED, 2000).activity, Activity::Level);
    let half_way = hold(generator, LIFTED, 19 + 150);
    assert_eq!(half_way.activity, Activity::StairDescent);
    assert!((half_way.clme_deg - 40.0).abs() < 0.5, "{half_way:?}");
    assert_eq!(hold(generator, LOADED, 160).clme_deg, 70.0);
}

#[test]
fn a_waiting_request_can_be_cancelled() {
    let generator = &mut with_constant_models();
    hold(generator, asking(Activity::StairDescent, LOADED), 100);
    hold(generator, asking(Activity::Level, LOADED), 1);
    assert_eq!(hold(generator, LIFTED, 500).clme_deg, 10.0);
}

#[test]
fn a_blend_can_turn_aside_without_a_jump() {
    let generator = &mut with_constant_models();
    let mut last_deg = hold(generator, asking(Activity::StairAscent, LIFTED), 150).clme_deg;
    for _ in 0..400 {
        let next_deg = generator.tick(&asking(Activity::StairDescent, LIFTED)).clme_deg;
        assert!((next_deg - last_deg).abs() < 0.3);
        last_deg = next_deg;
    }
    assert_eq!(last_deg, 70.0);
}

#[test]
fn a_fallback_keeps_the_activity() {
    let inputs = asking(Activity::StairDescent, Inputs { fallback: true, ..LIFTED });
    assert_eq!(hold(&mut Generator::new(), inputs, 500).activity, Activity::Level);
}

#[rstest]
#[case::standing(STANDING)]
#[case::moving_the_sound_leg_on_a_loaded_knee(LOADED)]
#[case::holding_the_foot_up(Inputs { foot_load_pct: 0.0, ..STANDING })]
fn the_knee_stays_straight_until_a_first_step(#[case] inputs: Inputs) {
    let generator = &mut with_constant_models();
    set(generator, "activity", &[1.0]);
    assert_eq!(hold(generator, inputs, 2000).knee_deg, standstill::STANDING_KNEE_DEG);
    assert!(hold(generator, LIFTED, 1000).knee_deg > 80.0);
    assert_eq!(hold(generator, STANDING, 1200).knee_deg, standstill::STANDING_KNEE_DEG);
}

/// In the steady state the filter is off by the velocity's bias times the ratio of the two noises.
#[rstest]
#[case::as_published(0.0, 10.0 + 200.0 * 10.0 / 100.0)]
#[case::learning_the_bias(60.0, 10.0)]
fn a_biased_velocity_shifts_the_papers_filter_only(#[case] drift: f32, #[case] expected_deg: f32) {
    let generator = &mut with_constant_models();
    set(generator, "clme level velocity", &[0.0, 0.0, 0.0, 0.0, 200.0]);
    set(generator, "clme level noise", &[10.0, 100.0]);
    set(generator, "clme process noise", &[1e5]);
    set(generator, "clme bias drift", &[drift]);
    let knee_deg = hold(generator, LIFTED, 15_000).knee_deg;
    assert!((knee_deg - expected_deg).abs() < 0.5, "{knee_deg}");
}

#[test]
fn a_level_regression_that_is_written_replaces_those_by_speed() {
    let (mut default, mut written) = (Clme::new(), Clme::new());
    *written.replace(Activity::Level) = defaults::CLME[0];
    let regression_deg = |clme: &mut Clme, cadence_spm| {
        let estimates = (0..500).map(|_| clme.tick(&LIFTED, [1.0, 0.0, 0.0], cadence_spm));
        estimates.fold(0.0, |_, last| last.regression_deg)
    };
    let of = |it: &clme::Regression| maths::dot(&it.angle, &[10.0, 10.0, -60.0, 0.0, 1.0]);
    let slowest = &defaults::CLME_BY_SPEED.regressions[0];
    assert_eq!(regression_deg(&mut default, None), of(&defaults::CLME[0]));
    assert_eq!(regression_deg(&mut default, Some(50.0)), of(slowest));
    assert_eq!(regression_deg(&mut written, Some(50.0)), of(&defaults::CLME[0]));
}

/// Holds the thigh's rate and the foot's load, and gives the reference.
fn stride(generator: &mut Generator, thigh_dps: f32, foot_load_pct: f32, ticks: u32) -> f32 {
    let sample = ImuSample { accel_g: [1.0, 0.0, 0.0], gyro_dps: [0.0, 0.0, thigh_dps] };
    hold(generator, Inputs { thigh: Some(sample), foot_load_pct, ..LOADED }, ticks).knee_deg
}

/// Guards a level model that always asks for this angle.
fn guarding(knee_deg: f32) -> Generator {
    let mut generator = with_constant_models();
    set(&mut generator, "clme level angle", &[0.0, 0.0, 0.0, 0.0, knee_deg]);
    set(&mut generator, "stride guard", &[1.0]);
    generator
}

#[rstest]
fn whatever_is_asked_the_knee_lifts_lands_straight_and_carries(
    #[values(0.0, 90.0)] asked_deg: f32,
) {
    let generator = &mut guarding(asked_deg);
    for _ in 0..2 {
        assert!(stride(generator, -60.0, 100.0, 600) < 30.0);
        assert!(stride(generator, 170.0, 0.0, 230) > 50.0);
        assert!(stride(generator, 0.0, 0.0, 350) < 16.0);
    }
}

#[test]
fn a_thigh_that_falters_in_its_swing_is_not_taken_to_have_arrived() {
    let generator = &mut guarding(0.0);
    stride(generator, 150.0, 0.0, 100);
    stride(generator, 40.0, 0.0, 60);
    assert!(stride(generator, 150.0, 0.0, 300) > 50.0);
}

#[test]
fn a_thigh_that_comes_forward_under_a_standing_wearer_bends_nothing() {
    assert!(stride(&mut guarding(0.0), 60.0, 50.0, 500) < 3.0);
}

#[test]
fn a_swing_that_is_called_off_under_load_bends_no_more_than_stance() {
    let generator = &mut guarding(0.0);
    stride(generator, -60.0, 100.0, 600);
    assert!(stride(generator, 60.0, 100.0, 500) < 30.0);
    assert!(stride(generator, 0.0, 100.0, 2000) < 3.0);
}

#[test]
fn a_model_that_was_written_runs_unguarded_unless_asked() {
    assert!(stride(&mut with_constant_models(), 170.0, 0.0, 400) < 11.0);
}

prop_compose! {
    fn any_inputs()(
        leg in proptest::array::uniform4(-1.0_f32..1.0),
        imu in proptest::array::uniform2(-1.0_f32..1.0),
        foot_load_pct in prop_oneof![Just(0.0), -25.0_f32..230.0],
        selector in 0_u8..5,
        fallback: bool,
    ) -> Inputs {
        let sample = ImuSample { accel_g: [4.0 * imu[0]; 3], gyro_dps: [2000.0 * imu[1]; 3] };
        Inputs {
            sound_hip_deg: 180.0 * leg[0],
            sound_hip_dps: 1024.0 * leg[1],
            sound_knee_deg: 180.0 * leg[2],
            sound_knee_dps: 1024.0 * leg[3],
            thigh: Some(sample),
            shank: Some(sample),
            foot_load_pct,
            request: Activity::from_selector(selector),
            knee_deg: 0.0,
            fallback,
        }
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 64,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..Config::default()
    })]

    /// Each stretch writes one element of a parameter, at an end of its range or within it.
    #[test]
    fn no_inputs_or_parameters_make_the_reference_jump_or_lose_its_number(
        stretches in proptest::collection::vec(
            (any_inputs(), 1_u32..400, 0..Generator::PARAMETERS.len(), any::<u16>(), -0.5_f32..1.5),
            80,
        ),
    ) {
        let (mut generator, mut last_deg) = (Generator::new(), 0.0);
        for (inputs, ticks, index, element, share) in stretches {
            let Parameter { lowest, highest, elements, .. } = Generator::PARAMETERS[index];
            let value = (lowest + share * (highest - lowest)).clamp(lowest, highest);
            generator.set_parameter(index as u8, element % elements, value);
            for tick in 0..ticks {
                let [thigh, shank] = [inputs.thigh, inputs.shank].map(|it| it.filter(|_| tick % 5 == 0));
                let it = generator.tick(&Inputs { thigh, shank, ..inputs });
                prop_assert!((it.knee_deg - last_deg).abs() < 1.0);
                let others = it.ankle_deg + it.clme_deg + it.cadence_spm + it.speed_m_s;
                prop_assert!(others.is_finite() && (0.0..=100.0).contains(&it.gait_phase_pct));
                prop_assert!(generator.clone().clme.tick(&inputs, [1.0, 0.0, 0.0], None).knee_deg.is_finite());
                last_deg = it.knee_deg;
            }
        }
    }
}
