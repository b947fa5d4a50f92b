//! The plant against the RE 40's data sheet and closed forms.

mod drives;

use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rstest::rstest;

use super::shank::Shank;
use super::winding::Winding;
use super::*;
use crate::Device;
use crate::device::{ActuatorFigures, LimbFigures};

const FULL: JointCommand = JointCommand::Duty { duty: 1.0 };
const OHM: f64 = 0.299;
const HENRY: f64 = 0.082e-3;
const NM_PER_A: f64 = 0.0302 * 91.0;
const SOUND: Motor = Motor {
    open: false,
    reversed: false,
    jammed: false,
    is_deaf: false,
    misread_rad: 0.0,
    misread_a: 0.0,
};
const HEALTHY: Power = at_24_v(SOUND);
const OPEN: Power = at_24_v(Motor { open: true, ..SOUND });

const fn at_24_v(motor: Motor) -> Power {
    Power { supply_v: 24.0, motors: [motor; 2] }
}

/// Also outside their ranges.
fn with<const N: usize>(mut settings: Settings, values: [(&str, f64); N]) -> Settings {
    for (name, value) in values {
        settings.set(settings.device().setting(name).unwrap(), value);
    }
    settings
}

fn knee(settings: &Settings) -> (ActuatorFigures, KneeFigures) {
    let joint = &settings.device().joints[0];
    let LimbFigures::Knee(knee) = joint.limb(settings) else { panic!("this is no knee") };
    (joint.actuator(settings), knee)
}

/// A drive on a test stand: no shank, no stops, and a winding too massive to warm.
fn bare() -> Settings {
    with(
        Settings::default(),
        [
            ("shank mass", 0.0),
            ("shank inertia", 0.005),
            ("knee damping", 0.0),
            ("extension stop", -1e9),
            ("flexion stop", 1e9),
            ("winding time constant", 1e12),
        ],
    )
}

fn loaded(knee_moment_nm_kg: f32) -> Sample {
    Sample { knee_moment_nm_kg, ..Sample::default() }
}

fn bent(settings: &Settings, knee_deg: f64) -> Plant {
    let mut plant = Plant::new(settings);
    (plant.joints[0].state.joint_rad, plant.joints[0].state.rotor_rad) =
        (knee_deg.to_radians(), knee_deg.to_radians());
    plant
}

fn states(
    mut plant: Plant,
    drive: JointCommand,
    power: Power,
    body: Sample,
) -> impl Iterator<Item = State> {
    std::iter::repeat_with(move || {
        plant.step(Some(&[drive; 2]), &power, &body);
        plant.joints[0].state
    })
}

fn after(
    ticks: usize,
    settings: &Settings,
    drive: JointCommand,
    power: Power,
    body: Sample,
) -> State {
    states(Plant::new(settings), drive, power, body).nth(ticks - 1).unwrap()
}

#[track_caller]
fn assert_near(value: f64, expected: f64, within_pct: f64) {
    assert!((value / expected - 1.0).abs() * 100.0 < within_pct, "{value} is not near {expected}");
}

#[test]
fn no_load_speed_and_current_are_the_data_sheets() {
    let state = after(500, &bare(), FULL, HEALTHY, Sample::default());
    assert_near(state.rotor_rad_s * 91.0 * 60.0 / TAU, 7580.0, 0.1);
    assert_near(state.current_a, 0.137, 0.5);
    assert_near(state.joint_rad_s.to_degrees(), 500.0, 0.1);
}

#[test]
fn a_stalled_current_rises_by_the_electrical_time_constant() {
    let stalled = states(
        Plant::new(&bare()),
        FULL,
        at_24_v(Motor { jammed: true, ..SOUND }),
        Sample::default(),
    );
    for (tick, state) in (1..10).zip(stalled) {
        let risen = 1.0 - (-f64::from(tick) * 1e-3 * OHM / HENRY).exp();
        assert_near(state.current_a, 24.0 / OHM * risen, 1e-6);
        assert_eq!(state.rotor_rad, 0.0);
    }
}

