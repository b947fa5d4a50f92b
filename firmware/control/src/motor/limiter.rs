//! The last word on the references: whatever asks for them, they keep their range and never jump.

use super::Envelope;
use crate::numbers::{TICK_S, approach, lag};

const ANKLE_DPS: f32 = 600.0;
const RATE_SMOOTHING_TICKS: f32 = 4.0;

#[derive(Clone, Copy, Debug)]
pub struct Limiter {
    pub knee_deg: f32,
    pub knee_dps: f32,
    pub ankle_deg: f32,
}

impl Limiter {
    pub const fn at(knee_deg: f32) -> Self {
        Self { knee_deg, knee_dps: 0.0, ankle_deg: 0.0 }
    }

    pub fn follow(&mut self, knee_goal_deg: f32, ankle_goal_deg: f32, envelope: &Envelope) {
        let goal_deg = envelope.contain(knee_goal_deg);
        let next_deg = approach(self.knee_deg, goal_deg, envelope.speed_dps * TICK_S);
        let step_dps = (next_deg - self.knee_deg) * (1.0 / TICK_S);
        self.knee_dps = lag(self.knee_dps, step_dps, RATE_SMOOTHING_TICKS);
        self.knee_deg = next_deg;
        self.ankle_deg = approach(self.ankle_deg, ankle_goal_deg, ANKLE_DPS * TICK_S);
    }
}
