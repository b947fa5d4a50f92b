//! Drives with an inner loop, the series spring and the ankle, against closed forms and the
//! Open-Source Leg's published figures.

use super::*;

/// At the joint: 0.1108 Nm/A, 41.5:1.
const OSL_NM_PER_A: f64 = 0.1108 * 41.5;
/// The rotor's inertia there: 9.83e-3 kg·m² behind a belt of 4.61:1.
const OSL_KGM2: f64 = 9.83e-3 * 4.611 * 4.611;
const BATTERY: Power = Power { supply_v: 33.3, motors: [SOUND; 2] };
const JAMMED: Power = Power { motors: [Motor { jammed: true, ..SOUND }; 2], ..BATTERY };

fn osl() -> Settings {
    Settings::nominal(Device::load("osl-v2", &|_, _| Ok(None)).unwrap())
}

/// Its knee with no shank and no stops.
fn osl_on_a_stand() -> Settings {
    let free = [("shank mass", 0.0), ("shank inertia", 0.005), ("knee damping", 0.0)];
    with(with(osl(), free), [("extension stop", -1e9), ("flexion stop", 1e9)])
}

fn lossless(settings: Settings) -> Settings {
    with(
        settings,
        [
            ("knee motor friction", 0.0),
            ("knee motor damping", 0.0),
            ("knee gear efficiency", 100.0),
        ],
    )
}

fn current(current_a: f32) -> JointCommand {
    JointCommand::Current { current_a }
}

fn impedance(
    stiffness_nm_per_rad: f32,
    damping_nm_s_per_rad: f32,
    equilibrium_rad: f32,
) -> JointCommand {
    JointCommand::Impedance {
        stiffness_nm_per_rad,
        damping_nm_s_per_rad,
        equilibrium_rad,
        feed_forward_nm: 0.0,
    }
}

fn ankle_after(ticks: usize, settings: &Settings, command: JointCommand, body: Sample) -> State {
    let mut plant = Plant::new(settings);
    (0..ticks).for_each(|_| plant.step(Some(&[JointCommand::Brake, command]), &BATTERY, &body));
    plant.joints[1].state
}

#[rstest]
fn the_top_speed_is_the_published_one(#[values(FULL, current(25.0))] command: JointCommand) {
    let state = after(1000, &osl_on_a_stand(), command, BATTERY, Sample::default());
    assert_near(state.joint_rad_s, 6.13, 0.5);
    assert_eq!(state.duty, 1.0);
}

#[test]
fn a_current_loop_answers_with_its_bandwidth_and_the_voltage_that_this_takes() {
    let slow = with(osl(), [("knee current loop bandwidth", 50.0)]);
    for (tick, state) in
        (1..20).zip(states(Plant::new(&slow), current(10.0), JAMMED, Sample::default()))
    {
        assert_near(
            state.current_a,
            10.0 * (1.0 - (-TAU * 50.0 * f64::from(tick) * 1e-3).exp()),
            1e-6,
        );
    }
    let settled = after(50, &slow, current(10.0), JAMMED, Sample::default());
    assert_near(settled.duty * 33.3 * 0.866, 10.0 * 0.325, 0.1);
}

#[rstest]
fn no_command_passes_the_current_limit(
    #[values(FULL, current(400.0), JointCommand::Torque { torque_nm: 900.0 }, impedance(900.0, 0.0, 3.0))]
    command: JointCommand,
) {
    let currents = states(Plant::new(&osl()), command, JAMMED, Sample::default()).take(50);
    assert_near(currents.map(|it| it.current_a).fold(0.0, f64::max), 25.0, 1e-6);
}

#[test]
fn a_torque_accelerates_the_published_inertia() {
    let torque = JointCommand::Torque { torque_nm: 4.0 };
    let state = after(200, &lossless(osl_on_a_stand()), torque, BATTERY, Sample::default());
    assert_near(state.current_a, 4.0 / OSL_NM_PER_A, 0.01);
    assert_near(state.rotor_rad_s, 4.0 / (OSL_KGM2 + 0.005) * 0.2, 0.3);
}

/// Best et al. give 0.171 Nm, 0.0821 Nm/A and 0.0606 Nm·s/rad behind the first stage.
#[test]
fn lifting_takes_the_current_of_the_published_friction() {
    let state =
        after(1500, &osl_on_a_stand(), JointCommand::Duty { duty: 0.6 }, BATTERY, loaded(-0.4));
    let first_stage_nm = 30.0 / 4.611 + 0.171 + 0.0606 * state.rotor_rad_s * 4.611;
    assert_near(state.current_a, first_stage_nm / (0.1108 * 9.0 - 0.0821), 1.5);
}

#[test]
fn an_impedance_rings_as_a_damped_spring() {
    let (stiffness, damping, kgm2) = (50.0, 1.0, OSL_KGM2 + 0.005);
    let swing = states(
        Plant::new(&lossless(osl_on_a_stand())),
        impedance(50.0, 1.0, 0.1),
        BATTERY,
        Sample::default(),
    );
    let (tick, peak) =
        swing.take(400).enumerate().max_by(|a, b| a.1.rotor_rad.total_cmp(&b.1.rotor_rad)).unwrap();
    let decay_per_s = damping / (2.0 * kgm2);
    let half_period_s = TAU / 2.0 / (stiffness / kgm2 - decay_per_s * decay_per_s).sqrt();
    assert_near((tick + 1) as f64 * 1e-3, half_period_s, 1.0);
    assert_near(peak.rotor_rad, 0.1 * (1.0 + (-decay_per_s * half_period_s).exp()), 1.0);
}

