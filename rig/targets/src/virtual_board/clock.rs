//! When the virtual board's time passes. The clock waits for the host, so that a busy computer
//! cannot starve a paced run, and it rests while nobody asks anything.

use gaitrig_link::credit::{self, Terms};
use gaitrig_link::{Decoder, Request};

/// After this long with nothing on the wire, the firmware is idle or stuck.
const BUSY_MS: u32 = 20;
/// After this long, any watchdog has had its turn.
const REST_MS: u32 = 5000;
/// A paced run waits for a host that owes more frames than this. It is well inside any window.
const MAX_OWED_FRAMES: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pace {
    Full,
    /// Slower than real time, so that the probe can see a hang before the watchdog ends it.
    Slow,
    Stopped,
}

/// Listens in on the link.
#[derive(Default)]
pub(super) struct Clock {
    requests: Decoder,
    replies: Decoder,
    /// What the host has offered, and whether the firmware has accepted it.
    window: Option<(u16, bool)>,
    pub run: Option<Run>,
    quiet_ms: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Run {
    pub paced: bool,
    ticks: u32,
    window_reports: Option<u16>,
    /// Frames in each direction, with the Start and its answer.
    requests: u32,
    pub replies: u32,
    /// The most ticks that the host has had under way, and so will again.
    depth: u32,
}

impl Run {
    fn under_way(&self) -> u32 {
        self.requests.saturating_sub(self.replies)
    }

    fn waits_for_host(&self) -> bool {
        let Self { ticks, window_reports, depth, .. } = *self;
        let terms = Terms { ticks, queue_ticks: depth as u16, window_reports };
        let has_sent_all = self.requests > ticks.saturating_add(terms.lone_delimiters());
        let owed_frames = depth - self.under_way();
        self.paced && !has_sent_all && owed_frames >= MAX_OWED_FRAMES.min(depth.div_ceil(2))
    }
}

impl Clock {
    pub fn hear_host(&mut self, mut bytes: &[u8]) {
        self.quiet_ms = 0;
        while let Some(packet) = self.requests.feed(&mut bytes) {
            match (packet.and_then(Request::decode), &mut self.run) {
                (Some(Request::Hello { .. } | Request::Stop), _) => self.run = None,
                (_, Some(run)) => {
                    run.requests = run.requests.saturating_add(1);
                    run.depth = run.depth.max(run.under_way());
                }
                (Some(Request::Start { paced, ticks }), None) => {
                    let window_reports = self.window.take().filter(|it| it.1).map(|it| it.0);
                    let (requests, replies, depth) = (1, 0, 1);
                    self.run = Some(Run { paced, ticks, window_reports, requests, replies, depth });
                }
                _ => self.window = packet.and_then(credit::offered_window).map(|it| (it, false)),
            }
        }
    }

    pub fn hear_chip(&mut self, mut bytes: &[u8]) {
        while let Some(packet) = self.replies.feed(&mut bytes) {
            if let Some((_, is_accepted)) = &mut self.window {
                *is_accepted = packet.is_some_and(credit::is_acceptance);
            }
        }
    }

    /// `more_is_coming` says that requests are still on the wire.
    pub fn hear_reply(&mut self, more_is_coming: bool) {
        if let Some(run) = &mut self.run {
            run.replies = run.replies.saturating_add(1);
        }
        let is_busy = more_is_coming || self.run.is_some_and(|run| run.under_way() > 0);
        self.quiet_ms = if is_busy { 0 } else { BUSY_MS };
    }

    pub fn pass_quiet_ms(&mut self) {
        self.quiet_ms = self.quiet_ms.saturating_add(1);
    }

    /// Nothing has been asked or answered for longer than a full queue lasts at 1 kHz.
    pub fn has_run_dry(&self) -> bool {
        self.quiet_ms >= 2 * BUSY_MS + self.run.map_or(0, |run| run.depth)
    }

    pub fn pace(&self) -> Pace {
        match self.quiet_ms {
            _ if self.run.is_some_and(|run| run.waits_for_host()) => Pace::Stopped,
            ..BUSY_MS => Pace::Full,
            BUSY_MS..REST_MS => Pace::Slow,
            _ => Pace::Stopped,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_paced_run_waits_for_the_host_until_its_last_tick_is_sent() {
        let mut clock = Clock::default();
        clock.hear_host(Request::Start { paced: true, ticks: 10 }.encode(1).as_bytes());
        assert_eq!(clock.pace(), Pace::Full);
        clock.hear_reply(false);
        assert_eq!(clock.pace(), Pace::Stopped);
        clock.hear_host(&[0; 8]);
        for _ in 0..4 {
            assert_eq!(clock.pace(), Pace::Full);
            clock.hear_reply(false);
        }
        assert_eq!(clock.pace(), Pace::Stopped);
        clock.hear_host(&[0; 2]);
        for _ in 0..6 {
            assert_eq!(clock.pace(), Pace::Full);
            clock.hear_reply(false);
        }
        assert_eq!(clock.pace(), Pace::Slow);
    }

    #[test]
    fn a_run_against_credit_waits_for_that_too() {
        let mut clock = Clock::default();
        clock.hear_host(credit::offer(30, 1).as_bytes());
        clock.hear_chip(credit::acceptance(1).as_bytes());
        clock.hear_host(Request::Start { paced: true, ticks: 100 }.encode(2).as_bytes());
        clock.hear_reply(false);
        clock.hear_host(&[0; 100]);
        (0..8).for_each(|_| clock.hear_reply(false));
        assert_eq!(clock.pace(), Pace::Stopped);
        clock.hear_host(&[0]);
        assert_eq!(clock.pace(), Pace::Full);
    }
}
