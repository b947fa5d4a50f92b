//! USART2 and the wire to the host (RM0090, section 30). Time is in core cycles.
//!
//! rsemu's model has no DMA requests, no idle line and no 16-bit accesses, so this one is ours.

use std::collections::VecDeque;

pub(super) const BAUD: u64 = 2_000_000;
const BITS_PER_BYTE: u64 = 10;

const SR: u32 = 0x00;
const DR: u32 = 0x04;
const BRR: u32 = 0x08;
const CR1: u32 = 0x0C;
const CR2: u32 = 0x10;
const CR3: u32 = 0x14;

// IDLE to TXE have their interrupt enables at the same bits of CR1.
const ORE: u32 = 1 << 3;
const IDLE: u32 = 1 << 4;
const RXNE: u32 = 1 << 5;
const TC: u32 = 1 << 6;
const TXE: u32 = 1 << 7;

const CR1_RE: u32 = 1 << 2;
const CR1_TE: u32 = 1 << 3;
const CR1_PCE: u32 = 1 << 10;
const CR1_M: u32 = 1 << 12;
const CR1_UE: u32 = 1 << 13;
const CR1_OVER8: u32 = 1 << 15;
const CR3_EIE: u32 = 1 << 0;
const CR3_DMAR: u32 = 1 << 6;
const CR3_DMAT: u32 = 1 << 7;

#[derive(Debug, Default)]
pub(super) struct Usart {
    registers: Registers,
    byte_cycles: u64,
    from_host: VecDeque<u8>,
    /// When the first of `from_host` will have arrived.
    arrival: Option<u64>,
    /// When the line will have been quiet for the length of a byte.
    idle: Option<u64>,
    /// The byte in the shift register, and when its stop bit ends.
    sending: Option<(u8, u64)>,
    /// A real host waits for the chip to boot. So until it has spoken, no byte is lost.
    has_spoken: bool,
    pub to_host: Vec<u8>,
    /// Bytes that came while the last was still unread, or with the receiver off.
    pub lost_bytes: u64,
}

#[derive(Debug)]
struct Registers {
    sr: u32,
    /// The flags that the last read of SR showed: the next access to DR clears them.
    seen: u32,
    received: u8,
    to_send: u8,
    brr: u32,
    cr1: u32,
    cr2: u32,
    cr3: u32,
}

impl Default for Registers {
    fn default() -> Self {
        Self { sr: TXE | TC, seen: 0, received: 0, to_send: 0, brr: 0, cr1: 0, cr2: 0, cr3: 0 }
    }
}

impl Usart {
    pub fn reset(&mut self) {
        (self.registers, self.sending, self.idle) = (Registers::default(), None, None);
        self.has_spoken = false;
    }

    pub fn set_core_clock(&mut self, core_hz: u64) {
        self.byte_cycles = (core_hz * BITS_PER_BYTE).div_ceil(BAUD);
    }

    pub fn push(&mut self, bytes: &[u8], now: u64) {
        self.from_host.extend(bytes);
        self.start_receiving(now);
    }

    pub fn undelivered_bytes(&self) -> usize {
        self.from_host.len()
    }

    pub fn read(&mut self, offset: u32, now: u64) -> u32 {
        let registers = &mut self.registers;
        match offset {
            SR => {
                registers.seen = registers.sr;
                registers.sr
            }
            DR => {
                registers.sr &= !(RXNE | registers.seen & (ORE | IDLE));
                registers.seen &= !(ORE | IDLE);
                self.start_receiving(now);
                self.registers.received.into()
            }
            BRR => registers.brr,
            CR1 => registers.cr1,
            CR2 => registers.cr2,
            CR3 => registers.cr3,
            _ => 0,
        }
    }

    pub fn write(&mut self, offset: u32, value: u32, now: u64) {
        let registers = &mut self.registers;
        match offset {
            SR => registers.sr &= value | !(RXNE | TC),
            DR => {
                registers.to_send = value as u8;
                registers.sr &= !(TXE | registers.seen & TC);
                registers.seen &= !TC;
            }
            BRR => registers.brr = value & 0xFFFF,
            CR1 => registers.cr1 = value & 0xBFFF,
            CR2 => registers.cr2 = value & 0x7F7F,
            CR3 => registers.cr3 = value & 0x0FFF,
            _ => {}
        }
        self.start_sending(now);
        self.start_receiving(now);
    }

