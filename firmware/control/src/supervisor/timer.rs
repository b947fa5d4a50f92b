//! Tells a lasting condition from a glitch.

#[derive(Clone, Copy, Debug)]
pub struct Timer {
    ticks: u16,
}

impl Timer {
    pub const fn new() -> Self {
        Self { ticks: 0 }
    }

    pub fn has_reached(&self, limit_ticks: u16) -> bool {
        self.ticks >= limit_ticks
    }

    /// Whether `condition` has now held this many times in a row.
    pub fn lasts(&mut self, condition: bool, limit_ticks: u16) -> bool {
        self.spans(condition, 1, limit_ticks)
    }

    /// Like [`Self::lasts`], where this time stands for `elapsed_ticks`.
    pub fn spans(&mut self, condition: bool, elapsed_ticks: u16, limit_ticks: u16) -> bool {
        self.ticks = if condition { self.ticks.saturating_add(elapsed_ticks) } else { 0 };
        self.ticks >= limit_ticks
    }

    /// Whether `condition` has lately held this many times more than not. Unlike [`Self::lasts`],
    /// a fault that flickers cannot hide from it.
    pub fn prevails(&mut self, condition: bool, limit_ticks: u16) -> bool {
        let step = if condition { 1 } else { -1 };
        self.ticks = self.ticks.saturating_add_signed(step);
        self.ticks >= limit_ticks
    }

    /// Like [`Self::prevails`], but it takes two ticks without `condition` to make up for one with.
    pub fn outweighs(&mut self, condition: bool, limit_ticks: u16) -> bool {
        self.ticks = self.ticks.saturating_add_signed(if condition { 2 } else { -1 });
        self.ticks / 2 >= limit_ticks
    }
}

/// A timer that never falls back below the longest spell so far. A second fault can make a failed
/// sensor look sound for a while, and that must not undo what was seen before it.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    timer: Timer,
    spell: Timer,
    longest_ticks: u16,
}

impl Record {
    pub const fn new() -> Self {
        Self { timer: Timer::new(), spell: Timer::new(), longest_ticks: 0 }
    }

    /// Whether the count stands this far above the longest spell, or such a spell is under way.
    pub fn is_rising(&self, ticks: u16) -> bool {
        self.timer.has_reached(self.longest_ticks.saturating_add(ticks))
            || self.spell.has_reached(ticks)
    }

    /// Like [`Timer::prevails`]. A spell shorter than `least_ticks` leaves no mark.
    pub fn prevails(&mut self, condition: bool, least_ticks: u16, limit_ticks: u16) -> bool {
        if self.spell.lasts(condition, least_ticks) {
            self.longest_ticks = self.longest_ticks.max(self.spell.ticks);
        }
        self.timer.prevails(condition, limit_ticks);
        self.timer.ticks = self.timer.ticks.max(self.longest_ticks);
        self.timer.has_reached(limit_ticks)
    }
}
