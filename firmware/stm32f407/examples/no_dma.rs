//! The reference control as another team might port it: bytes in by interrupt and out by polling,
//! with a timer that interrupts everything, floating point included, 100,000 times a second.

#![no_std]
#![no_main]

#[path = "../src/pll.rs"]
mod pll;

use core::cell::RefCell;
use core::hint::black_box;

use cortex_m::interrupt::{Mutex, free};
use cortex_m::peripheral::NVIC;
use gaitrig_link::{Decoder, Endpoint, Platform};
use heapless::Deque;
use stm32f4::stm32f407::{Interrupt, Peripherals, TIM3, USART2, interrupt};

static INBOX: Mutex<RefCell<Deque<u8, 512>>> = Mutex::new(RefCell::new(Deque::new()));

unsafe extern "C" {
    safe static __build_id: [u8; 20];
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let chip = Peripherals::take().unwrap();
    pll::run_at_full_speed(&chip.RCC, &chip.FLASH);
    chip.RCC.ahb1enr().modify(|_, w| w.gpioaen().set_bit());
    chip.RCC.apb1enr().modify(|_, w| w.usart2en().set_bit().tim3en().set_bit());
    chip.GPIOA.afrl().modify(|_, w| w.afrl2().af7().afrl3().af7());
    chip.GPIOA.moder().modify(|_, w| w.moder2().alternate().moder3().alternate());
    let usart = chip.USART2;
    usart.brr().write(|w| w.div_mantissa().set(1).div_fraction().set(5));
    usart.cr1().write(|w| w.ue().set_bit().te().set_bit().re().set_bit().rxneie().set_bit());
    chip.TIM3.arr().write(|w| w.arr().set(839));
    chip.TIM3.dier().write(|w| w.uie().set_bit());
    chip.TIM3.cr1().write(|w| w.cen().set_bit());
    // SAFETY: what the handlers share is behind a mutex.
    unsafe {
        NVIC::unmask(Interrupt::USART2);
        NVIC::unmask(Interrupt::TIM3);
    }

    let platform = Platform { build_id: __build_id, ..Platform::default() };
    let mut endpoint = Endpoint::new(gaitrig_control::Control::new(), platform);
    let mut decoder = Decoder::new();
    loop {
        // The timer ends any sleep that a byte has just missed.
        let Some(byte) = free(|token| INBOX.borrow(token).borrow_mut().pop_front()) else {
            cortex_m::asm::wfi();
            continue;
        };
        endpoint.serve(&mut decoder, &[byte], |reply| {
            for byte in reply {
                while usart.sr().read().txe().bit_is_clear() {}
                usart.dr().write(|w| w.dr().set((*byte).into()));
            }
        });
    }
}

#[interrupt]
fn USART2() {
    // SAFETY: only this handler reads the data register.
    let byte = unsafe { USART2::steal() }.dr().read().bits() as u8;
    free(|token| INBOX.borrow(token).borrow_mut().push_back(byte)).unwrap();
}

#[interrupt]
fn TIM3() {
    // SAFETY: once the timer runs, only this handler uses it.
    unsafe { TIM3::steal() }.sr().write(|w| w.uif().clear());
    black_box(black_box(1.0_f32) / black_box(3.0));
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    cortex_m::asm::udf()
}
