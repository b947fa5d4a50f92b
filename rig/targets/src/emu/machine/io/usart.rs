//! A USART (RM0090, section 30), and for an image that speaks the link, the wire to the host.

use std::collections::VecDeque;

use super::{Context, NEVER, Peripheral, RX, TX};

const BAUD: u64 = 2_000_000;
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
const CR2_OTHER_MODES: u32 = 1 << 11 | 1 << 14;
const CR3_OTHER_MODES: u32 = 1 << 1 | 1 << 3 | 1 << 5 | 1 << 9;
const CR3_EIE: u32 = 1 << 0;
const CR3_DMAR: u32 = 1 << 6;
const CR3_DMAT: u32 = 1 << 7;

#[derive(Debug, Default)]
pub struct Usart {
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
    pub sent: Vec<u8>,
    pub has_sent_delimiter: bool,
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
    pub fn push(&mut self, bytes: &[u8], now: u64) {
        self.from_host.extend(bytes);
        self.start_receiving(now);
    }

    pub fn undelivered_bytes(&self) -> usize {
        self.from_host.len()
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

    /// If DMA keeps up, the direction in which bytes next flow with no flag left changed, and how
    /// many do before `until`. Nothing happens in the other direction meanwhile.
    pub fn steady_bytes(&self, until: u64) -> Option<(u8, usize)> {
        let Registers { sr, seen, cr1, cr3, .. } = self.registers;
        let (arrival, end) = (self.arrival.unwrap_or(NEVER), self.sending.map_or(NEVER, |it| it.1));
        let until = until.min(arrival.max(end)).min(self.idle.unwrap_or(NEVER));
        let due_bytes = until.checked_sub(arrival.min(end))?.div_ceil(self.byte_cycles.max(1));
        if !self.has_spoken {
            None
        } else if arrival < end {
            let flows = self.is_receiving() && cr3 & CR3_DMAR != 0 && sr & RXNE == 0;
            // The last byte starts the wait for an idle line.
            let bytes = self.from_host.len().saturating_sub(1).min(due_bytes as usize);
            (flows && seen & (ORE | IDLE) == 0).then_some((RX, bytes))
        } else {
            let flows = cr1 & (CR1_UE | CR1_TE) == CR1_UE | CR1_TE && cr3 & CR3_DMAT != 0;
            (flows && sr & TXE == 0 && seen & TC == 0).then_some((TX, due_bytes as usize))
        }
    }

    /// The next bytes from the host.
    pub fn peek(&self, bytes: &mut [u8]) {
        bytes.iter_mut().zip(&self.from_host).for_each(|(to, from)| *to = *from);
    }

    /// So many of [`Self::steady_bytes`] come and are read. Gives that number.
    pub fn receive_steadily(&mut self, count: usize) -> usize {
        let last = self.from_host.drain(..count).next_back();
        self.registers.received = last.unwrap_or(self.registers.received);
        self.arrival = self.arrival.map(|at| at + count as u64 * self.byte_cycles);
        count
    }

    /// Takes one of `bytes` for each that goes out, short of a delimiter. Gives how many.
    pub fn send_steadily(&mut self, bytes: &[u8]) -> usize {
        let Some((shifting, end)) = &mut self.sending else { return 0 };
        let start = self.sent.len();
        for byte in bytes {
            if *shifting == 0 {
                break;
            }
            let next = std::mem::replace(&mut self.registers.to_send, *byte);
            self.sent.push(std::mem::replace(shifting, next));
            *end += self.byte_cycles;
        }
        self.sent.len() - start
    }

    pub fn is_receiving(&self) -> bool {
        self.registers.cr1 & (CR1_UE | CR1_RE) == CR1_UE | CR1_RE
    }

    /// Bus clocks for each bit.
    fn divider(&self) -> u64 {
        let Registers { brr, cr1, .. } = self.registers;
        (if cr1 & CR1_OVER8 == 0 { brr } else { (brr >> 4 << 3) + (brr & 7) }).into()
    }

    /// Why a host at 2 Mbaud, 8N1, would not understand this USART.
    pub fn flaw(&self, bus_hz: u64) -> Option<String> {
        let baud = bus_hz.checked_div(self.divider()).unwrap_or(0);
        if !self.is_receiving() {
            Some("USART2's receiver is off".into())
        } else if baud.abs_diff(BAUD) > BAUD * 3 / 100 {
            Some(format!("USART2 runs at {baud} baud, and the link at {BAUD}"))
        } else if self.registers.cr1 & (CR1_M | CR1_PCE) != 0 {
            Some("USART2 is not set to 8 bits with no parity".into())
        } else {
            None
        }
    }
}

impl Peripheral for Usart {
    fn read(&mut self, offset: u32, at: &mut Context) -> u32 {
        let registers = &mut self.registers;
        match offset {
            SR => {
                registers.seen = registers.sr;
                registers.sr
            }
            DR => {
                registers.sr &= !(RXNE | registers.seen & (ORE | IDLE));
                registers.seen &= !(ORE | IDLE);
                self.start_receiving(at.now);
                self.registers.received.into()
            }
            BRR => registers.brr,
            CR1 => registers.cr1,
            CR2 => registers.cr2,
            CR3 => registers.cr3,
            _ => 0,
        }
    }

