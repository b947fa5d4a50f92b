//! Time: the 1 ms timer, the cycle counter and sleep.

use core::arch::naked_asm;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use cortex_m::peripheral::syst::SystClkSource;
use cortex_m::peripheral::{DCB, DWT, SYST};
use stm32f4::stm32f407::DBGMCU;

use crate::watchdog::LAST_PC;

pub const CORE_HZ: u32 = 168_000_000;
pub(crate) const APB1_HZ: u32 = CORE_HZ / 4;
const PERIOD_CYCLES: u32 = CORE_HZ / 1000;

static PERIODS: AtomicU32 = AtomicU32::new(0);

pub(crate) struct Timer {
    systick: SYST,
    debug: DCB,
    counter: DWT,
    chip_debug: DBGMCU,
}

impl Timer {
    pub fn new(mut systick: SYST, debug: DCB, counter: DWT, chip_debug: DBGMCU) -> Self {
        systick.set_clock_source(SystClkSource::Core);
        systick.set_reload(PERIOD_CYCLES - 1);
        systick.enable_interrupt();
        let mut timer = Self { systick, debug, counter, chip_debug };
        timer.restart();
        timer
    }

    /// Starts a whole period now, so that a run's timing does not depend on what came before it.
    pub fn restart(&mut self) {
        // The cycle counter stops in sleep unless the core keeps its clock. A probe that detaches
        // clears both this bit and the next, so they are set anew for each run.
        self.chip_debug.cr().modify(|_, w| w.dbg_sleep().set_bit());
        self.debug.enable_trace();
        self.counter.enable_cycle_counter();
        self.systick.clear_current();
        self.systick.enable_counter();
    }
}

/// How often the 1 ms timer has fired. Wraps.
pub(crate) fn periods() -> u32 {
    PERIODS.load(Relaxed)
}

/// Wraps.
pub fn cycles() -> u32 {
    DWT::cycle_count()
}

/// Sleeps until an interrupt, if `is_idle`. One that comes while that is asked still wakes it.
pub(crate) fn sleep_if(is_idle: impl FnOnce() -> bool) {
    cortex_m::interrupt::free(|_| {
        if is_idle() {
            cortex_m::asm::dsb();
            cortex_m::asm::wfi();
        }
    });
    // The interrupt is taken by here.
    cortex_m::asm::isb();
}

/// Counts a period, and notes where the code was, in case the watchdog bites.
// SAFETY: it changes only registers that the core has stacked, and the seventh of those is the PC.
#[unsafe(naked)]
#[unsafe(no_mangle)]
extern "C" fn SysTick() {
    naked_asm!(
        "ldr r0, ={periods}",
        "ldr r1, [r0]",
        "adds r1, #1",
        "str r1, [r0]",
        "ldr r0, ={last_pc}",
        "ldr r1, [sp, #24]",
        "str r1, [r0]",
        "bx lr",
        ".ltorg",
        periods = sym PERIODS,
        last_pc = sym LAST_PC,
    )
}
