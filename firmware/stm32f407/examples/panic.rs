//! Panics.

#![no_std]
#![no_main]

mod broken;

#[cortex_m_rt::entry]
fn main() -> ! {
    broken::run(index_past_the_end)
}

fn index_past_the_end() {
    let table = core::hint::black_box([0_u8; 4]);
    core::hint::black_box(table[core::hint::black_box(4)]);
}
