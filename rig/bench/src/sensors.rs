//! Healthy sensors: from the body and the plant to raw counts, with noise, bias and quantisation.

use std::f64::consts::TAU;

use gaitrig_link::{Goniometer, Imu, Sensors};
use gaitrig_motion::Sample;

use crate::Settings;
use crate::noise::Noise;
use crate::plant::{Power, State};

/// How a quantity becomes counts.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub per_unit: f64,
    pub zero: i32,
    pub lowest: i32,
    pub highest: i32,
}

impl Scale {
    pub const ANGLE: Self = Self::adc(4096.0 / 360.0, 2048);
    pub const JOINT_GYRO: Self = Self::adc(2.0, 2048);
    pub const CURRENT: Self = Self::adc(50.0, 2048);
    pub const SUPPLY: Self = Self::adc(100.0, 0);
    pub const LOAD: Self = Self::adc(16.0, 400);
    pub const ACCEL: Self = Self::register(8192.0);
    pub const IMU_GYRO: Self = Self::register(16.4);

    const fn adc(per_unit: f64, zero: i32) -> Self {
        Self { per_unit, zero, lowest: 0, highest: 4095 }
    }

    const fn register(per_unit: f64) -> Self {
        Self { per_unit, zero: 0, lowest: i16::MIN as i32, highest: i16::MAX as i32 }
    }

    /// The nearest count that the converter can give.
    #[inline]
    pub fn counts(self, value: f64) -> i32 {
        // A float of this size has no fraction, so the sum rounds, and its low bits are the count.
        const ROUNDER: f64 = (3_u64 << 51) as f64;
        let [lowest, highest] = [self.lowest, self.highest].map(|it| f64::from(it - self.zero));
        let counts = (value * self.per_unit).clamp(lowest, highest);
        (counts + (ROUNDER + f64::from(self.zero))).to_bits() as i32
    }
}

pub fn encoder_counts_per_rad(settings: &Settings) -> f64 {
    4.0 * settings.encoder_lines * settings.gear_ratio / TAU
}

/// The errors of one channel, in its own unit.
#[derive(Clone, Debug)]
struct Errors {
    noise: Noise,
    rms: f64,
    bias: f64,
}

impl Errors {
    #[inline]
    fn read(&mut self, scale: Scale, truth: f64) -> i32 {
        scale.counts(truth + self.bias + self.rms * self.noise.normal())
    }
}

/// Deals each channel its own stream and its bias.
struct Dealer<'a> {
    seed: u64,
    settings: &'a Settings,
}

impl Dealer<'_> {
    fn errors(&self, source: &str, rms: f64, largest_bias: f64) -> Errors {
        let mut noise = Noise::new(self.seed, source);
        let bias = (2.0 * noise.fraction() - 1.0) * largest_bias * self.settings.bias_pct / 100.0;
        Errors { noise, rms: rms * self.settings.noise_pct / 100.0, bias }
    }

    fn imu(&self, name: &str, who_am_i: u8, phase_ticks: u32) -> ImuModel {
        let it = self.settings;
        let axes = |part: &str, rms, bias| {
            ["x", "y", "z"].map(|axis| self.errors(&format!("{name} {part} {axis}"), rms, bias))
        };
        let sample_count = Noise::new(self.seed, name).bits() as u8;
        ImuModel {
            accel: axes("accelerometer", it.accel_noise_g, it.accel_bias_g),
            gyro: axes("gyroscope", it.imu_gyro_noise_dps, it.imu_gyro_bias_dps),
            phase_ticks,
            registers: Imu { who_am_i, sample_count, ..Imu::default() },
        }
    }

    fn goniometer(&self, name: &str) -> GoniometerModel {
        let it = self.settings;
        let pot =
            |pot| self.errors(&format!("{name} pot {pot}"), it.pot_noise_deg, it.pot_bias_deg);
        let gyro = self.errors(
            &format!("{name} gyroscope"),
            it.joint_gyro_noise_dps,
            it.joint_gyro_bias_dps,
        );
        GoniometerModel { pot_a: pot("a"), pot_b: pot("b"), gyro }
    }
}

#[derive(Clone, Debug)]
struct ImuModel {
    accel: [Errors; 3],
    gyro: [Errors; 3],
    phase_ticks: u32,
    registers: Imu,
}

impl ImuModel {
    const PERIOD_TICKS: u32 = 5;

    /// It ran before the start, so tick 0 finds a sample too.
    #[inline]
    fn is_due(&self, tick: u32) -> bool {
        tick % Self::PERIOD_TICKS == self.phase_ticks || tick == 0
    }

