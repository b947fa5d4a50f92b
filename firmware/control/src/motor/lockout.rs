//! The motor loop's part in lockout: the pace on the way to the stop, and the hold once it is there.

use super::Envelope;
use crate::numbers::{bound, larger, share};

/// A swinging thigh throws the shank through the backlash, on top of the motor's own speed. So the
/// motor goes no faster than it must to be straight in time.
const EASY_DPS: f32 = 80.0;
const STRAIGHT_WITHIN_S: f32 = 0.625;
/// What a knee that is late allows itself for the rest of the way.
const GRACE_S: f32 = 0.28;

/// The speed loop lands the knee gently, and so has only 6 A for one that is thrown off its stop
/// again, as in a stumble. This spring gives back none of the angle that has been won.
const STIFFNESS_A_PER_DEG: f32 = 9.0;
/// Takes up the play, so that the shank lies on the stop and does not rattle above it.
const PRELOAD_A: f32 = 1.8;
/// Both come in over the last of the way.
const SEATING_DEG: [f32; 2] = [-3.5, -4.5];
/// The motor's side of the gearhead goes past the stop by half the backlash.
const DEEPEST_DEG: f32 = -5.7;

#[derive(Clone, Copy, Debug)]
pub struct Lockout {
    left_s: f32,
    pace_dps: f32,
    lowest_deg: f32,
}

impl Lockout {
    pub const fn new() -> Self {
        Self { left_s: STRAIGHT_WITHIN_S, pace_dps: EASY_DPS, lowest_deg: 0.0 }
    }

    /// How fast the knee may extend. It never falls, so a knee that was late makes up for it.
    pub fn pace_dps(&mut self, angle_deg: f32, elapsed_s: f32) -> f32 {
        self.left_s = larger(self.left_s - elapsed_s, GRACE_S);
        self.pace_dps = bound(angle_deg / self.left_s, self.pace_dps, Envelope::LOCKOUT.speed_dps);
        self.pace_dps
    }

    /// The current to add, towards extension.
    pub fn holding_a(&mut self, angle_deg: f32) -> f32 {
        self.lowest_deg = bound(angle_deg, DEEPEST_DEG, self.lowest_deg);
        let seated = share(self.lowest_deg, SEATING_DEG[0], SEATING_DEG[1]);
        seated * (PRELOAD_A + STIFFNESS_A_PER_DEG * (angle_deg - self.lowest_deg))
    }
}