#[test]
fn a_loaded_ankle_yields_by_the_impedance_and_the_spring_in_series() {
    let settings = with(
        osl(),
        [("foot mass", 0.0), ("ankle motor friction", 0.0), ("ankle gear efficiency", 100.0)],
    );
    let body = Sample { ankle_moment_nm_kg: 1.0, ..Sample::default() };
    let state = ankle_after(3000, &settings, impedance(400.0, 10.0, 0.0), body);
    assert_near(state.rotor_rad, 75.0 / 400.0, 0.01);
    assert_near(
        state.joint_rad - state.rotor_rad,
        75.0 / 600.0 + (75.0 / 90.0_f64).to_radians(),
        0.01,
    );
    assert_near(state.torque_nm, -75.0, 0.01);
}

#[test]
fn a_free_foot_hangs_on_its_stop_and_a_loaded_one_folds() {
    let free = with(osl(), [("ankle backlash", 1e9)]);
    let hanging = ankle_after(3000, &free, JointCommand::Coast, Sample::default());
    assert_near(hanging.joint_rad.to_degrees(), -30.0, 0.01);
    let dropping = ankle_after(
        1,
        &with(free, [("ankle damping", 0.0)]),
        JointCommand::Coast,
        Sample::default(),
    );
    assert_near(
        dropping.joint_rad_s,
        -0.6 * 0.06 * 9.80665 / (0.004 + 0.6 * 0.06 * 0.06) * 1e-3,
        1e-4,
    );
    let body = Sample { ankle_moment_nm_kg: 1.3, ..Sample::default() };
    assert_near(
        ankle_after(3000, &osl(), JointCommand::Brake, body).joint_rad.to_degrees(),
        30.0,
        0.5,
    );
}

#[test]
fn the_continuous_rating_keeps_the_winding_below_its_limit_and_the_peak_does_not() {
    let degc_after = |ticks, current_a: f64| {
        let mut winding = Winding::new(&knee(&osl()).0, 25.0);
        (0..ticks).for_each(|_| winding.heat(current_a * current_a));
        winding.temperature_degc()
    };
    assert!((70.0..110.0).contains(&degc_after(8_000_000, 29.0 / 0.918 / OSL_NM_PER_A)));
    assert_near(degc_after(100, 25.0) - 25.0, 25.0 * 25.0 * 0.325 * 0.1 / 16.3, 0.5);
    assert!(degc_after(10_000, 25.0) > 110.0);
}

#[rstest]
#[case::nothing_is_sent(JointCommand::Hold, false)]
#[case::nothing_arrives(current(9.0), true)]
fn a_drive_keeps_its_last_command_until_its_time_out(
    #[case] next: JointCommand,
    #[case] is_deaf: bool,
) {
    let (mut plant, still) = (Plant::new(&osl()), Sample::default());
    plant.step(Some(&[current(5.0); 2]), &JAMMED, &still);
    let power = Power { motors: [Motor { is_deaf, ..JAMMED.motors[0] }; 2], ..JAMMED };
    (0..99).for_each(|_| plant.step(Some(&[next; 2]), &power, &still));
    assert_near(plant.joints[0].state.current_a, 5.0, 1e-6);
    plant.step(Some(&[next; 2]), &power, &still);
    assert_eq!(plant.joints[0].bridge(), Bridge::Brake);
}

#[test]
fn an_inner_loop_believes_its_sensors() {
    let misread = |motor| Power { motors: [motor; 2], ..BATTERY };
    let off = misread(Motor { misread_a: 2.0, jammed: true, ..SOUND });
    assert_near(after(20, &osl(), current(5.0), off, Sample::default()).current_a, 3.0, 1e-6);
    let (stand, off) = (lossless(osl_on_a_stand()), misread(Motor { misread_rad: 0.2, ..SOUND }));
    assert_near(
        after(3000, &stand, impedance(50.0, 5.0, 0.5), off, Sample::default()).joint_rad,
        0.3,
        0.01,
    );
}

#[test]
fn a_drive_that_idles_open_lets_go_when_its_supply_is_cut() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("open.toml");
    std::fs::write(&path, "format = 1\nextends = 'osl-v2'\njoints.knee.idle = 'coast'").unwrap();
    let open = Device::load("open", &|name, _| Ok((name == "open").then(|| path.clone()))).unwrap();
    let cut = Power { supply_v: 0.0, ..BATTERY };
    let braking_a = |settings| {
        states(bent(&settings, 20.0), impedance(300.0, 5.0, 0.0), cut, loaded(0.5))
            .nth(100)
            .unwrap()
            .current_a
    };
    assert_eq!(braking_a(Settings::nominal(open)), 0.0);
    assert!(braking_a(osl()) < -5.0);
}
