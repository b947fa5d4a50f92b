//! Enters standby as it boots, which takes the power from the debug port.

#![no_std]
#![no_main]

// For its handlers.
use gaitrig_stm32f407 as _;

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut core = cortex_m::Peripherals::take().unwrap();
    let chip = stm32f4::stm32f407::Peripherals::take().unwrap();
    chip.RCC.apb1enr().modify(|_, w| w.pwren().set_bit());
    chip.RCC.apb1enr().read();
    chip.PWR.cr().modify(|_, w| w.pdds().set_bit());
    core.SCB.set_sleepdeep();
    loop {
        cortex_m::asm::wfi();
    }
}
