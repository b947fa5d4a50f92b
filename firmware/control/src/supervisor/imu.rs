//! Watches an IMU for samples that are missing, frozen or impossible for a leg.

use core::ops::RangeInclusive;

use gaitrig_link::Imu;

use super::timer::Timer;
use crate::numbers::lag;
use crate::reference::ImuSample;
use crate::sensing::imu_sample;

/// What each chip's `WHO_AM_I` register holds.
pub const THIGH: u8 = 0x71;
pub const SHANK: u8 = 0x68;

/// Each tick adds one to the backlog. A sample is due every 5 ticks and takes off a little more, so
/// a lone dropout is forgotten, and frequent ones add up.
const SAMPLE_CREDIT_TICKS: u8 = 6;
/// A dropout of 10 ms can leave 16 ms between samples.
const BACKLOG_LIMIT_TICKS: u8 = 18;
/// With that, an IMU that never wakes is still found before the start is over.
const WAKING_TICKS: u8 = 90;
/// How far the sample counter can have moved within that backlog.
const COUNTER_STEPS: RangeInclusive<u8> = 1..=6;
/// The first samples may be old ones. So until the counter has run, any new count will do, and
/// for this many samples it may still leap ahead.
const PROVING_SAMPLES: u8 = 6;
/// Noise alone keeps a live accelerometer or gyroscope from repeating its three registers.
const FROZEN_SAMPLES: u16 = 20;
const FULL_SCALE_COUNTS: u16 = i16::MAX.unsigned_abs();

/// A leg swings to and fro, so over 2 s its mean rate is small: more is a bias.
const RATE_SAMPLES: f32 = 400.0;
const MEAN_RATE_LIMIT_DPS: f32 = 60.0;
/// Over half a second the mean acceleration is gravity's. It points down the leg, or across it in
/// a chair, but never up it.
const GRAVITY_SAMPLES: f32 = 100.0;
const GRAVITY_G: RangeInclusive<f32> = 0.5..=1.8;
const UPSIDE_DOWN_G: f32 = -0.3;
/// A heel strike makes a few such jumps from one sample to the next. Noise keeps making them.
const JUMP_G: f32 = 0.5;
const JUMP_DPS: f32 = 50.0;
const JUMPY_SAMPLES: u16 = 40;

#[derive(Clone, Copy, Debug)]
pub struct ImuMonitor {
    who_am_i: u8,
    identified: Timer,
    last: Option<Imu>,
    /// Samples whose count followed the last one's.
    counted_samples: u8,
    fresh: Option<ImuSample>,
    /// How much longer it may go without a first sample.
    waking_ticks: u8,
    backlog_ticks: u8,
    repeats: bool,
    frozen: Timer,
    mean_rate_dps: f32,
    gravity_g: [f32; 3],
    jumpy: Timer,
    failed: bool,
}

impl ImuMonitor {
    pub const fn new(who_am_i: u8) -> Self {
        Self {
            who_am_i,
            identified: Timer::new(),
            last: None,
            counted_samples: 0,
            fresh: None,
            waking_ticks: 0,
            backlog_ticks: 0,
            repeats: false,
            frozen: Timer::new(),
            mean_rate_dps: 0.0,
            gravity_g: [1.0, 0.0, 0.0],
            jumpy: Timer::new(),
            failed: false,
        }
    }

    pub const fn await_waking(&mut self) {
        self.waking_ticks = WAKING_TICKS;
    }

    /// This tick's sample, if there is a new one in range and the IMU has never failed.
    pub fn trusted(&self) -> Option<ImuSample> {
        self.fresh.filter(|_| !self.failed)
    }

    /// Whether the last sample was like the one before it.
    pub fn repeats(&self) -> bool {
        self.repeats
    }

    #[inline]
    pub fn fails(&mut self, imu: &Imu) -> bool {
        // Garbage gets the identity right once in 256 reads, but hardly twice running.
        let identified = self.identified.lasts(imu.who_am_i == self.who_am_i, 2);
        let steps = self.last.map(|last| imu.sample_count.wrapping_sub(last.sample_count));
        let counts = steps.is_some_and(|steps| COUNTER_STEPS.contains(&steps));
        let advanced = match self.counted_samples {
            0 => steps != Some(0),
            1..PROVING_SAMPLES => steps.is_some_and(|steps| steps.cast_signed() > 0),
            _ => counts,
        };
        self.counted_samples = self.counted_samples.saturating_add(u8::from(identified && counts));
        match self.waking_ticks.checked_sub(1).filter(|_| self.last.is_none()) {
            Some(left_ticks) => self.waking_ticks = left_ticks,
            None => self.backlog_ticks = self.backlog_ticks.saturating_add(1),
        }
        self.fresh = None;
        if identified && advanced {
            self.backlog_ticks = self.backlog_ticks.saturating_sub(SAMPLE_CREDIT_TICKS);
            // A driver's first sample has waited a tick for its identity to be believed.
            self.backlog_ticks += u8::from(core::mem::take(&mut self.waking_ticks) > 0);
            self.failed |= self.take(imu);
        }
        self.failed |= self.backlog_ticks >= BACKLOG_LIMIT_TICKS;
        self.failed
    }

    /// Takes in a new sample, and says whether it completes the case against the IMU.
    fn take(&mut self, imu: &Imu) -> bool {
        let last = self.last.replace(*imu).unwrap_or(*imu);
        let repeated = imu.accel_counts == last.accel_counts || imu.gyro_counts == last.gyro_counts;
        self.repeats = repeated;
        let sample = imu_sample(imu);
        let before = imu_sample(&last);
        let ([along_g, ..], [.., rate_dps]) = (sample.accel_g, sample.gyro_dps);
        let ([last_along_g, ..], [.., last_rate_dps]) = (before.accel_g, before.gyro_dps);
        let jumped = (along_g - last_along_g).abs() >= JUMP_G
            || (rate_dps - last_rate_dps).abs() >= JUMP_DPS;
        // No leg turns at the gyroscope's full scale, and one such sample would pass for a swing.
        let is_clipped = imu.gyro_counts.iter().any(|it| it.unsigned_abs() >= FULL_SCALE_COUNTS);
        self.fresh = Some(sample).filter(|_| !is_clipped);
        self.mean_rate_dps = lag(self.mean_rate_dps, rate_dps, RATE_SAMPLES);
        for (mean_g, now_g) in self.gravity_g.iter_mut().zip(sample.accel_g) {
            *mean_g = lag(*mean_g, now_g, GRAVITY_SAMPLES);
        }
        self.frozen.prevails(repeated, FROZEN_SAMPLES)
            || self.jumpy.prevails(jumped, JUMPY_SAMPLES)
            || self.mean_rate_dps.abs() >= MEAN_RATE_LIMIT_DPS
            || !is_gravity(self.gravity_g)
    }
}

fn is_gravity(mean_g: [f32; 3]) -> bool {
    let [along_g, ..] = mean_g;
    let size_g = libm::sqrtf(mean_g.iter().map(|axis_g| axis_g * axis_g).sum());
    GRAVITY_G.contains(&size_g) && along_g >= UPSIDE_DOWN_G
}
