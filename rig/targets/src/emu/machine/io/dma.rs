//! The two DMA controllers' registers and the requests that reach them (RM0090, section 10).
//! [`super::transfer`] moves the data.

use std::collections::VecDeque;

use super::Unit::{self, Adcs, I2c, Spi, Timer, Usart};
use super::{Context, Peripheral, RX, TX};
use crate::emu::circuit::Origin;

const STREAMS_AT: u32 = 0x10;
const STREAM_BYTES: u32 = 0x18;

pub const EN: u32 = 1 << 0;
const HTIE: u32 = 1 << 3;
const PFCTRL: u32 = 1 << 5;
const CIRC: u32 = 1 << 8;
pub const PINC: u32 = 1 << 9;
pub const MINC: u32 = 1 << 10;
pub const PINCOS: u32 = 1 << 15;
const DBM: u32 = 1 << 18;
const CT: u32 = 1 << 19;
const INTERRUPT_ENABLES: u32 = 0x1E;
const DMDIS: u32 = 1 << 2;

const FEIF: u32 = 1 << 0;
pub const TEIF: u32 = 1 << 3;
const HTIF: u32 = 1 << 4;
const TCIF: u32 = 1 << 5;
const FLAG_SHIFTS: [u32; 4] = [0, 6, 16, 22];

// A timer's requests.
const UP: u8 = 1;
const CH1: u8 = 2;
const CH2: u8 = 4;
const CH3: u8 = 8;
const CH4: u8 = 16;

/// For each controller: the channel, the stream, and whose requests those are (tables 42 and 43).
#[rustfmt::skip]
const REQUESTS: [&[(u32, usize, Unit, u8)]; 2] = [
    &[
        (0, 0, Spi(2), RX), (0, 2, Spi(2), RX), (0, 3, Spi(1), RX), (0, 4, Spi(1), TX), (0, 5, Spi(2), TX), (0, 7, Spi(2), TX),
        (1, 0, I2c(0), RX), (1, 2, Timer(6), UP), (1, 4, Timer(6), UP), (1, 5, I2c(0), RX), (1, 6, I2c(0), TX), (1, 7, I2c(0), TX),
        (2, 0, Timer(3), CH1), (2, 3, Timer(3), CH2), (2, 6, Timer(3), UP), (2, 7, Timer(3), CH3),
        (3, 1, Timer(1), UP | CH3), (3, 2, I2c(2), RX), (3, 4, I2c(2), TX), (3, 5, Timer(1), CH1), (3, 6, Timer(1), CH2 | CH4), (3, 7, Timer(1), UP | CH4),
        (4, 0, Usart(4), RX), (4, 1, Usart(2), RX), (4, 2, Usart(3), RX), (4, 3, Usart(2), TX), (4, 4, Usart(3), TX), (4, 5, Usart(1), RX), (4, 6, Usart(1), TX), (4, 7, Usart(4), TX),
        (5, 2, Timer(2), UP | CH4), (5, 4, Timer(2), CH1), (5, 5, Timer(2), CH2), (5, 7, Timer(2), CH3),
        (6, 0, Timer(4), UP | CH3), (6, 1, Timer(4), CH4), (6, 2, Timer(4), CH1), (6, 3, Timer(4), CH4), (6, 4, Timer(4), CH2), (6, 6, Timer(4), UP),
        (7, 1, Timer(5), UP), (7, 2, I2c(1), RX), (7, 3, I2c(1), RX), (7, 4, Usart(2), TX), (7, 7, I2c(1), TX),
    ],
    &[
        (0, 0, Adcs, 1), (0, 2, Timer(7), CH1 | CH2 | CH3), (0, 4, Adcs, 1), (0, 6, Timer(0), CH1 | CH2 | CH3),
        (1, 2, Adcs, 2), (1, 3, Adcs, 2),
        (2, 0, Adcs, 4), (2, 1, Adcs, 4),
        (3, 0, Spi(0), RX), (3, 2, Spi(0), RX), (3, 3, Spi(0), TX), (3, 5, Spi(0), TX),
        (4, 2, Usart(0), RX), (4, 5, Usart(0), RX), (4, 7, Usart(0), TX),
        (5, 1, Usart(5), RX), (5, 2, Usart(5), RX), (5, 6, Usart(5), TX), (5, 7, Usart(5), TX),
        (6, 1, Timer(0), CH1), (6, 2, Timer(0), CH2), (6, 3, Timer(0), CH1), (6, 4, Timer(0), CH4), (6, 5, Timer(0), UP), (6, 6, Timer(0), CH3),
        (7, 1, Timer(7), UP), (7, 2, Timer(7), CH1), (7, 3, Timer(7), CH2), (7, 4, Timer(7), CH3), (7, 7, Timer(7), CH4),
    ],
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    ToMemory,
    ToPeripheral,
    WithinMemory,
}

