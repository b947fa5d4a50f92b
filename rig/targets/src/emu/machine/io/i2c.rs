//! An I²C port as a master with 7-bit addresses (RM0090, section 27).

use super::functions::Function;
use super::{Context, NEVER, Peripheral, RX, TX};
use crate::emu::circuit::{Chip, Findings, Origin, Port};

const CR1: u32 = 0x00;
const CR2: u32 = 0x04;
const DR: u32 = 0x10;
const SR1: u32 = 0x14;
const SR2: u32 = 0x18;
const CCR: u32 = 0x1C;

const PE: u32 = 1 << 0;
const SMBUS_OR_PEC: u32 = 1 << 1 | 1 << 5;
const START: u32 = 1 << 8;
const STOP: u32 = 1 << 9;
const ACK: u32 = 1 << 10;
const POS: u32 = 1 << 11;
const SWRST: u32 = 1 << 15;

const ITERREN: u32 = 1 << 8;
const ITEVTEN: u32 = 1 << 9;
const ITBUFEN: u32 = 1 << 10;
const DMAEN: u32 = 1 << 11;
const LAST: u32 = 1 << 12;

const SB: u32 = 1 << 0;
const ADDR: u32 = 1 << 1;
const BTF: u32 = 1 << 2;
const RXNE: u32 = 1 << 6;
const TXE: u32 = 1 << 7;
const ARLO: u32 = 1 << 9;
const AF: u32 = 1 << 10;
const ERRORS: u32 = 0xDF00;

/// What is on the wires.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Action {
    /// The first half of a transmitter's repeated start, which clears TXE and BTF before SB comes.
    Restart,
    Start,
    Address(u8),
    Send(u8),
    Receive,
    Stop,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Role {
    #[default]
    Idle,
    /// It has the bus, and no chip is listening: before an address, and after a refusal.
    Holding,
    Sending,
    /// It owes the first byte, whatever is asked.
    Addressed,
    Receiving,
}

#[derive(Debug, Default)]
pub struct I2c {
    index: usize,
    /// DMA has one byte left to read.
    pub is_dma_at_last: bool,
    cr1: u32,
    cr2: u32,
    /// The registers that only the timing reads, or nothing does.
    words: [u32; 10],
    sr1: u32,
    /// SR1 as it was last read.
    seen: u32,
    role: Role,
    is_transmitter: bool,
    action: Option<(Action, u64)>,
    received: (u8, Vec<Origin>),
    /// A byte in the shift register, waiting for room in DR.
    held: Option<(u8, Vec<Origin>)>,
    to_send: Option<u8>,
    /// ACK as it was when the last byte ended, which is what counts with POS.
    was_acknowledging: bool,
}

impl I2c {
    pub fn new(index: usize) -> Self {
        Self { index, ..Self::default() }
    }

    fn bit_cycles(&self, at: &Context) -> u64 {
        let ccr = self.words[CCR as usize / 4];
        let periods = [2, 2, 3, 25][ccr as usize >> 14 & 3];
        at.divider * periods * u64::from(ccr & 0xFFF).max(1)
    }

    /// Asks each chip whose lines this port has.
    fn ask_chips(&self, at: &mut Context, mut each: impl FnMut(&mut Chip, u64, &mut Findings)) {
        let now_ns = at.now_ns();
        for part in 0..at.pads.circuit.chips.len() {
            let Port::I2c { scl, sda, .. } = at.pads.circuit.chips[part].port else { continue };
            let functions = [Function::Scl(self.index), Function::Sda(self.index)].map(Some);
            if [scl, sda].map(|pin| at.pads.function(pin)) == functions
                && at.pads.is_open_drain(sda)
            {
                each(&mut at.pads.circuit.chips[part], now_ns, at.findings);
            }
        }
    }

    fn is_held_low(&self, at: &mut Context) -> bool {
        let mut is_low = false;
        self.ask_chips(at, |chip, _, findings| is_low |= chip.blocks_bus(findings));
        is_low
    }

