//! How slow this rig is, from what a run does anyway.

use std::time::{Duration, Instant};

use crate::Latency;

/// The firmware's declaration takes about as many.
const KEPT_ROUND_TRIPS: usize = 101;
/// A tick and its report are about 80 bytes longer than the frames that are timed.
const LONGER_BY_BITS: u32 = 800;

#[derive(Default)]
pub(super) struct Stopwatch {
    /// From the last reset to the firmware's first answer.
    pub boot: Duration,
    asked: Option<Instant>,
    round_trips: Vec<Duration>,
}

impl Stopwatch {
    pub fn sending(&mut self) {
        self.asked = (self.round_trips.len() < KEPT_ROUND_TRIPS).then(Instant::now);
    }

    pub fn received(&mut self, bytes: &[u8]) {
        self.round_trips.extend(self.asked.take_if(|_| bytes.contains(&0)).map(|it| it.elapsed()));
    }

    /// By the median round trip. `None` before there has been one.
    pub fn latency(&mut self, baud: u32) -> Option<Latency> {
        self.round_trips.sort();
        let median = *self.round_trips.get(self.round_trips.len() / 2)?;
        let round_trip = median + Duration::from_secs(LONGER_BY_BITS.into()) / baud;
        Some(Latency { round_trip, boot: self.boot })
    }
}
