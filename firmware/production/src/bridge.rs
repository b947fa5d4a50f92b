//! The H-bridge, and what becomes of it when the code fails.
//!
//! It brakes while its enable pin is low or floats, as it does during a reset.

use core::arch::naked_asm;
use core::panic::PanicInfo;

use gaitrig_link::Drive;
use stm32f4xx_hal::gpio::{Output, PD11, PE9, PE11};
use stm32f4xx_hal::pac::TIM1;
use stm32f4xx_hal::prelude::*;
use stm32f4xx_hal::rcc::Rcc;
use stm32f4xx_hal::timer::PwmChannel;

const GPIOD_BSRR: u32 = 0x4002_0C18;
const RESET_PIN_11: u32 = 1 << (16 + 11);

pub struct Bridge {
    flex: PwmChannel<TIM1, 0>,
    extend: PwmChannel<TIM1, 1>,
    enable: PD11<Output>,
    period_counts: u32,
}

impl Bridge {
    pub fn new(timer: TIM1, pins: (PE9, PE11), enable: PD11, rcc: &mut Rcc) -> Self {
        let (_, (flex, extend, ..)) = timer.pwm_hz(20.kHz(), rcc);
        let (mut flex, mut extend) = (flex.with(pins.0), extend.with(pins.1));
        flex.enable();
        extend.enable();
        let period_counts = flex.get_max_duty().into();
        Self { flex, extend, enable: enable.into_push_pull_output(), period_counts }
    }

    pub fn set(&mut self, drive: Drive) {
        let [flex, extend] = match drive {
            Drive::Brake => [0, 0],
            Drive::On { duty_counts } => {
                let scaled = u32::from(duty_counts.unsigned_abs()) * self.period_counts;
                // With both inputs low throughout, the bridge would brake.
                let counts = ((scaled + (1 << 14)) >> 15).max(1) as u16;
                if duty_counts < 0 { [0, counts] } else { [counts, 0] }
            }
        };
        self.flex.set_duty(flex);
        self.extend.set_duty(extend);
        self.enable.set_state((drive != Drive::Brake).into());
    }
}

/// Brakes by way of the hard fault, so that a probe finds every failure in one place.
pub fn halt() -> ! {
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

/// Brakes, and waits for the watchdog to start the chip anew.
// SAFETY: it never returns. It is assembly because after an overflow there is no stack to use.
#[unsafe(naked)]
#[unsafe(no_mangle)]
extern "C" fn HardFault() -> ! {
    naked_asm!(
        "ldr r0, ={bsrr}",
        "ldr r1, ={brake}",
        "str r1, [r0]",
        "2: b 2b",
        ".ltorg",
        bsrr = const GPIOD_BSRR,
        brake = const RESET_PIN_11,
    )
}
