//! What the chip and the parts notice about the firmware as it runs.

use std::panic::Location;

const MAX_FLAWS: usize = 12;

/// What of the world a byte tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// A channel's value in that tick.
    Reading { channel: usize, tick: u32 },
    /// A sensor was deaf or held its bus in that tick.
    Trouble { sensor: usize, tick: u32 },
    /// A sensor reset itself in that tick.
    Reset { sensor: usize, tick: u32 },
}

#[derive(Debug, Default)]
pub(crate) struct Findings {
    /// Something that the firmware uses and emu lacks. It ends the run.
    pub unmodelled: Option<String>,
    /// A setting outside the data sheet, with which a real chip might do anything. It ends the run.
    pub violation: Option<String>,
    /// What has reached the core. A peripheral takes back what has only reached a register of its own.
    pub seen: Vec<Origin>,
    /// Each IMU whose sample has come due since then, and in which tick.
    pub sampled: Vec<(usize, u32)>,
    flaws: Vec<(&'static Location<'static>, usize, String)>,
}

impl Findings {
    pub fn lacks(&mut self, what: impl Into<String>) {
        self.unmodelled.get_or_insert_with(|| what.into());
    }

    /// Notes a likely mistake, once for each `subject`. The run goes on, as it would on a board.
    #[track_caller]
    pub fn flaw(&mut self, subject: usize, words: impl FnOnce() -> String) {
        let place = Location::caller();
        let is_new = !self.flaws.iter().any(|it| it.1 == subject && it.0 == place);
        if is_new && self.flaws.len() < MAX_FLAWS {
            self.flaws.push((place, subject, words()));
        }
    }

    pub fn flaws(&self) -> impl Iterator<Item = &str> {
        self.flaws.iter().map(|(.., words)| words.as_str())
    }

    pub fn see(&mut self, channel: usize, tick: u32) {
        self.meet(Origin::Reading { channel, tick });
    }

    pub fn meet(&mut self, origin: Origin) {
        if !self.seen.contains(&origin) {
            self.seen.push(origin);
        }
    }

    /// The core, or DMA, reads the register that holds these.
    pub fn meet_all(&mut self, origins: &mut Vec<Origin>) {
        origins.drain(..).for_each(|origin| self.meet(origin));
    }
}
