//! Gait events from the shank's gyroscope (Maqbool et al. 2015).
//!
//! Mid swing is a peak above 100 °/s, heel strike the next minimum, and toe off the first minimum
//! below −20 °/s from 300 ms later.

use super::GaitEvent;
use super::maths::{IMU_PERIOD_S, LowPass};
use crate::numbers::{larger, smaller};

const SWING_DPS: f32 = 100.0;
const TOE_OFF_DPS: f32 = -20.0;
const STANCE_S: f32 = 0.3;
/// The shank rolls forwards all through stance, often faster than 20 °/s and with ripples. Toe off
/// must also be this deep for the height of the last swing.
const TOE_OFF_SHARE: f32 = 0.35;
/// How far the signal must turn back before an extreme counts as one.
const TURN_DPS: f32 = 0.5;
const TOE_OFF_TURN_DPS: f32 = 10.0;
/// More than the shank sways when the wearer settles after a last step.
const SWING_BEGUN_DPS: f32 = 50.0;

#[derive(Clone, Copy, Debug)]
pub struct EventDetector {
    low_pass: LowPass,
    latest: GaitEvent,
    since_s: f32,
    /// The extreme so far of the event that is awaited.
    extreme_dps: f32,
    swing_peak_dps: f32,
}

impl EventDetector {
    pub const fn new() -> Self {
        Self {
            low_pass: LowPass::new(),
            latest: GaitEvent::None,
            since_s: 0.0,
            extreme_dps: 0.0,
            swing_peak_dps: 0.0,
        }
    }

    pub fn latest(&self) -> GaitEvent {
        self.latest
    }

    pub fn sample(&mut self, shank_dps: f32) {
        let rate_dps = self.low_pass.filter(shank_dps);
        self.since_s += IMU_PERIOD_S;
        let event = match self.latest {
            GaitEvent::None | GaitEvent::ToeOff => self.mid_swing(rate_dps),
            GaitEvent::MidSwing => self.heel_strike(rate_dps, shank_dps),
            GaitEvent::HeelStrike => self.toe_off(rate_dps),
        };
        if let Some(event) = event {
            (self.latest, self.since_s, self.extreme_dps) = (event, 0.0, 0.0);
        }
    }

    fn mid_swing(&mut self, rate_dps: f32) -> Option<GaitEvent> {
        self.extreme_dps = larger(self.extreme_dps, rate_dps);
        self.swing_peak_dps = self.extreme_dps;
        let past_peak = self.extreme_dps > SWING_DPS && rate_dps < self.extreme_dps - TURN_DPS;
        past_peak.then_some(GaitEvent::MidSwing)
    }

    /// The minimum must be negative: a swing can have two humps. The raw rate crosses the filtered
    /// one some 10 ms before that turns, which makes up for half of the filter's delay.
    fn heel_strike(&mut self, rate_dps: f32, raw_dps: f32) -> Option<GaitEvent> {
        self.swing_peak_dps = larger(self.swing_peak_dps, rate_dps);
        let past_minimum = rate_dps < 0.0 && raw_dps > rate_dps + TURN_DPS;
        past_minimum.then_some(GaitEvent::HeelStrike)
    }

    /// A shallow toe off, as in a first or a slower step, is reported when the swing has begun.
    fn toe_off(&mut self, rate_dps: f32) -> Option<GaitEvent> {
        if self.since_s < STANCE_S {
            return None;
        }
        self.extreme_dps = smaller(self.extreme_dps, rate_dps);
        let deep = self.extreme_dps < smaller(TOE_OFF_DPS, -TOE_OFF_SHARE * self.swing_peak_dps);
        let past_minimum = deep && rate_dps > self.extreme_dps + TOE_OFF_TURN_DPS;
        let swinging = rate_dps > SWING_BEGUN_DPS;
        (past_minimum || swinging).then_some(GaitEvent::ToeOff)
    }
}
