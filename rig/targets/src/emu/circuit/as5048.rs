//! The ams AS5048 magnetic encoder, of 14 bits: the A on SPI, the B on I²C.

use super::chip::{Model, Moment, Sheet};
use super::{Channel, Frame, MS_NS};

const A: Sheet = Sheet { name: "AS5048A", start_up_ns: 10 * MS_NS, spi_modes: &[1], max_i2c_hz: 0 };
const B: Sheet = Sheet { name: "AS5048B", spi_modes: &[], max_i2c_hz: 3_400_000, ..A };
const MAX_SPI_HZ: u64 = 10_000_000;

const TURN_COUNTS: u16 = 1 << 14;
const DATA: u16 = TURN_COUNTS - 1;
/// The same bit asks for a read in a command, and reports an error in an answer.
const READ: u16 = 1 << 14;
const ERROR: u16 = 1 << 14;

const FRAMING_ERROR: u16 = 1 << 0;
const PARITY_ERROR: u16 = 1 << 2;

// A magnet at a good distance: the gain in the middle of its range, and the offsets compensated.
const GAIN: u16 = 128;
const MAGNITUDE: u16 = 4096;

const ZERO_HIGH: u16 = 0x16;
const ZERO_LOW: u16 = 0x17;

#[derive(Debug)]
pub(crate) struct As5048 {
    sheet: &'static Sheet,
    channel: Channel,
    /// The magnet's angle, and its tick.
    magnet: (u16, u32),
    registers: Registers,
}

#[derive(Debug, Default)]
struct Registers {
    zero: u16,
    /// What this transfer reads of `magnet`.
    latched: (u16, u32),
    errors: u16,
    /// SPI: the answer on its way out, and behind it the command on its way in.
    shift: u16,
    answers_with_angle: bool,
    /// SPI: the register that the next frame goes to.
    writing: Option<u16>,
    /// I²C: the register that the next byte is of.
    pointer: u8,
}

impl As5048 {
    pub fn a(channel: Channel) -> Self {
        Self { sheet: &A, channel, magnet: (0, 0), registers: Registers::default() }
    }

    pub fn b(channel: Channel) -> Self {
        Self { sheet: &B, ..Self::a(channel) }
    }

    fn angle(&self) -> u16 {
        self.registers.latched.0.wrapping_sub(self.registers.zero) & DATA
    }

    /// Of the registers that the two chips share.
    fn read(&self, register: u16, at: &mut Moment) -> u16 {
        match register {
            0x03 => {}
            ZERO_HIGH => return self.registers.zero >> 6,
            ZERO_LOW => return self.registers.zero & 0x3F,
            _ => at.findings.lacks(format!("register {register:#04x} of the {}", at.name)),
        }
        0
    }

    fn write(&mut self, register: u16, value: u16, at: &mut Moment) {
        let zero = &mut self.registers.zero;
        match register {
            0x03 if value == 0 => {}
            0x03 => at.findings.lacks(format!("the one-time programming of the {}", at.name)),
            ZERO_HIGH => *zero = *zero & 0x3F | (value & 0xFF) << 6,
            ZERO_LOW => *zero = *zero & !0x3F | value & 0x3F,
            _ => {
                at.findings.lacks(format!("a write to register {register:#04x} of the {}", at.name))
            }
        }
    }

    fn obey(&mut self, command: u16, at: &mut Moment) -> u16 {
        let data = command & DATA;
        if let Some(register) = self.registers.writing.take() {
            self.write(register, data, at);
            return self.read(register, at);
        }
        match data {
            0x0000 => 0,
            _ if command & READ == 0 => {
                self.registers.writing = Some(data);
                self.read(data, at)
            }
            0x0001 => std::mem::take(&mut self.registers.errors),
            0x3FFD => 1 << 8 | GAIN,
            0x3FFE => MAGNITUDE,
            0x3FFF => {
                (self.registers.latched, self.registers.answers_with_angle) = (self.magnet, true);
                self.angle()
            }
            _ => self.read(data, at),
        }
    }
}

impl Model for As5048 {
    fn sheet(&self) -> &'static Sheet {
        self.sheet
    }

    fn sense(&mut self, frame: &Frame, _: &mut Moment) {
        let counts = f64::from(self.channel.counts(frame));
        let turns = counts / (360.0 * self.channel.scale.per_unit);
        self.magnet = ((turns * f64::from(TURN_COUNTS)).round() as i64 as u16 & DATA, frame.tick);
    }

    fn begin(&mut self, _: &mut Moment) {
        if !self.registers.answers_with_angle {
            self.registers.latched = self.magnet;
        }
    }

    fn exchange(&mut self, _: usize, mut byte: u8, hz: u64, at: &mut Moment) -> u8 {
        let registers = &mut self.registers;
        if hz > MAX_SPI_HZ {
            at.findings.flaw(at.sensor, || {
                format!(
                    "the {} is clocked at {hz} Hz, and an AS5048A follows at most 10 MHz",
                    at.name
                )
            });
            (registers.shift, registers.answers_with_angle, byte) = (u16::MAX, false, 0);
        }
        if std::mem::take(&mut registers.answers_with_angle) {
            at.findings.see(self.channel.index, registers.latched.1);
        }
        let [out, rest] = registers.shift.to_be_bytes();
        registers.shift = u16::from_be_bytes([rest, byte]);
        out
    }

    /// A command is obeyed as the select rises, and answered in the next frame.
    fn end(&mut self, bytes: usize, at: &mut Moment) {
        let command = self.registers.shift;
        let (error, what) = match (bytes % 2, command.count_ones() % 2) {
            (0, 0) => (0, ""),
            (0, _) => (PARITY_ERROR, "a command with odd parity"),
            _ => (FRAMING_ERROR, "a frame that is not 16 bits long"),
        };
        if error != 0 {
            at.findings.flaw(at.sensor, || format!("the {} was sent {what}", at.name));
        }
        self.registers.errors |= error;
        let flag = if self.registers.errors == 0 { 0 } else { ERROR };
        let answer = flag | if error == 0 { self.obey(command, at) } else { 0 };
        self.registers.shift = answer | (answer.count_ones() as u16 % 2) << 15;
    }

    fn put(&mut self, index: usize, byte: u8, at: &mut Moment) {
        if index == 0 {
            self.registers.pointer = byte;
        } else {
            self.write(self.registers.pointer.into(), byte.into(), at);
            self.registers.pointer = self.registers.pointer.wrapping_add(1);
        }
    }

    fn get(&mut self, at: &mut Moment) -> u8 {
        let register = self.registers.pointer;
        self.registers.pointer = register.wrapping_add(1);
        if register >= 0xFE {
            at.findings.see(self.channel.index, self.registers.latched.1);
        }
        (match register {
            // A master may clock one byte more than it wants, and the address has wrapped.
            0x00 | 0x15 => 0,
            0xFA => GAIN,
            0xFB => 1,
            0xFC => MAGNITUDE >> 6,
            0xFD => MAGNITUDE & 0x3F,
            0xFE => self.angle() >> 6,
            0xFF => self.angle() & 0x3F,
            _ => self.read(register.into(), at),
        }) as u8
    }

    fn restart(&mut self, _: u64) {
        self.registers = Registers::default();
    }

    fn describe(&self) -> String {
        format!("gives 16384 counts a turn, less a zero position of {}", self.registers.zero)
    }
}
