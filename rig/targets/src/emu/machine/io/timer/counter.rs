//! A timer's counter: up, down, or both by turns.

#[derive(Clone, Copy, Debug, Default)]
pub struct Counter {
    pub value: u64,
    pub top: u64,
    /// The largest value that its width holds.
    pub limit: u64,
    pub is_down: bool,
    pub is_centred: bool,
}

impl Counter {
    pub fn period(&self) -> u64 {
        if self.is_centred { 2 * self.top } else { self.top + 1 }
    }

    /// Counts until it overflows or underflows. One that is past its top first runs to its limit.
    pub fn until_wrap(&self) -> u64 {
        match (self.is_down, self.is_centred) {
            (true, true) => self.value.max(1),
            (true, false) => self.value + 1,
            (false, true) => self.top.saturating_sub(self.value).max(1),
            (false, false) if self.value > self.top => self.limit + 1 - self.value,
            (false, false) => self.top + 1 - self.value,
        }
    }

    /// Counts until it is at `value`, if that lies ahead.
    pub fn until(&self, value: u64) -> Option<u64> {
        let (from, to) = if self.is_down { (value, self.value) } else { (self.value, value) };
        (from < to).then(|| to - from)
    }

    /// Counts at most to the next wrap. True if it got there, and then [`Self::wrap`] is due.
    pub fn count(&mut self, counts: u64) -> bool {
        let wraps = counts == self.until_wrap();
        if !wraps {
            self.value = if self.is_down { self.value - counts } else { self.value + counts };
        }
        wraps
    }

    pub fn wrap(&mut self) {
        self.value = if self.is_down == self.is_centred { 0 } else { self.top };
        self.is_down ^= self.is_centred;
    }

    /// Whether a channel in PWM mode 1 is active now.
    pub fn is_below(&self, compare: u64) -> bool {
        self.value < compare || self.is_down && self.value == compare && compare > 0
    }

    /// The share of a period for which it is.
    pub fn share_below(&self, compare: u64) -> f64 {
        let (counts, of) = match (self.is_centred, self.is_down) {
            (true, _) => (compare, self.top),
            (false, is_down) => (compare + u64::from(is_down), self.top + 1),
        };
        counts.min(of) as f64 / of.max(1) as f64
    }
}
