//! Each monitor on either side of each of its limits. A case gives the number of the call, from 1,
//! at which the monitor first objects.

use gaitrig_link::{Imu, Sensors};
use rstest::rstest;

use super::*;
use crate::reference::GaitEvent;
use crate::sensing::{Joint, Knee};

fn first(calls: u16, mut objects: impl FnMut(u16) -> bool) -> Option<u16> {
    (1..=calls).find(|&call| objects(call))
}

/// Keeps a signal from looking frozen.
fn noise(call: u16) -> f32 {
    f32::from(call % 2) * 0.001
}

fn live_imu(tick: u16) -> Imu {
    let sample = tick / 5;
    Imu {
        who_am_i: imu::THIGH,
        sample_count: sample as u8,
        accel_counts: [8192, (sample % 2).cast_signed(), 0],
        gyro_counts: [(sample % 2).cast_signed(), 0, 0],
    }
}

/// Runs a healthy IMU that shows `faulty` for `length` ticks from tick `start`.
fn imu_trips(start: u16, length: u16, faulty: impl Fn(u16, Imu) -> Imu) -> Option<u16> {
    let mut monitor = ImuMonitor::new(imu::THIGH);
    let tripped = first(12_000, |tick| {
        let is_faulty = (start..start + length).contains(&tick);
        monitor.fails(&if is_faulty { faulty(tick, live_imu(tick)) } else { live_imu(tick) })
    });
    assert_eq!(monitor.trusted().filter(|_| tripped.is_some()), None);
    tripped.map(|tick| tick - start)
}

#[rstest]
fn an_imu_may_drop_out_for_10_ms_but_not_for_20(
    #[values(100, 101, 102, 103, 104)] start: u16,
    #[values(false, true)] garbled: bool,
) {
    let out = |_, imu| if garbled { Imu { who_am_i: 0, ..imu } } else { live_imu(start - 1) };
    assert_eq!(imu_trips(start, 10, out), None);
    assert!(imu_trips(start, 20, out).is_some_and(|after_ticks| after_ticks < 20));
}

#[test]
fn a_sample_at_the_gyroscopes_full_scale_is_withheld() {
    for (counts, is_trusted) in [(32_766, true), (i16::MAX, false), (i16::MIN, false)] {
        let mut monitor = ImuMonitor::new(imu::THIGH);
        let imu = Imu { gyro_counts: [0, 0, counts], ..live_imu(0) };
        assert!(!monitor.fails(&imu) && !monitor.fails(&imu));
        assert_eq!(monitor.trusted().is_some(), is_trusted);
    }
}

#[rstest]
#[case(100, None)]
#[case(200, Some(108))]
fn an_imu_that_is_awaited_may_wake_late(#[case] awake_tick: u16, #[case] expected: Option<u16>) {
    let mut monitor = ImuMonitor::new(imu::THIGH);
    monitor.await_waking();
    let shown = |tick| if tick < awake_tick { Imu::default() } else { live_imu(tick) };
    assert_eq!(first(500, |tick| monitor.fails(&shown(tick))), expected);
}

#[test]
fn one_lucky_read_does_not_hide_a_garbled_imu() {
    let lucky = |tick, imu| if tick == 110 { imu } else { Imu { who_am_i: 0, ..imu } };
    assert!(imu_trips(100, 100, lucky).is_some_and(|after_ticks| after_ticks < 20));
}

#[rstest]
#[case(95, None)]
#[case(100, Some(95))]
fn an_imu_may_repeat_19_samples(#[case] length: u16, #[case] expected: Option<u16>) {
    let stuck = |_, imu: Imu| Imu { sample_count: imu.sample_count, ..live_imu(99) };
    let awake = |tick, imu: Imu| match tick < 100 + length {
        true => stuck(tick, imu),
        false => Imu {
            accel_counts: [8192, imu.accel_counts[1], 1],
            gyro_counts: [imu.gyro_counts[0], 1, 0],
            ..imu
        },
    };
    // It wakes for good, so that no sample repeats by chance.
    assert_eq!(imu_trips(100, 11_900, awake), expected);
}

