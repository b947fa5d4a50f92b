//! What the hybrid controller and the planner both read from the thigh's IMU.

use super::ImuSample;
use super::maths::{IMU_PERIOD_S, LowPass, smooth};
use super::rest::Rest;

/// Long against a stride, short against the gyroscope's drift.
const ANGLE_MEMORY_S: f32 = 4.0;
const POSTURE_S: f32 = 0.4;
/// The thigh hardly turns around heel strike, but it is shaken then.
const SHAKE_DPS_PER_G: f32 = 150.0;

#[derive(Clone, Copy, Debug)]
pub struct Thigh {
    low_pass: LowPass,
    posture_g: f32,
    /// Along the thigh, filtered at 10 Hz as in the hybrid controller's paper.
    pub accel_g: f32,
    /// Positive forwards.
    pub rate_dps: f32,
    /// From its mean position.
    pub angle_deg: f32,
    pub rest: Rest,
}

impl Thigh {
    pub const fn new() -> Self {
        Self {
            low_pass: LowPass::new(),
            posture_g: 1.0,
            accel_g: 1.0,
            rate_dps: 0.0,
            angle_deg: 0.0,
            rest: Rest::new(),
        }
    }

    pub fn sample(&mut self, sample: &ImuSample) {
        self.accel_g = self.low_pass.filter(sample.accel_g[0]);
        self.posture_g = smooth(self.posture_g, self.accel_g, IMU_PERIOD_S / POSTURE_S);
        self.rate_dps = sample.gyro_dps[2];
        self.rest.sample(self.rate_dps);
        let turned_deg = self.angle_deg + self.rate_dps * IMU_PERIOD_S;
        self.angle_deg = smooth(turned_deg, 0.0, IMU_PERIOD_S / ANGLE_MEMORY_S);
    }

    /// For the standstill guard.
    pub fn motion_dps(&self) -> f32 {
        let shake_g = if self.rest.is_at_rest() { 0.0 } else { self.accel_g - self.posture_g };
        self.rate_dps.abs() + SHAKE_DPS_PER_G * shake_g.abs()
    }
}
