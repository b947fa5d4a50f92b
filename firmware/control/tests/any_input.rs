//! No frames and no allowed parameters make the firmware panic or leave its limits.

use gaitrig_control::Control;
use gaitrig_link::{Drive, Firmware, Goniometer, Imu, NOT_A_VALUE, Sensors};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// Just enough of a knee for the current to fit the duty.
#[derive(Default)]
struct Knee {
    angle_deg: f32,
    speed_dps: f32,
    current_a: f32,
}

impl Knee {
    fn step(&mut self, drive: Drive) {
        let duty_counts = if let Drive::On { duty_counts } = drive { duty_counts } else { 0 };
        self.current_a = (f32::from(duty_counts) * 24.0 / 32767.0 - 0.048 * self.speed_dps) / 0.3;
        self.angle_deg += 0.001 * self.speed_dps;
        self.speed_dps += 0.7 * self.current_a;
    }
}

/// Sensors that agree with each other, so that a case gets past the monitors and into the loop.
fn plausible(tick: u32, knee: &Knee, [leg, impacts]: [u16; 2]) -> Sensors {
    let wave = |period: u16| ((tick * 2000 / u32::from(period)) % 2000).abs_diff(1000) as u16;
    let noise = (tick % 3) as u16;
    let imu = |who_am_i| Imu {
        who_am_i,
        sample_count: (tick / 5) as u8,
        accel_counts: [(4000 + 8 * wave(impacts)).cast_signed(), noise.cast_signed(), 0],
        gyro_counts: [0, 0, (wave(leg).cast_signed() - 500) * 8],
    };
    let rising = (tick * 2000 / u32::from(leg)) % 2000 >= 1000;
    // 500 counts are 43.9°, covered in half a period, at 2 counts per °/s.
    let rate = (175_781 / u32::from(leg)) as u16;
    let goniometer = Goniometer {
        pot_a_counts: 2048 + wave(leg) / 2,
        pot_b_counts: 2048 - wave(leg) / 2,
        gyro_counts: noise + if rising { 2048 + rate } else { 2048 - rate },
    };
    Sensors {
        encoder_counts: (knee.angle_deg * 505.56) as i32 as u16,
        joint_counts: (2048.0 + knee.angle_deg * 11.378) as u16,
        thigh_imu: imu(0x71),
        shank_imu: imu(0x68),
        hip_goniometer: goniometer,
        knee_goniometer: goniometer,
        current_counts: (2048.0 + knee.current_a * 50.0) as u16 + noise,
        supply_counts: 2400,
        load_counts: 400 + noise + (wave(leg) * 3).saturating_sub(1000),
        stop_pressed: false,
        request: 0,
    }
}

fn damage(sensors: &mut Sensors, field: u8, bits: u16) {
    let imu = |imu: Imu| Imu {
        accel_counts: [bits.cast_signed(); 3],
        gyro_counts: [bits.rotate_left(5).cast_signed(); 3],
        ..imu
    };
    let goniometer = Goniometer {
        pot_a_counts: bits,
        pot_b_counts: 4096_u16.wrapping_sub(bits),
        gyro_counts: !bits,
    };
    match field {
        0 => sensors.encoder_counts = bits,
        1 => sensors.joint_counts = bits,
        2 => sensors.thigh_imu = imu(sensors.thigh_imu),
        3 => sensors.shank_imu = imu(sensors.shank_imu),
        4 => [sensors.thigh_imu.who_am_i, sensors.thigh_imu.sample_count] = bits.to_le_bytes(),
        5 => sensors.hip_goniometer = goniometer,
        6 => sensors.knee_goniometer = goniometer,
        7 => sensors.current_counts = bits,
        8 => sensors.supply_counts = bits,
        9 => sensors.load_counts = bits,
        10 => sensors.stop_pressed = true,
        _ => sensors.request = bits as u8,
    }
}

#[derive(Clone, Debug)]
enum Upset {
    Damage {
        field: u8,
        bits: u16,
        flickers: bool,
    },
    LostFrame,
    /// `share` places the value in the declared range.
    Write {
        index: usize,
        element: u16,
        share: f32,
    },
}

