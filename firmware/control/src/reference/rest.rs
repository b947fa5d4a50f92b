//! Tells a segment at rest by its gyroscope, whatever its accelerometer says: a rattle is no step.

use super::maths::IMU_PERIOD_S;

const TURNING_DPS: f32 = 12.0;
/// Longer than any pause of a slow walk.
const RESTING_S: f32 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct Rest {
    unturned_s: f32,
}

impl Rest {
    pub const fn new() -> Self {
        Self { unturned_s: RESTING_S }
    }

    pub fn sample(&mut self, rate_dps: f32) {
        let turns = rate_dps.abs() >= TURNING_DPS;
        self.unturned_s = if turns { 0.0 } else { self.unturned_s + IMU_PERIOD_S };
    }

    pub fn is_at_rest(&self) -> bool {
        self.unturned_s >= RESTING_S
    }
}
