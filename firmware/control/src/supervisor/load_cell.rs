//! Watches the load cell, and holds it against the gait events that the shank's gyroscope shows.

use super::timer::{Record, Timer};
use crate::numbers::larger;
use crate::reference::GaitEvent;

const POSSIBLE_PCT: core::ops::RangeInclusive<f32> = -10.0..=220.0;
/// From one frame to the next.
const JUMP_PCT: f32 = 10.0;
/// Longer than a glitch, which may come again and again, and on the mid swing of every stride.
const SPELL_TICKS: u16 = 12;
/// A glitch ends in a jump, and may follow one, as the first reading after power-on is.
const IMPOSSIBLE_SPELL_TICKS: u16 = SPELL_TICKS + 1;
const IMPOSSIBLE_TICKS: u16 = 20;
/// A live cell's noise is several counts.
const FROZEN_TICKS: u16 = 100;
const DOUBTED_TICKS: u16 = 10;
/// Such a step may be interference on a frozen reading, so it is no sign of life.
const LEAP_PCT: f32 = 1.5;

/// In every stride the foot carries at least this much, and in mid swing less than that.
const STANCE_PCT: f32 = 40.0;
const SWING_PCT: f32 = 15.0;
/// A stumble or a shuffle can spoil a stride or two.
const CONTRADICTED_STRIDES: u16 = 3;

#[derive(Clone, Copy, Debug)]
pub struct LoadCellMonitor {
    load_pct: f32,
    possible: bool,
    stride_peak_pct: f32,
    loaded: Timer,
    is_loaded: bool,
    event: GaitEvent,
    impossible: Record,
    frozen: Record,
    contradicted: Timer,
    failed: bool,
}

impl LoadCellMonitor {
    pub const fn new() -> Self {
        Self {
            load_pct: 0.0,
            possible: false,
            stride_peak_pct: 0.0,
            loaded: Timer::new(),
            is_loaded: false,
            event: GaitEvent::None,
            impossible: Record::new(),
            frozen: Record::new(),
            contradicted: Timer::new(),
            failed: false,
        }
    }

    pub fn trusted_pct(&self) -> Option<f32> {
        (self.possible && !self.failed).then_some(self.load_pct)
    }

    /// Whether it is trusted, and has not begun to freeze either.
    pub fn is_live(&self) -> bool {
        self.trusted_pct().is_some() && !self.frozen.is_rising(DOUBTED_TICKS)
    }

    #[inline]
    pub fn fails(&mut self, load_pct: f32) -> bool {
        let step_pct = (load_pct - self.load_pct).abs();
        self.possible = POSSIBLE_PCT.contains(&load_pct) && step_pct <= JUMP_PCT;
        self.failed |=
            self.impossible.prevails(!self.possible, IMPOSSIBLE_SPELL_TICKS, IMPOSSIBLE_TICKS);
        self.failed |=
            step_pct < LEAP_PCT && self.frozen.prevails(step_pct == 0.0, SPELL_TICKS, FROZEN_TICKS);
        self.load_pct = load_pct;
        self.is_loaded = self.loaded.lasts(load_pct >= SWING_PCT, SPELL_TICKS);
        self.stride_peak_pct = larger(load_pct, self.stride_peak_pct);
        self.failed
    }

    /// Judges a stride at each mid swing. `event` is the latest one, so it repeats.
    pub fn note_event(&mut self, event: GaitEvent) {
        let last = core::mem::replace(&mut self.event, event);
        if event == GaitEvent::MidSwing && last != event {
            let peak_pct = core::mem::take(&mut self.stride_peak_pct);
            let contradicts = peak_pct <= STANCE_PCT || self.is_loaded;
            self.failed |= self.contradicted.lasts(contradicts, CONTRADICTED_STRIDES);
        }
    }
}
