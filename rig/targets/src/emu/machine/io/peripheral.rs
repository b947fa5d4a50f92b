//! What [`super::Io`] asks of each peripheral, and what it gives one to work with.

use super::clocks::Clocks;
use super::gpio;
use super::pads::Pads;
use crate::emu::circuit::{Findings, Origin};

pub const NEVER: u64 = u64::MAX;
// The DMA requests of a serial port.
pub const RX: u8 = 1;
pub const TX: u8 = 2;

pub struct Context<'a> {
    pub now: u64,
    /// Core cycles for each clock of this peripheral.
    pub divider: u64,
    pub is_wired: bool,
    pub clocks: &'a Clocks,
    pub pads: &'a mut Pads,
    pub findings: &'a mut Findings,
}

impl Context<'_> {
    pub fn now_ns(&self) -> u64 {
        self.clocks.ns_at(self.now)
    }

    /// What `receive` gets from the parts, and its origins, which have not reached the core yet.
    pub fn unseen<T>(&mut self, receive: impl FnOnce(&mut Self) -> T) -> (T, Vec<Origin>) {
        let seen = self.findings.seen.len();
        (receive(self), self.findings.seen.drain(seen..).collect())
    }
}

pub trait Peripheral {
    fn read(&mut self, offset: u32, at: &mut Context) -> u32;
    fn write(&mut self, offset: u32, value: u32, at: &mut Context);
    fn reset(&mut self, at: &mut Context);

    /// The clocks have changed.
    fn set_clock(&mut self, _: &mut Context) {}

    /// Does what is due.
    fn advance(&mut self, _: &mut Context) {}

    fn next_event(&self) -> u64 {
        NEVER
    }

    /// Whether a read here, made again before the next event, gives the same and does no more.
    fn is_steady(&self, _offset: u32) -> bool {
        false
    }

    fn interrupts(&self) -> u8 {
        0
    }

    /// To DMA.
    fn requests(&self) -> u8 {
        0
    }

    /// DMA is about to serve these.
    fn acknowledge(&mut self, _requests: u8) {}
}

/// A port, whose state is in the pads.
pub struct Port(pub usize);

impl Peripheral for Port {
    fn read(&mut self, offset: u32, at: &mut Context) -> u32 {
        if offset == gpio::IDR {
            at.pads.read_inputs(self.0)
        } else {
            at.pads.ports[self.0].read(offset)
        }
    }

    fn write(&mut self, offset: u32, value: u32, at: &mut Context) {
        at.pads.write(self.0, offset, value);
    }

    fn reset(&mut self, at: &mut Context) {
        at.pads.reset_port(self.0);
    }

    fn is_steady(&self, _: u32) -> bool {
        true
    }
}
