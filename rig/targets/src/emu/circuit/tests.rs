//! The chips, as drivers from crates.io find them, and against their data sheets.

use std::cell::RefCell;
use std::convert::Infallible;

use embedded_hal::i2c::{ErrorKind, ErrorType, I2c, NoAcknowledgeSource, Operation};
use embedded_hal_02::blocking::{delay::DelayMs, spi};
use embedded_hal_02::digital::v2::OutputPin;
use mpu6050_dmp::accel::AccelFullScale;
use mpu6050_dmp::config::DigitalLowPassFilter;
use mpu6050_dmp::gyro::{Gyro, GyroFullScale};
use mpu6050_dmp::sensor::Mpu6050;
use mpu9250::{AccelScale, Dlpf, GyroScale, GyroTempDataRate, Mpu9250, MpuConfig};
use rstest::rstest;

use super::*;

const ANY: Pin = Pin::new(0, 0);
const SPI: Port = Port::Spi { sck: ANY, miso: ANY, mosi: ANY, cs: ANY };
const GYRO_Z: usize = 7;

/// One chip, and a world that it senses every millisecond.
struct Desk {
    chip: Chip,
    clock: SpiClock,
    /// An IMU's eight channels. An angle sensor reads the first.
    counts: [i32; 8],
    tick: u32,
    findings: Findings,
}

#[derive(Clone, Copy)]
struct Wires<'a>(&'a RefCell<Desk>);

fn desk(model: impl Model + 'static, port: Port, mode: u8) -> RefCell<Desk> {
    let chip = Chip::new(("sensor".into(), 0), port, Some(ANY), Box::new(model));
    // 1 g, -0.5 g and 0; 0, 10 deg/s and -100 deg/s.
    let counts = [0, 0, 8192, -4096, 0, 0, 164, -1640];
    let clock = SpiClock { hz: 1_000_000, mode };
    RefCell::new(Desk { chip, clock, counts, tick: 0, findings: Findings::default() })
}

fn imu(variant: &'static mpu::Variant) -> Mpu {
    let axis =
        |axis| Channel { index: 2 + axis, scale: Scale::signed([8192.0, 16.4][axis / 3], 16) };
    let axes = std::array::from_fn(axis);
    Mpu::new(variant, ImuChannels { identity: 0, sound_identity: 0, sample_count: 1, axes })
}

fn on_i2c(address: u8) -> Port {
    Port::I2c { scl: ANY, sda: ANY, address }
}

fn magnet() -> Channel {
    Channel { index: 0, scale: Scale::unsigned(4096.0 / 360.0, 12, 2048) }
}

impl Wires<'_> {
    fn wait_ms(self, ms: u32) {
        let Desk { chip, counts, tick, findings, .. } = &mut *self.0.borrow_mut();
        for _ in 0..ms {
            (*tick, counts[1]) = (*tick + 1, counts[1] + 1);
            let frame = Frame { tick: *tick, counts, troubles: &[Trouble::default()] };
            chip.sense(&frame, u64::from(*tick) * MS_NS, findings);
        }
    }

    fn with<T>(self, act: impl FnOnce(&mut Chip, u64, &mut Findings) -> T) -> T {
        let Desk { chip, tick, findings, .. } = &mut *self.0.borrow_mut();
        act(chip, u64::from(*tick) * MS_NS, findings)
    }

    fn complaints(self) -> Vec<String> {
        self.with(|_, _, found| {
            found.flaws().map(String::from).chain(found.unmodelled.clone()).collect()
        })
    }

    fn framed<const N: usize>(mut self, mut bytes: [u8; N]) -> [u8; N] {
        let Ok(()) = self.set_low();
        let Ok(_) = spi::Transfer::transfer(&mut self, &mut bytes);
        let Ok(()) = self.set_high();
        bytes
    }
}

impl spi::Transfer<u8> for Wires<'_> {
    type Error = Infallible;

    fn transfer<'w>(&mut self, bytes: &'w mut [u8]) -> Result<&'w [u8], Infallible> {
        let clock = self.0.borrow().clock;
        bytes.iter_mut().for_each(|byte| {
            *byte = self.with(|chip, ns, found| chip.exchange(*byte, clock, ns, found))
        });
        Ok(bytes)
    }
}

