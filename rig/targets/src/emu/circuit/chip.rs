//! A sensor chip on SPI or I²C: what every one does on its bus, and the faults of that bus.

use std::fmt::Debug;

use super::{Drive, Findings, Frame, Origin, Pin, Trouble};

/// What is read where no chip drives the data line.
const UNDRIVEN: u8 = 0xFF;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Port {
    Spi { sck: Pin, miso: Pin, mosi: Pin, cs: Pin },
    I2c { scl: Pin, sda: Pin, address: u8 },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SpiClock {
    pub hz: u64,
    /// CPOL and CPHA, as the two bits of the usual number.
    pub mode: u8,
}

/// The facts of a data sheet that decide whether a chip hears its bus.
#[derive(Debug)]
pub(crate) struct Sheet {
    pub name: &'static str,
    pub start_up_ns: u64,
    pub spi_modes: &'static [u8],
    pub max_i2c_hz: u64,
}

/// The moment at which a [`Model`] is asked, and where it reports.
pub(crate) struct Moment<'a> {
    pub now_ns: u64,
    pub name: &'a str,
    pub sensor: usize,
    pub findings: &'a mut Findings,
}

/// A chip's registers and what lies behind them.
pub(crate) trait Model: Debug + Send {
    fn sheet(&self) -> &'static Sheet;
    fn sense(&mut self, frame: &Frame, at: &mut Moment);
    /// It is selected, or has heard its address.
    fn begin(&mut self, at: &mut Moment);
    /// One byte on SPI. `index` counts from [`Self::begin`].
    fn exchange(&mut self, index: usize, byte: u8, hz: u64, at: &mut Moment) -> u8;
    /// It is no longer selected, after this many bytes on SPI.
    fn end(&mut self, _bytes: usize, _: &mut Moment) {}
    /// One byte from the master on I²C.
    fn put(&mut self, index: usize, byte: u8, at: &mut Moment);
    /// One byte for the master on I²C.
    fn get(&mut self, at: &mut Moment) -> u8;
    /// Another address on its bus has been called.
    fn overhear(&self, _address: u8, _: &mut Moment) {}
    /// Back to the state of power-on.
    fn restart(&mut self, now_ns: u64);
    /// How it is set up, in words.
    fn describe(&self) -> String;

    fn advance(&mut self, _: &mut Moment) {}

    fn interrupt(&self) -> Drive {
        Drive::Open
    }

    /// When [`Self::interrupt`] next changes.
    fn next_event_ns(&self) -> u64 {
        u64::MAX
    }

    /// The firmware is looking at the interrupt pin.
    fn observe_interrupt(&mut self, _: &mut Moment) {}
}

#[derive(Debug)]
pub(crate) struct Chip {
    pub name: String,
    pub port: Port,
    pub interrupt: Option<Pin>,
    pub was_reached: bool,
    sensor: usize,
    model: Box<dyn Model>,
    trouble: Trouble,
    up_at_ns: u64,
    is_selected: bool,
    /// The bytes so far, while it takes part in a transfer.
    transfer: Option<usize>,
    tick: u32,
    /// Its last reset of its own, which all that it says from then on tells of.
    reset: Option<Origin>,
}

impl Chip {
    pub fn new(
        (name, sensor): (String, usize),
        port: Port,
        interrupt: Option<Pin>,
        model: Box<dyn Model>,
    ) -> Self {
        Self {
            name,
            port,
            interrupt,
            was_reached: false,
            sensor,
            up_at_ns: model.sheet().start_up_ns,
            model,
            trouble: Trouble::default(),
            is_selected: false,
            transfer: None,
            tick: 0,
            reset: None,
        }
    }

    fn ask<T>(
        &mut self,
        now_ns: u64,
        findings: &mut Findings,
        question: impl FnOnce(&mut dyn Model, &mut Moment) -> T,
    ) -> T {
        let at = &mut Moment { now_ns, name: &self.name, sensor: self.sensor, findings };
        question(self.model.as_mut(), at)
    }

    pub(super) fn sense(&mut self, frame: &Frame, now_ns: u64, findings: &mut Findings) {
        (self.trouble, self.tick) = (frame.troubles[self.sensor], frame.tick);
        self.ask(now_ns, findings, |model, at| model.sense(frame, at));
        if self.trouble.resets {
            self.model.restart(now_ns);
            self.up_at_ns = now_ns + self.model.sheet().start_up_ns;
            // Before the firmware has been near it, there is nothing to lose.
            let reset = Origin::Reset { sensor: self.sensor, tick: frame.tick };
            (self.transfer, self.reset) = (None, self.was_reached.then_some(reset));
        }
    }

    pub(super) fn drives(&self, each: &mut impl FnMut(Pin, Drive)) {
        let held = |idle| if self.trouble.holds_bus_low { Drive::Level(false) } else { idle };
        match self.port {
            Port::Spi { miso, .. } => each(miso, held(Drive::Open)),
            Port::I2c { scl, sda, .. } => {
                each(scl, Drive::Pull(true));
                each(sda, held(Drive::Pull(true)));
            }
        }
        self.interrupt.into_iter().for_each(|pin| each(pin, self.model.interrupt()));
    }

    pub(super) fn next_event_ns(&self) -> u64 {
        self.interrupt.map_or(u64::MAX, |_| self.model.next_event_ns())
    }

