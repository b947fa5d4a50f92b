//! The Cortex-M4F: rsemu's core, with the fast path beside it and its few gaps closed.

use std::sync::Arc;

use rsemu::core::device::{Device, ResetKind};
use rsemu::core::space::{AddressSpace, MemAttrs};
use rsemu::core::value::Width;
use rsemu::cpu::arm::v7m::fp::Fpu;
use rsemu::cpu::arm::v7m::isa::Insn;
use rsemu::cpu::arm::v7m::sys::{Exception, Sys, ccr, control, fpccr};
use rsemu::cpu::arm::v7m::{ArmV7m, Config, Regs, xpsr};

use super::bus::Ram;
use super::fast::{self, Program};
use crate::image::FaultStatus;

const SYSTICK_ENABLE: u32 = 1 << 0;
const SYSTICK_CORE_CLOCK: u32 = 1 << 2;
/// On this chip SysTick's other clock is an eighth of the core's. rsemu knows only the core's.
const SYSTICK_PRESCALER: u64 = 8;

pub(super) struct Core {
    pub cpu: ArmV7m,
    space: Arc<AddressSpace>,
    /// A copy of the FPU's registers, which rsemu gives out only one at a time.
    fpu: Fpu,
    pub now: u64,
    pub asleep: bool,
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
    pub fn new(space: Arc<AddressSpace>) -> Self {
        let cpu = ArmV7m::new(Config::CORTEX_M4F.with_priority_bits(4));
        cpu.attach_space(space.clone());
        Self { cpu, space, fpu: Fpu::new(), now: 0, asleep: false }
    }

    /// Leaves the core before its first instruction.
    pub fn reset(&mut self) {
        self.cpu.reset(ResetKind::Cold);
        self.cpu.step();
        self.asleep = false;
        self.copy_fpu();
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

    fn copy_fpu(&mut self) {
        self.fpu.s = std::array::from_fn(|index| self.cpu.s(index as u8));
        self.fpu.fpscr = self.cpu.fpscr();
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
        self.cpu.with_sys(|system| {
            system.tick_cyccnt(cycles);
            count_systick(system, self.now, cycles);
        });
        self.now += cycles;
    }

    /// Runs what the fast path can, at most until `until`, or until the main stack is below
    /// `stack_floor`. False if rsemu must take the next step.
    pub fn run_fast(
        &mut self,
        on: (&Program, &mut Ram),
        outlook: &Outlook,
        limits: Limits,
    ) -> bool {
        let preempted = || {
            let next = self.cpu.with_sys(|system| system.highest_pending());
            next.is_some_and(|(_, priority)| priority < self.cpu.execution_priority())
        };
        let mut registers = self.cpu.regs();
        if !outlook.fast || registers.xpsr & xpsr::T == 0 || (outlook.pending && preempted()) {
            return false;
        }
        let on_main_stack = registers.in_handler() || registers.control & control::SPSEL == 0;
        let floats = outlook.fast_float && registers.control & control::FPCA != 0;
        let mut state = fast::State::new(&registers, self.fpu.clone(), floats);
        let stack_floor = if on_main_stack { limits.stack_floor } else { 0 };
        let finished = state.run(on.0, on.1, limits.until - self.now, stack_floor);
        if state.cycles > 0 {
            (registers.r, registers.xpsr) = (state.r, state.xpsr());
            *(if on_main_stack { &mut registers.msp } else { &mut registers.psp }) = state.r[13];
            self.cpu.set_regs(registers);
            self.set_fpu(&state.fpu);
            self.pass(state.cycles);
        }
        finished
    }

    fn set_fpu(&mut self, fpu: &Fpu) {
        for (index, (old, new)) in self.fpu.s.iter().zip(fpu.s).enumerate() {
            if *old != new {
                self.cpu.set_s(index as u8, new);
            }
        }
        if self.fpu.fpscr != fpu.fpscr {
            self.cpu.set_fpscr(fpu.fpscr);
        }
        self.fpu.clone_from(fpu);
    }

    /// One step of rsemu.
    pub fn step(&mut self, program: &Program, stop_at_breakpoint: bool) -> Stepped {
        let before = self.cpu.regs();
        let instruction = program.instruction(before.r[15]).unwrap_or_else(|| self.fetch(&before));
        if stop_at_breakpoint && matches!(instruction, Insn::Bkpt { .. }) && !self.asleep {
            return Stepped::Breakpoint;
        }
        // rsemu 0.0.7 stacks xPSR without the IT bits, so interrupts wait for the block's end.
        let in_it_block = before.xpsr & xpsr::IT_MASK != 0 && !self.asleep;
        let (deferred, systick_before, active_before) = self.cpu.with_sys(|system| {
            let deferred = in_it_block.then(|| std::mem::take(&mut system.pending));
            (deferred, system.syst_cvr, system.active_count())
        });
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
        if self.asleep || matches!(instruction, Insn::Hint { .. }) || before.in_handler() {
            self.asleep = self.cpu.is_asleep();
        }
        let exception = self.cpu.current_exception();
        let switched = exception != before.exception();
        if switched && active >= active_before {
            // rsemu clears FPSCR on entry to a handler, before lazy stacking has saved it.
            self.cpu.set_fpscr(self.fpu.fpscr);
        }
        if switched || matches!(instruction, Insn::Fp(_)) {
            self.copy_fpu();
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

    fn fetch(&self, registers: &Regs) -> Insn {
        let halfword = |offset: u64| {
            let address = u64::from(registers.r[15]) + offset;
            self.space.read(address, Width::U16, MemAttrs::DEBUG).unwrap_or(0) as u16
        };
        fast::decode(halfword(0), halfword(2))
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
}

fn systick_prescaler(system: &Sys) -> u64 {
    if system.syst_csr & SYSTICK_CORE_CLOCK == 0 { SYSTICK_PRESCALER } else { 1 }
}

fn next_systick(system: &Sys, now: u64) -> u64 {
    if system.syst_csr & SYSTICK_ENABLE == 0 || system.syst_rvr == 0 {
        return u64::MAX;
    }
    let counts = if system.syst_cvr == 0 { system.syst_rvr + 1 } else { system.syst_cvr };
    let prescaler = systick_prescaler(system);
    (now / prescaler + u64::from(counts)) * prescaler
}

fn count_systick(system: &mut Sys, now: u64, cycles: u64) {
    const INTERRUPT_ENABLE: u32 = 1 << 1;
    let prescaler = systick_prescaler(system);
    let counts = (now + cycles) / prescaler - now / prescaler;
    if system.tick_systick(counts) && system.syst_csr & INTERRUPT_ENABLE != 0 {
        system.set_pending(Exception::SYSTICK, true);
    }
}
