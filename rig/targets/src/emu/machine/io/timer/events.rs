//! What comes of counting: updates, matches and breaks, with their flags and triggers.

use super::super::functions::Function;
use super::registers::*;
use super::{Context, TRGO, Timer};

impl Timer {
    pub(super) fn raise(&mut self, flag: u32) {
        self.words[SR] |= flag;
        self.requests |= (self.words[DIER] >> 8 & flag & 0x1F) as u8;
    }

    fn pulse_trigger(&mut self, master_mode: u32) {
        if self.master_mode() == master_mode {
            self.edges.rose |= 1 << TRGO;
            self.edges.fell |= 1 << TRGO;
        }
    }

    pub(super) fn is_update_pending(&self) -> bool {
        let compares = self.words[CCR1..=CCR4].iter().zip(self.compares);
        let mut pairs = compares
            .chain([(&self.words[PSC], self.prescaler), (&self.words[ARR], self.counter.top)]);
        pairs.any(|(preloaded, used)| u64::from(*preloaded) != used)
    }

    fn update(&mut self, raises: bool) {
        if self.has(CR1, UDIS) {
            return;
        }
        (self.prescaler, self.counter.top) = (self.words[PSC].into(), self.words[ARR].into());
        self.compares = std::array::from_fn(|channel| self.words[CCR1 + channel].into());
        self.repetitions = self.words[RCR];
        if self.has(BDTR, AOE) {
            self.words[BDTR] |= MOE;
        }
        if raises {
            self.raise(UPDATE);
        }
        self.pulse_trigger(2);
    }

    fn wrap(&mut self) {
        if self.repetitions > 0 {
            self.repetitions -= 1;
        } else {
            self.update(true);
            self.words[CR1] &= if self.has(CR1, OPM) { !CEN } else { !0 };
        }
        self.counter.wrap();
    }

    /// Compares each channel with the counter. `came` is set if it has just counted: whether down,
    /// and whether it wrapped.
    pub(super) fn compare_all(&mut self, came: Option<(bool, bool)>) {
        for channel in 0..self.kind.channels {
            let matches = came.is_some() && self.compares[channel] == self.counter.value;
            let flags = came.is_some_and(|(was_down, wrapped)| {
                let is_right_way =
                    [true, was_down, !was_down, true][self.words[CR1] as usize >> 5 & 3];
                matches && is_right_way || wrapped && self.compares[channel] > self.counter.top
            });
            if flags && !self.is_input(channel) {
                self.raise(2 << channel);
                if channel == 0 {
                    self.pulse_trigger(3);
                }
            }
            self.compare(channel, matches);
        }
        if self.listened != 0 {
            let (old, new) = (self.levels, self.trigger_levels());
            self.edges.rose |= new & !old;
            self.edges.fell |= old & !new;
            self.levels = new;
        }
    }

    /// Counts to the next wrap, or to the next match of one of `channels`.
    pub(super) fn until_event(&self, channels: u32) -> u64 {
        let wanted = (0..self.kind.channels).filter(|channel| channels >> channel & 1 == 1);
        let matches = wanted.filter_map(|channel| self.counter.until(self.compares[channel]));
        matches.fold(self.counter.until_wrap(), u64::min)
    }

    /// Counts at most `counts`, up to the next thing that happens. Gives how many it has.
    pub(super) fn count(&mut self, counts: u64) -> u64 {
        let (counts, was_down) = (counts.min(self.until_event(15)), self.counter.is_down);
        let wrapped = self.counter.count(counts);
        if wrapped {
            self.wrap();
        }
        self.compare_all(Some((was_down, wrapped)));
        counts
    }

    /// Looks at the break input.
    pub fn follow_break(&mut self, at: &mut Context) {
        let pin = at.pads.pin_with(Function::Break(self.index));
        let is_high = pin.is_some_and(|pin| at.pads.level(pin));
        let is_new = self.has(BDTR, MOE) || !self.has(SR, BREAK);
        if self.has(BDTR, BKE) && is_high == self.has(BDTR, BKP) && is_new {
            self.generate(BREAK, at.now);
            self.publish(at);
        }
    }

    pub fn heeds_break(&self) -> bool {
        self.has(BDTR, BKE)
    }

    pub(super) fn generate(&mut self, events: u32, now: u64) {
        if events & UPDATE != 0 {
            self.update(!self.has(CR1, URS));
            self.pulse_trigger(0);
            self.counter.is_down &= !self.counter.is_centred;
            self.counter.value =
                if self.counter.is_down && !self.is_encoder() { self.counter.top } else { 0 };
            (self.counted_at, self.prescaled) = (now, 0);
        }
        self.raise(events & 0xFE);
        self.words[BDTR] &= if events & BREAK != 0 { !MOE } else { !0 };
    }
}