#[test]
fn a_voltage_step_follows_the_second_order_solution() {
    let settings =
        with(bare(), [("motor friction", 0.0), ("backlash", 1e9), ("gear inertia", 0.0)]);
    // The roots of L J s² + R J s + k² = 0.
    let (a, b) = (OHM / HENRY, 0.0302_f64.powi(2) / (HENRY * 142e-7));
    let [slow, fast] = [1.0, -1.0].map(|sign| (-a + sign * (a * a - 4.0 * b).sqrt()) / 2.0);
    for (tick, state) in
        (1..40).zip(states(Plant::new(&settings), FULL, HEALTHY, Sample::default()))
    {
        let time_s = f64::from(tick) * 1e-3;
        let share =
            1.0 - (fast * (slow * time_s).exp() - slow * (fast * time_s).exp()) / (fast - slow);
        assert!((state.rotor_rad_s / (24.0 / NM_PER_A) - share).abs() < 0.012, "tick {tick}");
    }
}

#[rstest]
#[case::lossless(100.0, 25.26)]
#[case::through_the_gearheads_loss(72.0, 25.26 / 0.72)]
fn the_brake_is_a_damper(#[case] efficiency_pct: f64, #[case] expected_nms_rad: f64) {
    let settings = with(bare(), [("gear efficiency", efficiency_pct), ("motor friction", 0.0)]);
    let state = after(500, &settings, JointCommand::Brake, HEALTHY, loaded(-1.0));
    assert_near(-18.75 / state.joint_rad_s, expected_nms_rad, 0.1);
    assert_near(state.torque_nm, 18.75, 0.1);
}

#[test]
fn lifting_the_intermittent_rating_takes_11_4_amperes() {
    let settings = with(bare(), [("motor friction", 0.0)]);
    let state = after(500, &settings, FULL, HEALTHY, loaded(-22.5 / 18.75));
    assert_near(state.current_a, 11.4, 0.5);
}

#[test]
fn heat_follows_the_two_node_closed_form() {
    let mut winding = Winding::new(&knee(&Settings::default()).0, 25.0);
    (0..100).for_each(|_| winding.heat(36.0));
    assert_near(winding.temperature_degc() - 25.0, 36.0 * OHM * 1.93 / 42.8 * 0.1, 0.2);
    (0..12_000_000).for_each(|_| winding.heat(36.0));
    // The rise is P R_th, where P itself rises with the copper's resistance.
    let cold_rise_k = 36.0 * OHM * (1.93 + 4.65);
    assert_near(
        winding.temperature_degc() - 25.0,
        cold_rise_k / (1.0 - 0.00392 * cold_rise_k),
        0.1,
    );
}

#[test]
fn a_hot_winding_draws_less_and_a_stall_heats_it() {
    let (jammed, still) = (at_24_v(Motor { jammed: true, ..SOUND }), Sample::default());
    let hot = with(bare(), [("initial winding temperature", 125.0)]);
    assert_near(after(20, &hot, FULL, jammed, still).current_a, 24.0 / (OHM * 1.392), 0.01);

    let mut plant = Plant::new(&Settings::default());
    (0..50).for_each(|_| plant.step(Some(&[FULL; 2]), &jammed, &still));
    assert_near(plant.joints[0].winding_degc() - 25.0, 24.0 * 24.0 / OHM * 0.05 * 1.93 / 42.8, 2.0);
}

#[test]
fn the_rotor_crosses_half_the_backlash_before_the_knee_moves() {
    let creep = states(
        Plant::new(&bare()),
        JointCommand::Duty { duty: 0.0122 },
        HEALTHY,
        Sample::default(),
    );
    let first = creep.take(1000).find(|state| state.joint_rad != 0.0).unwrap();
    assert_near(first.rotor_rad.to_degrees(), 0.5, 1.5);
}

#[test]
fn a_free_shank_swings_with_a_pendulums_period() {
    let settings = with(Settings::default(), [("backlash", 1e9), ("knee damping", 0.0)]);
    let swing = states(bent(&settings, 2.0), JointCommand::Brake, OPEN, Sample::default());
    let angles: Vec<_> = swing.take(6000).map(|state| state.joint_rad).collect();
    let crossings: Vec<_> =
        (1..6000).filter(|&at| angles[at - 1] > 0.0 && angles[at] <= 0.0).collect();
    let period_s = TAU * ((0.03 + 1.5 * 0.22 * 0.22) / (1.5 * 9.80665 * 0.22_f64)).sqrt();
    assert_near((crossings[4] - crossings[0]) as f64 / 4000.0, period_s, 0.1);
}

