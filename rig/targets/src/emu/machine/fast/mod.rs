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
mod program;
#[cfg(test)]
mod tests;

use rsemu::cpu::arm::v7m::fp::Fpu;
use rsemu::cpu::arm::v7m::isa::{Cond, HintOp, Insn};
use rsemu::cpu::arm::v7m::sys::exc_return;
use rsemu::cpu::arm::v7m::{Regs, xpsr};

use self::forms::Form;
use self::memory::Memory;
use self::program::Link;
pub(super) use self::program::{Program, decode};
use super::ram::Ram;
use super::timing::Accelerator;

/// An odd address, which the core is never at.
pub(super) const NOWHERE: u32 = 1;
const SP: usize = 13;
const LR: usize = 14;
const PC: usize = 15;
const REFILL_CYCLES: u64 = 2;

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

/// Where a run ends.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub max_cycles: u64,
    pub stack_floor: u32,
    /// Addresses before which it does.
    pub stops: [u32; 2],
}

/// The part of the core that the fast path changes. It lives in the host's registers for as long as
/// every function that takes it is inlined.
struct State<'a> {
    r: &'a mut [u32; 16],
    fpu: &'a mut Fpu,
    cycles: u64,
    max_cycles: u64,
    /// xPSR without its IT bits.
    status: u32,
    /// ITSTATE: the condition of the next instruction, and the mask of those to follow.
    it: u8,
    /// Where the instruction under way has jumped.
    target: Option<u32>,
    /// Whether floating-point instructions can run with no more ado.
    floats: bool,
}

/// Changes r0 to r15, xPSR and the FPU, which it may use if `floats` is set. Gives the cycles taken,
/// and false if it stopped short of its bounds, at an instruction that it leaves to rsemu.
pub(super) fn run(
    (registers, fpu, floats): (&mut Regs, &mut Fpu, bool),
    program: &Program,
    (ram, devices, accelerator): (&mut Ram, &mut dyn Devices, &mut Accelerator),
    Bounds { max_cycles, stack_floor, stops }: Bounds,
) -> (u64, bool) {
    let mut address = registers.r[PC];
    let mut state = State {
        floats: floats && float::is_plain(fpu),
        fpu,
        cycles: 0,
        max_cycles,
        status: registers.xpsr & !xpsr::IT_MASK,
        it: (registers.xpsr >> 8 & 0xFC | registers.xpsr >> 25 & 3) as u8,
        target: None,
        r: &mut registers.r,
    };
    let memory = &mut Memory { flash: &program.bytes, ram, devices, loaded: None };
    let ends = stops.map(|stop| program.place(stop).unwrap_or(0));
    let finished = 'run: loop {
        let Some(chain) = program.chain(address, ends) else { break false };
        let mut links = chain.iter();
        address = loop {
            let Some(link) = links.next() else {
                address = chain.last().map_or(address, Link::next);
                break 'run true;
            };
            (state.target, memory.loaded) = (None, None);
            if state.execute_link(link, program, memory).is_none() {
                address = link.address;
                match link.form {
                    Form::Join => break address,
                    _ => break 'run false,
                }
            }
            state.cycles += 1;
            if let Some(loaded) = memory.loaded.take() {
                state.cycles += accelerator.load(loaded, state.cycles);
            }
            if let Some(target) = state.target {
                state.cycles +=
                    accelerator.fetch(link.address, link.bytes.into(), target, state.cycles);
                break target;
            }
            if link.ends_line {
                state.cycles += accelerator.fetch_lines::<false>(link.next(), state.cycles);
            }
            if state.is_spent(stack_floor) {
                break link.next();
            }
        };
        if state.is_spent(stack_floor) || stops.contains(&address) {
            break true;
        }
    };
    let State { cycles, status, it, .. } = state;
    registers.r[PC] = address;
    registers.xpsr = status | u32::from(it & 0xFC) << 8 | u32::from(it & 3) << 25;
    accelerator.pass(cycles);
    (cycles, finished)
}

impl State<'_> {
    #[inline(always)]
    fn is_spent(&self, stack_floor: u32) -> bool {
        self.cycles >= self.max_cycles || self.r[SP] < stack_floor
    }

    /// Or skips it, as its IT block says.
    #[inline(always)]
    fn execute_link(&mut self, link: &Link, program: &Program, memory: &mut Memory) -> Option<()> {
        // An instruction reads the PC as its own address plus four.
        self.r[PC] = link.address.wrapping_add(4);
        let (it, mut may_flag) = (self.it, true);
        if it != 0 && !matches!(link.form, Form::Join) {
            self.it = if it & 7 == 0 { 0 } else { it & 0xE0 | it << 1 & 0x1F };
            if !self.holds(Cond(it >> 4)) {
                return Some(());
            }
            // Inside an IT block, 16-bit instructions leave the flags alone.
            may_flag = link.bytes == 4;
        }
        let outcome = self.execute_form(&link.form, || program.whole(link), may_flag, memory);
        if outcome.is_none() {
            self.it = it;
        }
        outcome
    }

    /// `None` declines the instruction. Registers and cycles are then as they were.
    #[inline(always)]
    fn execute(&mut self, instruction: &Insn, may_flag: bool, memory: &mut Memory) -> Option<()> {
        match *instruction {
            Insn::DataProc { .. } => self.on_registers(instruction, may_flag, memory),
            Insn::LoadStore { .. } => self.on_memory(instruction, may_flag, memory),
            Insn::LoadStoreDual { .. }
            | Insn::LoadStoreMultiple { .. }
            | Insn::LoadLiteral { .. } => self.on_words(instruction, may_flag, memory),
            Insn::Fp(_) => self.on_floats(instruction, may_flag, memory),
            // One that declines changes nothing, so the next may try.
            _ if self.on_flow(instruction, may_flag, memory).is_some() => Some(()),
            _ => self.on_bits(instruction, may_flag, memory),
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
    fn on_words(&mut self, instruction: &Insn, _: bool, memory: &mut Memory) -> Option<()> {
        self.transfer(instruction, memory)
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
                self.r[LR] = self.r[PC] | 1;
                self.jump(self.r[PC].wrapping_add_signed(offset));
            }
            Insn::Bx { rm } => self.jump(thumb_target(self.get(rm))?),
            Insn::Blx { rm } => {
                let target = thumb_target(self.get(rm))?;
                self.r[LR] = (self.r[PC] - 2) | 1;
                self.jump(target);
            }
            Insn::TableBranch { rn, rm, half } => {
                let address = self.get(rn).wrapping_add(self.get(rm) << u8::from(half));
                let entry = match half {
                    true => u16::from_le_bytes(memory.read(address)?),
                    false => u8::from_le_bytes(memory.read(address)?).into(),
                };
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
        self.target = Some(target & !1);
        self.cycles += REFILL_CYCLES;
    }
}

/// `None` for a jump that faults or may return from an exception.
#[inline(always)]
fn thumb_target(address: u32) -> Option<u32> {
    (address & 1 == 1 && !exc_return::is_magic(address)).then_some(address)
}
