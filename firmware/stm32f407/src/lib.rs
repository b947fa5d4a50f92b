//! Runs any [`Firmware`] on the STM32F407 Discovery, with the link on USART2.
//!
//! All work is done in one loop, which sleeps when there is none. The two interrupts, the timer's
//! and the idle line's, only wake it. `docs/emu.md` gives the pins and the timing.

#![no_std]
#![deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic)]

pub mod clock;
mod drive;
mod memory;
mod pll;
mod runner;
mod serial;
mod watchdog;

use gaitrig_link::Firmware;
use stm32f4::stm32f407::Peripherals;

use crate::drive::DrivePin;
use crate::runner::Runner;
use crate::watchdog::Watchdog;

pub fn run(firmware: impl Firmware) -> ! {
    let (Some(core), Some(chip)) = (cortex_m::Peripherals::take(), Peripherals::take()) else {
        drive::halt()
    };
    // The brake and the watchdog come first: with a dead crystal, the clock never starts.
    let drive = DrivePin::new(&chip.RCC, chip.GPIOD);
    let watchdog = Watchdog::start(&chip.RCC, chip.IWDG);
    pll::run_at_full_speed(&chip.RCC, &chip.FLASH);
    let timer = clock::Timer::new(core.SYST, core.DCB, core.DWT, chip.DBGMCU);
    let serial = serial::open(&chip.RCC, &chip.GPIOA, chip.USART2, chip.DMA1);
    let Some((receiver, sender)) = serial else { drive::halt() };
    let Some(mut runner) = Runner::new(firmware, sender, drive, timer) else { drive::halt() };
    runner.run(receiver, &watchdog)
}