    /// Begins what can begin at `now`.
    fn proceed(&mut self, now: u64, at: &mut Context) {
        if self.action.is_some() || self.cr1 & PE == 0 || self.sr1 & ADDR != 0 {
            return;
        }
        let (action, half_bits) = match self.role {
            Role::Idle => {
                self.cr1 &= !STOP;
                if self.cr1 & START == 0 || self.is_held_low(at) {
                    return;
                }
                (Action::Start, 2)
            }
            Role::Addressed if self.held.is_none() => (Action::Receive, 18),
            _ if self.cr1 & STOP != 0 => (Action::Stop, 2),
            _ if self.sr1 & SB != 0 => return,
            _ if self.cr1 & START != 0 && self.is_transmitter => (Action::Restart, 1),
            _ if self.cr1 & START != 0 => (Action::Start, 2),
            Role::Receiving if self.held.is_none() => (Action::Receive, 18),
            Role::Sending => {
                let Some(byte) = self.to_send.take() else { return };
                self.sr1 |= TXE;
                (Action::Send(byte), 18)
            }
            _ => return,
        };
        self.action = Some((action, now + half_bits * self.bit_cycles(at) / 2));
    }

    fn finish(&mut self, action: Action, end: u64, at: &mut Context) {
        if action != Action::Stop && self.is_held_low(at) {
            self.let_go(Role::Idle);
            self.sr1 |= ARLO;
            return;
        }
        if matches!(action, Action::Start | Action::Stop) {
            self.check_condition(at);
        }
        match action {
            Action::Restart => {
                self.let_go(Role::Holding);
                self.action = Some((Action::Start, end + self.bit_cycles(at).div_ceil(2)));
            }
            Action::Start => {
                self.let_go(Role::Holding);
                (self.cr1, self.sr1) = (self.cr1 & !START, self.sr1 | SB);
            }
            Action::Stop => {
                self.let_go(Role::Idle);
                self.cr1 &= !STOP;
            }
            Action::Address(byte) => self.call(byte, at),
            Action::Send(byte) => {
                let mut is_taken = false;
                self.ask_chips(at, |chip, now_ns, found| is_taken |= chip.put(byte, now_ns, found));
                if !is_taken {
                    (self.role, self.sr1) = (Role::Holding, self.sr1 | AF);
                } else if self.to_send.is_none() {
                    self.sr1 |= BTF;
                }
            }
            Action::Receive => self.receive(at),
        }
        at.pads.is_stale |= at.pads.circuit.chips.iter().any(|chip| chip.interrupt.is_some());
    }

    /// At a start or a stop.
    fn check_condition(&self, at: &mut Context) {
        let flaw = match self.cr2 & 63 {
            _ if self.role == Role::Receiving => {
                "acknowledged the last byte that it read, so the chip may hold SDA against the stop: \
                 clear ACK before that byte ends, or set LAST for DMA"
            }
            2..=50 => return,
            _ => "has no clock in FREQ of its CR2: give APB1's, in MHz",
        };
        at.findings.violation.get_or_insert_with(|| format!("I2C{} {flaw}", self.index + 1));
    }

    fn let_go(&mut self, role: Role) {
        self.sr1 &= !(SB | if self.is_transmitter { TXE | BTF } else { 0 });
        (self.role, self.is_transmitter, self.to_send) = (role, false, None);
    }

    fn call(&mut self, byte: u8, at: &mut Context) {
        let (address, hz) = (byte >> 1, at.clocks.core_hz / self.bit_cycles(at));
        let (mut is_answered, mut present) = (false, Vec::new());
        self.ask_chips(at, |chip, now_ns, findings| {
            is_answered |= chip.call(address, hz, now_ns, findings);
            present.extend(if let Port::I2c { address, .. } = chip.port {
                Some(address)
            } else {
                None
            });
        });
        if !is_answered {
            self.sr1 |= AF;
            if !present.is_empty() && !present.contains(&address) {
                at.findings.flaw(self.index, || {
                    let (number, other) = (self.index + 1, present[0]);
                    format!(
                        "I2C{number} called address {address:#04x}, but its chip is at {other:#04x}"
                    )
                });
            }
            return;
        }
        self.is_transmitter = byte & 1 == 0;
        self.role = if self.is_transmitter { Role::Sending } else { Role::Addressed };
        self.sr1 |= ADDR | if self.is_transmitter { TXE } else { 0 };
        self.was_acknowledging = self.cr1 & ACK != 0;
    }

