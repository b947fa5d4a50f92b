//! What the chip and the parts notice about the firmware as it runs.

use std::panic::Location;

const MAX_FLAWS: usize = 12;

#[derive(Debug, Default)]
pub(crate) struct Findings {
    /// Something that the firmware uses and emu lacks. It ends the run.
    pub unmodelled: Option<String>,
    /// A setting outside the data sheet, with which a real chip might do anything. It ends the run.
    pub violation: Option<String>,
    /// A channel whose value has reached the firmware, and the tick that the value is from.
    pub seen: Vec<(usize, u32)>,
    /// The sensors whose [`super::Trouble`] the firmware has run into.
    pub felt: Vec<usize>,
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
        if !self.seen.contains(&(channel, tick)) {
            self.seen.push((channel, tick));
        }
    }

    pub fn feel(&mut self, sensor: usize) {
        if !self.felt.contains(&sensor) {
            self.felt.push(sensor);
        }
    }
}
