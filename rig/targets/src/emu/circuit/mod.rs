//! The board around the chip: its parts, and the pins that they sit on.
//!
//! The bench gives the parts a [`Frame`] once a millisecond. Time here is in nanoseconds since
//! power-on. A part knows its pins, and nothing of the peripherals behind them.

mod analogue;
mod as5048;
mod bridge;
mod chip;
mod encoder;
mod findings;
mod mpu;
mod pin;
mod switch;
#[cfg(test)]
mod tests;

use gaitrig_bench::Scale;

pub(crate) use self::analogue::{Analogue, REFERENCE_V};
pub(crate) use self::as5048::As5048;
pub(crate) use self::bridge::{Bridge, BridgeInputs, BridgeState};
pub(crate) use self::chip::{Chip, Model, Port, SpiClock};
pub(crate) use self::encoder::Encoder;
pub(crate) use self::findings::{Findings, Origin};
pub(crate) use self::mpu::{ImuChannels, MPU_6050, MPU_9250, Mpu};
pub(crate) use self::pin::{Drive, PINS, Pin};
pub(crate) use self::switch::{Contact, Switch};

pub(crate) const MS_NS: u64 = 1_000_000;

/// The world in one millisecond.
#[derive(Clone, Copy)]
pub(crate) struct Frame<'a> {
    pub tick: u32,
    /// Of every channel, after the faults.
    pub counts: &'a [i32],
    /// Of every sensor.
    pub troubles: &'a [Trouble],
}

/// What a fault does to a part, beyond what it does to the counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Trouble {
    pub is_deaf: bool,
    pub holds_bus_low: bool,
    pub resets: bool,
}

/// One of a frame's counts, and what it stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Channel {
    pub index: usize,
    pub scale: Scale,
}

impl Channel {
    fn counts(&self, frame: &Frame) -> i32 {
        frame.counts[self.index]
    }
}

#[derive(Debug, Default)]
pub(crate) struct Circuit {
    pub analogue: Vec<Analogue>,
    pub switches: Vec<Switch>,
    pub encoders: Vec<Encoder>,
    pub chips: Vec<Chip>,
    pub bridges: Vec<Bridge>,
}

impl Circuit {
    pub fn sense(&mut self, frame: &Frame, now_ns: u64, findings: &mut Findings) {
        self.analogue.iter_mut().for_each(|part| part.sense(frame));
        self.switches.iter_mut().for_each(|part| part.sense(frame));
        self.encoders.iter_mut().for_each(|part| part.sense(frame, now_ns));
        self.chips.iter_mut().for_each(|part| part.sense(frame, now_ns, findings));
    }

    /// Calls `each` with what every part does to each of its pins.
    pub fn drives(&self, mut each: impl FnMut(Pin, Drive)) {
        self.analogue.iter().for_each(|part| each(part.pin, part.drive()));
        self.switches.iter().for_each(|part| each(part.pin, part.drive()));
        self.encoders.iter().flat_map(Encoder::drives).for_each(|(pin, drive)| each(pin, drive));
        self.chips.iter().for_each(|part| part.drives(&mut each));
    }

    /// When a part next changes a pin by itself.
    pub fn next_event_ns(&self) -> u64 {
        let chips = self.chips.iter().map(Chip::next_event_ns);
        chips.chain(self.encoders.iter().map(Encoder::next_edge_ns)).min().unwrap_or(u64::MAX)
    }
}