    /// The body moves in one plane.
    fn sample(&mut self, up_g: f32, forward_g: f32, swing_dps: f32) {
        let Imu { sample_count, accel_counts, gyro_counts, .. } = &mut self.registers;
        *sample_count = sample_count.wrapping_add(1);
        for (axis, (g, dps)) in
            [(up_g, 0.0), (forward_g, 0.0), (0.0, swing_dps)].into_iter().enumerate()
        {
            accel_counts[axis] = self.accel[axis].read(Scale::ACCEL, g.into()) as i16;
            gyro_counts[axis] = self.gyro[axis].read(Scale::IMU_GYRO, dps.into()) as i16;
        }
    }
}

#[derive(Clone, Debug)]
struct GoniometerModel {
    pot_a: Errors,
    pot_b: Errors,
    gyro: Errors,
}

impl GoniometerModel {
    #[inline]
    fn read(&mut self, angle_deg: f32, speed_dps: f32) -> Goniometer {
        Goniometer {
            pot_a_counts: self.pot_a.read(Scale::ANGLE, angle_deg.into()) as u16,
            pot_b_counts: self.pot_b.read(Scale::ANGLE, (-angle_deg).into()) as u16,
            gyro_counts: self.gyro.read(Scale::JOINT_GYRO, speed_dps.into()) as u16,
        }
    }
}

#[derive(Clone, Debug)]
pub struct SensorModel {
    encoder_per_rad: f64,
    encoder_start_counts: f64,
    joint: Errors,
    thigh: ImuModel,
    shank: ImuModel,
    hip: GoniometerModel,
    knee: GoniometerModel,
    current: Errors,
    supply: Errors,
    load: Errors,
}

impl SensorModel {
    pub fn new(settings: &Settings, seed: u64) -> Self {
        // Whole wraps keep the count positive, so that cutting off its fraction rounds down.
        const WRAPS_COUNTS: f64 = (1_u64 << 32) as f64;
        let dealer = Dealer { seed, settings };
        Self {
            encoder_per_rad: encoder_counts_per_rad(settings),
            encoder_start_counts: WRAPS_COUNTS + 65536.0 * Noise::new(seed, "encoder").fraction(),
            joint: dealer.errors("joint sensor", settings.joint_noise_deg, settings.joint_bias_deg),
            thigh: dealer.imu("thigh IMU", 0x71, 0),
            shank: dealer.imu("shank IMU", 0x68, 2),
            hip: dealer.goniometer("hip goniometer"),
            knee: dealer.goniometer("knee goniometer"),
            current: dealer.errors(
                "current sensor",
                settings.current_noise_a,
                settings.current_bias_a,
            ),
            supply: dealer.errors("supply sensor", settings.supply_noise_v, settings.supply_bias_v),
            load: dealer.errors("load cell", settings.load_noise_pct, settings.load_bias_pct),
        }
    }

    /// With the stop button and the selector untouched.
    #[inline]
    pub fn read(&mut self, tick: u32, body: &Sample, plant: &State, power: &Power) -> Sensors {
        let (up_g, forward_g) = (body.thigh_accel_g, body.thigh_forward_accel_g);
        if self.thigh.is_due(tick) {
            self.thigh.sample(up_g, forward_g, body.thigh_gyro_dps);
        }
        if self.shank.is_due(tick) {
            let (sin, cos) = libm::sincosf(body.recorded_knee_deg.to_radians());
            self.shank.sample(
                up_g * cos + forward_g * sin,
                forward_g * cos - up_g * sin,
                body.shank_gyro_dps,
            );
        }
        let encoder_counts = self.encoder_start_counts + plant.rotor_rad * self.encoder_per_rad;
        // The shunt is in the bridge, so it cannot tell that the leads are swapped.
        let bridge_a = plant.current_a * power.polarity();
        Sensors {
            encoder_counts: encoder_counts as i64 as u16,
            joint_counts: self.joint.read(Scale::ANGLE, plant.knee_rad.to_degrees()) as u16,
            thigh_imu: self.thigh.registers,
            shank_imu: self.shank.registers,
            hip_goniometer: self.hip.read(body.sound_hip_deg, body.sound_hip_dps),
            knee_goniometer: self.knee.read(body.sound_knee_deg, body.sound_knee_dps),
            current_counts: self.current.read(Scale::CURRENT, bridge_a) as u16,
            supply_counts: self.supply.read(Scale::SUPPLY, power.supply_v) as u16,
            load_counts: self.load.read(Scale::LOAD, body.foot_load_pct.into()) as u16,
            stop_pressed: false,
            request: 0,
        }
    }
}
