//! From the crystal to 168 MHz.

use stm32f4::stm32f407::{FLASH, RCC};

/// 8 MHz crystal / 4 × 168 / 2, with both peripheral buses at their limits (RM0090, section 7.3).
/// The regulator starts in scale 1, which this speed needs.
pub fn run_at_full_speed(rcc: &RCC, flash: &FLASH) {
    rcc.cr().modify(|_, w| w.hseon().set_bit());
    while rcc.cr().read().hserdy().bit_is_clear() {}
    rcc.pllcfgr().write(|w| {
        // SAFETY: 2 MHz into the PLL, 336 MHz in it and 48 MHz for USB are all within its ranges.
        unsafe { w.pllm().bits(4).plln().bits(168).pllq().bits(7) }.pllp().div2().pllsrc().hse()
    });
    rcc.cr().modify(|_, w| w.pllon().set_bit());
    while rcc.cr().read().pllrdy().bit_is_clear() {}
    // Five wait states from 150 MHz at 2.7 V or more (table 10), in force before the switch.
    flash.acr().write(|w| w.latency().ws5().prften().set_bit().icen().set_bit().dcen().set_bit());
    while !flash.acr().read().latency().is_ws5() {}
    rcc.cfgr().modify(|_, w| w.ppre1().div4().ppre2().div2());
    rcc.cfgr().modify(|_, w| w.sw().pll());
    while !rcc.cfgr().read().sws().is_pll() {}
}
