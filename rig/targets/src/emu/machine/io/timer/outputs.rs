//! What a timer's channels put out: compare modes, polarity, complements and the main enable.

use super::super::Context;
use super::super::functions::Function;
use super::registers::*;
use super::{TRGO, Timer};
use crate::emu::circuit::Drive;

// A channel's four bits of CCER.
pub const ENABLED: u32 = 1 << 0;
pub const INVERTED: u32 = 1 << 1;
const COMPLEMENT_ENABLED: u32 = 1 << 2;
const COMPLEMENT_INVERTED: u32 = 1 << 3;

const OSSI: u32 = 1 << 10;
const OSSR: u32 = 1 << 11;

const PWM_1: u32 = 6;
const PWM_2: u32 = 7;

impl Timer {
    /// A channel's byte of CCMR.
    pub(super) fn mode_bits(&self, channel: usize) -> u32 {
        self.words[CCMR1 + channel / 2] >> (8 * (channel % 2)) & 0xFF
    }

    pub(super) fn enable_bits(&self, channel: usize) -> u32 {
        self.words[CCER] >> (4 * channel) & 15
    }

    pub(super) fn is_input(&self, channel: usize) -> bool {
        self.mode_bits(channel) & 3 != 0
    }

    pub(super) fn compare_mode(&self, channel: usize) -> u32 {
        if self.is_input(channel) { 0 } else { self.mode_bits(channel) >> 4 & 7 }
    }

    /// Brings OCxREF up to date. `matches` says that the counter has just come to CCRx.
    pub(super) fn compare(&mut self, channel: usize, matches: bool) {
        let is_below = self.counter.is_below(self.compares[channel]);
        let was_active = self.references[channel];
        self.references[channel] = match self.compare_mode(channel) {
            1 => was_active || matches,
            2 => was_active && !matches,
            3 => was_active != matches,
            4 => false,
            5 => true,
            PWM_1 => is_below,
            PWM_2 => !is_below,
            _ => was_active,
        };
    }

    /// Whether outputs are held off for want of the main output enable.
    pub fn is_muted(&self) -> bool {
        self.kind.is_advanced && !self.has(BDTR, MOE)
    }

    /// The levels that can trigger an ADC: each channel's output, and TRGO.
    pub(super) fn trigger_levels(&self) -> u8 {
        let outputs = (0..self.kind.channels).map(|channel| {
            let bits = self.enable_bits(channel);
            let is_high = self.references[channel] != (bits & INVERTED != 0);
            u8::from(is_high && bits & ENABLED != 0 && !self.is_muted()) << channel
        });
        let master = match self.master_mode() {
            1 => self.is_enabled(),
            mode @ 4.. => self.references[mode as usize - 4],
            _ => false,
        };
        outputs.sum::<u8>() | u8::from(master) << TRGO
    }

    fn dead_cycles(&self) -> u64 {
        let field = u64::from(self.words[BDTR] & 0xFF);
        let clocks = match field >> 5 {
            0..=3 => field,
            4 | 5 => (64 + field % 64) * 2,
            6 => (32 + field % 32) * 8,
            _ => (32 + field % 32) * 16,
        };
        (clocks << (self.words[CR1] >> 8 & 3)) * self.divider
    }

    /// A channel's output and its complement.
    fn drives(&self, channel: usize, at: &Context) -> [Drive; 2] {
        let bits = self.enable_bits(channel);
        let enabled = [bits & ENABLED != 0, bits & COMPLEMENT_ENABLED != 0];
        if self.is_input(channel) || enabled == [false; 2] {
            return [Drive::Open; 2];
        }
        if self.is_muted() {
            let idle = |side| Drive::Level(self.words[CR2] >> (8 + 2 * channel + side) & 1 == 1);
            return if self.has(BDTR, OSSI) { [idle(0), idle(1)] } else { [Drive::Open; 2] };
        }
        let period_cycles = self.counter.period().saturating_mul(self.count_cycles());
        let below = self.counter.share_below(self.compares[channel]);
        let active = match self.compare_mode(channel) {
            PWM_1 if self.is_counting() => below,
            PWM_2 if self.is_counting() => 1.0 - below,
            _ => u8::from(self.references[channel]).into(),
        };
        let is_switching = active > 0.0 && active < 1.0;
        let dead =
            if is_switching { self.dead_cycles() as f64 / period_cycles as f64 } else { 0.0 };
        let shares = match enabled {
            [true, true] => [active - dead, 1.0 - active - dead],
            _ => [active; 2],
        };
        std::array::from_fn(|side| {
            let share = if enabled[side] { shares[side].max(0.0) } else { 0.0 };
            let is_inverted = bits & [INVERTED, COMPLEMENT_INVERTED][side] != 0;
            match if is_inverted { 1.0 - share } else { share } {
                _ if !enabled[side] && !self.has(BDTR, OSSR) => Drive::Open,
                high_share if high_share == 0.0 || high_share == 1.0 => {
                    Drive::Level(high_share > 0.0)
                }
                high_share => {
                    Drive::Pwm { high_share, period_ns: at.clocks.span_ns(period_cycles) }
                }
            }
        })
    }

    pub(super) fn publish(&self, at: &mut Context) {
        for channel in 0..self.kind.channels {
            let [output, complement] = self.drives(channel, at);
            at.pads.signal(Function::Channel(self.index, channel), output);
            if self.kind.is_advanced {
                at.pads.signal(Function::Complement(self.index, channel), complement);
            }
        }
    }
}
