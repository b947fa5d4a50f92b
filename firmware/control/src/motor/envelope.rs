//! The software end stops: how far the knee may be sent, and how fast it may get there.

use crate::numbers::{bound, larger, smaller};

#[derive(Clone, Copy, Debug)]
pub struct Envelope {
    pub lowest_deg: f32,
    pub highest_deg: f32,
    pub speed_dps: f32,
    /// What the drive can be trusted to give on the way to an end.
    braking_dps2: f32,
}

impl Envelope {
    pub const WALKING: Self =
        Self { lowest_deg: -2.0, highest_deg: 100.0, speed_dps: 800.0, braking_dps2: 2500.0 };

    /// Ends on the hyperextension stop, the only thing in the knee that carries weight unpowered.
    /// The shank can outrun the motor by 70 °/s while it falls through 1.3° of backlash. Any slower,
    /// and a knee at 100° would not be straight within 800 ms.
    pub const LOCKOUT: Self =
        Self { lowest_deg: -5.0, speed_dps: 128.0, braking_dps2: 900.0, ..Self::WALKING };

    pub fn contain(&self, angle_deg: f32) -> f32 {
        bound(angle_deg, self.lowest_deg, self.highest_deg)
    }

    /// Bounds a speed to one from which the knee can still stop short of either end.
    pub fn allow(&self, speed_dps: f32, angle_deg: f32) -> f32 {
        let towards = |room_deg: f32| {
            smaller(libm::sqrtf(2.0 * self.braking_dps2 * larger(room_deg, 0.0)), self.speed_dps)
        };
        let extending_dps = towards(angle_deg - self.lowest_deg);
        bound(speed_dps, -extending_dps, towards(self.highest_deg - angle_deg))
    }
}
