//! An SPI port as a full-duplex master (RM0090, section 28).

use super::functions::Function;
use super::{Context, NEVER, Peripheral, RX, TX};
use crate::emu::circuit::{Drive, Origin, Port, SpiClock};

const CR1: u32 = 0x00;
const CR2: u32 = 0x04;
const SR: u32 = 0x08;
const DR: u32 = 0x0C;
const CRCPR: u32 = 0x10;
const I2SCFGR: u32 = 0x1C;

const MSTR: u32 = 1 << 2;
const SPE: u32 = 1 << 6;
const LSBFIRST: u32 = 1 << 7;
const SSI: u32 = 1 << 8;
const SSM: u32 = 1 << 9;
const RXONLY: u32 = 1 << 10;
const DFF: u32 = 1 << 11;
const CRCEN: u32 = 1 << 13;
const BIDIMODE: u32 = 1 << 15;

const RXDMAEN: u32 = 1 << 0;
const TXDMAEN: u32 = 1 << 1;
const SSOE: u32 = 1 << 2;
const FRF: u32 = 1 << 4;
const ERRIE: u32 = 1 << 5;
const RXNEIE: u32 = 1 << 6;
const TXEIE: u32 = 1 << 7;

const RXNE: u32 = 1 << 0;
const TXE: u32 = 1 << 1;
const MODF: u32 = 1 << 5;
const OVR: u32 = 1 << 6;
const BSY: u32 = 1 << 7;

#[derive(Debug, Default)]
pub struct Spi {
    index: usize,
    cr1: u32,
    cr2: u32,
    polynomial: u32,
    /// RXNE, MODF and OVR.
    flags: u32,
    /// A flag whose clearing sequence has had its first access.
    half_cleared: u32,
    received: u16,
    origins: Vec<Origin>,
    to_send: Option<u16>,
    /// The frame in the shift register, and when it ends.
    shifting: Option<(u16, u64)>,
}

impl Spi {
    pub fn new(index: usize) -> Self {
        Self { index, polynomial: 7, ..Self::default() }
    }

    fn status(&self) -> u32 {
        let empty = if self.to_send.is_none() { TXE } else { 0 };
        self.flags | empty | if self.shifting.is_some() { BSY } else { 0 }
    }

    fn bit_cycles(&self, at: &Context) -> u64 {
        at.divider * (2 << (self.cr1 >> 3 & 7))
    }

    fn configure(&mut self, at: &mut Context) {
        let number = self.index + 1;
        let nss = Function::Nss(self.index);
        let drives_nss = self.cr1 & SSM == 0 && self.cr2 & SSOE != 0;
        let is_nss_high = match self.cr1 & SSM {
            0 => drives_nss || at.pads.pin_with(nss).is_some_and(|pin| at.pads.level(pin)),
            _ => self.cr1 & SSI != 0 || self.cr2 & SSOE != 0,
        };
        if self.cr1 & (MSTR | SPE) == MSTR | SPE && !is_nss_high {
            (self.cr1, self.flags) = (self.cr1 & !(MSTR | SPE), self.flags | MODF);
            at.findings.flaw(self.index, || {
                format!(
                    "SPI{number} took a mode fault, as its NSS was low: set SSM and SSI, or SSOE"
                )
            });
        }
        let is_on = self.cr1 & SPE != 0;
        let unmodelled = [
            (self.cr1 & MSTR == 0 && self.flags & MODF == 0, "slave mode"),
            (self.cr1 & (RXONLY | BIDIMODE) != 0, "receive-only or one-wire mode"),
            (self.cr1 & CRCEN != 0, "CRC"),
            (self.cr2 & FRF != 0, "TI mode"),
        ];
        if let Some((_, mode)) = unmodelled.iter().find(|it| is_on && it.0) {
            at.findings.lacks(format!("the {mode} of SPI{number}"));
        }
        at.pads.signal(nss, if drives_nss && is_on { Drive::Level(false) } else { Drive::Open });
        self.shifting = self.shifting.filter(|_| is_on);
    }

    fn start(&mut self, now: u64, at: &Context) {
        if self.cr1 & (MSTR | SPE) == MSTR | SPE && self.shifting.is_none() {
            let bits = if self.cr1 & DFF == 0 { 8 } else { 16 };
            self.shifting = self.to_send.take().map(|it| (it, now + bits * self.bit_cycles(at)));
        }
    }