    pub fn advance(&mut self, now_ns: u64, findings: &mut Findings) {
        self.ask(now_ns, findings, |model, at| model.advance(at));
    }

    pub fn observe_interrupt(&mut self, now_ns: u64, findings: &mut Findings) {
        self.tell_of_reset(findings);
        self.ask(now_ns, findings, |model, at| model.observe_interrupt(at));
    }

    fn tell_of_reset(&self, findings: &mut Findings) {
        self.reset.into_iter().for_each(|reset| findings.meet(reset));
    }

    /// Whether it holds its data line low, which the firmware has then run into.
    pub fn blocks_bus(&self, findings: &mut Findings) -> bool {
        if self.trouble.holds_bus_low {
            findings.meet(Origin::Trouble { sensor: self.sensor, tick: self.tick });
        }
        self.trouble.holds_bus_low
    }

    /// Whether it can take part in a transfer now.
    fn hears(&mut self, now_ns: u64, findings: &mut Findings) -> bool {
        if self.trouble.is_deaf {
            findings.meet(Origin::Trouble { sensor: self.sensor, tick: self.tick });
        } else if now_ns < self.up_at_ns {
            self.tell_of_reset(findings);
        }
        let Sheet { name: part, start_up_ns, .. } = *self.model.sheet();
        if now_ns < start_up_ns {
            findings.flaw(self.sensor, || {
                format!(
                    "the {} was called {:.1} ms after power-on, and an {part} takes {} ms to start",
                    self.name,
                    now_ns as f64 / 1e6,
                    start_up_ns / super::MS_NS
                )
            });
        }
        !self.trouble.is_deaf && now_ns >= self.up_at_ns
    }

    pub fn is_selected(&self) -> bool {
        self.is_selected
    }

    /// Follows the chip select.
    pub fn select(&mut self, is_selected: bool, now_ns: u64, findings: &mut Findings) {
        if std::mem::replace(&mut self.is_selected, is_selected) != is_selected
            && let Some(bytes) = self.transfer.take()
        {
            self.ask(now_ns, findings, |model, at| model.end(bytes, at));
        }
    }

    /// One byte on SPI, while it is selected.
    pub fn exchange(&mut self, byte: u8, clock: SpiClock, at_ns: u64, found: &mut Findings) -> u8 {
        let Sheet { name: part, spi_modes, .. } = *self.model.sheet();
        if !self.hears(at_ns, found) {
            return UNDRIVEN;
        }
        if !spi_modes.contains(&clock.mode) {
            found.flaw(self.sensor, || {
                let modes: Vec<_> = spi_modes.iter().map(u8::to_string).collect();
                format!(
                    "the {} is clocked in SPI mode {} (CPOL {}, CPHA {}), and an {part} understands \
                     only mode {}",
                    self.name,
                    clock.mode,
                    clock.mode >> 1,
                    clock.mode & 1,
                    modes.join(" or ")
                )
            });
            self.was_reached = true;
            return UNDRIVEN;
        }
        self.tell_of_reset(found);
        let index = self.transfer.unwrap_or(0);
        (self.transfer, self.was_reached) = (Some(index + 1), true);
        self.ask(at_ns, found, |model, at| {
            if index == 0 {
                model.begin(at);
            }
            model.exchange(index, byte, clock.hz, at)
        })
    }

    /// An address on its I²C bus. True if it acknowledges.
    pub fn call(&mut self, called: u8, hz: u64, now_ns: u64, findings: &mut Findings) -> bool {
        self.transfer = None;
        if !matches!(self.port, Port::I2c { address, .. } if address == called) {
            self.ask(now_ns, findings, |model, at| model.overhear(called, at));
            return false;
        }
        self.was_reached = true;
        let Sheet { name: part, max_i2c_hz, .. } = *self.model.sheet();
        // The lines' rise time slows a real bus by about this much.
        if hz > max_i2c_hz + max_i2c_hz / 20 {
            findings.flaw(self.sensor, || {
                format!(
                    "the {}'s bus runs at {} kHz, and an {part} follows at most {} kHz",
                    self.name,
                    hz / 1000,
                    max_i2c_hz / 1000
                )
            });
        } else if self.hears(now_ns, findings) {
            self.transfer = Some(0);
            self.ask(now_ns, findings, |model, at| model.begin(at));
        }
        self.transfer.is_some()
    }

    /// A byte from the master on I²C. True if it acknowledges.
    pub fn put(&mut self, byte: u8, now_ns: u64, findings: &mut Findings) -> bool {
        let Some(index) = self.transfer.filter(|_| self.hears(now_ns, findings)) else {
            return false;
        };
        self.transfer = Some(index + 1);
        self.ask(now_ns, findings, |model, at| model.put(index, byte, at));
        true
    }

    /// A byte for the master on I²C.
    pub fn get(&mut self, now_ns: u64, findings: &mut Findings) -> u8 {
        if self.transfer.is_none() || !self.hears(now_ns, findings) {
            return UNDRIVEN;
        }
        self.tell_of_reset(findings);
        self.ask(now_ns, findings, |model, at| model.get(at))
    }

    pub fn describe(&self) -> String {
        format!("the {} ({}) {}", self.name, self.model.sheet().name, self.model.describe())
    }
}
