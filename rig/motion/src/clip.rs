//! A recording that is ready to play: every channel as a smooth curve, and the true events.

use crate::GaitEvent;
use crate::pose::{Curve, Pose, TICKS_PER_S};

/// Two poses are alike if they also are this much later.
pub const LOOK_AHEAD_TICKS: i64 = 40;

#[derive(Debug)]
pub struct Clip {
    curve: Curve,
    rows_per_tick: f64,
    ticks: u32,
    /// In order of their ticks.
    events: Vec<(i64, GaitEvent)>,
}

impl Clip {
    /// Takes two or more poses, and events in order of their times.
    pub fn new(poses: Vec<Pose>, rate_hz: f64, events: &[(f64, GaitEvent)]) -> Self {
        let rows_per_tick = rate_hz / TICKS_PER_S;
        // The last sample has its tick too, even if the rate was rounded.
        let ticks = ((poses.len() - 1) as f64 / rows_per_tick + 0.01) as u32 + 1;
        let in_ticks = |&(time_s, event): &(f64, _)| ((time_s * TICKS_PER_S).round() as i64, event);
        let events = events.iter().map(in_ticks).collect();
        Self { curve: Curve::through(poses), rows_per_tick, ticks, events }
    }

    pub fn ticks(&self) -> u32 {
        self.ticks
    }

    #[inline]
    pub fn at(&self, tick: i64) -> Pose {
        self.curve.at(tick.min(i64::from(self.ticks)) as f64 * self.rows_per_tick)
    }

    #[inline]
    pub fn event_at(&self, tick: i64) -> Option<GaitEvent> {
        let index = self.events.binary_search_by_key(&tick, |&(tick, _)| tick).ok()?;
        Some(self.events[index].1)
    }

    /// Where to cut for a repeat: the moment of the second half that is most like the start.
    pub fn loop_ticks(&self) -> u32 {
        let velocity = |tick| self.at(tick).plus(-1.0, &self.at(tick - 1));
        let (start, start_velocity) = (self.at(0), velocity(1));
        let cost = |tick: u32| {
            let speeds = velocity(tick.into()).distance(&start_velocity);
            self.at(tick.into()).distance(&start) + LOOK_AHEAD_TICKS as f64 * speeds
        };
        let costs = (self.ticks.div_ceil(2)..=self.ticks).rev().map(|tick| (cost(tick), tick));
        costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(self.ticks, |(_, tick)| tick)
    }
}
