//! The pin that lets the bridge drive the motor, and what becomes of it when the code fails.
//!
//! PD12, the Discovery's green LED, is high for drive. Low is brake, and so must be floating, as it
//! is during a reset: pull it down at the bridge.

use core::arch::naked_asm;
use core::panic::PanicInfo;

use gaitrig_link::Drive;
use stm32f4::stm32f407::{GPIOD, RCC};

const GPIOD_BSRR: u32 = 0x4002_0C18;
const RESET_PIN_12: u32 = 1 << (16 + 12);
const IWDG_KR: u32 = 0x4000_3000;
const FEED: u32 = 0xAAAA;

pub(crate) struct DrivePin(GPIOD);

impl DrivePin {
    pub fn new(rcc: &RCC, port: GPIOD) -> Self {
        rcc.ahb1enr().modify(|_, w| w.gpioden().set_bit());
        // A peripheral's clock takes a moment to come on (errata ES0182, "Delay after an RCC
        // peripheral clock enabling").
        cortex_m::asm::dsb();
        port.moder().modify(|_, w| w.moder12().output());
        Self(port)
    }

    pub fn set(&self, drive: Drive) {
        self.0.bsrr().write(|w| match drive {
            Drive::On { .. } => w.bs12().set_bit(),
            Drive::Brake => w.br12().set_bit(),
        });
    }
}

/// Brakes for good, by way of the hard fault, so that a probe finds every failure in one place.
pub(crate) fn halt() -> ! {
    cortex_m::asm::udf()
}

#[panic_handler]
#[inline(never)]
fn panic(_: &PanicInfo) -> ! {
    halt()
}

#[cortex_m_rt::exception]
unsafe fn DefaultHandler(_: i16) -> ! {
    halt()
}

/// Brakes, and then feeds the watchdog, since a reset would wipe out the evidence.
// SAFETY: it never returns. It is assembly because after an overflow there is no stack to use.
#[unsafe(naked)]
#[unsafe(no_mangle)]
extern "C" fn HardFault() -> ! {
    naked_asm!(
        "ldr r0, ={bsrr}",
        "ldr r1, ={brake}",
        "str r1, [r0]",
        "ldr r0, ={key_register}",
        "ldr r1, ={feed}",
        "2: str r1, [r0]",
        "b 2b",
        ".ltorg",
        bsrr = const GPIOD_BSRR,
        brake = const RESET_PIN_12,
        key_register = const IWDG_KR,
        feed = const FEED,
    )
}