#[rstest]
#[case::seated([0.0, 1.0], 0.0, false)]
#[case::light([0.52, 0.0], 0.0, false)]
#[case::too_light([0.48, 0.0], 0.0, true)]
#[case::heavy([1.78, 0.0], 0.0, false)]
#[case::too_heavy([1.82, 0.0], 0.0, true)]
#[case::leg_raised([-0.28, 0.96], 0.0, false)]
#[case::upside_down([-0.32, 0.95], 0.0, true)]
#[case::offset([1.0, 0.0], 58.0, false)]
#[case::biased([1.0, 0.0], 62.0, true)]
#[case::biased_backwards([1.0, 0.0], -62.0, true)]
fn an_imus_means_must_be_a_legs(#[case] g: [f32; 2], #[case] dps: f32, #[case] trips: bool) {
    let steady = |_, imu: Imu| Imu {
        accel_counts: [(g[0] * 8192.0) as i16, (g[1] * 8192.0) as i16, imu.accel_counts[1]],
        gyro_counts: [imu.gyro_counts[0], 0, (dps * 16.4) as i16],
        ..imu
    };
    assert_eq!(imu_trips(100, 11_000, steady).is_some(), trips);
}

#[rstest]
#[case(0.49, 49.0, None)]
#[case(0.51, 0.0, Some(195))]
#[case(0.0, 51.0, Some(195))]
fn an_imu_may_not_keep_jumping(#[case] g: f32, #[case] dps: f32, #[case] expected: Option<u16>) {
    let jumpy = |_, imu: Imu| {
        let up = f32::from(imu.sample_count.is_multiple_of(2));
        let (accel, gyro) = (8192.0 * (1.0 + g * up), 16.4 * dps * up);
        let noise = imu.gyro_counts[0];
        Imu { accel_counts: [accel as i16, noise, 0], gyro_counts: [noise, 0, gyro as i16], ..imu }
    };
    assert_eq!(imu_trips(100, 1000, jumpy), expected);
}

/// The slip settles at 0.2 s times the gyroscope's error, so 8° is 40 °/s.
#[rstest]
#[case(4.9, 0.0, false)]
#[case(5.1, 0.0, true)]
#[case(-5.1, 0.0, true)]
#[case(0.0, 39.0, false)]
#[case(0.0, 41.0, true)]
#[case(0.0, -41.0, true)]
fn a_goniometers_channels_must_agree(
    #[case] split_deg: f32,
    #[case] error_dps: f32,
    #[case] trips: bool,
) {
    let mut monitor = GoniometerMonitor::new();
    let joint =
        |tick| Joint { angle_deg: 0.05 * f32::from(tick), split_deg, speed_dps: 50.0 + error_dps };
    assert_eq!(first(2000, |tick| monitor.fails(&joint(tick), 0.001)).is_some(), trips);
}

#[test]
fn a_doubtful_goniometer_is_held_for_20_ms_and_then_failed() {
    let mut monitor = GoniometerMonitor::new();
    let good = Joint { angle_deg: 12.0, split_deg: 0.0, speed_dps: 3.0 };
    let dead = Joint { angle_deg: 0.0, split_deg: -360.0, speed_dps: -1024.0 };
    monitor.fails(&good, 0.001);
    assert_eq!(first(100, |_| monitor.fails(&dead, 0.001)), Some(20));
    assert_eq!(monitor.trusted(), good);

    let mut monitor = GoniometerMonitor::new();
    assert_eq!(first(100, |_| monitor.fails(&good, 0.001)), Some(31), "30 repeats");
}

#[test]
fn garbage_that_agrees_by_luck_is_not_believed() {
    let mut monitor = GoniometerMonitor::new();
    let joint = |tick| {
        let (angle_deg, split_deg) = match tick {
            110..117 => (-70.0, 90.0),
            109 | 117..120 => (150.0, 1.0),
            _ => (12.0 + noise(tick), 0.0),
        };
        Joint { angle_deg, split_deg, speed_dps: 0.0 }
    };
    let misled = |tick| {
        monitor.fails(&joint(tick), 0.001) || (monitor.trusted().angle_deg - 12.0).abs() > 0.1
    };
    assert_eq!(first(500, misled), None);
}

#[rstest]
#[case(|tick| -9.9 + noise(tick), None)]
#[case(|tick| -10.1 + noise(tick), Some(20))]
#[case(|tick| 219.9 + noise(tick), None)]
#[case(|tick| 220.1 + noise(tick), Some(20))]
#[case(|tick| 9900.0 * noise(tick), None)]
#[case(|tick| 10_100.0 * noise(tick), Some(20))]
#[case(|_| 5.0, Some(101))]
#[case::two_spells(|tick| noise(tick) - if tick % 200 < 15 && tick > 100 { 25.0 } else { 0.0 }, Some(403))]
#[case::glitches(|tick| noise(tick) - if tick % 50 >= 40 && tick < 450 { 25.0 } else { 0.0 }, None)]
fn a_load_must_be_possible(#[case] load_pct: fn(u16) -> f32, #[case] expected: Option<u16>) {
    let mut monitor = LoadCellMonitor::new();
    assert_eq!(first(500, |tick| monitor.fails(load_pct(tick))), expected);
    assert_eq!(monitor.trusted_pct().is_some(), expected.is_none());
}

