//! Statics of every shape, with values that the tests of `[watch]` find again by their paths.

#![no_std]
#![no_main]
#![allow(dead_code)]

use core::cell::{Cell, RefCell};
use core::mem::MaybeUninit;
use core::sync::atomic::{AtomicBool, AtomicI16, AtomicU32};

use cortex_m::interrupt::Mutex;
use stm32f4xx_hal as _;

#[derive(Clone, Copy)]
#[repr(i8)]
enum Phase {
    Failed = -2,
    Swing = 3,
    Stance,
}

enum Mode {
    Off,
    Walking { speed: f32, phase: Phase },
    Fault(u16),
}

struct Leg {
    flag: u8,
    gains: [[f32; 2]; 2],
    phase: Phase,
    mode: Mode,
    pair: (i8, u64),
    name: &'static str,
}

#[used]
static LEG: Mutex<RefCell<Option<Leg>>> = Mutex::new(RefCell::new(Some(Leg {
    flag: 9,
    gains: [[0.5, 1.5], [2.5, -3.5]],
    phase: Phase::Failed,
    mode: Mode::Walking { speed: 1.25, phase: Phase::Stance },
    pair: (-7, 1 << 40),
    name: "left",
})));
#[used]
static ABSENT: Mutex<Cell<Option<f32>>> = Mutex::new(Cell::new(None));
#[used]
static COUNTS: [AtomicI16; 3] = [AtomicI16::new(1), AtomicI16::new(-2), AtomicI16::new(3)];
#[used]
static mut LATE: MaybeUninit<Phase> = MaybeUninit::new(Phase::Swing);
#[used]
static ON: AtomicBool = AtomicBool::new(true);
static UNUSED: AtomicU32 = AtomicU32::new(5);

mod knee {
    #[used]
    static TWIN: super::AtomicU32 = super::AtomicU32::new(1);
}

mod ankle {
    #[used]
    static TWIN: super::AtomicU32 = super::AtomicU32::new(2);
}

impl Leg {
    #[inline(never)]
    fn step() {
        cortex_m::asm::nop();
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    loop {
        Leg::step();
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    cortex_m::asm::udf()
}
