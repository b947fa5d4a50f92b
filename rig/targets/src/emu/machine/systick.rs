//! The core's own timers: SysTick, with the divided clock that rsemu lacks, and the cycle counter.

use rsemu::cpu::arm::v7m::sys::{Exception, Sys};

const SYSTICK_ENABLE: u32 = 1 << 0;
const SYSTICK_CORE_CLOCK: u32 = 1 << 2;
/// On this chip SysTick's other clock is an eighth of the core's. rsemu knows only the core's.
const SYSTICK_PRESCALER: u64 = 8;
pub(super) const SYSTICK_HAS_WRAPPED: u32 = 1 << 16;

/// Lets time pass for the cycle counter and SysTick.
pub(super) fn count(system: &mut Sys, now: u64, cycles: u64) {
    system.tick_cyccnt(cycles);
    count_systick(system, now, cycles);
}

pub(super) fn systick_prescaler(system: &Sys) -> u64 {
    if system.syst_csr & SYSTICK_CORE_CLOCK == 0 { SYSTICK_PRESCALER } else { 1 }
}

pub(super) fn next_systick(system: &Sys, now: u64) -> u64 {
    if system.syst_csr & SYSTICK_ENABLE == 0 || system.syst_rvr == 0 {
        return u64::MAX;
    }
    let counts = if system.syst_cvr == 0 { system.syst_rvr + 1 } else { system.syst_cvr };
    let prescaler = systick_prescaler(system);
    (now / prescaler + u64::from(counts)) * prescaler
}

pub(super) fn count_systick(system: &mut Sys, now: u64, cycles: u64) {
    const INTERRUPT_ENABLE: u32 = 1 << 1;
    let prescaler = systick_prescaler(system);
    let counts = (now + cycles) / prescaler - now / prescaler;
    if system.tick_systick(counts) && system.syst_csr & INTERRUPT_ENABLE != 0 {
        system.set_pending(Exception::SYSTICK, true);
    }
}
