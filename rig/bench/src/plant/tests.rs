//! The plant against the RE 40's data sheet and closed forms.

use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rstest::rstest;

use super::*;
use crate::SETTINGS;

const FULL: Drive = Drive::On { duty_counts: i16::MAX };
const OHM: f64 = 0.299;
const HENRY: f64 = 0.082e-3;
const NM_PER_A: f64 = 0.0302 * 91.0;
const HEALTHY: Power = Power { supply_v: 24.0, open: false, reversed: false, jammed: false };
const OPEN: Power = Power { open: true, ..HEALTHY };

/// A drive on a test stand: no shank, no stops, and a winding too massive to warm.
fn bare() -> Settings {
    Settings {
        shank_mass_kg: 0.0,
        shank_inertia_kgm2: 0.005,
        knee_damping_nms_rad: 0.0,
        extension_stop_deg: -1e9,
        flexion_stop_deg: 1e9,
        winding_time_s: 1e12,
        ..Settings::default()
    }
}

fn loaded(knee_moment_nm_kg: f32) -> Sample {
    Sample { knee_moment_nm_kg, ..Sample::default() }
}

fn bent(settings: &Settings, knee_deg: f64) -> Plant {
    let mut plant = Plant::new(settings);
    (plant.state.knee_rad, plant.state.rotor_rad) = (knee_deg.to_radians(), knee_deg.to_radians());
    plant
}

fn states(
    mut plant: Plant,
    drive: Drive,
    power: Power,
    body: Sample,
) -> impl Iterator<Item = State> {
    std::iter::repeat_with(move || {
        plant.step(drive, &power, &body);
        plant.state
    })
}

fn after(ticks: usize, settings: &Settings, drive: Drive, power: Power, body: Sample) -> State {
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
    assert_near(state.knee_rad_s.to_degrees(), 500.0, 0.1);
}

#[test]
fn a_stalled_current_rises_by_the_electrical_time_constant() {
    let stalled =
        states(Plant::new(&bare()), FULL, Power { jammed: true, ..HEALTHY }, Sample::default());
    for (tick, state) in (1..10).zip(stalled) {
        let risen = 1.0 - (-f64::from(tick) * 1e-3 * OHM / HENRY).exp();
        assert_near(state.current_a, 24.0 / OHM * risen, 1e-6);
        assert_eq!(state.rotor_rad, 0.0);
    }
}

#[test]
fn a_voltage_step_follows_the_second_order_solution() {
    let settings =
        Settings { motor_friction_mnm: 0.0, backlash_deg: 1e9, gear_inertia_gcm2: 0.0, ..bare() };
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
    let settings = Settings { efficiency_pct, motor_friction_mnm: 0.0, ..bare() };
    let state = after(500, &settings, Drive::Brake, HEALTHY, loaded(-1.0));
    assert_near(-18.75 / state.knee_rad_s, expected_nms_rad, 0.1);
    assert_near(state.torque_nm, 18.75, 0.1);
}

#[test]
fn lifting_the_intermittent_rating_takes_11_4_amperes() {
    let settings = Settings { motor_friction_mnm: 0.0, ..bare() };
    let state = after(500, &settings, FULL, HEALTHY, loaded(-22.5 / 18.75));
    assert_near(state.current_a, 11.4, 0.5);
}

#[test]
fn heat_follows_the_two_node_closed_form() {
    let mut winding = Winding::new(&Settings::default());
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
    let (jammed, still) = (Power { jammed: true, ..HEALTHY }, Sample::default());
    let hot = Settings { initial_winding_degc: 125.0, ..bare() };
    assert_near(after(20, &hot, FULL, jammed, still).current_a, 24.0 / (OHM * 1.392), 0.01);

    let mut plant = Plant::new(&Settings::default());
    (0..50).for_each(|_| plant.step(FULL, &jammed, &still));
    assert_near(plant.winding_degc() - 25.0, 24.0 * 24.0 / OHM * 0.05 * 1.93 / 42.8, 2.0);
}

#[test]
fn the_rotor_crosses_half_the_backlash_before_the_knee_moves() {
    let creep =
        states(Plant::new(&bare()), Drive::On { duty_counts: 400 }, HEALTHY, Sample::default());
    let first = creep.take(1000).find(|state| state.knee_rad != 0.0).unwrap();
    assert_near(first.rotor_rad.to_degrees(), 0.5, 1.5);
}

