//! The link's bytes in bulk, while the core sleeps.
//!
//! In the middle of a frame, DMA takes each byte as it comes, and no flag that could wake the core
//! changes. Such bytes move here in one copy. The first and last of a frame, and all else, go one
//! at a time through [`super::transfer`], and tests hold the two against each other.

use super::dma::{Direction, EN, Stream};
use super::{Io, LINK_USART, Memories, RX, TX, Unit, bits};

const LINK: Unit = Unit::Usart(LINK_USART);
const DATA_OFFSET: u32 = 4;
const MAX_BYTES: usize = 128;

impl Io {
    /// Moves what it can of the bytes that are due before `until`, and before any other event.
    #[inline]
    pub(in super::super) fn burst(&mut self, until: u64, memories: &mut dyn Memories) {
        if !self.is_wired && self.slots[LINK.slot()].next_event < until {
            self.try_burst(until, memories);
        }
    }

    fn try_burst(&mut self, until: u64, memories: &mut dyn Memories) -> Option<()> {
        let others = bits(self.timed & !(1 << LINK.slot())).map(|it| self.slots[it].next_event);
        let until = others.fold(until.min(self.circuit_event), u64::min);
        let usart = &mut self.usarts[LINK_USART];
        let (request, due_bytes) = usart.steady_bytes(until)?;
        let dma = &self.slots[Unit::Dma(0).slot()];
        let mut streams = (self.dmas[0].streams.iter_mut())
            .filter(|it| it.has(EN) && it.source == Some((LINK, request)));
        let stream = streams.next().filter(|it| serves(it, request) && dma.divider > 0)?;
        let count = due_bytes.min(stream.quiet_bytes()).min(MAX_BYTES);
        if count == 0 || streams.next().is_some() || self.slots[LINK.slot()].is_in_reset {
            return None;
        }
        let (address, bytes) = (stream.memory_address(), &mut [0; MAX_BYTES][..count]);
        let moved_bytes = if request == TX {
            memories.read(address, bytes)?;
            usart.send_steadily(bytes)
        } else {
            usart.peek(bytes);
            memories.write(address, bytes)?;
            usart.receive_steadily(count)
        };
        stream.count_quiet_bytes(moved_bytes as u32);
        self.refresh(LINK);
        self.settle(memories);
        Some(())
    }
}

fn serves(stream: &Stream, request: u8) -> bool {
    let direction = if request == RX { Direction::ToMemory } else { Direction::ToPeripheral };
    stream.direction() == direction && stream.peripheral_address == LINK.address() + DATA_OFFSET
}
