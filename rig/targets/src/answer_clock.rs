//! How long the host has waited for the answer that it is owed.

use std::time::Duration;

/// Stray bytes do not put it back, so firmware that dribbles cannot hold a run for ever. Each frame
/// that was owed does, so the end of a paced run, where the host only listens, may take its time.
#[derive(Default)]
pub(crate) struct AnswerClock {
    pub waited: Duration,
    owed_frames: usize,
}

impl AnswerClock {
    pub fn sent(&mut self, bytes: &[u8]) {
        self.owed_frames += delimiters(bytes);
        self.waited = Duration::ZERO;
    }

    pub fn received(&mut self, bytes: &[u8]) {
        let answers = delimiters(bytes).min(self.owed_frames);
        if answers > 0 {
            self.owed_frames -= answers;
            self.waited = Duration::ZERO;
        }
    }
}

fn delimiters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|byte| **byte == 0).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_frame_that_was_owed_puts_it_back() {
        let mut clock = AnswerClock::default();
        clock.sent(b"one\0two\0");
        let waits = [&b"a"[..], b"\0", b"b\0", b"c\0", b"\0"].map(|bytes| {
            clock.waited += Duration::from_secs(1);
            clock.received(bytes);
            clock.waited.as_secs()
        });
        assert_eq!(waits, [1, 0, 0, 1, 2]);
    }
}
