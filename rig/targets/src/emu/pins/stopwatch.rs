//! Times the runs of the `tick` function, in nanoseconds since power-on.

use gaitrig_link::Timing;

pub struct Stopwatch {
    nominal_period_ns: u64,
    last_start_ns: Option<u64>,
    is_running: bool,
    /// The last that is known, and the worst since the last report.
    time_ns: (u64, u64),
    period_ns: (Option<u64>, Option<u64>),
    has_overrun: bool,
    /// The period under way has had its overrun.
    is_counted: bool,
    longest_ns: u64,
}

impl Stopwatch {
    pub fn new(control_rate_hz: f64) -> Self {
        Self {
            nominal_period_ns: (1e9 / control_rate_hz) as u64,
            last_start_ns: None,
            is_running: false,
            time_ns: (0, 0),
            period_ns: (None, None),
            has_overrun: false,
            is_counted: false,
            longest_ns: 0,
        }
    }

    pub fn has_started(&self) -> bool {
        self.last_start_ns.is_some()
    }

    pub fn is_running(&self) -> bool {
        self.is_running
    }

    /// Whether the run under way has taken more than half a period, which leaves time to see where.
    pub fn is_slow(&self, now_ns: u64) -> bool {
        self.is_running
            && self
                .last_start_ns
                .is_some_and(|it| now_ns.saturating_sub(it) > self.nominal_period_ns / 2)
    }

    pub fn overrun_ns(&self) -> Option<u64> {
        Some(self.longest_ns).filter(|it| *it > self.nominal_period_ns)
    }

    pub fn start(&mut self, now_ns: u64) {
        if let Some(last_ns) = self.last_start_ns.replace(now_ns) {
            let period_ns = now_ns - last_ns;
            let off_ns = |it: &u64| it.abs_diff(self.nominal_period_ns);
            self.period_ns = (
                Some(period_ns),
                self.period_ns.1.into_iter().chain([period_ns]).max_by_key(off_ns),
            );
            self.count_overrun(2 * period_ns > 3 * self.nominal_period_ns);
        }
        self.is_counted = false;
        self.is_running = true;
    }

    pub fn stop(&mut self, now_ns: u64) {
        let time_ns = now_ns - self.last_start_ns.unwrap_or(now_ns);
        (self.time_ns, self.is_running) = ((time_ns, self.time_ns.1.max(time_ns)), false);
        self.longest_ns = self.longest_ns.max(time_ns);
        self.count_overrun(time_ns > self.nominal_period_ns);
    }

    fn count_overrun(&mut self, is_over: bool) {
        self.has_overrun |= is_over && !self.is_counted;
        self.is_counted |= is_over;
    }

    /// For the millisecond that ends now: its worst run, or else the last. A run or a period that is
    /// not over counts once it is the longer. `None` until there has been a period.
    pub fn report(&mut self, now_ns: u64, clock_hz: u32) -> Option<Timing> {
        let so_far_ns = now_ns.saturating_sub(self.last_start_ns?);
        let is_late = so_far_ns > self.nominal_period_ns;
        self.count_overrun(
            is_late && self.is_running || 2 * so_far_ns > 3 * self.nominal_period_ns,
        );
        let last_period_ns = self.period_ns.0.or(is_late.then_some(so_far_ns))?;
        let period_ns = self.period_ns.1.take().unwrap_or(last_period_ns);
        let period_ns = if is_late { period_ns.max(so_far_ns) } else { period_ns };
        let time_ns = std::mem::take(&mut self.time_ns.1).max(self.time_ns.0);
        let time_ns = if self.is_running { time_ns.max(so_far_ns) } else { time_ns };
        let cycles = |ns: u64| (ns as f64 * 1e-9 * f64::from(clock_hz)).round().max(1.0) as u32;
        let overran = std::mem::take(&mut self.has_overrun);
        Some(Timing {
            tick_cycles: cycles(time_ns),
            period_cycles: cycles(period_ns),
            overran,
            starved: false,
        })
    }
}
