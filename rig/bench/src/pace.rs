//! The ticks at which something happens that has a rate of its own.

/// A millisecond's worth of it at 1 kHz.
const WHOLE_MHZ: u64 = 1_000_000;

/// Each time falls in the first tick that is not before it, so a rate need not divide 1 kHz.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    rate_mhz: u64,
    phase_ticks: u64,
}

impl Pace {
    pub fn new(rate_hz: f64, phase_ticks: u32) -> Self {
        Self { rate_mhz: (rate_hz * 1e3).round() as u64, phase_ticks: phase_ticks.into() }
    }

    /// Tick 0 always is, as whatever it is ran before the start.
    #[inline]
    pub fn is_due(self, tick: u32) -> bool {
        self.rate_mhz == WHOLE_MHZ
            || (u64::from(tick) + WHOLE_MHZ - self.phase_ticks) * self.rate_mhz % WHOLE_MHZ
                < self.rate_mhz
            || tick == 0
    }

    pub fn longest_gap_ticks(self) -> u32 {
        WHOLE_MHZ.div_ceil(self.rate_mhz) as u32
    }

    /// How many of the first so many ticks are due.
    pub fn count(self, ticks: u32) -> u32 {
        (0..ticks).filter(|tick| self.is_due(*tick)).count() as u32
    }
}

#[cfg(test)]
mod tests {
    use super::Pace;

    #[test]
    fn a_rate_that_does_not_divide_a_kilohertz_keeps_its_mean() {
        let due = |pace: Pace| (0..15).filter(|it| pace.is_due(*it)).collect::<Vec<_>>();
        assert_eq!(due(Pace::new(300.0, 0)), [0, 4, 7, 10, 14]);
        assert_eq!(due(Pace::new(200.0, 2)), [0, 2, 7, 12]);
        assert_eq!(Pace::new(300.0, 0).count(10_000), 3000);
    }
}
