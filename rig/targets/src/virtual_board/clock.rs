//! When the virtual board's time passes. The clock waits for the host, so that a busy computer
//! cannot starve a paced run, and it rests while nobody asks anything.

use gaitrig_link::{Decoder, Request};

/// After this long with nothing on the wire, the firmware is idle or stuck.
const BUSY_MS: u32 = 20;
/// After this long, any watchdog has had its turn.
const REST_MS: u32 = 5000;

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
    pub run: Option<Run>,
    quiet_ms: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Run {
    pub paced: bool,
    ticks: u32,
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
                    self.run = Some(Run { paced, ticks, requests: 1, ..Run::default() });
                }
                _ => {}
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

    /// Nothing has been asked or answered for many ticks.
    pub fn is_idle(&self) -> bool {
        self.quiet_ms >= 2 * BUSY_MS
    }

    pub fn pace(&self) -> Pace {
        let queue_is_low = |run: Run| run.requests <= run.ticks && run.under_way() <= run.depth / 2;
        match self.quiet_ms {
            _ if self.run.is_some_and(|run| run.paced && queue_is_low(run)) => Pace::Stopped,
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
}
