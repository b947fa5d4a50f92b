//! Takes 1.5 ms over one tick.

#![no_std]
#![no_main]

mod broken;

#[cortex_m_rt::entry]
fn main() -> ! {
    broken::run(dawdle)
}

fn dawdle() {
    use gaitrig_stm32f407::clock::{CORE_HZ, cycles};

    let start = cycles();
    while cycles().wrapping_sub(start) < CORE_HZ / 1000 * 3 / 2 {}
}