impl spi::Write<u8> for Wires<'_> {
    type Error = Infallible;

    fn write(&mut self, bytes: &[u8]) -> Result<(), Infallible> {
        spi::Transfer::transfer(self, &mut bytes.to_vec()).map(drop)
    }
}

impl OutputPin for Wires<'_> {
    type Error = Infallible;

    fn set_low(&mut self) -> Result<(), Infallible> {
        self.with(|chip, ns, found| chip.select(true, ns, found));
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.with(|chip, ns, found| chip.select(false, ns, found));
        Ok(())
    }
}

impl DelayMs<u8> for Wires<'_> {
    fn delay_ms(&mut self, ms: u8) {
        self.wait_ms(ms.into());
    }
}

impl embedded_hal::delay::DelayNs for Wires<'_> {
    fn delay_ns(&mut self, ns: u32) {
        self.wait_ms(ns.div_ceil(1_000_000));
    }
}

impl ErrorType for Wires<'_> {
    type Error = ErrorKind;
}

impl I2c for Wires<'_> {
    fn transaction(&mut self, address: u8, operations: &mut [Operation]) -> Result<(), ErrorKind> {
        let is_taken = self.with(|chip, ns, found| {
            operations.iter_mut().all(|operation| {
                chip.call(address, 400_000, ns, found)
                    && match operation {
                        Operation::Write(bytes) => {
                            bytes.iter().all(|byte| chip.put(*byte, ns, found))
                        }
                        Operation::Read(bytes) => {
                            bytes.fill_with(|| chip.get(ns, found));
                            true
                        }
                    }
            })
        });
        is_taken.then_some(()).ok_or(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Unknown))
    }
}

#[track_caller]
fn assert_near(found: [f32; 3], expected: [f32; 3], within: f32) {
    assert!(
        found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= within),
        "{found:?}, not {expected:?}"
    );
}

#[rstest]
#[case(AccelScale::_2G, GyroScale::_250DPS, 0)]
#[case(AccelScale::_4G, GyroScale::_500DPS, 3)]
#[case(AccelScale::_8G, GyroScale::_1000DPS, 0)]
#[case(AccelScale::_16G, GyroScale::_2000DPS, 3)]
fn the_mpu9250_crate_reads_the_truth_in_every_range(
    #[case] accel: AccelScale,
    #[case] gyro: GyroScale,
    #[case] mode: u8,
) {
    let desk = desk(imu(&MPU_9250), SPI, mode);
    let mut wires = Wires(&desk);
    wires.wait_ms(100);
    let mut config = MpuConfig::imu();
    config
        .accel_scale(accel)
        .gyro_scale(gyro)
        .gyro_temp_data_rate(GyroTempDataRate::DlpfConf(Dlpf::_1));
    let mut driver = Mpu9250::imu(wires, wires, &mut wires, &mut config).unwrap();
    wires.wait_ms(1);
    let sample = driver.all::<[f32; 3]>().unwrap();
    assert_near(sample.accel, [9.807, -4.903, 0.0], 0.01);
    // The data sheet rounds its sensitivities, and the driver does not.
    assert_near(sample.gyro.map(f32::to_degrees), [0.0, 10.0, -100.0], 0.15);
    assert!((sample.temp - 25.0).abs() < 0.01);
    assert_eq!(wires.complaints(), [""; 0]);
}

