//! Reads an address where the chip has nothing.

#![no_std]
#![no_main]

mod broken;

#[cortex_m_rt::entry]
fn main() -> ! {
    broken::run(read_nowhere)
}

fn read_nowhere() {
    // SAFETY: there is none. It faults, which is the purpose.
    unsafe { (0x3000_0000 as *const u32).read_volatile() };
}
