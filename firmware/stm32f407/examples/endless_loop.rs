//! Hangs where the watchdog cannot see it.

#![no_std]
#![no_main]

mod broken;

#[cortex_m_rt::entry]
fn main() -> ! {
    broken::run(spin_and_feed)
}

fn spin_and_feed() {
    // SAFETY: feeding the watchdog from a second place corrupts nothing.
    let watchdog = unsafe { stm32f4::stm32f407::IWDG::steal() };
    loop {
        watchdog.kr().write(|w| w.key().feed());
        cortex_m::asm::delay(1000);
    }
}