#[test]
fn the_mpu6050_crate_reads_the_truth_its_offsets_and_its_fifo() {
    let desk = desk(imu(&MPU_6050), on_i2c(0x69), 0);
    let mut wires = Wires(&desk);
    wires.wait_ms(100);
    assert!(Mpu6050::new(wires, 0x68.into()).is_err());
    let mut driver = Mpu6050::new(wires, 0x69.into()).ok().unwrap();
    driver.reset(&mut wires).unwrap();
    driver.disable_sleep().unwrap();
    driver.set_accel_full_scale(AccelFullScale::G8).unwrap();
    driver.set_gyro_full_scale(GyroFullScale::Deg1000).unwrap();
    driver.set_digital_lowpass_filter(DigitalLowPassFilter::Filter1).unwrap();
    driver.set_sample_rate_divider(4).unwrap();
    driver.set_gyro_calibration(&Gyro::new(33, 0, 0)).unwrap();
    wires.wait_ms(50);
    let (accel, gyro) = driver.motion6().unwrap();
    let (accel, gyro) = (accel.scaled(AccelFullScale::G8), gyro.scaled(GyroFullScale::Deg1000));
    assert_near([accel.x(), accel.y(), accel.z()], [1.0, -0.5, 0.0], 1e-3);
    assert_near([gyro.x(), gyro.y(), gyro.z()], [1.0, 10.0, -100.0], 0.05);
    assert!((driver.temperature().unwrap().celsius() - 25.0).abs() < 0.01);

    driver.set_fifo_enabled(mpu6050_dmp::fifo::Fifo { zg: true, ..Default::default() }).unwrap();
    driver.enable_fifo().unwrap();
    wires.wait_ms(20);
    assert_eq!(driver.read_fifo(&mut [0; 64]).unwrap(), (-3280_i16).to_be_bytes().repeat(4));
    assert_eq!(wires.complaints(), [""; 0]);

    _ = driver.initialize_dmp(&mut wires);
    assert!(wires.complaints().concat().contains("the DMP of the sensor"));
}

#[rstest]
#[case(2048, 8192)]
#[case(3072, 12288)]
#[case(1, 4)]
fn the_as5048a_crate_reads_the_angle(#[case] counts: i32, #[case] angle: u16) {
    let desk = desk(As5048::a(magnet()), SPI, 1);
    let wires = Wires(&desk);
    desk.borrow_mut().counts[0] = counts;
    wires.wait_ms(10);
    let mut driver = as5048a::AS5048A::new(wires, wires);
    assert_eq!(driver.angle().ok(), Some(angle));
    // The offsets are compensated, and no other flag is up.
    assert_eq!(driver.diag_gain().ok(), Some((1, 128)));
    assert_eq!(wires.complaints(), [""; 0]);
}

#[rstest]
#[case(2048, 180.0)]
#[case(3072, 270.0)]
#[case(1, 360.0 / 4096.0)]
fn the_as5048b_crate_reads_the_angle(#[case] counts: i32, #[case] angle_deg: f32) {
    let desk = desk(As5048::b(magnet()), on_i2c(0x41), 0);
    let wires = Wires(&desk);
    desk.borrow_mut().counts[0] = counts;
    wires.wait_ms(10);
    let mut driver = as5048b_magnetic_encoder::As5048b::new(wires, 0x41);
    // One count is 0.022 deg.
    assert!((driver.read_angle_degrees().unwrap() - angle_deg).abs() < 0.02);
    let state = driver.read_diagnostics().unwrap();
    assert!(state.offset_compensation_finished() && !state.cordic_overflow());
    assert!(!state.magnetic_field_too_weak() && !state.magnetic_field_too_strong());
    assert!(driver.read_magnitude_raw().unwrap() > 0);
    assert_eq!(wires.complaints(), [""; 0]);
}

#[test]
fn an_as5048a_flags_odd_parity_until_that_is_read() {
    let desk = desk(As5048::a(magnet()), SPI, 1);
    let wires = Wires(&desk);
    wires.wait_ms(10);
    let frames = [0x7FFF_u16, 0xFFFF, 0x4001, 0xFFFF, 0xFFFF];
    let answers = frames.map(|frame| u16::from_be_bytes(wires.framed(frame.to_be_bytes())));
    assert_eq!(answers[2..], [0xC000, 0x4004, 0x0000]);
}

#[test]
fn an_as5048b_gives_eight_high_bits_and_six_low_less_its_zero() {
    let desk = desk(As5048::b(magnet()), on_i2c(0x40), 0);
    let (mut wires, mut bytes) = (Wires(&desk), [0; 2]);
    desk.borrow_mut().counts[0] = 2049;
    wires.wait_ms(10);
    I2c::write(&mut wires, 0x40, &[0x16, 0x10, 0x01]).unwrap();
    wires.write_read(0x40, &[0xFE], &mut bytes).unwrap();
    assert_eq!(bytes, [0x70, 0x03]);
}