    fn write(&mut self, offset: u32, value: u32, at: &mut Context) {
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
        if registers.cr2 & CR2_OTHER_MODES != 0 || registers.cr3 & CR3_OTHER_MODES != 0 {
            at.findings.lacks("a USART's synchronous, LIN, IrDA, smartcard, one-wire or CTS mode");
        }
        if offset != DR {
            self.set_clock(at);
        }
        self.start_sending(at.now);
        self.start_receiving(at.now);
    }

    fn reset(&mut self, _: &mut Context) {
        (self.registers, self.sending, self.idle) = (Registers::default(), None, None);
        self.has_spoken = false;
    }

    /// The link's bytes take the time that the host's do, so that a wrong rate can be told of.
    fn set_clock(&mut self, at: &mut Context) {
        let Registers { cr1, cr2, .. } = self.registers;
        let bits = BITS_PER_BYTE + u64::from(cr1 & CR1_M != 0) + u64::from(cr2 >> 13 & 1);
        self.byte_cycles = match at.is_wired {
            true => bits * self.divider().max(8) * at.divider,
            false => (at.clocks.core_hz * BITS_PER_BYTE).div_ceil(BAUD),
        };
    }

    fn advance(&mut self, at: &mut Context) {
        if let Some(arrival) = self.arrival.take_if(|arrival| *arrival <= at.now) {
            self.receive(arrival);
        }
        if self.idle.take_if(|idle| *idle <= at.now).is_some() {
            self.registers.sr |= IDLE;
        }
        let Some((byte, end)) = self.sending.take_if(|(_, end)| *end <= at.now) else { return };
        self.sent.push(byte);
        self.has_spoken = true;
        self.has_sent_delimiter |= byte == 0;
        if self.registers.sr & TXE != 0 {
            self.registers.sr |= TC;
        }
        self.start_sending(end);
    }

    fn next_event(&self) -> u64 {
        let sent = self.sending.map_or(NEVER, |(_, end)| end);
        sent.min(self.arrival.unwrap_or(NEVER)).min(self.idle.unwrap_or(NEVER))
    }

    fn is_steady(&self, offset: u32) -> bool {
        offset != DR
    }

    fn interrupts(&self) -> u8 {
        let Registers { sr, cr1, cr3, .. } = self.registers;
        let overrun_enabled = cr1 & RXNE != 0 || cr3 & (CR3_EIE | CR3_DMAR) == CR3_EIE | CR3_DMAR;
        (sr & cr1 & (IDLE | RXNE | TC | TXE) != 0 || (sr & ORE != 0 && overrun_enabled)).into()
    }

    fn requests(&self) -> u8 {
        let Registers { sr, cr3, .. } = self.registers;
        let asks = |enable, flag| u8::from(cr3 & enable != 0 && sr & flag != 0);
        (asks(CR3_DMAR, RXNE) * RX) | (asks(CR3_DMAT, TXE) * TX)
    }
}
