//! The IMUs, at 200 Hz, ±4 g and ±2000 °/s: an MPU-9250 on the thigh, and an MPU-6050 on the shank.
//!
//! Their identity is read with each sample, since neither bus has a checksum. One that does not
//! start gives no samples, which the supervisor finds.

use core::cell::RefCell;

use embedded_hal::i2c::I2c as _;
use embedded_hal_02::blocking::delay::DelayMs;
use embedded_hal_bus::i2c::RefCellDevice;
use gaitrig_link::Imu;
use mpu6050_dmp::accel::AccelFullScale;
use mpu6050_dmp::address::Address;
use mpu6050_dmp::clock_source::ClockSource;
use mpu6050_dmp::config::DigitalLowPassFilter;
use mpu6050_dmp::gyro::GyroFullScale;
use mpu6050_dmp::sensor::Mpu6050;
use mpu9250::{
    AccelDataRate, AccelScale, Dlpf, GyroScale, GyroTempDataRate, InterruptEnable, Mpu9250,
    MpuConfig, SpiDevice,
};
use stm32f4xx_hal::gpio::{ExtiPin, Output, PB12, PD8, PD9, PinState};
use stm32f4xx_hal::i2c::I2c;
use stm32f4xx_hal::pac::{I2C1, SPI2};
use stm32f4xx_hal::spi::{Mode, Phase, Polarity, Spi};

use crate::tick;

pub const SPI_MODE: Mode =
    Mode { polarity: Polarity::IdleHigh, phase: Phase::CaptureOnSecondTransition };
/// From the filters' 1 kHz.
const RATE_DIVIDER: u8 = 4;
/// The filter's 2.9 ms, and the wait for the tick after the next.
pub const THIGH_LATE_S: f32 = 0.0045;
/// After power-on or a reset, the MPU-9250 typically answers in 11 ms.
const THIGH_START_MS: u8 = 14;
/// The MPU-6050 answers within this of power-on.
const SHANK_START_MS: u32 = 35;
pub const NO_SAMPLE: Imu =
    Imu { who_am_i: 0, sample_count: 0, accel_counts: [0; 3], gyro_counts: [0; 3] };
// Of the MPU-6050. Its driver reads no identity, and has the wrong bit for data ready.
const WHO_AM_I: u8 = 0x75;
const INT_ENABLE: u8 = 0x38;
const DATA_READY: u8 = 1;

/// What a chip that has just been set up holds. From then on its samples are due.
const fn blank(who_am_i: u8) -> Imu {
    Imu { who_am_i, ..NO_SAMPLE }
}

/// The driver waits 300 ms in all, and the knee must be ready in 120. A chip that is slower than
/// this fails its check of identity, and so locks the knee.
struct TypicalDelay;

impl DelayMs<u8> for TypicalDelay {
    fn delay_ms(&mut self, ms: u8) {
        tick::wait_ms(ms.min(THIGH_START_MS).into());
    }
}

/// Neither chip counts its samples, but each pulses a pin for one.
struct Ready<P> {
    pin: P,
    count: u8,
}

impl<P: ExtiPin> Ready<P> {
    /// The count, if there is a new sample.
    fn take(&mut self) -> Option<u8> {
        self.pin.check_interrupt().then(|| {
            self.pin.clear_interrupt_pending_bit();
            self.count = self.count.wrapping_add(1);
            self.count
        })
    }
}

pub struct Thigh {
    chip: Mpu9250<SpiDevice<Spi<SPI2>, PB12<Output>>, mpu9250::Imu>,
    ready: Ready<PD8>,
}

impl Thigh {
    pub fn start(spi: Spi<SPI2>, select: PB12, ready: PD8) -> Option<(Self, Imu)> {
        let select = select.into_push_pull_output_in_state(PinState::High);
        tick::wait_ms(THIGH_START_MS.into());
        let mut config = MpuConfig::imu();
        config
            .accel_scale(AccelScale::_4G)
            .gyro_scale(GyroScale::_2000DPS)
            .accel_data_rate(AccelDataRate::DlpfConf(Dlpf::_1))
            .gyro_temp_data_rate(GyroTempDataRate::DlpfConf(Dlpf::_1))
            .sample_rate_divisor(RATE_DIVIDER);
        let mut chip = Mpu9250::imu(spi, select, &mut TypicalDelay, &mut config).ok()?;
        chip.enable_interrupts(InterruptEnable::RAW_RDY_EN).ok()?;
        let first = blank(chip.who_am_i().ok()?);
        Some((Self { chip, ready: Ready { pin: ready, count: 0 } }, first))
    }

    pub fn read(&mut self) -> Option<Imu> {
        let sample_count = self.ready.take()?;
        let before = self.chip.who_am_i().ok()?;
        let sample = self.chip.unscaled_all().ok()?;
        // Garbage gets one identity right once in 256 reads.
        let who_am_i = if self.chip.who_am_i().ok()? == before { before } else { 0 };
        Some(Imu { who_am_i, sample_count, accel_counts: sample.accel, gyro_counts: sample.gyro })
    }
}

pub struct Shank<'a> {
    chip: Mpu6050<RefCellDevice<'a, I2c<I2C1>>>,
    bus: RefCellDevice<'a, I2c<I2C1>>,
    ready: Ready<PD9>,
}

impl<'a> Shank<'a> {
    pub fn start(bus: &'a RefCell<I2c<I2C1>>, ready: PD9) -> Option<(Self, Imu)> {
        tick::wait_until_ms(SHANK_START_MS);
        let mut chip = Mpu6050::new(RefCellDevice::new(bus), Address::default()).ok()?;
        chip.set_clock_source(ClockSource::Xgyro).ok()?;
        chip.set_accel_full_scale(AccelFullScale::G4).ok()?;
        chip.set_gyro_full_scale(GyroFullScale::Deg2000).ok()?;
        tick::wait_ms(1);
        chip.set_digital_lowpass_filter(DigitalLowPassFilter::Filter1).ok()?;
        chip.set_sample_rate_divider(RATE_DIVIDER).ok()?;
        let mut bus = RefCellDevice::new(bus);
        bus.write(Address::default().into(), &[INT_ENABLE, DATA_READY]).ok()?;
        let mut shank = Self { chip, bus, ready: Ready { pin: ready, count: 0 } };
        let first = blank(shank.who_am_i()?);
        Some((shank, first))
    }

    fn who_am_i(&mut self) -> Option<u8> {
        let mut identity = [0];
        self.bus.write_read(Address::default().into(), &[WHO_AM_I], &mut identity).ok()?;
        let [who_am_i] = identity;
        Some(who_am_i)
    }

    pub fn read(&mut self) -> Option<Imu> {
        let sample_count = self.ready.take()?;
        let (accel, gyro) = self.chip.motion6().ok()?;
        let who_am_i = self.who_am_i()?;
        let accel_counts = [accel.x(), accel.y(), accel.z()];
        Some(Imu {
            who_am_i,
            sample_count,
            accel_counts,
            gyro_counts: [gyro.x(), gyro.y(), gyro.z()],
        })
    }
}
