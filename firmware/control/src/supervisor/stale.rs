//! Watches for frames that are valid but old. A motor loop that is closed on them swings wildly.
//!
//! A frame carries no time, but each IMU counts its samples on a clock of its own. One clock that
//! falls behind is that IMU's fault. Two that fall behind together are the link's.

use gaitrig_link::{Imu, Sensors};

use super::imu::{SHANK, THIGH};
use super::timer::Timer;

const SAMPLE_TICKS: i32 = 5;
/// The clocks drift against ours, so a sample is one tick late now and then.
const LATE_TICKS: i32 = 2;
/// How long lateness is kept, since lost frames can hide the other clock's for a while.
const LATE_SAMPLES: u8 = 5;
/// No dropout that is forgiven hides more samples than this.
const MOST_SAMPLES: u8 = 6;
/// By then a clock that works has been seen to run.
const FIRST_SAMPLES_FRAMES: u8 = 12;
/// Noise changes some reading in nearly every frame.
const REPEATS: u16 = 2;

#[derive(Clone, Copy, Debug)]
pub struct StaleMonitor {
    thigh: Clock,
    shank: Clock,
    frames: u8,
    last: Option<Sensors>,
    repeated: Timer,
}

impl StaleMonitor {
    pub const fn new() -> Self {
        Self { thigh: Clock::NEW, shank: Clock::NEW, frames: 0, last: None, repeated: Timer::new() }
    }

    /// At the start the clocks have no past to be held against, so a frame that repeats is stale.
    #[inline]
    pub fn fails(&mut self, frame: Option<&Sensors>, has_started: bool) -> bool {
        let Some(frame) = frame else {
            self.thigh.miss();
            self.shank.miss();
            return false;
        };
        let repeats = !has_started && self.last.replace(*frame) == Some(*frame);
        let leaps =
            [self.thigh.leaps(&frame.thigh_imu, THIGH), self.shank.leaps(&frame.shank_imu, SHANK)];
        // With one clock left nobody can say whose fault it is, so the motor is not to be trusted.
        let is_alone = leaps.contains(&None) && self.frames >= FIRST_SAMPLES_FRAMES;
        let leapt = leaps == [Some(true); 2] || is_alone && leaps.contains(&Some(true));
        self.frames = self.frames.saturating_add(1);
        let late_ticks = self.thigh.late_ticks;
        let slipped = late_ticks >= LATE_TICKS && late_ticks == self.shank.late_ticks;
        self.repeated.lasts(repeats, REPEATS) || leapt || slipped
    }
}

#[derive(Clone, Copy, Debug)]
struct Clock {
    count: Option<u8>,
    /// Since the count last went up. `None` until it has been seen to.
    age_ticks: Option<u8>,
    /// How much later than their count says the samples have lately come.
    late_ticks: i32,
    /// Samples that were seen to keep that time.
    steady_samples: u8,
    /// The last frame was lost, so a new sample may have come at any time in the gap.
    has_missed: bool,
}

impl Clock {
    const NEW: Self =
        Self { count: None, age_ticks: None, late_ticks: 0, steady_samples: 0, has_missed: false };

    fn miss(&mut self) {
        self.age_ticks = self.age_ticks.map(|ticks| ticks.saturating_add(1));
        self.has_missed = true;
    }

    fn note_sample(&mut self, overdue_ticks: i32) {
        self.steady_samples =
            if overdue_ticks == 0 { self.steady_samples.saturating_add(1) } else { 0 };
        let is_settled = self.steady_samples >= LATE_SAMPLES;
        self.late_ticks = if is_settled { 0 } else { (self.late_ticks + overdue_ticks).max(0) };
    }

