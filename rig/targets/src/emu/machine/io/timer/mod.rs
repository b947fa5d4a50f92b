//! TIM1 to TIM14 (RM0090, sections 17 to 20): time base, compare, PWM, encoder mode and break.
//!
//! A timer is counted forward only when it is accessed, or when something waits for it: a flag that
//! is clear, a preloaded value, DMA, an ADC. So steady PWM costs nothing.

mod counter;
mod encoder;
mod events;
mod outputs;
mod registers;

use self::counter::Counter;
use self::outputs::ENABLED;
use self::registers::*;
use super::{Context, NEVER, Peripheral};

/// The bit of the trigger output among [`Edges`], after those of the four channels.
pub const TRGO: u8 = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edges {
    pub rose: u8,
    pub fell: u8,
}

#[derive(Clone, Copy, Debug, Default)]
struct Kind {
    channels: usize,
    is_advanced: bool,
    /// It can count down and follow an encoder.
    is_reversible: bool,
    limit: u32,
}

#[derive(Debug, Default)]
pub struct Timer {
    /// The signals that an ADC waits for, and their edges since it last looked.
    pub listened: u8,
    pub edges: Edges,
    pub was_count_read: bool,
    index: usize,
    kind: Kind,
    words: [u32; 21],
    counter: Counter,
    // The values in use, where `words` has the preloaded ones.
    prescaler: u64,
    compares: [u64; 4],
    repetitions: u32,
    references: [bool; 4],
    levels: u8,
    requests: u8,
    /// Core cycles for each of its clocks; 0 while it has none.
    divider: u64,
    /// When it last counted.
    counted_at: u64,
    /// In encoder mode: the edges that the prescaler has taken towards the next count.
    prescaled: i64,
}

impl Timer {
    pub fn new(index: usize) -> Self {
        let kind = Kind {
            channels: [4, 4, 4, 4, 4, 0, 0, 4, 2, 1, 1, 2, 1, 1][index],
            is_advanced: matches!(index, 0 | 7),
            is_reversible: matches!(index, 0..=4 | 7),
            limit: if matches!(index, 1 | 4) { u32::MAX } else { 0xFFFF },
        };
        let counter =
            Counter { top: kind.limit.into(), limit: kind.limit.into(), ..Counter::default() };
        let mut timer = Self { index, kind, counter, ..Self::default() };
        timer.words[ARR] = kind.limit;
        timer
    }

    fn has(&self, register: usize, bits: u32) -> bool {
        self.words[register] & bits != 0
    }

    fn is_enabled(&self) -> bool {
        self.has(CR1, CEN) && self.divider > 0 && self.counter.top > 0
    }

    fn is_counting(&self) -> bool {
        self.is_enabled() && !self.is_encoder()
    }

    fn master_mode(&self) -> u32 {
        self.words[CR2] >> 4 & 7
    }

    fn count_cycles(&self) -> u64 {
        (self.prescaler + 1) * self.divider
    }

    pub fn listen(&mut self, signals: u8, at: &mut Context) {
        self.advance(at);
        (self.listened, self.levels, self.edges) =
            (signals, self.trigger_levels(), Edges::default());
    }

    fn check_modes(&self, at: &mut Context) {
        let captures = |channel| self.is_input(channel) && self.enable_bits(channel) & ENABLED != 0;
        let first_capture = if self.is_encoder() { 2 } else { 0 };
        let is_on = self.has(CR1, CEN);
        let modes = [
            (self.words[SMCR] & 7 >= 4, "reset, gated, trigger or external clock mode"),
            (self.has(SMCR, 1 << 14), "external clock"),
            (is_on && (first_capture..self.kind.channels).any(captures), "input capture"),
            (self.interrupts_on_edges() && self.has(CCMR1, 0x0C0C), "capture prescaler"),
            (self.has(CR2, 1 << 0), "preloaded commutation"),
            (self.has(CR2, 1 << 3), "DMA requests of channels on the update"),
            (self.has(CR2, 1 << 7), "Hall sensor input"),
            (
                (0..4).any(|it| !self.is_input(it) && self.mode_bits(it) & 0x80 != 0),
                "clearing of outputs by ETR",
            ),
            (self.has(OR, !0), "remapped input"),
        ];
        if let Some((_, mode)) = modes.iter().find(|it| it.0) {
            at.findings.lacks(format!("the {mode} of TIM{}", self.index + 1));
        }
    }

    fn store(&mut self, register: usize, value: u32, now: u64) {
        let Kind { channels, is_advanced, is_reversible, limit } = self.kind;
        match register {
            CR1 => {
                self.counted_at = if self.is_counting() { self.counted_at } else { now };
                self.words[CR1] = value & if is_reversible { 0x3FF } else { 0x38F };
                self.counter.is_centred = self.has(CR1, CMS) && !self.is_encoder();
                if !self.has(CR1, CMS) && !self.is_encoder() {
                    self.counter.is_down = self.has(CR1, DIR);
                }
            }
            SMCR if !is_reversible && value & 4 == 0 => self.words[SMCR] = value & 0xF0,
            SR => self.words[SR] &= value,
            EGR => self.generate(value & 0xFF, now),
            CCER => self.words[CCER] = value & if is_advanced { 0x3FFF } else { 0xBBBB },
            CNT => self.counter.value = (value & limit).into(),
            ARR => {
                self.counted_at = if self.is_counting() { self.counted_at } else { now };
                self.words[ARR] = value & limit;
                if !self.has(CR1, ARPE) {
                    self.counter.top = (value & limit).into();
                }
            }
            CCR1..=CCR4 if register - CCR1 < channels => {
                self.words[register] = value & limit;
                if self.mode_bits(register - CCR1) & PRELOADED == 0 {
                    self.compares[register - CCR1] = (value & limit).into();
                }
            }
            CCR1..=CCR4 => {}
            RCR | BDTR if !is_advanced => {}
            RCR => self.words[RCR] = value & 0xFF,
            _ => self.words.get_mut(register).into_iter().for_each(|word| *word = value & 0xFFFF),
        }
    }
}