#[test]
fn a_free_shank_hangs_upright_and_lags_a_thigh_that_speeds_up() {
    let free = with(Settings::default(), [("backlash", 1e9)]);
    let raised = Sample { recorded_hip_deg: 40.0, ..Sample::default() };
    assert_near(
        after(40_000, &free, JointCommand::Brake, OPEN, raised).joint_rad.to_degrees(),
        40.0,
        0.1,
    );

    let kicked = Sample { thigh_dps2: 1000.0, ..Sample::default() };
    let gain = 1.0 + 1.5 * 0.22 * 0.42 / (0.03 + 1.5 * 0.22 * 0.22);
    assert_near(
        after(1, &free, JointCommand::Brake, OPEN, kicked).joint_rad_s.to_degrees(),
        gain,
        0.1,
    );
}

#[rstest]
fn the_stops_hold_full_load_at_full_power(
    #[values(1, -1)] sign: i16,
    #[values(OPEN, HEALTHY)] power: Power,
) {
    let settings = with(Settings::default(), [("load share", 100.0)]);
    let (drive, body) =
        (JointCommand::Duty { duty: f32::from(sign) }, loaded(1.2 * f32::from(sign)));
    let angles_deg = states(bent(&settings, 50.0), drive, power, body)
        .take(1000)
        .map(|it| it.joint_rad.to_degrees());
    let dent_deg = angles_deg.map(|it| (it - 110.0).max(-5.0 - it)).fold(f64::MIN, f64::max);
    assert!((0.05..0.4).contains(&dent_deg), "{dent_deg}");
}

#[rstest]
fn only_the_hyperextension_stop_carries_weight(#[values(OPEN, HEALTHY)] power: Power) {
    let settings = with(Settings::default(), [("load share", 100.0)]);
    let end_deg = |start_deg| {
        states(bent(&settings, start_deg), JointCommand::Brake, power, loaded(1.17))
            .nth(3000)
            .unwrap()
            .joint_rad
            .to_degrees()
    };
    assert_near(end_deg(-5.0), -5.0, 3.0);
    assert_near(end_deg(0.0), 110.0, 0.2);
}

/// With equal links the knee stands off the line from hip to ankle by a link times the sine of half
/// its angle, whatever moment the motion has.
#[rstest]
fn a_following_load_acts_on_the_knees_own_lever(#[values(-5.0, 10.0, 59.0)] knee_deg: f64) {
    let settings = with(bare(), [("following load", 100.0)]);
    let body = Sample { foot_load_pct: 80.0, ..loaded(1.0) };
    let lever_m = 0.42 * libm::sin((knee_deg + 1.0).to_radians() / 2.0);
    let torque_nm =
        Shank::new(&knee(&settings).1, &settings.rig()).torque_nm(knee_deg.to_radians(), &body);
    assert_near(torque_nm, 0.25 * 0.8 * 75.0 * 9.80665 * lever_m, 1e-6);
}

#[rstest]
#[case::the_motions_moment(0.0, 40.0)]
#[case::the_following_load(100.0, 110.0)]
fn only_a_following_load_buckles_a_knee_that_lands_bent(#[case] pct: f64, #[case] end_deg: f64) {
    let settings = with(Settings::default(), [("following load", pct), ("shank mass", 0.0)]);
    let upright = Sample { foot_load_pct: 100.0, ..loaded(0.0) };
    let end =
        states(bent(&settings, 40.0), JointCommand::Brake, HEALTHY, upright).nth(3000).unwrap();
    assert_near(end.joint_rad.to_degrees(), end_deg, 0.2);
}

#[test]
fn swapped_leads_turn_the_knee_the_other_way() {
    let state =
        after(500, &bare(), FULL, at_24_v(Motor { reversed: true, ..SOUND }), Sample::default());
    assert_near(state.joint_rad_s.to_degrees(), -500.0, 0.1);
}

