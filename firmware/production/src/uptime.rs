//! The time since reset, for as long as start-up lasts.
//!
//! Ticks begin just after whole milliseconds of it. To a real knee that makes no difference, but
//! gaitrig's sensors change at those moments, so any later phase would add to the loop's delay.

use cortex_m::peripheral::DWT;

const START_MHZ: u32 = 16;
const FULL_MHZ: u32 = 168;
/// More than the error of this clock.
const MARGIN_US: u32 = 10;

// Starts the cycle counter from 0 before RAM is set up: TRCENA in DEMCR, then the DWT's CYCCNTENA.
core::arch::global_asm!(
    ".section .text.__pre_init",
    ".global __pre_init",
    ".thumb_func",
    "__pre_init:",
    "ldr r0, =0xE000EDFC",
    "ldr r1, [r0]",
    "orr r1, r1, #0x01000000",
    "str r1, [r0]",
    "ldr r0, =0xE0001000",
    "movs r1, #0",
    "str r1, [r0, #4]",
    "ldr r1, [r0]",
    "orr r1, r1, #1",
    "str r1, [r0]",
    "bx lr",
    ".ltorg",
);

pub struct Uptime {
    slow_cycles: u32,
}

impl Uptime {
    /// Call it as soon as the core runs at full speed.
    pub fn at_full_speed() -> Self {
        Self { slow_cycles: DWT::cycle_count() }
    }

    fn us(&self) -> u32 {
        self.slow_cycles / START_MHZ + DWT::cycle_count().wrapping_sub(self.slow_cycles) / FULL_MHZ
    }

    pub fn wait_for_next_ms(self) {
        let start_us = self.us().next_multiple_of(1000) + MARGIN_US;
        while self.us() < start_us {}
    }
}