#[test]
fn a_free_shank_swings_with_a_pendulums_period() {
    let settings = Settings { backlash_deg: 1e9, knee_damping_nms_rad: 0.0, ..Settings::default() };
    let swing = states(bent(&settings, 2.0), Drive::Brake, OPEN, Sample::default());
    let angles: Vec<_> = swing.take(6000).map(|state| state.knee_rad).collect();
    let crossings: Vec<_> =
        (1..6000).filter(|&at| angles[at - 1] > 0.0 && angles[at] <= 0.0).collect();
    let period_s = TAU * ((0.03 + 1.5 * 0.22 * 0.22) / (1.5 * 9.80665 * 0.22_f64)).sqrt();
    assert_near((crossings[4] - crossings[0]) as f64 / 4000.0, period_s, 0.1);
}

#[test]
fn a_free_shank_hangs_upright_and_lags_a_thigh_that_speeds_up() {
    let free = Settings { backlash_deg: 1e9, ..Settings::default() };
    let raised = Sample { recorded_hip_deg: 40.0, ..Sample::default() };
    assert_near(after(40_000, &free, Drive::Brake, OPEN, raised).knee_rad.to_degrees(), 40.0, 0.1);

    let kicked = Sample { thigh_dps2: 1000.0, ..Sample::default() };
    let gain = 1.0 + 1.5 * 0.22 * 0.42 / (0.03 + 1.5 * 0.22 * 0.22);
    assert_near(after(1, &free, Drive::Brake, OPEN, kicked).knee_rad_s.to_degrees(), gain, 0.1);
}

#[rstest]
fn the_stops_hold_full_load_at_full_power(
    #[values(1, -1)] sign: i16,
    #[values(OPEN, HEALTHY)] power: Power,
) {
    let settings = Settings { load_share_pct: 100.0, ..Settings::default() };
    let (drive, body) = (Drive::On { duty_counts: sign * i16::MAX }, loaded(1.2 * f32::from(sign)));
    let angles_deg = states(bent(&settings, 50.0), drive, power, body)
        .take(1000)
        .map(|it| it.knee_rad.to_degrees());
    let dent_deg = angles_deg.map(|it| (it - 110.0).max(-5.0 - it)).fold(f64::MIN, f64::max);
    assert!((0.05..0.4).contains(&dent_deg), "{dent_deg}");
}

#[rstest]
fn only_the_hyperextension_stop_carries_weight(#[values(OPEN, HEALTHY)] power: Power) {
    let settings = Settings { load_share_pct: 100.0, ..Settings::default() };
    let end_deg = |start_deg| {
        states(bent(&settings, start_deg), Drive::Brake, power, loaded(1.17))
            .nth(3000)
            .unwrap()
            .knee_rad
            .to_degrees()
    };
    assert_near(end_deg(-5.0), -5.0, 3.0);
    assert_near(end_deg(0.0), 110.0, 0.2);
}

/// With equal links the knee stands off the line from hip to ankle by a link times the sine of half
/// its angle, whatever moment the motion has.
#[rstest]
fn a_following_load_acts_on_the_knees_own_lever(#[values(-5.0, 10.0, 59.0)] knee_deg: f64) {
    let settings = Settings { following_load_pct: 100.0, ..bare() };
    let body = Sample { foot_load_pct: 80.0, ..loaded(1.0) };
    let lever_m = 0.42 * libm::sin((knee_deg + 1.0).to_radians() / 2.0);
    let torque_nm = Leg::new(&settings).torque_nm(knee_deg.to_radians(), &body);
    assert_near(torque_nm, 0.25 * 0.8 * 75.0 * 9.80665 * lever_m, 1e-6);
}

#[rstest]
#[case::the_motions_moment(0.0, 40.0)]
#[case::the_following_load(100.0, 110.0)]
fn only_a_following_load_buckles_a_knee_that_lands_bent(#[case] pct: f64, #[case] end_deg: f64) {
    let settings = Settings { following_load_pct: pct, shank_mass_kg: 0.0, ..Settings::default() };
    let upright = Sample { foot_load_pct: 100.0, ..loaded(0.0) };
    let end = states(bent(&settings, 40.0), Drive::Brake, HEALTHY, upright).nth(3000).unwrap();
    assert_near(end.knee_rad.to_degrees(), end_deg, 0.2);
}

