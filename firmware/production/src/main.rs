//! gaitrig's reference control as it would ship: on an STM32F407, with its own drivers and no link.
//!
//! ```text
//! TIM2, 1 kHz ─► ADC1 ─► DMA2 ─► interrupt: control_step, then the thigh IMU
//!                                main loop: the shank IMU, then sleep
//! ```
//!
//! The IMUs are read just after a tick, so that no transfer is interrupted. A hung I²C bus stops
//! only the main loop. `scenarios/devices/production.toml` has the wiring.

#![no_std]
#![no_main]
#![deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod analogue;
mod bridge;
mod imu;
mod tick;
mod uptime;
mod watched;

use core::cell::RefCell;

use stm32f4xx_hal::gpio::{Edge, ExtiPin};
use stm32f4xx_hal::pac::{self, tim2::cr2::MMS};
use stm32f4xx_hal::prelude::*;
use stm32f4xx_hal::rcc::Config;
use stm32f4xx_hal::watchdog::IndependentWatchdog;

use crate::analogue::Analogue;
use crate::bridge::{Bridge, halt};
use crate::imu::{Shank, Thigh};
use crate::tick::Board;
use crate::uptime::Uptime;

#[cortex_m_rt::entry]
fn main() -> ! {
    let Some(mut chip) = pac::Peripherals::take() else { halt() };
    // First, since with a dead crystal the clock never starts.
    let mut watchdog = IndependentWatchdog::new(chip.IWDG);
    watchdog.start(20.millis());
    let clocks = Config::hse(8.MHz()).sysclk(168.MHz()).pclk1(42.MHz()).pclk2(84.MHz());
    let rcc = &mut chip.RCC.freeze(clocks);
    let uptime = Uptime::at_full_speed();
    let (a, b, c) = (chip.GPIOA.split(rcc), chip.GPIOB.split(rcc), chip.GPIOC.split(rcc));
    let (d, e) = (chip.GPIOD.split(rcc), chip.GPIOE.split(rcc));

    let (stop, request) =
        (e.pe2.into_pull_up_input(), (e.pe3.into_pull_up_input(), e.pe4.into_pull_up_input()));
    let knee_goniometer = (a.pa1, a.pa2, a.pa3);
    let hip_goniometer = (c.pc0, c.pc1, c.pc2);
    let pins = analogue::Pins {
        joint: a.pa4,
        current: a.pa5,
        supply: b.pb0,
        load: b.pb1,
        hip_goniometer,
        knee_goniometer,
    };
    tick::install(Board {
        analogue: Analogue::new(chip.ADC1, chip.DMA2, pins, rcc),
        bridge: Bridge::new(chip.TIM1, (e.pe9, e.pe11), d.pd11, rcc),
        encoder: chip.TIM3.qei((c.pc6, c.pc7), rcc),
        stop,
        request,
        watchdog,
    });
    let mut timer = chip.TIM2.counter_us(rcc);
    timer.set_master_mode(MMS::Update);
    uptime.wait_for_next_ms();
    timer.start(1.millis()).unwrap_or_else(|_| halt());

    // Their interrupts stay off in the core: the pending bits only remember that a sample is ready.
    let (mut thigh_ready, mut shank_ready) =
        (d.pd8.into_pull_down_input(), d.pd9.into_pull_down_input());
    let mut syscfg = chip.SYSCFG.constrain(rcc);
    for ready in [&mut thigh_ready as &mut dyn ExtiPin, &mut shank_ready] {
        ready.make_interrupt_source(&mut syscfg);
        ready.trigger_on_edge(&mut chip.EXTI, Edge::Rising);
        ready.enable_interrupt(&mut chip.EXTI);
    }
    let spi =
        chip.SPI2.spi((Some(b.pb13), Some(b.pb14), Some(b.pb15)), imu::SPI_MODE, 700.kHz(), rcc);
    if let Some((thigh, sample)) = Thigh::start(spi, b.pb12, thigh_ready) {
        tick::install_thigh(thigh, sample);
    }
    let i2c = RefCell::new(chip.I2C1.i2c((b.pb8, b.pb9), 400.kHz(), rcc));
    let (mut shank, sample) = Shank::start(&i2c, shank_ready).unzip();
    tick::offer_shank(sample.unwrap_or(imu::NO_SAMPLE));
    loop {
        tick::wait_ms(1);
        if let Some(sample) = shank.as_mut().and_then(Shank::read) {
            tick::offer_shank(sample);
        }
    }
}
