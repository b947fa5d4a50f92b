//! Turns raw counts into units. Whether to believe them is the supervisor's business.

mod knee;
mod travel;

use gaitrig_link::{Goniometer, Imu, Sensors};

use crate::numbers::TICK_S;
use crate::reference::{Activity, ImuSample};
pub use knee::Knee;
use knee::KneeTracker;
pub use travel::Travel;

const MID_SCALE_COUNTS: f32 = 2048.0;
const DEG_PER_COUNT: f32 = 360.0 / 4096.0;

/// One frame, in units.
#[derive(Clone, Copy, Debug)]
pub struct Readings<'a> {
    pub raw: &'a Sensors,
    pub knee: Knee,
    pub sound_hip: Joint,
    pub sound_knee: Joint,
    pub current_a: f32,
    pub supply_v: f32,
    pub foot_load_pct: f32,
    pub request: Option<Activity>,
    /// Since the last frame: one tick, unless frames were lost.
    pub elapsed_s: f32,
}

/// A joint of the sound leg.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Joint {
    /// The mean of the two potentiometers.
    pub angle_deg: f32,
    /// Their difference.
    pub split_deg: f32,
    /// From the gyroscope.
    pub speed_dps: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Sensing {
    knee: KneeTracker,
    ticks_since_frame: u16,
}

impl Sensing {
    pub const fn new() -> Self {
        Self { knee: KneeTracker::new(), ticks_since_frame: 0 }
    }

    #[inline]
    pub fn read<'a>(&mut self, sensors: Option<&'a Sensors>) -> Option<Readings<'a>> {
        self.ticks_since_frame = self.ticks_since_frame.saturating_add(1);
        let raw = sensors?;
        let elapsed_s = f32::from(core::mem::take(&mut self.ticks_since_frame)) * TICK_S;
        Some(Readings {
            raw,
            knee: self.knee.update(raw.encoder_counts, angle_deg(raw.joint_counts), elapsed_s),
            sound_hip: joint(&raw.hip_goniometer),
            sound_knee: joint(&raw.knee_goniometer),
            current_a: centred(raw.current_counts) * (1.0 / 50.0),
            supply_v: f32::from(raw.supply_counts) * (1.0 / 100.0),
            foot_load_pct: (f32::from(raw.load_counts) - 400.0) * (1.0 / 16.0),
            request: Activity::from_selector(raw.request),
            elapsed_s,
        })
    }

    /// As of the last frame.
    pub fn knee_deg(&self) -> f32 {
        self.knee.angle_deg()
    }
}

pub fn imu_sample(imu: &Imu) -> ImuSample {
    ImuSample {
        accel_g: imu.accel_counts.map(|counts| f32::from(counts) * (1.0 / 8192.0)),
        gyro_dps: imu.gyro_counts.map(|counts| f32::from(counts) * (1.0 / 16.4)),
    }
}

fn centred(counts: u16) -> f32 {
    f32::from(counts) - MID_SCALE_COUNTS
}

fn angle_deg(counts: u16) -> f32 {
    centred(counts) * DEG_PER_COUNT
}

fn joint(goniometer: &Goniometer) -> Joint {
    let (a_deg, b_deg) = (angle_deg(goniometer.pot_a_counts), -angle_deg(goniometer.pot_b_counts));
    Joint {
        angle_deg: 0.5 * (a_deg + b_deg),
        split_deg: a_deg - b_deg,
        speed_dps: centred(goniometer.gyro_counts) * 0.5,
    }
}