#[test]
fn swapped_leads_turn_the_knee_the_other_way() {
    let state = after(500, &bare(), FULL, Power { reversed: true, ..HEALTHY }, Sample::default());
    assert_near(state.knee_rad_s.to_degrees(), -500.0, 0.1);
}

#[rstest]
fn a_load_that_is_no_number_is_noticed(
    #[values(f32::NAN, f32::INFINITY, f32::NEG_INFINITY)] moment: f32,
) {
    let mut plant = Plant::new(&Settings::default());
    plant.step(Drive::Brake, &HEALTHY, &loaded(moment));
    assert!(!plant.is_finite());
}

fn energy_j(it: &Settings, state: &State) -> f64 {
    let spring_j =
        |dent_deg: f64, nm_deg: f64| 0.5 * nm_deg * dent_deg.max(0.0) * dent_deg.to_radians();
    let (knee_deg, twist_deg) =
        (state.knee_rad.to_degrees(), (state.rotor_rad - state.knee_rad).to_degrees());
    let rotor_kgm2 = (it.rotor_inertia_gcm2 + it.gear_inertia_gcm2) * 1e-7 * it.gear_ratio.powi(2);
    let leg_kgm2 = it.shank_inertia_kgm2 + it.shank_mass_kg * it.shank_centre_m.powi(2);
    0.5 * (rotor_kgm2 * state.rotor_rad_s.powi(2) + leg_kgm2 * state.knee_rad_s.powi(2))
        + 0.5 * it.inductance_mh * 1e-3 * state.current_a.powi(2)
        + it.shank_mass_kg * 9.80665 * it.shank_centre_m * (1.0 - state.knee_rad.cos())
        + spring_j(twist_deg.abs() - it.backlash_deg / 2.0, it.gear_stiffness_nm_deg)
        + spring_j(
            (knee_deg - it.flexion_stop_deg).max(it.extension_stop_deg - knee_deg),
            it.stop_stiffness_nm_deg,
        )
}

/// Each setting at its nominal value or at either end of its range.
fn corners() -> impl Strategy<Value = Settings> {
    prop::collection::vec(0..3_usize, SETTINGS.len()).prop_map(|choices| {
        let mut settings = Settings::default();
        for (setting, choice) in SETTINGS.iter().zip(choices) {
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
        (plant.state.knee_rad_s, plant.state.rotor_rad_s) = (speed_rad_s, speed_rad_s);
        let start_j = energy_j(&settings, &plant.state);
        let mut least_j = start_j;
        for state in states(plant, Drive::Brake, Power { open, ..HEALTHY }, Sample::default()).take(2000) {
            let now_j = energy_j(&settings, &state);
            // Gravity is explicit, which ripples the sum by the step times the pendulum's rate.
            prop_assert!(now_j <= least_j + 0.005 * start_j, "{now_j} after {least_j}");
            least_j = least_j.min(now_j);
        }
    }

    #[test]
    fn every_allowed_setting_is_stable(settings in corners(), half_period_ticks in 1..300_u32) {
        let (mut plant, power) = (Plant::new(&settings), Power::healthy(settings.supply_v));
        let mut work_j = 0.0;
        for tick in 0..2000 {
            let sign = if (tick / half_period_ticks) % 2 == 0 { 1 } else { -1 };
            let before_rad = plant.state.knee_rad;
            plant.step(Drive::On { duty_counts: sign * i16::MAX }, &power, &loaded(-f32::from(sign)));
            // No load takes more from a source than V² / 4R; copper is at 74 % in the coldest air.
            work_j += settings.supply_v.powi(2) / (4.0 * 0.74 * settings.resistance_ohm) * TICK_S;
            work_j += settings.wearer_mass_kg * settings.load_share_pct / 100.0 * (plant.state.knee_rad - before_rad).abs();
            prop_assert!(plant.is_finite());
            prop_assert!(energy_j(&settings, &plant.state) <= 1.01 * work_j + 1e-9);
        }
    }
}