#[rstest]
#[case(41.0, 14.0, 50, None)]
#[case(39.0, 14.0, 50, Some(3))]
#[case(41.0, 16.0, 12, Some(3))]
#[case::a_glitch(41.0, 16.0, 11, None)]
fn a_load_must_fit_the_gait_events(
    #[case] stance_pct: f32,
    #[case] swing_pct: f32,
    #[case] swing_ticks: u16,
    #[case] expected_stride: Option<u16>,
) {
    let mut monitor = LoadCellMonitor::new();
    let stride = |_| {
        let phases = [
            (stance_pct, 50, GaitEvent::HeelStrike),
            (1.0, 50, GaitEvent::ToeOff),
            (swing_pct, swing_ticks, GaitEvent::MidSwing),
        ];
        for (load_pct, ticks, event) in phases {
            for tick in 0..ticks {
                monitor.fails(load_pct + noise(tick));
            }
            monitor.note_event(event);
        }
        monitor.fails(swing_pct)
    };
    assert_eq!(first(10, stride), expected_stride);
}

type Change = fn(&mut Readings, &mut Status, u16);
type Verdict = Option<(u16, Fault)>;

#[rustfmt::skip]
const DRIVE_CASES: &[(&str, Change, Verdict)] = &[
    ("slack", |r, _, _| r.knee.joint_deg = 2.4, None),
    ("apart", |r, _, _| r.knee.joint_deg = 2.6, Some((3, Fault::Encoder))),
    ("apart below", |r, _, _| r.knee.joint_deg = -2.6, Some((3, Fault::Encoder))),
    ("flickering", |r, _, t| r.knee.joint_deg = f32::from(t % 3) * 9.0, Some((5, Fault::Encoder))),
    ("on the stop", |r, _, _| (r.knee.angle_deg, r.knee.joint_deg) = (112.0, 112.0), None),
    ("past it", |r, _, _| (r.knee.angle_deg, r.knee.joint_deg) = (113.0, 113.0), Some((3, Fault::Encoder))),
    ("low battery", |r, _, _| r.supply_v = 16.0, None),
    ("flat battery", |r, _, _| r.supply_v = 15.99, Some((20, Fault::Supply))),
    ("loose battery", |r, _, t| r.supply_v = 24.0 * f32::from(t % 2), Some((78, Fault::Supply))),
    ("high supply", |r, _, _| r.supply_v = 32.0, None),
    ("over voltage", |r, _, _| r.supply_v = 32.01, Some((20, Fault::Supply))),
    ("high current", |r, _, _| r.current_a += 14.98, None),
    ("over current", |r, _, _| r.current_a -= 15.02, Some((1, Fault::OverCurrent))),
    ("braking", |r, m, _| (r.current_a, m.driving) = (r.current_a + 40.0, false), None),
    ("frozen current", |r, _, _| r.current_a = 1.0, Some((41, Fault::CurrentSensor))),
    ("frozen, with interference", |r, _, t| r.current_a = if (11..=20).contains(&t) { f32::from(t % 2 + 2) } else { 1.0 }, Some((52, Fault::CurrentSensor))),
    ("explained", |_, m, _| m.unexplained_v = 0.99, None),
    ("unexplained", |_, m, _| m.unexplained_v = -1.01, Some((25, Fault::MotorCircuit))),
    ("explained at speed", |r, m, _| (r.current_a, m.unexplained_v, m.emf_v) = (r.current_a + 1.0, 2.9, -20.0), None),
    ("coasting at speed", |_, m, _| (m.unexplained_v, m.emf_v) = (1.9, -20.0), None),
    ("open at speed", |_, m, _| (m.unexplained_v, m.emf_v) = (2.1, -20.0), Some((25, Fault::MotorCircuit))),
    ("unexplained at speed", |r, m, _| (r.current_a, m.unexplained_v, m.emf_v) = (r.current_a + 1.0, 3.1, -20.0), Some((25, Fault::MotorCircuit))),
    ("never answered", |_, m, _| m.unexplained_v = 1.7, Some((2, Fault::MotorCircuit))),
    ("answered once", |_, m, t| (m.step_v, m.unexplained_v) = if t == 1 { (1.0, 0.4) } else { (0.0, 1.7) }, Some((26, Fault::MotorCircuit))),
    ("pulling off the stop", |r, _, t| pull_at_the_stop(r, t, 109.8), None),
    ("winding into it", |r, _, t| pull_at_the_stop(r, t, 110.2), Some((34, Fault::MotorCircuit))),
    ("creeping", |r, m, _| (r.knee.speed_dps, m.at_limit) = (-5.9, true), None),
    ("stalled", |r, m, _| (r.knee.speed_dps, m.at_limit) = (-4.0, true), Some((600, Fault::Stall))),
    ("unyielding under load", |r, m, _| (r.knee.speed_dps, r.current_a, r.foot_load_pct, m.at_limit) = (-9.0, r.current_a + 9.0, 80.0, true), Some((85, Fault::Stall))),
    ("yielding", |r, _, _| (r.knee.speed_dps, r.current_a) = (134.0, r.current_a - 11.0), None),
    ("sinking", |r, _, _| (r.knee.speed_dps, r.current_a) = (136.0, r.current_a - 11.0), Some((71, Fault::Overload))),
    ("sinking, seen every 8 ms", |r, _, _| (r.knee.speed_dps, r.current_a, r.elapsed_s) = (136.0, r.current_a - 11.0, 0.008), Some((9, Fault::Overload))),
    ("warm", |_, m, _| m.winding_degc = 129.9, None),
    ("hot", |_, m, _| m.winding_degc = 130.0, Some((1, Fault::Heat))),
];