    /// Whether the count has gone back, or further on than time allows. `None` if it does not run.
    fn leaps(&mut self, imu: &Imu, who_am_i: u8) -> Option<bool> {
        self.age_ticks = self.age_ticks.map(|ticks| ticks.saturating_add(1));
        let age_ticks = self.age_ticks.map_or(0, i32::from);
        if imu.who_am_i != who_am_i || age_ticks > SAMPLE_TICKS * i32::from(MOST_SAMPLES - 1) {
            *self = Self::NEW;
            return None;
        }
        let has_missed = core::mem::take(&mut self.has_missed);
        let samples = imu.sample_count.wrapping_sub(*self.count.get_or_insert(imu.sample_count));
        if (1..=MOST_SAMPLES).contains(&samples) {
            let overdue_ticks = age_ticks - SAMPLE_TICKS * i32::from(samples);
            self.count = Some(imu.sample_count);
            // After a gap the sample is taken to have come when it was due.
            self.age_ticks = Some(if has_missed { overdue_ticks.max(0) as u8 } else { 0 });
            if !has_missed {
                self.note_sample(overdue_ticks);
            }
        }
        if samples > MOST_SAMPLES && self.age_ticks.is_none() {
            self.count = Some(imu.sample_count);
        }
        self.age_ticks.map(|_| samples > MOST_SAMPLES)
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    /// The frame of a tick, if the IMUs show what they had at these ticks.
    fn frame(tick: u32, [thigh, shank]: [u32; 2]) -> Sensors {
        let imu =
            |who_am_i, at: u32| Imu { who_am_i, sample_count: (at / 5) as u8, ..Imu::default() };
        let (thigh_imu, shank_imu) = (imu(THIGH, thigh), imu(SHANK, shank + 3));
        Sensors { thigh_imu, shank_imu, load_counts: tick as u16, ..Sensors::default() }
    }

    fn trips_at(frames: impl Fn(u32) -> Option<Sensors>) -> Option<u32> {
        let mut monitor = StaleMonitor::new();
        (0..3000).find(|&tick| monitor.fails(frames(tick).as_ref(), tick >= 120))
    }

    #[rstest]
    fn a_delay_is_found_within_two_samples(
        #[values(2, 3, 4, 5, 6, 7, 50, 700)] delay_ticks: u32,
        #[values(0, 1000, 1001, 1002, 1003, 1004)] start: u32,
    ) {
        let shown = |tick: u32| tick.saturating_sub(if tick >= start { delay_ticks } else { 0 });
        let tripped = trips_at(|tick| Some(frame(shown(tick), [shown(tick); 2])));
        assert!(tripped.is_some_and(|tick| (start..=start + 10).contains(&tick)), "{tripped:?}");
    }

    #[rstest]
    fn a_delay_that_begins_in_a_gap_is_found(
        #[values(2, 5, 11, 14)] delay_ticks: u32,
        #[values(1000, 1001, 1002, 1003, 1004)] start: u32,
    ) {
        let shown = |tick: u32| if tick >= start { tick - delay_ticks } else { tick };
        let is_lost = |tick| (start..start + 8).contains(&tick);
        let tripped = trips_at(|tick| (!is_lost(tick)).then(|| frame(tick, [shown(tick); 2])));
        assert!(tripped.is_some_and(|tick| (start..start + 28).contains(&tick)), "{tripped:?}");
    }

    #[test]
    fn one_clock_is_enough_when_the_other_has_stopped() {
        let shown = |tick| if tick >= 1000 { tick - 50 } else { tick };
        assert_eq!(
            trips_at(|tick| Some(frame(shown(tick), [tick.min(500), shown(tick)]))),
            Some(1000)
        );
    }

    #[rstest]
    fn dropouts_gaps_and_one_late_imu_are_not_staleness(
        #[values(1, 3, 4, 7, 10, 40, 900)] length: u32,
        #[values(1000, 1001, 1002, 1003, 1004)] start: u32,
    ) {
        let is_out = |tick| (start..start + length).contains(&tick);
        let held = |tick| if is_out(tick) { start - 1 } else { tick };
        let late = |tick| if tick >= start { tick - length } else { tick };
        assert_eq!(trips_at(|tick| Some(frame(tick, [held(tick); 2]))), None);
        assert_eq!(trips_at(|tick| Some(frame(tick, [late(tick), tick]))), None);
        assert_eq!(trips_at(|tick| (!is_out(tick)).then(|| frame(tick, [tick; 2]))), None);
    }
}