    /// Chips get a byte when its last bit has gone out, so a select that rises early cuts it off.
    fn exchange(&self, byte: u8, at: &mut Context) -> u8 {
        let clock =
            SpiClock { hz: at.clocks.core_hz / self.bit_cycles(at), mode: self.cr1 as u8 & 3 };
        let (index, now_ns) = (self.index, at.now_ns());
        let data_in = at.pads.pin_with(Function::Miso(index));
        let (mut answer, mut is_heard, mut has_chips) = (None, false, false);
        for part in 0..at.pads.circuit.chips.len() {
            let chip = &at.pads.circuit.chips[part];
            let Port::Spi { sck, miso, mosi, .. } = chip.port else { continue };
            if Some(miso) == data_in && chip.blocks_bus(at.findings) {
                answer = Some(0);
            }
            let is_clocked = at.pads.function(sck) == Some(Function::Sck(index));
            has_chips |= is_clocked;
            if chip.is_selected() && is_clocked {
                is_heard = true;
                let heard =
                    if at.pads.function(mosi) == Some(Function::Mosi(index)) { byte } else { 0xFF };
                let chip = &mut at.pads.circuit.chips[part];
                let sent = chip.exchange(heard, clock, now_ns, at.findings);
                answer = if Some(miso) == data_in {
                    Some(answer.unwrap_or(0xFF) & sent)
                } else {
                    answer
                };
                at.pads.is_stale |= chip.interrupt.is_some();
            }
        }
        if has_chips && !is_heard {
            at.findings.flaw(index, || {
                format!(
                    "SPI{} ended a byte with no chip selected: does cs rise before BSY is clear?",
                    index + 1
                )
            });
        }
        answer.unwrap_or(if data_in.is_some_and(|pin| at.pads.level(pin)) { 0xFF } else { 0 })
    }

    fn transfer(&self, frame: u16, at: &mut Context) -> u16 {
        let is_reversed = self.cr1 & LSBFIRST != 0;
        let mut exchange = |byte: u8| match is_reversed {
            true => self.exchange(byte.reverse_bits(), at).reverse_bits(),
            false => self.exchange(byte, at),
        };
        match self.cr1 & DFF {
            0 => exchange(frame as u8).into(),
            _ if is_reversed => u16::from_le_bytes(frame.to_le_bytes().map(exchange)),
            _ => u16::from_be_bytes(frame.to_be_bytes().map(exchange)),
        }
    }
}

impl Peripheral for Spi {
    fn read(&mut self, offset: u32, at: &mut Context) -> u32 {
        match offset {
            CR1 => self.cr1,
            CR2 => self.cr2,
            SR => {
                let status = self.status();
                self.flags &= !(self.half_cleared & OVR);
                self.half_cleared = self.flags & MODF;
                status
            }
            DR => {
                self.flags &= !RXNE;
                self.half_cleared |= self.flags & OVR;
                at.findings.meet_all(&mut self.origins);
                self.received.into()
            }
            CRCPR => self.polynomial,
            _ => 0,
        }
    }

    fn write(&mut self, offset: u32, value: u32, at: &mut Context) {
        match offset {
            CR1 => {
                self.flags &= !(self.half_cleared & MODF);
                self.cr1 =
                    value & if self.flags & MODF == 0 { 0xFFFF } else { 0xFFFF & !(MSTR | SPE) };
            }
            CR2 => self.cr2 = value & 0xF7,
            DR => self.to_send = Some(value as u16),
            CRCPR => self.polynomial = value & 0xFFFF,
            I2SCFGR if value >> 11 & 1 == 1 => at.findings.lacks("I2S"),
            _ => {}
        }
        if offset != DR {
            self.configure(at);
        }
        self.start(at.now, at);
    }

    fn reset(&mut self, at: &mut Context) {
        *self = Self::new(self.index);
        self.configure(at);
    }

    fn advance(&mut self, at: &mut Context) {
        while let Some((frame, end)) = self.shifting.take_if(|it| it.1 <= at.now) {
            let (received, origins) = at.unseen(|at| self.transfer(frame, at));
            match self.flags & (RXNE | OVR) {
                0 => {
                    (self.received, self.origins, self.flags) =
                        (received, origins, self.flags | RXNE)
                }
                _ => self.flags |= OVR,
            }
            self.start(end, at);
        }
    }

    fn next_event(&self) -> u64 {
        self.shifting.map_or(NEVER, |(_, end)| end)
    }

    fn is_steady(&self, offset: u32) -> bool {
        offset != DR && self.flags & (OVR | MODF) == 0
    }

    fn interrupts(&self) -> u8 {
        let causes = [(TXE, TXEIE), (RXNE, RXNEIE), (OVR | MODF, ERRIE)];
        let status = self.status();
        causes.iter().any(|(flags, enable)| status & flags != 0 && self.cr2 & enable != 0).into()
    }

    fn requests(&self) -> u8 {
        let reads = self.flags & RXNE != 0 && self.cr2 & RXDMAEN != 0;
        let writes = self.to_send.is_none() && self.cr2 & TXDMAEN != 0;
        (u8::from(reads) * RX) | (u8::from(writes) * TX)
    }
}
