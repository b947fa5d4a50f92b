//! Keeps the knee straight under a wearer who stands.
//!
//! A regression fitted to gait knows nothing of standing: the published stair matrices ask for 93°
//! and 73°. So the guard lets a reference through only from the first step, stops it from flexing
//! as soon as the leg that it watches is still, and then fades it out.

use super::maths::{TICK_S, approach, ease, mix, smooth};
use crate::numbers::smaller;

pub const STANDING_KNEE_DEG: f32 = 2.0;

const MOVING_DPS: f32 = 25.0;
const STILL_DPS: f32 = 12.0;
/// Less load than standing on both feet gives: the wearer has begun to step.
const STEPPING_LOAD_PCT: f32 = 25.0;
/// Longer than any pause of a slow walk.
const STILL_TICKS: u16 = 300;
const SMOOTHING_S: f32 = 0.03;
const FADE_IN_S: f32 = 0.15;
const FADE_OUT_S: f32 = 0.6;

#[derive(Clone, Copy, Debug)]
pub struct StandstillGuard {
    motion_dps: f32,
    still_ticks: u16,
    walking: bool,
    share: f32,
    last_deg: f32,
}

impl StandstillGuard {
    pub const fn new() -> Self {
        Self { motion_dps: 0.0, still_ticks: 0, walking: false, share: 0.0, last_deg: 0.0 }
    }

    /// Returns whether the wearer walks. `motion_dps` is how fast the watched joints turn.
    pub fn watch(&mut self, motion_dps: f32, foot_load_pct: f32) -> bool {
        self.motion_dps = smooth(self.motion_dps, motion_dps, TICK_S / SMOOTHING_S);
        let still = self.motion_dps < STILL_DPS;
        self.still_ticks = if still { self.still_ticks.saturating_add(1) } else { 0 };
        if self.still_ticks >= STILL_TICKS {
            self.walking = false;
        } else if self.motion_dps > MOVING_DPS && foot_load_pct < STEPPING_LOAD_PCT {
            self.walking = true;
        }
        self.walking
    }

    pub fn apply(&mut self, reference_deg: f32) -> f32 {
        if self.walking {
            let flexion_allowed = self.still_ticks == 0;
            self.last_deg =
                if flexion_allowed { reference_deg } else { smaller(reference_deg, self.last_deg) };
            self.share = approach(self.share, 1.0, TICK_S / FADE_IN_S);
        } else {
            self.share = approach(self.share, 0.0, TICK_S / FADE_OUT_S);
        }
        mix(STANDING_KNEE_DEG, self.last_deg, self.share())
    }

    /// How much of a reference gets through, from 0 to 1.
    pub fn share(&self) -> f32 {
        ease(self.share)
    }
}