#[derive(Debug, Default)]
pub struct Stream {
    pub control: u32,
    pub left: u32,
    pub peripheral_address: u32,
    pub flags: u32,
    /// Whose requests it serves.
    pub source: Option<(Unit, u8)>,
    /// How far each side has come in this round.
    pub peripheral_offset: u32,
    pub memory_offset: u32,
    pub fifo: VecDeque<u8>,
    /// Those of the bytes in the FIFO, each with its place there.
    pub origins: Vec<(usize, Origin)>,
    count: u32,
    memory_addresses: [u32; 2],
    fifo_control: u32,
}

impl Stream {
    pub fn has(&self, bits: u32) -> bool {
        self.control & bits != 0
    }

    pub fn direction(&self) -> Direction {
        match self.control >> 6 & 3 {
            0 => Direction::ToMemory,
            1 => Direction::ToPeripheral,
            _ => Direction::WithinMemory,
        }
    }

    pub fn empty_fifo(&mut self) {
        self.fifo.clear();
        self.origins.clear();
    }

    fn uses_fifo(&self) -> bool {
        self.fifo_control & DMDIS != 0 || self.direction() == Direction::WithinMemory
    }

    pub fn peripheral_bytes(&self) -> usize {
        1 << (self.control >> 11 & 3).min(2)
    }

    pub fn memory_bytes(&self) -> usize {
        if self.uses_fifo() {
            1 << (self.control >> 13 & 3).min(2)
        } else {
            self.peripheral_bytes()
        }
    }

    pub fn memory_address(&self) -> u32 {
        let base = self.memory_addresses[usize::from(self.has(DBM) && self.has(CT))];
        base.wrapping_add(self.memory_offset) & !(self.memory_bytes() as u32 - 1)
    }

    fn threshold_bytes(&self) -> usize {
        4 * (self.fifo_control as usize % 4 + 1)
    }

    fn fits_bursts(&self) -> bool {
        let beats = [1, 4, 8, 16][self.control as usize >> 23 & 3];
        !self.uses_fifo() || self.threshold_bytes().is_multiple_of(beats * self.memory_bytes())
    }

    /// Whether what has been read goes on to memory now.
    pub fn is_due(&self) -> bool {
        !self.uses_fifo()
            || self.fifo.len() >= self.threshold_bytes()
            || self.left <= 1
            || !self.has(EN)
    }

    /// How many bytes can go straight to or from consecutive addresses, with no interrupt.
    pub fn quiet_bytes(&self) -> usize {
        let is_plain = self.control & (MINC | PINC) == MINC && self.peripheral_bytes() == 1;
        if !is_plain || self.uses_fifo() || !self.fifo.is_empty() {
            return 0;
        }
        let half = self.count / 2;
        let edge = if self.has(HTIE) && self.left > half { half } else { 0 };
        (self.left - edge).saturating_sub(1) as usize
    }

    /// At most [`Self::quiet_bytes`].
    pub fn count_quiet_bytes(&mut self, bytes: u32) {
        let has_passed_half = (self.left - bytes..self.left).contains(&(self.count / 2));
        self.flags |= if has_passed_half { HTIF } else { 0 };
        self.left -= bytes;
        self.memory_offset += bytes;
    }

    /// Counts a transfer. True if it was the last of a round.
    pub fn count_one(&mut self) -> bool {
        self.left -= 1;
        self.flags |= if self.left == self.count / 2 { HTIF } else { 0 };
        if self.left > 0 {
            return false;
        }
        self.flags |= TCIF;
        (self.peripheral_offset, self.memory_offset) = (0, 0);
        match self.has(CIRC | DBM) && self.direction() != Direction::WithinMemory {
            true => {
                (self.left, self.control) =
                    (self.count, self.control ^ (u32::from(self.has(DBM)) * CT))
            }
            false => self.control &= !EN,
        }
        true
    }
}

#[derive(Debug, Default)]
pub struct Dma {
    pub streams: [Stream; 8],
    index: usize,
}

impl Dma {
    pub fn new(index: usize) -> Self {
        let mut dma = Self { index, ..Self::default() };
        dma.streams.iter_mut().for_each(|stream| stream.fifo_control = 1);
        dma
    }