#[test]
fn an_mpu9250_keeps_the_times_of_its_data_sheet() {
    let desk = desk(imu(&MPU_9250), SPI, 0);
    let wires = Wires(&desk);
    let read = |register: u8| wires.framed([0x80 | register, 0])[1];
    // Milliseconds until `register` reads other than `old`.
    let until_change = |register, old| {
        (1..200).find(|_| {
            wires.wait_ms(1);
            read(register) != old
        })
    };
    assert_eq!(until_change(0x75, 0xFF), Some(11));
    assert_eq!(until_change(0x47, 0), Some(35 - 11));

    // A filter of 20 Hz is 9.9 ms late.
    wires.framed([0x1A, 4]);
    wires.wait_ms(20);
    let old = read(0x47);
    desk.borrow_mut().counts[GYRO_Z] = 1640;
    assert_eq!(until_change(0x47, old), Some(1 + 10));
    let origin = Origin::Reading { channel: GYRO_Z, tick: 35 + 20 + 1 };
    assert!(wires.with(|_, _, found| found.seen.contains(&origin)));

    wires.framed([0x19, 9]);
    read(0x3A);
    assert_eq!([until_change(0x3A, 0), until_change(0x3A, 0)], [Some(10); 2]);

    wires.framed([0x6B, 0x80]);
    wires.framed([0x19, 9]);
    assert_eq!((until_change(0x6B, 0x80), read(0x19)), (Some(11), 0));
    assert!(wires.complaints().concat().contains("lost a write to register 0x19"));
}

#[test]
fn an_mpu9250_takes_20_mhz_only_for_its_samples() {
    let desk = desk(imu(&MPU_9250), SPI, 0);
    let wires = Wires(&desk);
    wires.wait_ms(50);
    desk.borrow_mut().clock.hz = 10_500_000;
    assert_eq!((wires.framed([0xBB, 0])[1], wires.complaints().len()), (0x40, 0));
    assert_eq!((wires.framed([0xF5, 0])[1], wires.complaints().len()), (0xFF, 1));
}

#[rstest]
#[case::mean(&[(0, 0.5, 0.0), (500, 0.0, 0.25)], BridgeState::Duty(0.125))]
#[case::ends_braked(&[(0, 0.5, 0.0), (1000, 0.5, 0.0), (1500, 0.0, 0.0)], BridgeState::Brake)]
#[case::a_pulse_is_no_brake(&[(100, 1.0, 0.0), (110, 0.0, 0.0)], BridgeState::Duty(0.01))]
#[case::both_high(&[(0, 1.0, 1.0)], BridgeState::Brake)]
#[case::anti_phase(&[(0, 0.5, 0.5)], BridgeState::Duty(0.0))]
fn a_bridge_gives_the_mean_of_its_halves(
    #[case] changes: &[(u64, f64, f64)],
    #[case] state: BridgeState,
) {
    let (flex, extend, found) = (Pin::new(0, 0), Pin::new(0, 1), &mut Findings::default());
    let mut bridge = Bridge::new(
        "bridge".into(),
        BridgeInputs::Halves { flex, extend },
        None,
        BridgeState::Coast,
    );
    let mut end_ns = MS_NS;
    for &(at_us, flexing, extending) in changes {
        if 1000 * at_us == end_ns {
            bridge.command(end_ns, found);
            end_ns += MS_NS;
        }
        let drive = |pin| match if pin == flex { flexing } else { extending } {
            share if share.fract() == 0.0 => Drive::Level(share == 1.0),
            high_share => Drive::Pwm { high_share, period_ns: 50_000 },
        };
        bridge.follow(drive, 1000 * at_us);
    }
    assert_eq!(bridge.command(end_ns, found), state);
}

#[test]
fn a_bridge_that_coasts_for_part_of_a_millisecond_has_not_braked() {
    let [flex, extend, enable] = [0, 1, 2].map(|number| Pin::new(0, number));
    let mut bridge = Bridge::new(
        "bridge".into(),
        BridgeInputs::Halves { flex, extend },
        Some(enable),
        BridgeState::Coast,
    );
    let mut states = Vec::new();
    for changes in [&[(10, true)][..], &[(1100, false), (1800, true)], &[]] {
        for (at_us, is_enabled) in changes {
            bridge.follow(|pin| Drive::Level(pin == enable && *is_enabled), 1000 * at_us);
        }
        states.push(bridge.command((states.len() as u64 + 1) * MS_NS, &mut Findings::default()));
    }
    assert_eq!(states, [BridgeState::Brake, BridgeState::Coast, BridgeState::Brake]);
}
