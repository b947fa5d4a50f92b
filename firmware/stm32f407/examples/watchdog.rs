//! Hangs until the watchdog bites.

#![no_std]
#![no_main]

mod broken;

#[cortex_m_rt::entry]
fn main() -> ! {
    broken::run(spin)
}

fn spin() {
    loop {
        cortex_m::asm::nop();
    }
}
