//! The Cortex-M4F: rsemu's core, with the fast path beside it and its few gaps closed.

use std::sync::Arc;

use rsemu::core::device::{Device, ResetKind};
use rsemu::core::space::{AddressSpace, MemAttrs};
use rsemu::core::value::Width;
use rsemu::cpu::arm::v7m::fp::Fpu;
use rsemu::cpu::arm::v7m::isa::{HintOp, Insn};
use rsemu::cpu::arm::v7m::sys::{Exception, Sys, ccr, control, fpccr};
use rsemu::cpu::arm::v7m::{ArmV7m, Config, Regs, xpsr};

use super::bus::Shared;
use super::fast::{self, Bounds, Program};
use super::outside::Outside;
use super::systick::{count, count_systick, next_systick, systick_prescaler};
use super::timing::{self, Accelerator, Port};
use crate::image::FaultStatus;

// SCR, of which rsemu heeds nothing.
const SLEEP_ON_EXIT: u32 = 1 << 1;
const SLEEP_DEEP: u32 = 1 << 2;
const EVENT_ON_PENDING: u32 = 1 << 4;

pub(super) struct Core {
    pub cpu: ArmV7m,
    space: Arc<AddressSpace>,
    flash: Arc<Port>,
    pub accelerator: Accelerator,
    /// The FPU's registers. rsemu takes and gives them only one at a time, so it has those of
    /// `given_singles` until a step may need them.
    fpu: Fpu,
    given_singles: [u32; 32],
    pub now: u64,
    pub asleep: bool,
    /// Counts the steps of rsemu that may have changed more than registers and RAM.
    pub activity: u64,
    /// A handler has returned, which ends the next `WFE` at once.
    has_event: bool,
    /// It last went to sleep by `WFE`.
    waits_for_event: bool,
}

/// What one instruction, or one entry to an exception, came to.
pub(super) enum Stepped {
    Done,
    /// The core is at a `BKPT`, and has not executed it.
    Breakpoint,
    /// The core has entered a fault handler, or locked up, from these registers.
    Fault([u32; 16]),
    ResetRequest,
}

/// What the core can do until something outside it happens.
pub(super) struct Outlook {
    /// An exception is pending, and may wake the core.
    pub pending: bool,
    /// When SysTick next wraps.
    pub until: u64,
    fast: bool,
    fast_float: bool,
}

impl Core {
    pub fn new(space: Arc<AddressSpace>, flash: Arc<Port>) -> Self {
        let cpu = ArmV7m::new(Config::CORTEX_M4F.with_priority_bits(4));
        cpu.attach_space(space.clone());
        Self {
            cpu,
            space,
            flash,
            accelerator: Accelerator::new(),
            fpu: Fpu::new(),
            given_singles: Fpu::new().s,
            now: 0,
            asleep: false,
            activity: 0,
            has_event: false,
            waits_for_event: false,
        }
    }

    /// Leaves the core before its first instruction.
    pub fn reset(&mut self) {
        self.give_fpu();
        self.cpu.reset(ResetKind::Cold);
        self.cpu.step();
        (self.asleep, self.has_event) = (false, false);
        self.accelerator = Accelerator::new();
        self.take_fpu();
    }

    /// Sets the registers as a debugger does, which ends sleep and lockup.
    pub fn set_registers(&mut self, registers: Regs) {
        if self.asleep || self.cpu.is_locked_up() {
            // Only rsemu's reset sequence clears those two.
            let system = self.cpu.with_sys(|system| system.clone());
            self.cpu.request_reset();
            self.cpu.step();
            self.cpu.with_sys(|after| *after = system);
            self.asleep = false;
        }
        self.cpu.set_regs(registers);
    }

    /// All that an instruction can change in it.
    pub fn state(&self) -> (Regs, [u32; 32], u32) {
        (self.cpu.regs(), self.fpu.s, self.fpu.fpscr)
    }

    /// Whether its next step is into a handler.
    pub fn is_preempted(&self) -> bool {
        let next = self.cpu.with_sys(|system| system.highest_pending());
        next.is_some_and(|(_, priority)| priority < self.cpu.execution_priority())
    }

