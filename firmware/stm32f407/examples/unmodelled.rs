//! Uses a peripheral that the emulator lacks.

#![no_std]
#![no_main]

mod broken;

#[cortex_m_rt::entry]
fn main() -> ! {
    broken::run(start_adc)
}

fn start_adc() {
    // SAFETY: nothing else uses the ADC.
    unsafe { stm32f4::stm32f407::ADC1::steal() }.cr2().write(|w| w.adon().set_bit());
}
