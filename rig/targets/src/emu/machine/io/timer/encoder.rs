//! A timer in encoder mode.

use super::outputs::{ENABLED, INVERTED};
use super::registers::*;
use super::{Context, Timer};

/// Of an input's four bits in CCER.
const BOTH_EDGES: u32 = 0b1010;

impl Timer {
    pub(super) fn is_encoder(&self) -> bool {
        matches!(self.words[SMCR] & 7, 1..=3)
    }

    /// Which way it counts as an encoder with A on this channel turns forwards, if it does count.
    pub fn encoder_sign(&self, channel_of_a: usize) -> Option<i64> {
        let flips =
            (0..2).filter(|it| self.enable_bits(*it) & INVERTED != 0).count() + channel_of_a;
        (self.is_encoder() && self.is_enabled()).then_some(if flips.is_multiple_of(2) {
            1
        } else {
            -1
        })
    }

    /// Follows an encoder between two positions, of which A changes into the odd ones.
    pub fn turn(&mut self, [from, to]: [i64; 2], channel_of_a: usize, at: &mut Context) {
        let Some(sign) = self.encoder_sign(channel_of_a) else { return };
        self.flag_captures([from, to], channel_of_a);
        let edges = |position: i64| match self.words[SMCR] as usize & 7 {
            3 => position,
            mode if mode - 1 == channel_of_a => (position + 1).div_euclid(2),
            _ => position.div_euclid(2),
        };
        self.prescaled += sign * (edges(to) - edges(from));
        let counts = self.prescaled.div_euclid(self.prescaler as i64 + 1);
        self.prescaled = self.prescaled.rem_euclid(self.prescaler as i64 + 1);
        let mut left = counts.unsigned_abs();
        while left > 0 && self.is_enabled() {
            self.counter.is_down = counts < 0;
            left -= self.count(left);
        }
        self.publish(at);
    }

    /// The two inputs of an encoder capture too, which raises their flags.
    fn flag_captures(&mut self, [from, to]: [i64; 2], channel_of_a: usize) {
        let step = (to - from).signum();
        for channel in 0..2 {
            let bits = self.enable_bits(channel);
            let is_high = |position: i64| (position + i64::from(channel == channel_of_a)) & 2 != 0;
            let captures = |position: i64| {
                let is_wanted = bits & BOTH_EDGES == BOTH_EDGES
                    || is_high(position + step) == (bits & INVERTED == 0);
                is_high(position) != is_high(position + step) && is_wanted
            };
            let mut positions = (0..(to - from).abs().min(4)).map(|edge| from + step * edge);
            if self.is_input(channel) && bits & ENABLED != 0 && positions.any(captures) {
                self.raise(2 << channel);
            }
        }
    }

    /// Whether it needs an encoder's edges one by one.
    pub fn interrupts_on_edges(&self) -> bool {
        self.is_encoder() && self.has(DIER, 0b110)
    }
}