    #[inline]
    pub fn next_event(&self) -> u64 {
        let never = u64::MAX;
        let sent = self.sending.map_or(never, |(_, end)| end);
        sent.min(self.arrival.unwrap_or(never)).min(self.idle.unwrap_or(never))
    }

    /// Does what is due at `now`. True if a frame's delimiter has reached the host.
    pub fn advance(&mut self, now: u64) -> bool {
        if let Some(arrival) = self.arrival.take_if(|arrival| *arrival <= now) {
            self.receive(arrival);
        }
        if self.idle.take_if(|idle| *idle <= now).is_some() {
            self.registers.sr |= IDLE;
        }
        let Some((byte, end)) = self.sending.take_if(|(_, end)| *end <= now) else { return false };
        self.to_host.push(byte);
        self.has_spoken = true;
        if self.registers.sr & TXE != 0 {
            self.registers.sr |= TC;
        }
        self.start_sending(end);
        byte == 0
    }

    fn receive(&mut self, now: u64) {
        let Some(byte) = self.from_host.pop_front() else { return };
        if !self.is_receiving() {
            self.lost_bytes += 1;
        } else if self.registers.sr & RXNE != 0 {
            self.lost_bytes += 1;
            self.registers.sr |= ORE;
        } else {
            self.registers.received = byte;
            self.registers.sr |= RXNE;
        }
        self.idle = self.is_receiving().then_some(now + self.byte_cycles);
        self.start_receiving(now);
    }

    fn start_receiving(&mut self, now: u64) {
        let ready = self.has_spoken || (self.is_receiving() && self.registers.sr & RXNE == 0);
        if ready && self.arrival.is_none() && !self.from_host.is_empty() {
            (self.arrival, self.idle) = (Some(now + self.byte_cycles), None);
        }
    }

    fn start_sending(&mut self, now: u64) {
        let enabled = self.registers.cr1 & (CR1_UE | CR1_TE) == CR1_UE | CR1_TE;
        if enabled && self.sending.is_none() && self.registers.sr & TXE == 0 {
            self.sending = Some((self.registers.to_send, now + self.byte_cycles));
            self.registers.sr |= TXE;
        }
    }

    pub fn is_receiving(&self) -> bool {
        self.registers.cr1 & (CR1_UE | CR1_RE) == CR1_UE | CR1_RE
    }

    #[inline]
    pub fn interrupts(&self) -> bool {
        let Registers { sr, cr1, cr3, .. } = self.registers;
        let overrun_enabled = cr1 & RXNE != 0 || cr3 & (CR3_EIE | CR3_DMAR) == CR3_EIE | CR3_DMAR;
        sr & cr1 & (IDLE | RXNE | TC | TXE) != 0 || (sr & ORE != 0 && overrun_enabled)
    }

    #[inline]
    pub fn requests_dma_read(&self) -> bool {
        self.registers.cr3 & CR3_DMAR != 0 && self.registers.sr & RXNE != 0
    }

    #[inline]
    pub fn requests_dma_write(&self) -> bool {
        self.registers.cr3 & CR3_DMAT != 0 && self.registers.sr & TXE != 0
    }

    /// Why a host at 2 Mbaud, 8N1, would not understand this USART.
    pub fn flaw(&self, bus_hz: u64) -> Option<String> {
        let Registers { brr, cr1, .. } = self.registers;
        let divider = if cr1 & CR1_OVER8 == 0 { brr } else { (brr >> 4 << 3) + (brr & 7) };
        let baud = bus_hz.checked_div(divider.into()).unwrap_or(0);
        if !self.is_receiving() {
            Some("USART2's receiver is off".into())
        } else if baud.abs_diff(BAUD) > BAUD * 3 / 100 {
            Some(format!("USART2 runs at {baud} baud, and the link at {BAUD}"))
        } else if cr1 & (CR1_M | CR1_PCE) != 0 {
            Some("USART2 is not set to 8 bits with no parity".into())
        } else {
            None
        }
    }
}
