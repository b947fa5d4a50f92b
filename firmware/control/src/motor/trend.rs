//! How much the back-EMF will change in the next tick, for which the current limit must allow.

use core::ops::RangeInclusive;

use crate::numbers::bound;

/// What a tick adds while the motor runs free in the backlash, with 3 A to the full current.
const FREE_V: RangeInclusive<f32> = 0.2..=0.8;
/// When that falls by more than noise could make it, the motor has met the shank. The first tick
/// shows only a part of the knock, so the next is expected to bring this many times as much again.
const NOISE_V: f32 = 0.08;
const KNOCK_GROWTH: f32 = 3.0;
/// A glitch of the current sensor must not cost more than 3 A.
const MOST_KNOCK_V: f32 = 1.0;

#[derive(Clone, Copy, Debug)]
pub struct Trend {
    emf_v: f32,
    step_v: f32,
}

impl Trend {
    pub const fn new() -> Self {
        Self { emf_v: 0.0, step_v: 0.0 }
    }

    /// `emf_v` is that which the measured current shows.
    #[inline]
    pub fn coming_v(&mut self, emf_v: f32, current_a: f32) -> f32 {
        let step_v = emf_v - core::mem::replace(&mut self.emf_v, emf_v);
        let last_v = core::mem::replace(&mut self.step_v, step_v);
        let way = 1.0_f32.copysign(current_a);
        if !FREE_V.contains(&(way * last_v)) {
            return step_v;
        }
        let checked_v = way * (last_v - step_v) - NOISE_V;
        step_v - way * bound(KNOCK_GROWTH * checked_v, 0.0, MOST_KNOCK_V)
    }
}
