//! External interrupts, and the system configuration that picks their pins (RM0090, sections 9
//! and 12.2).

use super::pads::{PORTS, Pads};
use super::{Context, Peripheral};
use crate::emu::circuit::Pin;

const IMR: u32 = 0x00;
const EMR: u32 = 0x04;
const RTSR: u32 = 0x08;
const FTSR: u32 = 0x0C;
const SWIER: u32 = 0x10;
const PR: u32 = 0x14;
const LINES: u32 = (1 << 23) - 1;

const MEMRMP: u32 = 0x00;
const EXTICR: std::ops::RangeInclusive<u32> = 0x08..=0x14;
const CMPCR: u32 = 0x20;

#[derive(Debug, Default)]
pub struct Syscfg {
    words: [u32; 9],
}

impl Syscfg {
    fn pin(&self, line: usize) -> Option<Pin> {
        let port = (self.words[2 + line / 4] >> (4 * (line % 4))) as usize & 15;
        (port < PORTS).then(|| Pin::new(port, line))
    }
}

impl Peripheral for Syscfg {
    fn read(&mut self, offset: u32, _: &mut Context) -> u32 {
        let word = self.words.get(offset as usize / 4).copied().unwrap_or(0);
        // The compensation cell is ready as soon as it is on.
        if offset == CMPCR { (word & 1) * 0x101 } else { word }
    }

    fn write(&mut self, offset: u32, value: u32, at: &mut Context) {
        if offset == MEMRMP && value & 3 != 0 {
            at.findings.lacks("the remapping of memory");
        }
        at.pads.is_stale |= EXTICR.contains(&offset);
        self.words.get_mut(offset as usize / 4).into_iter().for_each(|word| *word = value);
    }

    fn reset(&mut self, _: &mut Context) {
        *self = Self::default();
    }
}

#[derive(Debug, Default)]
pub struct Exti {
    unmasked: u32,
    events: u32,
    rising: u32,
    falling: u32,
    by_software: u32,
    pending: u32,
    /// Of the lines that are `watched`.
    levels: u32,
    watched: u32,
}

impl Exti {
    pub fn listens_to(&self, pin: Pin, syscfg: &Syscfg) -> bool {
        let armed = self.unmasked & (self.rising | self.falling);
        armed >> pin.number() & 1 == 1 && syscfg.pin(pin.number()) == Some(pin)
    }

    pub fn has_events(&self) -> bool {
        self.events != 0
    }

    /// Looks for edges.
    pub fn follow(&mut self, pads: &Pads, syscfg: &Syscfg) {
        let watched = (self.rising | self.falling) & 0xFFFF;
        let (mut levels, mut lines) = (0, watched);
        while lines != 0 {
            let line = lines.trailing_zeros() as usize;
            levels |= u32::from(syscfg.pin(line).is_some_and(|pin| pads.input(pin))) << line;
            lines &= lines - 1;
        }
        let edges = (levels ^ self.levels) & self.watched;
        self.pending |= edges & (levels & self.rising | !levels & self.falling) & self.unmasked;
        (self.levels, self.watched) = (levels, watched);
    }
}

impl Peripheral for Exti {
    fn read(&mut self, offset: u32, _: &mut Context) -> u32 {
        match offset {
            IMR => self.unmasked,
            EMR => self.events,
            RTSR => self.rising,
            FTSR => self.falling,
            SWIER => self.by_software,
            PR => self.pending,
            _ => 0,
        }
    }

    fn write(&mut self, offset: u32, value: u32, at: &mut Context) {
        let value = value & LINES;
        match offset {
            IMR => self.unmasked = value,
            EMR => self.events = value,
            RTSR => self.rising = value,
            FTSR => self.falling = value,
            SWIER => {
                self.pending |= value & !self.by_software & self.unmasked;
                self.by_software = value;
            }
            PR => {
                self.pending &= !value;
                self.by_software &= !value;
            }
            _ => {}
        }
        at.pads.is_stale |= matches!(offset, RTSR | FTSR);
    }

    fn reset(&mut self, _: &mut Context) {
        *self = Self::default();
    }

    fn is_steady(&self, _: u32) -> bool {
        true
    }

    /// Lines 0 to 4 have an interrupt each; 5 to 9 share one, and 10 to 15 another.
    fn interrupts(&self) -> u8 {
        let lines = self.pending & self.unmasked;
        lines as u8 & 0x1F | u8::from(lines & 0x3E0 != 0) << 5 | u8::from(lines & 0xFC00 != 0) << 6
    }
}
