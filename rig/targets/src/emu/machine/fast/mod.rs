//! The fast path: common instructions, decoded once by rsemu, run straight on flash and RAM.
//!
//! rsemu fetches and decodes each instruction anew, through its locks and its bus. This runs the
//! ones that need neither, with the same results and the same cycle counts. It declines all else
//! before changing a register, and rsemu takes that step: its own devices, exceptions, faults, sleep,
//! rare instructions, and floats that are not ordinary numbers. Tests hold the two against each
//! other, so rsemu alone defines what the machine does. Both add the cycles of `timing.rs`.

mod float;
mod forms;
mod integer;
mod memory;
#[cfg(test)]
mod tests;

use rsemu::cpu::arm::v7m::fp::Fpu;
use rsemu::cpu::arm::v7m::isa::{self, Cond, HintOp, Insn};
use rsemu::cpu::arm::v7m::sys::exc_return;
use rsemu::cpu::arm::v7m::{Regs, xpsr};

use self::forms::Form;
use self::memory::Memory;
use super::bus::Ram;
use super::spin::NOWHERE;
use super::timing::Accelerator;
use crate::image::{ERASED, FLASH};

const SP: usize = 13;
const LR: usize = 14;
const PC: usize = 15;
const REFILL_CYCLES: u64 = 2;

/// The content of flash, and the instruction that starts at each of its halfwords.
#[derive(Default)]
pub(super) struct Program {
    bytes: Vec<u8>,
    /// Apart from the instructions, so that the host's cache holds more of them.
    decoded: Vec<Decoded>,
    instructions: Vec<Insn>,
}

struct Decoded {
    form: Form,
    bytes: u32,
}

impl Program {
    pub fn decode(flash: &[u8]) -> Self {
        let used = flash.iter().rposition(|byte| *byte != ERASED).map_or(0, |last| last + 1);
        let mut bytes = flash[..used].to_vec();
        bytes.resize((used + 8).min(FLASH.len()), ERASED);
        let halfwords: Vec<_> =
            bytes.as_chunks().0.iter().map(|it| u16::from_le_bytes(*it)).collect();
        let instructions: Vec<_> = halfwords.windows(2).map(|it| decode(it[0], it[1])).collect();
        let decoded = instructions.iter().zip(halfwords).map(|(instruction, first)| Decoded {
            form: Form::of(*instruction),
            bytes: isa::Insn::width_of(first),
        });
        Self { bytes, decoded: decoded.collect(), instructions }
    }

    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// With its width in bytes.
    pub fn instruction(&self, address: u32) -> Option<(Insn, u32)> {
        let index = halfword_index(address);
        self.decoded.get(index).map(|it| (self.instructions[index], it.bytes))
    }
}

#[inline(always)]
fn halfword_index(address: u32) -> usize {
    address.wrapping_sub(FLASH.start) as usize / 2
}

pub(super) fn decode(first: u16, second: u16) -> Insn {
    // Data can look like a 16-bit VCVT with more than 16 fraction bits, which overflows in rsemu.
    let is_short_vcvt = first & 0xEFBA == 0xEEBA && second & 0x0ED0 == 0x0A40;
    let is_impossible = is_short_vcvt && (second & 15) << 1 | second >> 5 & 1 > 16;
    if is_impossible { Insn::Undefined } else { isa::decode(first, second) }
}

/// What lies at the addresses above RAM.
pub(super) trait Devices {
    /// Reads or writes `bytes`, this many cycles into the run. `None` leaves that to rsemu, and
    /// false ends the run after this instruction.
    fn access(
        &mut self,
        address: u32,
        bytes: &mut [u8],
        is_write: bool,
        cycles: u64,
        ram: &mut Ram,
    ) -> Option<bool>;
}

/// The part of the core that the fast path changes.
pub(super) struct State {
    pub r: [u32; 16],
    pub fpu: Fpu,
    pub cycles: u64,
    /// A run also ends when it comes to one of these addresses.
    pub stops: [u32; 2],
    max_cycles: u64,
    /// xPSR without its IT bits.
    status: u32,
    /// ITSTATE: the condition of this instruction, and the mask of those to follow.
    it: u8,
    /// Where the instruction under way goes on.
    next: u32,
    /// Whether floating-point instructions can run with no more ado.
    floats: bool,
}

impl State {
    pub fn new(registers: &Regs, fpu: Fpu, floats: bool) -> Self {
        let it = (registers.xpsr >> 8 & 0xFC | registers.xpsr >> 25 & 3) as u8;
        let (status, floats) = (registers.xpsr & !xpsr::IT_MASK, floats && float::is_plain(&fpu));
        Self {
            r: registers.r,
            fpu,
            cycles: 0,
            stops: [NOWHERE; 2],
            max_cycles: 0,
            status,
            it,
            next: 0,
            floats,
        }
    }

    pub fn xpsr(&self) -> u32 {
        self.status | u32::from(self.it & 0xFC) << 8 | u32::from(self.it & 3) << 25
    }