    fn receive(&mut self, at: &mut Context) {
        let byte = at.unseen(|at| {
            let mut byte = 0xFF;
            self.ask_chips(at, |chip, now_ns, findings| byte &= chip.get(now_ns, findings));
            byte
        });
        let is_set = self.cr1 & ACK != 0;
        let was_set = std::mem::replace(&mut self.was_acknowledging, is_set);
        let is_last = self.cr2 & (DMAEN | LAST) == DMAEN | LAST && self.is_dma_at_last;
        let acknowledges = !is_last && if self.cr1 & POS == 0 { is_set } else { was_set };
        self.role = if acknowledges { Role::Receiving } else { Role::Holding };
        match self.sr1 & RXNE {
            0 => (self.received, self.sr1) = (byte, self.sr1 | RXNE),
            _ => (self.held, self.sr1) = (Some(byte), self.sr1 | BTF),
        }
    }

    fn control(&mut self, value: u32, at: &mut Context) {
        if value & SWRST != 0 {
            *self = Self { cr1: SWRST, ..Self::new(self.index) };
        } else if value & PE == 0 {
            let cr1 = value & 0x00FB;
            *self = Self { cr1, cr2: self.cr2, words: self.words, ..Self::new(self.index) };
        } else {
            self.cr1 = value & 0x3FFB;
            if value & SMBUS_OR_PEC != 0 {
                at.findings.lacks(format!("the SMBus mode or PEC of I2C{}", self.index + 1));
            }
        }
    }
}

impl Peripheral for I2c {
    fn read(&mut self, offset: u32, at: &mut Context) -> u32 {
        let value = match offset {
            CR1 => return self.cr1,
            CR2 => return self.cr2,
            SR1 => {
                self.seen = self.sr1;
                return self.sr1;
            }
            SR2 => {
                (self.sr1, self.seen) = (self.sr1 & !(self.seen & ADDR), self.seen & !ADDR);
                let is_master = self.role != Role::Idle;
                let is_busy = is_master || self.action.is_some() || self.is_held_low(at);
                u32::from(is_master) | u32::from(is_busy) << 1 | u32::from(self.is_transmitter) << 2
            }
            DR => {
                let byte = self.received.0;
                at.findings.meet_all(&mut self.received.1);
                self.sr1 &= !if self.held.is_some() { BTF } else { RXNE | BTF };
                self.received = self.held.take().unwrap_or((byte, Vec::new()));
                byte.into()
            }
            _ => return self.words.get(offset as usize / 4).copied().unwrap_or(0),
        };
        self.proceed(at.now, at);
        value
    }

    fn write(&mut self, offset: u32, value: u32, at: &mut Context) {
        match offset {
            CR1 => self.control(value, at),
            CR2 => self.cr2 = value & 0x1F3F,
            SR1 => self.sr1 &= value | !ERRORS,
            SR2 => {}
            DR if self.sr1 & self.seen & SB != 0 => {
                (self.sr1, self.seen, self.held) = (self.sr1 & !(SB | RXNE | BTF), 0, None);
                let end = at.now + 9 * self.bit_cycles(at);
                self.action = self.action.or(Some((Action::Address(value as u8), end)));
            }
            DR if self.is_transmitter => {
                (self.to_send, self.sr1) = (Some(value as u8), self.sr1 & !(TXE | BTF));
            }
            _ => self
                .words
                .get_mut(offset as usize / 4)
                .into_iter()
                .for_each(|it| *it = value & 0xFFFF),
        }
        self.proceed(at.now, at);
    }

    fn reset(&mut self, _: &mut Context) {
        *self = Self::new(self.index);
    }

    fn advance(&mut self, at: &mut Context) {
        while let Some((action, end)) = self.action.take_if(|it| it.1 <= at.now) {
            self.finish(action, end, at);
            self.proceed(end, at);
        }
        // A start may have waited for the bus.
        self.proceed(at.now, at);
    }

    fn next_event(&self) -> u64 {
        self.action.map_or(NEVER, |(_, end)| end)
    }

    fn is_steady(&self, offset: u32) -> bool {
        offset != DR && (offset != SR2 || self.sr1 & ADDR == 0)
    }

    /// The event's, and the error's.
    fn interrupts(&self) -> u8 {
        let events = SB | ADDR | BTF | if self.cr2 & ITBUFEN == 0 { 0 } else { TXE | RXNE };
        let event = self.cr2 & ITEVTEN != 0 && self.sr1 & events != 0;
        u8::from(event) | u8::from(self.cr2 & ITERREN != 0 && self.sr1 & ERRORS != 0) << 1
    }

    fn requests(&self) -> u8 {
        let asks = |flag| u8::from(self.cr2 & DMAEN != 0 && self.sr1 & (flag | ADDR) == flag);
        (asks(RXNE) * RX) | (asks(TXE) * TX)
    }
}
