//! The image that ships: gaitrig's reference control on the STM32F407.

#![no_std]
#![no_main]

#[cortex_m_rt::entry]
fn main() -> ! {
    gaitrig_stm32f407::run(gaitrig_control::Control::new())
}