#[rstest]
fn a_load_that_is_no_number_is_noticed(
    #[values(f32::NAN, f32::INFINITY, f32::NEG_INFINITY)] moment: f32,
) {
    let mut plant = Plant::new(&Settings::default());
    plant.step(Some(&[JointCommand::Brake; 2]), &HEALTHY, &loaded(moment));
    assert!(!plant.is_finite());
}

fn energy_j(settings: &Settings, state: &State) -> f64 {
    let (it, knee) = knee(settings);
    let spring_j =
        |dent_deg: f64, nm_deg: f64| 0.5 * nm_deg * dent_deg.max(0.0) * dent_deg.to_radians();
    let (knee_deg, twist_deg) =
        (state.joint_rad.to_degrees(), (state.rotor_rad - state.joint_rad).to_degrees());
    let rotor_kgm2 = (it.rotor_inertia_gcm2 + it.gear_inertia_gcm2) * 1e-7 * it.gear_ratio.powi(2);
    let leg_kgm2 = knee.shank_inertia_kgm2 + knee.shank_mass_kg * knee.shank_centre_m.powi(2);
    0.5 * (rotor_kgm2 * state.rotor_rad_s.powi(2) + leg_kgm2 * state.joint_rad_s.powi(2))
        + 0.5 * it.inductance_mh * 1e-3 * state.current_a.powi(2)
        + knee.shank_mass_kg * 9.80665 * knee.shank_centre_m * (1.0 - state.joint_rad.cos())
        + spring_j(twist_deg.abs() - it.backlash_deg / 2.0, it.gear_stiffness_nm_deg)
        + spring_j(
            (knee_deg - knee.flexion_stop_deg).max(knee.extension_stop_deg - knee_deg),
            it.stop_stiffness_nm_deg,
        )
}

/// Each setting at its nominal value or at either end of its range.
fn corners() -> impl Strategy<Value = Settings> {
    prop::collection::vec(0..3_usize, Device::usual().settings().len()).prop_map(|choices| {
        let mut settings = Settings::default();
        for (setting, choice) in Device::usual().settings().iter().zip(choices) {
            settings.set(setting, [settings.get(setting), setting.lowest, setting.highest][choice]);
        }
        settings
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn an_unpowered_knee_never_gains_energy(settings in corners(), start_deg in 5.0..30.0, speed_rad_s in -10.0..10.0, open: bool) {
        let mut plant = bent(&settings, start_deg);
        (plant.joints[0].state.joint_rad_s, plant.joints[0].state.rotor_rad_s) = (speed_rad_s, speed_rad_s);
        let start_j = energy_j(&settings, &plant.joints[0].state);
        let mut least_j = start_j;
        for state in states(plant, JointCommand::Brake, at_24_v(Motor { open, ..SOUND }), Sample::default()).take(2000) {
            let now_j = energy_j(&settings, &state);
            // Gravity is explicit, which ripples the sum by the step times the pendulum's rate.
            prop_assert!(now_j <= least_j + 0.005 * start_j, "{now_j} after {least_j}");
            least_j = least_j.min(now_j);
        }
    }

    #[test]
    fn every_allowed_setting_is_stable(settings in corners(), half_period_ticks in 1..300_u32) {
        let (mut plant, power) = (Plant::new(&settings), Power::healthy(settings.supply_v()));
        let mut work_j = 0.0;
        for tick in 0..2000 {
            let sign = if (tick / half_period_ticks) % 2 == 0 { 1_i16 } else { -1 };
            let before_rad = plant.joints[0].state.joint_rad;
            plant.step(Some(&[JointCommand::Duty { duty: f32::from(sign) }; 2]), &power, &loaded(-f32::from(sign)));
            // No load takes more from a source than V² / 4R; copper is at 74 % in the coldest air.
            work_j += settings.supply_v().powi(2) / (4.0 * 0.74 * knee(&settings).0.resistance_ohm) * TICK_S;
            work_j += settings.rig().wearer_mass_kg * settings.load_share_pct() / 100.0 * (plant.joints[0].state.joint_rad - before_rad).abs();
            prop_assert!(plant.is_finite());
            prop_assert!(energy_j(&settings, &plant.joints[0].state) <= 1.01 * work_j + 1e-9);
        }
    }
}