impl Peripheral for Timer {
    fn read(&mut self, offset: u32, at: &mut Context) -> u32 {
        // All else that counting changes is an event, and so is up to date.
        match offset as usize / 4 {
            CR1 => {
                self.advance(at);
                self.words[CR1] & !DIR | (u32::from(self.counter.is_down) * DIR)
            }
            CNT => {
                self.was_count_read = true;
                let counts = if self.is_counting() {
                    (at.now - self.counted_at) / self.count_cycles()
                } else {
                    0
                };
                let mut counter = self.counter;
                if counts >= counter.until_wrap() {
                    self.advance(at);
                    return self.counter.value as u32;
                }
                counter.count(counts);
                counter.value as u32
            }
            register @ CCR1..=CCR4 if self.is_input(register - CCR1) => {
                at.findings.lacks(format!("the input capture of TIM{}", self.index + 1));
                0
            }
            register => self.words.get(register).copied().unwrap_or(0),
        }
    }

    fn write(&mut self, offset: u32, value: u32, at: &mut Context) {
        let register = offset as usize / 4;
        self.advance(at);
        self.store(register, value, at.now);
        match register {
            SR => return,
            DIER => return self.check_modes(at),
            DMAR => at.findings.lacks(format!("the DMA burst of TIM{}", self.index + 1)),
            CNT..=CCR4 => {}
            _ => self.check_modes(at),
        }
        self.compare_all(None);
        if self.heeds_break() {
            self.follow_break(at);
        }
        self.publish(at);
    }

    fn reset(&mut self, at: &mut Context) {
        *self = Self { listened: self.listened, divider: self.divider, ..Self::new(self.index) };
        self.publish(at);
    }

    fn set_clock(&mut self, at: &mut Context) {
        if self.divider != at.divider {
            (self.divider, self.counted_at) = (at.divider, at.now);
        }
        self.publish(at);
    }

    fn advance(&mut self, at: &mut Context) {
        let before = (self.references, self.is_update_pending(), self.words[CR1], self.words[BDTR]);
        while self.is_counting() {
            let count_cycles = self.count_cycles();
            let counts = (at.now - self.counted_at) / count_cycles;
            if counts == 0 {
                break;
            }
            // After two rounds every flag is set, and all but the time is as it was.
            let rounds = 2 * self.counter.period() * u64::from(self.words[RCR] + 1);
            let is_settled =
                self.counter.value <= self.counter.top && self.repetitions <= self.words[RCR];
            let skipped = match counts / rounds {
                many @ 2.. if is_settled && !self.is_update_pending() => (many - 1) * rounds,
                _ => 0,
            };
            self.counted_at += (skipped + self.count(counts - skipped)) * count_cycles;
        }
        let follows_matches =
            (0..self.kind.channels).any(|it| matches!(self.compare_mode(it), 1..=3));
        let has_switched = follows_matches && before.0 != self.references;
        if has_switched || before.1 || (before.2, before.3) != (self.words[CR1], self.words[BDTR]) {
            if self.heeds_break() {
                self.follow_break(at);
            }
            self.publish(at);
        }
    }

    fn next_event(&self) -> u64 {
        if !self.is_counting() {
            return NEVER;
        }
        let by_master = match self.master_mode() {
            _ if self.listened >> TRGO == 0 => 0,
            3 => 1,
            mode @ 4.. => 1 << (mode - 4),
            _ => 0,
        };
        let awaited = !self.words[SR] | self.words[DIER] >> 8;
        let channels = (0..self.kind.channels).filter(|channel| {
            let is_awaited =
                (awaited >> 1 | u32::from(self.listened) | by_master) >> channel & 1 == 1;
            !self.is_input(*channel) && (is_awaited || matches!(self.compare_mode(*channel), 1..=3))
        });
        let channels = channels.map(|channel| 1 << channel).sum();
        let is_update_awaited = awaited & UPDATE != 0
            || self.listened != 0
            || self.is_update_pending()
            || self.has(CR1, OPM)
            || self.words[BDTR] & (AOE | MOE) == AOE;
        match channels != 0 || is_update_awaited {
            true => self.counted_at + self.until_event(channels) * self.count_cycles(),
            false => NEVER,
        }
    }

    fn is_steady(&self, offset: u32) -> bool {
        !self.is_counting() || !matches!(offset as usize / 4, CR1 | CNT)
    }

    /// Any; or for TIM1 and TIM8: break, update, trigger, and compare.
    fn interrupts(&self) -> u8 {
        let causes = self.words[SR] & self.words[DIER] & 0xFF;
        let groups: &[u32] =
            if self.kind.is_advanced { &[BREAK, UPDATE, 0x60, 0x1E] } else { &[0xFF] };
        groups.iter().enumerate().map(|(line, bits)| u8::from(causes & bits != 0) << line).sum()
    }

    /// The update's, and then the channels'.
    fn requests(&self) -> u8 {
        self.requests & (self.words[DIER] >> 8) as u8
    }

    fn acknowledge(&mut self, requests: u8) {
        self.requests &= !requests;
    }
}
