//! Times strides by the start of the thigh's forward swing.
//!
//! The step counter cannot tell the two legs apart, and where in a stride its threshold is crossed
//! depends on the wearer. The thigh's swing is this leg's alone, and comes just as the knee must
//! flex.

use crate::reference::cycle::{LONGEST_STRIDE_S, SHORTEST_STRIDE_S};
use crate::reference::maths::{IMU_PERIOD_S, TICK_S, onward};

/// Where a healthy thigh has come [`FORWARD_DEG`] from its rearmost angle, counted from heel strike.
pub const SWING_PHASE: f32 = 0.6;
const FORWARD_DEG: f32 = 5.0;
/// More than the thigh falls back before and after heel strike.
const BACK_DEG: f32 = 12.0;

#[derive(Clone, Copy, Debug)]
pub struct SwingTimer {
    /// How long ago a sample was taken.
    pub late_s: f32,
    awaiting_swing: bool,
    /// From the rearmost angle while a swing is awaited, else from the foremost.
    travel_deg: f32,
    since_s: f32,
    stride_s: Option<f32>,
}

impl SwingTimer {
    pub const fn new() -> Self {
        Self {
            late_s: 0.0,
            awaiting_swing: true,
            travel_deg: 0.0,
            since_s: 2.0 * LONGEST_STRIDE_S,
            stride_s: None,
        }
    }

    pub fn tick(&mut self) {
        self.since_s += TICK_S;
    }

    /// Returns whether a swing starts.
    pub fn sample(&mut self, thigh_dps: f32) -> bool {
        let onward_dps = if self.awaiting_swing { thigh_dps } else { -thigh_dps };
        self.travel_deg = onward(self.travel_deg, onward_dps, IMU_PERIOD_S);
        let paused = self.since_s > LONGEST_STRIDE_S;
        if !self.awaiting_swing {
            if self.travel_deg > BACK_DEG || paused {
                (self.awaiting_swing, self.travel_deg) = (true, 0.0);
            }
            return false;
        }
        if self.travel_deg < FORWARD_DEG {
            return false;
        }
        if self.since_s < SHORTEST_STRIDE_S {
            self.travel_deg = 0.0;
            return false;
        }
        self.stride_s = (!paused).then_some(self.since_s - self.late_s);
        (self.awaiting_swing, self.travel_deg, self.since_s) = (false, 0.0, self.late_s);
        true
    }

    pub fn since_s(&self) -> f32 {
        self.since_s
    }

    /// The last stride's duration, unless it began with a pause or one has followed.
    pub fn stride_s(&self) -> Option<f32> {
        self.stride_s.filter(|_| self.since_s <= LONGEST_STRIDE_S)
    }
}