    /// Runs until `max_cycles` have passed or the stack is below its floor. False if it stopped
    /// before that, at an instruction that it leaves to rsemu.
    pub fn run(
        &mut self,
        program: &Program,
        (ram, devices, accelerator): (&mut Ram, &mut dyn Devices, &mut Accelerator),
        max_cycles: u64,
        floor: u32,
    ) -> bool {
        let memory = &mut Memory { flash: &program.bytes, ram, devices, loaded: None };
        let [first_stop, second_stop] = self.stops;
        self.max_cycles = max_cycles;
        let mut address = self.r[PC];
        let finished = loop {
            let index = halfword_index(address);
            let Some(Decoded { form, bytes }) = program.decoded.get(index) else { break false };
            // An instruction reads the PC as its own address plus four.
            (self.r[PC], self.next) = (address.wrapping_add(4), address.wrapping_add(*bytes));
            let it = self.it;
            if it == 0 || self.holds(Cond(it >> 4)) {
                // Inside an IT block, 16-bit instructions leave the flags alone.
                let (may_flag, whole) = (it == 0 || *bytes == 4, || &program.instructions[index]);
                let Some(()) = self.execute_form(form, whole, may_flag, memory) else {
                    break false;
                };
            }
            if it != 0 {
                self.it = if it & 7 == 0 { 0 } else { it & 0xE0 | it << 1 & 0x1F };
            }
            self.cycles += 1;
            if let Some(loaded) = memory.loaded.clone() {
                memory.loaded = None;
                self.cycles += accelerator.load(loaded, self.cycles);
            }
            self.cycles += accelerator.fetch(address, *bytes, self.next, self.cycles);
            address = self.next;
            let is_at_stop = address == first_stop || address == second_stop;
            if self.cycles >= self.max_cycles || self.r[SP] < floor || is_at_stop {
                break true;
            }
        };
        self.r[PC] = address;
        accelerator.pass(self.cycles);
        finished
    }

    /// `None` declines the instruction. Registers and cycles are then as they were.
    #[inline(always)]
    fn execute(&mut self, instruction: &Insn, may_flag: bool, memory: &mut Memory) -> Option<()> {
        match *instruction {
            Insn::DataProc { .. } => self.on_registers(instruction, may_flag, memory),
            Insn::LoadStore { .. } => self.on_memory(instruction, may_flag, memory),
            Insn::LoadStoreDual { .. }
            | Insn::LoadStoreMultiple { .. }
            | Insn::LoadLiteral { .. } => self.transfer(instruction, memory),
            Insn::Fp(_) => self.on_floats(instruction, may_flag, memory),
            // One that declines changes nothing, so the next may try.
            _ => (self.on_flow(instruction, may_flag, memory))
                .or_else(|| self.on_bits(instruction, may_flag, memory)),
        }
    }

    #[inline(always)]
    fn on_registers(&mut self, instruction: &Insn, may_flag: bool, _: &mut Memory) -> Option<()> {
        let Insn::DataProc { op, s, rd, rn, operand } = *instruction else { return None };
        self.compute(op, s && (may_flag || op.is_test()), rd, rn, operand)
    }

    #[inline(always)]
    fn on_bits(&mut self, instruction: &Insn, may_flag: bool, _: &mut Memory) -> Option<()> {
        self.arithmetic(instruction, may_flag)
    }

    #[inline(always)]
    fn on_memory(&mut self, instruction: &Insn, _: bool, memory: &mut Memory) -> Option<()> {
        self.load_or_store(instruction, memory)
    }

    #[inline(always)]
    fn on_floats(&mut self, instruction: &Insn, _: bool, memory: &mut Memory) -> Option<()> {
        let Insn::Fp(instruction) = instruction else { return None };
        if self.floats { self.float(instruction, memory) } else { None }
    }

    #[inline(always)]
    fn on_flow(&mut self, instruction: &Insn, _: bool, memory: &mut Memory) -> Option<()> {
        match *instruction {
            Insn::Branch { cond, offset } => {
                if cond.is_none_or(|cond| self.holds(cond)) {
                    self.jump(self.r[PC].wrapping_add_signed(offset));
                }
            }
            Insn::Cbz { nonzero, rn, offset } => {
                if (self.get(rn) != 0) == nonzero {
                    self.jump(self.r[PC].wrapping_add(offset));
                }
            }
            Insn::BranchLink { offset } => {
                self.r[LR] = self.next | 1;
                self.jump(self.r[PC].wrapping_add_signed(offset));
            }
            Insn::Bx { rm } => self.jump(thumb_target(self.get(rm))?),
            Insn::Blx { rm } => {
                let target = thumb_target(self.get(rm))?;
                self.r[LR] = self.next | 1;
                self.jump(target);
            }
            Insn::TableBranch { rn, rm, half: false } => {
                let [entry] = memory.read(self.get(rn).wrapping_add(self.get(rm)))?;
                self.cycles += 1;
                self.jump(self.r[PC].wrapping_add(2 * u32::from(entry)));
            }
            Insn::It { cond, mask } if self.it == 0 => self.it = cond.0 << 4 | mask,
            Insn::Hint { op: HintOp::Nop } | Insn::Barrier { .. } => {}
            _ => return None,
        }
        Some(())
    }

    #[inline(always)]
    fn holds(&self, condition: Cond) -> bool {
        /// For each condition, a bit for each value of N, Z, C and V.
        const TRUTH: [u16; 16] = {
            let (mut table, mut index) = ([0; 16], 0);
            while index < 256 {
                let holds = Cond(index as u8 >> 4).passes((index as u32) << 28);
                table[index >> 4] |= (holds as u16) << (index & 15);
                index += 1;
            }
            table
        };
        TRUTH[usize::from(condition.0 & 15)] >> (self.status >> 28) & 1 == 1
    }

    #[inline(always)]
    fn get(&self, register: u8) -> u32 {
        self.r[usize::from(register & 15)]
    }

    /// A write to the PC is lost, as in rsemu; the instructions that may jump call [`Self::jump`].
    #[inline(always)]
    fn set(&mut self, register: u8, value: u32) {
        self.r[usize::from(register & 15)] = value;
    }

    #[inline(always)]
    fn jump(&mut self, target: u32) {
        self.next = target & !1;
        self.cycles += REFILL_CYCLES;
    }
}

/// `None` for a jump that faults or may return from an exception.
#[inline(always)]
fn thumb_target(address: u32) -> Option<u32> {
    (address & 1 == 1 && !exc_return::is_magic(address)).then_some(address)
}
