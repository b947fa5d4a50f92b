//! The reference control on a board that needs PA13 and PA14 for something else, so that a probe
//! reaches the chip only while it is in reset.

#![no_std]
#![no_main]

use stm32f4::stm32f407::{GPIOA, RCC};

#[cortex_m_rt::entry]
fn main() -> ! {
    // SAFETY: nothing else runs yet.
    let (rcc, port) = unsafe { (RCC::steal(), GPIOA::steal()) };
    rcc.ahb1enr().modify(|_, w| w.gpioaen().set_bit());
    cortex_m::asm::dsb();
    port.moder().modify(|_, w| w.moder13().output().moder14().output());
    gaitrig_stm32f407::run(gaitrig_control::Control::new())
}
