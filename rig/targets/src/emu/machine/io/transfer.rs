//! DMA at work. A transfer takes no time of its own, and none from the core.

use super::dma::{Direction, EN, MINC, PINC, PINCOS, Stream, TEIF};
use super::{Io, RX, Unit};
use crate::emu::circuit::Origin;
use crate::image::CCM;

const APB1: std::ops::Range<u32> = 0x4000_0000..0x4000_8000;
/// No data register is wider.
const DATA_BYTES: usize = 2;
/// A stream that never clears its own request would otherwise run for ever.
const MAX_TRANSFERS_AT_ONCE: u32 = 0x1_0000;

/// The memories as DMA sees them: without the CCM (RM0090, section 2.1).
pub trait Memories {
    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Option<()>;
    fn write(&mut self, address: u32, bytes: &[u8]) -> Option<()>;

    /// Notes an origin of the byte that has just been written.
    fn mark(&mut self, _address: u32, _: Origin) {}

    /// The marks on these bytes that the core has not yet loaded.
    fn marks(&self, _address: u32, _length: usize) -> &[(u32, Origin)] {
        &[]
    }
}

impl Io {
    /// Serves every request that a stream is waiting for.
    pub(super) fn run_dma(&mut self, memories: &mut dyn Memories) {
        for _ in 0..MAX_TRANSFERS_AT_ONCE {
            let Some((dma, number)) = self.next_stream() else { return };
            let mut stream = std::mem::take(&mut self.dmas[dma].streams[number]);
            if let Err(address) = self.transfer(dma, &mut stream, memories) {
                (stream.flags, stream.control) = (stream.flags | TEIF, stream.control & !EN);
                stream.empty_fifo();
                let is_ccm = CCM.contains(&address);
                self.findings.flaw(8 * dma + number, || {
                    format!(
                        "DMA{} stream {number} stopped with a transfer error at {address:#010x}, {}",
                        dma + 1,
                        if is_ccm { "in the CCM, which DMA cannot reach: put the buffer in SRAM" } else { "which it cannot reach" }
                    )
                });
            }
            self.dmas[dma].streams[number] = stream;
            self.refresh(Unit::Dma(dma));
        }
        self.findings.lacks("a DMA stream whose transfers never answer their request");
    }

    /// By priority, and then by number.
    fn next_stream(&self) -> Option<(usize, usize)> {
        let mut best = None;
        for dma in 0..self.dmas.len() {
            let mut busy = self.slots[Unit::Dma(dma).slot()].requests;
            while busy != 0 {
                let number = busy.trailing_zeros() as usize;
                busy &= busy - 1;
                let stream = &self.dmas[dma].streams[number];
                let is_asked = match stream.source {
                    _ if !stream.has(EN) => true,
                    Some((unit, bits)) => self.slots[unit.slot()].requests & bits != 0,
                    None => stream.direction() == Direction::WithinMemory,
                };
                let priority = stream.control >> 16 & 3;
                if is_asked && best.is_none_or(|(highest, _)| priority > highest) {
                    best = Some((priority, (dma, number)));
                }
            }
        }
        best.map(|(_, stream)| stream)
    }

    /// One item on the peripheral's side. The error is the address that could not be reached.
    fn transfer(
        &mut self,
        dma: usize,
        stream: &mut Stream,
        memories: &mut dyn Memories,
    ) -> Result<(), u32> {
        let is_reading = stream.direction() != Direction::ToPeripheral;
        if !stream.has(EN) {
            return if is_reading {
                flush(stream, memories)
            } else {
                stream.empty_fifo();
                Ok(())
            };
        }
        let size = stream.peripheral_bytes();
        let address =
            stream.peripheral_address.wrapping_add(stream.peripheral_offset) & !(size as u32 - 1);
        if dma == 0 && !APB1.contains(&address) {
            return Err(address);
        }
        if stream.has(PINC) {
            stream.peripheral_offset += if stream.has(PINCOS) { 4 } else { size as u32 };
        }
        let item = &mut [0; 4][..size];
        if let Some((unit, bits)) = stream.source {
            self.with(unit, |peripheral, _| peripheral.acknowledge(bits));
        }
        if is_reading {
            let (seen, first) = (self.findings.seen.len(), stream.fifo.len());
            self.read(address, item).or_else(|| memories.read(address, item)).ok_or(address)?;
            for origin in self.findings.seen.drain(seen..) {
                stream.origins.extend((first..first + size.min(DATA_BYTES)).map(|at| (at, origin)));
            }
            let copied = memories.marks(address, size).iter();
            stream.origins.extend(copied.map(|it| (first + (it.0 - address) as usize, it.1)));
            stream.fifo.extend(&*item);
            if stream.is_due() {
                flush(stream, memories)?;
            }
        } else {
            while stream.fifo.len() < size {
                let (from, fetched) =
                    (stream.memory_address(), &mut [0; 4][..stream.memory_bytes()]);
                memories.read(from, fetched).ok_or(from)?;
                stream.fifo.extend(&*fetched);
                step_memory(stream);
            }
            item.fill_with(|| stream.fifo.pop_front().unwrap_or(0));
            self.write(address, item).or_else(|| memories.write(address, item)).ok_or(address)?;
        }
        if let (true, Some((Unit::Adcs, bit))) = (stream.count_one(), stream.source) {
            self.adcs.end_dma(bit.trailing_zeros() as usize);
        }
        Ok(())
    }

    /// Whether DMA has one byte left to read from this unit.
    pub(super) fn is_dma_at_last(&self, unit: Unit) -> bool {
        let mut streams = self.dmas[0].streams.iter();
        streams.any(|it| it.has(EN) && it.source == Some((unit, RX)) && it.left == 1)
    }
}

fn flush(stream: &mut Stream, memories: &mut dyn Memories) -> Result<(), u32> {
    while !stream.fifo.is_empty() {
        let (address, item) = (stream.memory_address(), &mut [0; 4][..stream.memory_bytes()]);
        item.fill_with(|| stream.fifo.pop_front().unwrap_or(0));
        memories.write(address, item).ok_or(address)?;
        stream.origins.retain_mut(|(place, origin)| {
            let is_out = *place < item.len();
            if is_out {
                memories.mark(address + *place as u32, *origin);
            }
            *place = place.saturating_sub(item.len());
            !is_out
        });
        step_memory(stream);
    }
    Ok(())
}

fn step_memory(stream: &mut Stream) {
    stream.memory_offset += if stream.has(MINC) { stream.memory_bytes() as u32 } else { 0 };
}