    /// The kind of sleep that it is in, if that is not modelled.
    pub fn unmodelled_sleep(&self, has_wake_up_events: bool) -> Option<&'static str> {
        match self.cpu.with_sys(|system| system.scr) {
            scr if scr & SLEEP_DEEP != 0 => Some("the stop or standby mode"),
            _ if self.waits_for_event && has_wake_up_events => Some("EXTI's wake-up events"),
            scr => (scr & EVENT_ON_PENDING != 0).then_some("SEVONPEND"),
        }
    }

    fn take_fpu(&mut self) {
        self.fpu.s = std::array::from_fn(|index| self.cpu.s(index as u8));
        (self.fpu.fpscr, self.given_singles) = (self.cpu.fpscr(), self.fpu.s);
    }

    fn give_fpu(&mut self) {
        for (index, (given, single)) in self.given_singles.iter_mut().zip(self.fpu.s).enumerate() {
            if std::mem::replace(given, single) != single {
                self.cpu.set_s(index as u8, single);
            }
        }
    }

    /// Makes the interrupts pending whose `lines` are high, and looks ahead.
    pub fn outlook(&self, mut lines: u128) -> Outlook {
        self.cpu.with_sys(|system| {
            while lines != 0 {
                let interrupt = Exception(Exception::IRQ0.0 + lines.trailing_zeros() as u16);
                if !system.is_active(interrupt) {
                    system.set_pending(interrupt, true);
                }
                lines &= lines - 1;
            }
            Outlook {
                pending: system.highest_pending().is_some(),
                until: next_systick(system, self.now),
                fast: system.mpu_ctrl & 1 == 0 && system.ccr & ccr::UNALIGN_TRP == 0,
                fast_float: system.fp_enabled(false) && system.fpccr & fpccr::LSPACT == 0,
            }
        })
    }

    /// Lets time pass for SysTick and the cycle counter.
    pub fn pass(&mut self, cycles: u64) {
        self.cpu.with_sys(|system| count(system, self.now, cycles));
        self.now += cycles;
    }

    /// Runs what the fast path can, at most until `until`, or until the main stack is below
    /// `stack_floor`. False if rsemu must take the next step.
    pub fn run_fast(
        &mut self,
        (program, shared): (&Program, &mut Shared),
        outlook: &Outlook,
        limits: Limits,
    ) -> bool {
        let mut registers = self.cpu.regs();
        if !outlook.fast
            || registers.xpsr & xpsr::T == 0
            || (outlook.pending && self.is_preempted())
        {
            return false;
        }
        let on_main_stack = registers.in_handler() || registers.control & control::SPSEL == 0;
        let floats = outlook.fast_float && registers.control & control::FPCA != 0;
        let stack_floor = if on_main_stack { limits.stack_floor } else { 0 };
        let bounds =
            Bounds { max_cycles: limits.until - self.now, stack_floor, stops: limits.stops };
        let (Shared { ram, peripherals }, old_fpscr) = (shared, self.fpu.fpscr);
        let mut outside = Outside::new(&self.cpu, peripherals, self.now, limits.until);
        let (cycles, finished) = fast::run(
            (&mut registers, &mut self.fpu, floats),
            program,
            (ram, &mut outside, &mut self.accelerator),
            bounds,
        );
        self.now += outside.counted;
        let uncounted = cycles - outside.counted;
        if cycles > 0 {
            *(if on_main_stack { &mut registers.msp } else { &mut registers.psp }) =
                registers.r[13];
            self.cpu.set_regs(registers);
            if self.fpu.fpscr != old_fpscr {
                self.cpu.set_fpscr(self.fpu.fpscr);
            }
            self.pass(uncounted);
        }
        finished
    }

    /// One step of rsemu.
    pub fn step(&mut self, program: &Program, stop_at_breakpoint: bool) -> Stepped {
        let before = self.cpu.regs();
        let (instruction, bytes) =
            program.instruction(before.r[15]).unwrap_or_else(|| self.fetch(&before));
        if stop_at_breakpoint && matches!(instruction, Insn::Bkpt { .. }) && !self.asleep {
            return Stepped::Breakpoint;
        }
        let is_wfe = matches!(instruction, Insn::Hint { op: HintOp::Wfe }) && !self.asleep;
        if matches!(instruction, Insn::Hint { op: HintOp::Wfe | HintOp::Wfi }) && !self.asleep {
            self.waits_for_event = is_wfe;
        }
        if is_wfe
            && before.xpsr & xpsr::IT_MASK == 0
            && !self.is_preempted()
            && std::mem::take(&mut self.has_event)
        {
            self.cpu.set_pc(before.r[15] + bytes);
            self.pass(1);
            self.activity += 1;
            return Stepped::Done;
        }
        // rsemu 0.0.7 stacks xPSR without the IT bits, so interrupts wait for the block's end.
        let in_it_block = before.xpsr & xpsr::IT_MASK != 0 && !self.asleep;
        let (deferred, systick_before, active_before, fpccr) = self.cpu.with_sys(|system| {
            let deferred = in_it_block.then(|| std::mem::take(&mut system.pending));
            (deferred, system.syst_cvr, system.active_count(), system.fpccr)
        });
        // With lazy stacking, an exception stores no single, and its return loads none unless the
        // handler has used the FPU.
        let is_lazy =
            fpccr & fpccr::LSPEN != 0 && (!before.in_handler() || fpccr & fpccr::LSPACT != 0);
        let may_move_singles = !is_lazy || matches!(instruction, Insn::Fp(_));
        if may_move_singles {
            self.give_fpu();
        }
        // What a debugger has read costs the core nothing.
        self.flash.take_loaded();
        let cycles = self.cpu.step();
        let (reset_requested, active) = self.cpu.with_sys(|system| {
            for (pending, deferred) in system.pending.iter_mut().zip(deferred.unwrap_or_default()) {
                *pending |= deferred;
            }
            let counted = u64::from(system.syst_cvr) + cycles == u64::from(systick_before);
            if counted && system.syst_cvr > 0 && systick_prescaler(system) > 1 {
                system.syst_cvr = systick_before;
                count_systick(system, self.now, cycles);
            }
            (system.reset_requested, system.active_count())
        });
        self.now += cycles;
        let mut total = cycles + timing::division_wait(&instruction, &before.r, cycles);
        total += self.flash.take_loaded().map_or(0, |loaded| self.accelerator.load(loaded, total));
        total += self.accelerator.fetch(before.r[15], bytes, self.cpu.pc(), total);
        self.accelerator.pass(total);
        if total > cycles {
            self.pass(total - cycles);
        }
        if self.asleep || matches!(instruction, Insn::Hint { .. }) || before.in_handler() {
            self.asleep = self.cpu.is_asleep();
        }
        let exception = self.cpu.current_exception();
        let switched = exception != before.exception();
        if switched && active >= active_before {
            // rsemu clears FPSCR on entry to a handler, before lazy stacking has saved it.
            self.cpu.set_fpscr(self.fpu.fpscr);
        }
        if active < active_before {
            self.has_event = true;
            self.asleep |=
                active == 0 && self.cpu.with_sys(|system| system.scr & SLEEP_ON_EXIT != 0);
        }
        self.activity += u64::from(switched || !is_inward(&instruction));
        if may_move_singles && (switched || matches!(instruction, Insn::Fp(_))) {
            self.take_fpu();
        } else if switched {
            self.fpu.fpscr = self.cpu.fpscr();
        }
        let is_fault = exception == Exception::HARD_FAULT || exception.is_configurable_fault();
        if is_fault && (switched || self.cpu.is_locked_up()) {
            Stepped::Fault(before.r)
        } else if reset_requested {
            Stepped::ResetRequest
        } else {
            Stepped::Done
        }
    }

    fn fetch(&self, registers: &Regs) -> (Insn, u32) {
        let halfword = |offset: u64| {
            let address = u64::from(registers.r[15]) + offset;
            self.space.read(address, Width::U16, MemAttrs::DEBUG).unwrap_or(0) as u16
        };
        (fast::decode(halfword(0), halfword(2)), Insn::width_of(halfword(0)))
    }

    pub fn fault_status(&self) -> FaultStatus {
        self.cpu.with_sys(|&mut Sys { cfsr, hfsr, mmfar, bfar, .. }| FaultStatus {
            cfsr,
            hfsr,
            mmfar,
            bfar,
        })
    }

    pub fn space(&self) -> &AddressSpace {
        &self.space
    }
}

#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub until: u64,
    pub stack_floor: u32,
    /// Addresses before which the run ends.
    pub stops: [u32; 2],
}

/// Whether an instruction reaches nothing but registers, as those of a critical section do.
fn is_inward(instruction: &Insn) -> bool {
    matches!(instruction, Insn::Cps { .. } | Insn::Mrs { .. } | Insn::Msr { .. })
}
