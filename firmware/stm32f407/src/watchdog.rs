//! The independent watchdog. A reset lets go of the drive pin, which applies the brake.

use core::mem::MaybeUninit;

use stm32f4::stm32f407::{IWDG, RCC};

/// 20 ms at the oscillator's nominal 32 kHz; from 13 to 38 ms over its range of 17 to 47 kHz.
const TIMEOUT_COUNTS: u16 = 160;

/// Where the timer last found the code. It survives a reset.
// SAFETY: the section is RAM that start-up leaves alone, and the type expects no value in it.
#[unsafe(link_section = ".uninit.last_pc")]
pub(crate) static mut LAST_PC: MaybeUninit<u32> = MaybeUninit::uninit();

/// Where the code was when the watchdog last bit, for a probe to read.
// SAFETY: as above, and nothing else has this name.
#[unsafe(link_section = ".uninit.watchdog_pc")]
#[unsafe(no_mangle)]
static mut GAITRIG_WATCHDOG_PC: MaybeUninit<u32> = MaybeUninit::uninit();

pub(crate) struct Watchdog(IWDG);

impl Watchdog {
    pub fn start(rcc: &RCC, iwdg: IWDG) -> Self {
        // The reset flags are left as they are: they too are for the probe.
        if rcc.csr().read().wdgrstf().bit_is_set() {
            // SAFETY: the timer, which writes `LAST_PC`, has not started yet.
            unsafe {
                (&raw mut GAITRIG_WATCHDOG_PC).write_volatile((&raw const LAST_PC).read_volatile());
            }
        }
        iwdg.kr().write(|w| w.key().start());
        iwdg.kr().write(|w| w.key().unlock());
        iwdg.pr().write(|w| w.pr().divide_by4());
        iwdg.rlr().write(|w| w.rl().set(TIMEOUT_COUNTS - 1));
        while iwdg.sr().read().bits() != 0 {}
        let watchdog = Self(iwdg);
        watchdog.feed();
        watchdog
    }

    pub fn feed(&self) {
        self.0.kr().write(|w| w.key().feed());
    }
}