fn upset() -> impl Strategy<Value = Upset> {
    let bits = prop_oneof![any::<u16>(), 0..4096_u16, 0..4_u16, Just(u16::MAX), Just(0x8000)];
    let share = prop_oneof![Just(0.0), Just(1.0), 0.0..1.0_f32];
    prop_oneof![
        3 => (0..12_u8, bits, any::<bool>())
            .prop_map(|(field, bits, flickers)| Upset::Damage { field, bits, flickers }),
        1 => Just(Upset::LostFrame),
        8 => (0..Control::PARAMETERS.len(), any::<u16>(), share)
            .prop_map(|(index, element, share)| Upset::Write { index, element, share }),
    ]
}

fn signal(counts: &[i16], name: &str) -> i16 {
    counts[Control::SIGNALS.iter().position(|signal| signal.name == name).unwrap()]
}

const TICKS: u32 = 1500;
const ACTIVE: i16 = 1;
const LOCKOUT: i16 = 3;
const STOPPED: i16 = 4;

/// Otherwise the property below would only ever see a braked knee.
#[test]
fn undisturbed_frames_keep_the_knee_active_and_moving() {
    let (mut control, mut knee) = (Control::new(), Knee::default());
    let (mut state, mut highest_deg) = (0, 0.0_f32);
    for tick in 0..TICKS {
        let command = control.tick(Some(&plausible(tick, &knee, [1100, 550])));
        knee.step(command.drive);
        state = signal(command.telemetry.counts(), "state");
        highest_deg = highest_deg.max(knee.angle_deg);
    }
    assert_eq!(state, ACTIVE);
    assert!(highest_deg > 10.0, "{highest_deg}");
}

proptest! {
    #![proptest_config(Config {
        cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default()
    })]

    #[test]
    fn the_limits_hold(
        periods in [400..2000_u16, 300..1000_u16],
        upsets in prop::collection::vec((0..TICKS, prop_oneof![1..12_u32, 1..TICKS], upset()), 0..24),
        from_the_start in any::<bool>(),
    ) {
        let (mut control, mut knee) = (Control::new(), Knee::default());
        let (mut last_state, mut last_reference, mut lost_frames) = (0, None::<i16>, 0);
        let mut ever_locked = false;
        for tick in 0..TICKS {
            let mut frame = Some(plausible(tick, &knee, periods));
            for (number, (start, length, upset)) in upsets.iter().enumerate() {
                let start = if from_the_start && number < 4 { 0 } else { *start };
                match (upset, &mut frame) {
                    _ if !(start..start + length).contains(&tick) => {}
                    (&Upset::Damage { field, bits, flickers }, Some(sensors)) => {
                        let bits = if flickers { bits.wrapping_mul(tick as u16 | 1) } else { bits };
                        damage(sensors, field, bits);
                    }
                    (Upset::LostFrame, _) => frame = None,
                    (&Upset::Write { index, element, share }, _) if tick == start => {
                        let it = Control::PARAMETERS[index];
                        let value = (it.lowest + share * (it.highest - it.lowest)).min(it.highest);
                        control.set_parameter(index as u8, element % it.elements, value);
                    }
                    _ => {}
                }
            }
            let command = control.tick(frame.as_ref());
            knee.step(command.drive);
            let counts = command.telemetry.counts();
            let (state, reference) = (signal(counts, "state"), signal(counts, "knee reference"));
            lost_frames = if frame.is_some() { 0 } else { lost_frames + 1 };
            ever_locked |= state == LOCKOUT;

            prop_assert!(state >= last_state, "the state is latched");
            let lowest = if ever_locked { -500 } else { -200 };
            prop_assert!((lowest..=10_000).contains(&reference));
            prop_assert!(last_reference.is_none_or(|last| last.abs_diff(reference) < 100));
            prop_assert!((0..=1140).contains(&signal(counts, "current limit")));
            prop_assert_ne!(signal(counts, "ankle reference"), NOT_A_VALUE);
            if lost_frames >= 10 || frame.is_some_and(|sensors| sensors.stop_pressed) {
                prop_assert_eq!(state, STOPPED);
            }
            prop_assert!(state != STOPPED || command.drive == Drive::Brake);
            (last_state, last_reference) = (state, Some(reference));
        }
    }
}
