//! The paper's step counter. The threshold is crossed once for each leg's heel strike.

use crate::reference::maths::IMU_PERIOD_S;

const SHORTEST_STEP_SAMPLES: u16 = 50;
const LONGEST_STEP_SAMPLES: u16 = 440;
const RESET_SAMPLES: u16 = 560;

#[derive(Clone, Copy, Debug)]
pub struct StepCounter {
    pub threshold_g: f32,
    above: bool,
    since_samples: u16,
    count: u16,
    /// The last two steps' durations.
    step_samples: [u16; 2],
}

impl StepCounter {
    pub const fn new() -> Self {
        Self {
            threshold_g: 1.2,
            // A first sample that is above the threshold does not say when it crossed.
            above: true,
            since_samples: u16::MAX,
            count: 0,
            step_samples: [0; 2],
        }
    }

    /// The first crossing after a pause only starts the clock.
    pub fn sample(&mut self, accel_g: f32) {
        let crossed = accel_g > self.threshold_g && !self.above;
        self.above = accel_g > self.threshold_g;
        self.since_samples = self.since_samples.saturating_add(1);
        if self.since_samples > RESET_SAMPLES {
            self.count = 0;
        }
        if crossed && self.since_samples >= SHORTEST_STEP_SAMPLES {
            if self.since_samples <= LONGEST_STEP_SAMPLES {
                self.count = self.count.saturating_add(1);
                self.step_samples = [self.since_samples, self.step_samples[0]];
            }
            self.since_samples = 0;
        }
    }

    pub fn count(&self) -> u16 {
        self.count
    }

    /// The duration of the last two steps.
    pub fn stride_s(&self) -> f32 {
        f32::from(self.step_samples[0] + self.step_samples[1]) * IMU_PERIOD_S
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count_after(gaps_ms: &[u16], rest_ms: u16) -> u16 {
        let mut counter = StepCounter::new();
        counter.sample(1.19);
        counter.sample(1.21);
        for gap_ms in gaps_ms {
            (1..gap_ms / 5).for_each(|_| counter.sample(1.19));
            counter.sample(1.21);
        }
        (0..rest_ms / 5).for_each(|_| counter.sample(1.0));
        counter.count()
    }

    #[rstest::rstest]
    #[case::the_first_spike_is_no_step(&[], 0, 0)]
    #[case::too_soon(&[245], 0, 0)]
    #[case::soonest(&[250], 0, 1)]
    #[case::latest(&[2200], 0, 1)]
    #[case::too_late_but_no_reset(&[500, 2205, 500], 0, 2)]
    #[case::an_echo_does_not_restart_the_clock(&[200, 100], 0, 1)]
    #[case::still_counted(&[500, 500], 2800, 2)]
    #[case::reset(&[500, 500], 2805, 0)]
    fn keeps_the_papers_times(#[case] gaps_ms: &[u16], #[case] rest_ms: u16, #[case] steps: u16) {
        assert_eq!(count_after(gaps_ms, rest_ms), steps);
    }
}
