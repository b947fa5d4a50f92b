//! Recurses without end.

#![no_std]
#![no_main]

mod broken;

#[cortex_m_rt::entry]
fn main() -> ! {
    broken::run(recurse)
}

#[expect(unconditional_recursion)]
fn recurse() {
    let frame = core::hint::black_box([0_u32; 4]);
    recurse();
    core::hint::black_box(frame);
}
