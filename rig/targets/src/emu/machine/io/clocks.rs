//! The rates that the RCC gives, and the way from core cycles to nanoseconds.

const SECOND_NS: u128 = 1_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clocks {
    pub core_hz: u64,
    /// Core cycles for each clock of APB1 and of APB2.
    pub bus_dividers: [u64; 2],
    /// The cycle and the time at which the core's rate last changed.
    epoch: (u64, u64),
}

impl Clocks {
    pub const AT_POWER_ON: Self = Self { core_hz: 16_000_000, bus_dividers: [1; 2], epoch: (0, 0) };

    pub fn changed(&self, now: u64, core_hz: u64, bus_dividers: [u64; 2]) -> Self {
        let epoch = if core_hz == self.core_hz { self.epoch } else { (now, self.ns_at(now)) };
        Self { core_hz, bus_dividers, epoch }
    }

    pub fn span_ns(&self, cycles: u64) -> u64 {
        let (seconds, rest) = (cycles / self.core_hz, cycles % self.core_hz);
        seconds
            .saturating_mul(SECOND_NS as u64)
            .saturating_add(rest * SECOND_NS as u64 / self.core_hz)
    }

    pub fn ns_at(&self, cycle: u64) -> u64 {
        self.epoch.1 + self.span_ns(cycle - self.epoch.0)
    }

    /// The first cycle that is not before `ns`.
    pub fn cycle_at(&self, ns: u64) -> u64 {
        if ns == u64::MAX {
            return ns;
        }
        let span = u128::from(ns.saturating_sub(self.epoch.1)) * u128::from(self.core_hz);
        self.epoch.0 + span.div_ceil(SECOND_NS) as u64
    }
}