    fn control(&mut self, number: usize, value: u32, at: &mut Context) {
        let (name, stream) = (self.index + 1, &mut self.streams[number]);
        if stream.has(EN) {
            let writable = EN | INTERRUPT_ENABLES;
            stream.control = stream.control & !writable | value & writable;
            stream.flags |= if stream.has(EN) { 0 } else { TCIF };
            return;
        }
        stream.control = value & 0x0FEF_FFFF;
        if !stream.has(EN) {
            return;
        }
        let channel = value >> 25 & 7;
        let row = REQUESTS[self.index].iter().find(|it| (it.0, it.1) == (channel, number));
        let is_copy = stream.direction() == Direction::WithinMemory;
        stream.source = row.filter(|_| !is_copy).map(|it| (it.2, it.3));
        (stream.left, stream.peripheral_offset, stream.memory_offset) = (stream.count, 0, 0);
        stream.empty_fifo();
        let refusal = match () {
            () if at.is_wired && stream.flags & (TCIF | TEIF) != 0 => {
                Some("its flags were not cleared")
            }
            () if !stream.fits_bursts() => {
                stream.flags |= FEIF;
                Some("its FIFO's threshold is no whole number of its memory's bursts")
            }
            () if stream.count == 0 => Some("its count is 0"),
            () if is_copy && self.index == 0 => Some("only DMA2 copies from memory to memory"),
            () => None,
        };
        if let Some(reason) = refusal {
            stream.control &= !EN;
            at.findings.flaw(8 * name + number, || {
                format!("DMA{name} stream {number} did not start: {reason}")
            });
        } else if stream.has(PFCTRL) {
            at.findings.lacks("a peripheral as the flow controller of DMA");
        } else if !is_copy && row.is_none() {
            at.findings.flaw(8 * name + number, || {
                format!("DMA{name} stream {number} waits on channel {channel}, where nothing here asks for it")
            });
        }
    }
}

/// The streams that could serve these requests, in words.
pub fn streams_for(unit: Unit, requests: u8) -> String {
    let rows =
        REQUESTS.iter().zip(1..).flat_map(|(rows, dma)| rows.iter().map(move |row| (dma, row)));
    let rows = rows.filter(|(_, row)| row.2 == unit && row.3 & requests != 0);
    let names: Vec<_> =
        rows.map(|(dma, row)| format!("DMA{dma} stream {} on channel {}", row.1, row.0)).collect();
    names.join(" or ")
}

impl Peripheral for Dma {
    fn read(&mut self, offset: u32, _: &mut Context) -> u32 {
        let Some(inside) = offset.checked_sub(STREAMS_AT) else {
            let streams = self.streams.iter().skip(offset as usize).zip(FLAG_SHIFTS);
            return streams.map(|(stream, shift)| stream.flags << shift).sum();
        };
        let Some(stream) = self.streams.get((inside / STREAM_BYTES) as usize) else { return 0 };
        match inside % STREAM_BYTES / 4 {
            0 => stream.control,
            1 => stream.left,
            2 => stream.peripheral_address,
            3 => stream.memory_addresses[0],
            4 => stream.memory_addresses[1],
            _ if stream.fifo.is_empty() => stream.fifo_control | 4 << 3,
            _ => stream.fifo_control | (stream.fifo.len() as u32 / 4).min(3) << 3,
        }
    }

    fn write(&mut self, offset: u32, value: u32, at: &mut Context) {
        let Some(inside) = offset.checked_sub(STREAMS_AT) else {
            let first = (offset as usize).checked_sub(8).unwrap_or(self.streams.len());
            for (stream, shift) in self.streams.iter_mut().skip(first).zip(FLAG_SHIFTS) {
                stream.flags &= !(value >> shift);
            }
            return;
        };
        let number = (inside / STREAM_BYTES) as usize;
        let Some(stream) = self.streams.get_mut(number) else { return };
        match inside % STREAM_BYTES / 4 {
            0 => self.control(number, value, at),
            target @ (3 | 4) if !stream.has(EN) || stream.has(DBM) => {
                stream.memory_addresses[target as usize - 3] = value;
            }
            _ if stream.has(EN) => {}
            1 => (stream.count, stream.left) = (value & 0xFFFF, value & 0xFFFF),
            2 => stream.peripheral_address = value,
            _ => stream.fifo_control = value & 0x87,
        }
    }

    fn reset(&mut self, _: &mut Context) {
        *self = Self::new(self.index);
    }

    fn is_steady(&self, _: u32) -> bool {
        true
    }

    /// A bit for each stream.
    fn interrupts(&self) -> u8 {
        let asks = |stream: &Stream| stream.flags >> 1 & stream.control & INTERRUPT_ENABLES != 0;
        self.streams.iter().enumerate().map(|(number, it)| u8::from(asks(it)) << number).sum()
    }

    /// The streams that have work.
    fn requests(&self) -> u8 {
        let is_busy = |it: &Stream| it.has(EN) || !it.fifo.is_empty();
        self.streams.iter().enumerate().map(|(number, it)| u8::from(is_busy(it)) << number).sum()
    }
}
