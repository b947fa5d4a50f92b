//! A switch: a button, or one bit of a selector.

use super::{Drive, Findings, Frame, Pin};

/// What pressing does to the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Contact {
    Low,
    High,
    /// It is closed to ground until then, so that a broken wire reads as pressed.
    Open,
}

#[derive(Debug)]
pub(crate) struct Switch {
    pub name: String,
    pub pin: Pin,
    contact: Contact,
    /// A resistor on the board.
    pull: Option<bool>,
    channel: usize,
    bit: u32,
    is_pressed: bool,
    tick: u32,
}

impl Switch {
    pub fn new(
        name: String,
        pin: Pin,
        (contact, pull): (Contact, Option<bool>),
        (channel, bit): (usize, u32),
    ) -> Self {
        Self { name, pin, contact, pull, channel, bit, is_pressed: false, tick: 0 }
    }

    pub(super) fn sense(&mut self, frame: &Frame) {
        (self.is_pressed, self.tick) =
            (frame.counts[self.channel] >> self.bit & 1 == 1, frame.tick);
    }

    pub(super) fn drive(&self) -> Drive {
        match self.is_pressed == (self.contact == Contact::Open) {
            true => self.pull.map_or(Drive::Open, Drive::Pull),
            false => Drive::Level(self.closed_level()),
        }
    }

    /// Also what a line reads that nothing pulls the other way, so that a missing pull shows.
    pub fn closed_level(&self) -> bool {
        self.contact == Contact::High
    }

    /// The firmware has looked at the pin, on which the chip has this pull.
    pub fn observe(&self, chip_pull: Option<bool>, findings: &mut Findings) {
        findings.see(self.channel, self.tick);
        if self.pull.or(chip_pull) != Some(!self.closed_level()) {
            let way = if self.closed_level() { "down" } else { "up" };
            findings.flaw(self.pin.index(), || {
                format!(
                    "{} has no pull-{way}, so the {} reads as closed whatever it does",
                    self.pin, self.name
                )
            });
        }
    }
}