fn pull_at_the_stop(readings: &mut Readings, tick: u16, wound_deg: f32) {
    (readings.knee.angle_deg, readings.knee.joint_deg) = (110.0, 110.0);
    if tick >= 10 {
        (readings.knee.angle_deg, readings.current_a) = (wound_deg, readings.current_a - 8.0);
    }
}

#[test]
fn the_drive_keeps_its_limits() {
    for (name, change, expected) in DRIVE_CASES {
        assert_eq!(drive_trips(change), *expected, "{name}");
    }
}

#[rstest]
#[case::yielding_slowly(74.0, 0.0, -11.4, false)]
#[case::buckling(76.0, 0.1, -11.4, true)]
#[case::being_slowed(400.0, -4.0, -9.0, false)]
#[case::being_sped_up(76.0, 0.1, 11.4, false)]
fn a_knee_buckles_when_it_gains_speed_against_the_motor(
    #[case] start_dps: f32,
    #[case] dps_per_tick: f32,
    #[case] current_a: f32,
    #[case] trips: bool,
) {
    let verdict = drive_trips(|readings, motor, tick| {
        // The first ticks let the monitor settle at the starting speed.
        readings.knee.speed_dps = start_dps + dps_per_tick * f32::from(tick.saturating_sub(200));
        readings.current_a += current_a;
        motor.at_limit = tick > 200;
    });
    assert_eq!(verdict.map(|(_, fault)| fault), trips.then_some(Fault::Overload));
}

fn drive_trips(change: impl Fn(&mut Readings, &mut Status, u16)) -> Verdict {
    let (mut monitor, raw) = (DriveMonitor::new(), Sensors::default());
    let still = Joint { angle_deg: 0.0, split_deg: 0.0, speed_dps: 0.0 };
    (1..=1000).find_map(|tick| {
        let mut readings = Readings {
            raw: &raw,
            knee: Knee::default(),
            sound_hip: still,
            sound_knee: still,
            current_a: noise(tick),
            supply_v: 24.0,
            foot_load_pct: 0.0,
            request: None,
            elapsed_s: 0.001,
        };
        let mut motor = Status { driving: true, winding_degc: 25.0, ..Status::default() };
        change(&mut readings, &mut motor, tick);
        Some((tick, monitor.check(&readings, &motor)?))
    })
}

#[test]
fn the_link_may_lose_nine_frames_in_a_row() {
    let mut supervisor = Supervisor::new();
    let lose = |_| {
        supervisor.judge(None);
        supervisor.state() == State::Stopped
    };
    assert_eq!(first(20, lose), Some(10));
    assert_eq!(Fault::LABELS[supervisor.fault() as usize], "link");
}

#[test]
fn every_state_and_fault_has_a_label() {
    assert_eq!(State::LABELS.len(), State::Stopped as usize + 1);
    assert_eq!(Fault::LABELS.len(), Fault::LoadCell as usize + 1);
}
