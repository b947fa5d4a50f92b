//! USART2 at 2 Mbaud, 8N1, on PA2 (out) and PA3 (in). DMA1 moves every byte: stream 5 in and
//! stream 6 out, both on channel 4 (RM0090, table 42).

use core::cell::UnsafeCell;
use core::sync::atomic::{Ordering::SeqCst, compiler_fence};

use cortex_m::peripheral::NVIC;
use gaitrig_link::{Frame, MAX_WIRE_BYTES};
use static_cell::{ConstStaticCell, StaticCell};
use stm32f4::stm32f407::{DMA1, GPIOA, Interrupt, RCC, USART2, interrupt};

use crate::clock::APB1_HZ;

const BAUD: u32 = 2_000_000;
const CHANNEL: u8 = 4;
const RX_STREAM: usize = 5;
const TX_STREAM: usize = 6;
/// 41 ms of the wire. The loop comes back sooner, or the watchdog bites.
const RING_BYTES: usize = 8192;
/// Two reports take less than a period on the wire.
pub(crate) const OUTBOX_FRAMES: usize = 2;

type Ring = UnsafeCell<[u8; RING_BYTES]>;
type Outbox = [u8; OUTBOX_FRAMES * MAX_WIRE_BYTES];

// Statics lie in SRAM, which DMA reaches.
static RING: ConstStaticCell<Ring> = ConstStaticCell::new(UnsafeCell::new([0; _]));
static OUTBOX: ConstStaticCell<Outbox> = ConstStaticCell::new([0; _]);
static DMA: StaticCell<DMA1> = StaticCell::new();

pub(crate) struct Receiver {
    dma: &'static DMA1,
    ring: &'static Ring,
    read_bytes: usize,
}

pub(crate) struct Sender {
    dma: &'static DMA1,
    outbox: &'static mut Outbox,
}

/// `None` the second time.
pub(crate) fn open(
    rcc: &RCC,
    pins: &GPIOA,
    usart: USART2,
    dma: DMA1,
) -> Option<(Receiver, Sender)> {
    let (dma, ring, outbox) = (&*DMA.try_init(dma)?, &*RING.try_take()?, OUTBOX.try_take()?);
    rcc.ahb1enr().modify(|_, w| w.gpioaen().set_bit().dma1en().set_bit());
    rcc.apb1enr().modify(|_, w| w.usart2en().set_bit());
    // A peripheral's clock takes a moment to come on, longest on APB1. A read waits that out.
    rcc.apb1enr().read();
    cortex_m::asm::dsb();

    pins.afrl().modify(|_, w| w.afrl2().af7().afrl3().af7());
    pins.ospeedr().modify(|_, w| w.ospeedr2().medium_speed());
    // With no cable, the line stays idle.
    pins.pupdr().modify(|_, w| w.pupdr3().pull_up());
    pins.moder().modify(|_, w| w.moder2().alternate().moder3().alternate());

    let (rx, tx) = (dma.st(RX_STREAM), dma.st(TX_STREAM));
    // SAFETY: both buffers are static, and no transfer is longer than its buffer.
    unsafe {
        rx.par().write(|w| w.bits(usart.dr().as_ptr() as u32));
        tx.par().write(|w| w.bits(usart.dr().as_ptr() as u32));
        rx.m0ar().write(|w| w.bits(ring.get() as u32));
        tx.m0ar().write(|w| w.bits(outbox.as_ptr() as u32));
    }
    rx.ndtr().write(|w| w.ndt().set(RING_BYTES as u16));
    rx.cr().write(|w| w.chsel().set(CHANNEL).minc().set_bit().circ().set_bit().pl().high());
    rx.cr().modify(|_, w| w.en().set_bit());
    tx.cr().write(|w| w.chsel().set(CHANNEL).minc().set_bit().dir().memory_to_peripheral());

    // In sixteenths: 42 MHz / 2 Mbaud is exactly 21.
    const DIVIDER: u16 = (APB1_HZ / BAUD) as u16;
    usart
        .brr()
        .write(|w| w.div_mantissa().set(DIVIDER >> 4).div_fraction().set(DIVIDER as u8 & 15));
    usart.cr3().write(|w| w.dmar().set_bit().dmat().set_bit());
    usart.cr1().write(|w| w.ue().set_bit().te().set_bit().re().set_bit().idleie().set_bit());
    // SAFETY: the handler shares nothing with the loop.
    unsafe { NVIC::unmask(Interrupt::USART2) };
    Some((Receiver { dma, ring, read_bytes: 0 }, Sender { dma, outbox }))
}

/// The line has gone idle, so a frame has ended. Waking the loop is all that it takes.
#[interrupt]
fn USART2() {
    // SAFETY: after `open`, nothing else uses these registers but DMA.
    let usart = unsafe { USART2::steal() };
    // These two reads clear the flag. They take no byte from DMA: the next is 5 µs away at least.
    if usart.sr().read().idle().bit_is_set() {
        usart.dr().read();
    }
}

impl Receiver {
    fn written_bytes(&self) -> usize {
        let left = self.dma.st(RX_STREAM).ndtr().read().ndt().bits();
        RING_BYTES.wrapping_sub(left.into()) % RING_BYTES
    }

    pub fn is_empty(&self) -> bool {
        self.written_bytes() == self.read_bytes
    }

    /// Gives `take` the bytes that have come since last time, in one or two parts.
    pub fn drain(&mut self, mut take: impl FnMut(&[u8])) {
        let written_bytes = self.written_bytes();
        compiler_fence(SeqCst);
        while self.read_bytes != written_bytes {
            let start = self.read_bytes;
            let end = if start < written_bytes { written_bytes } else { RING_BYTES };
            // SAFETY: this part is inside the ring, and DMA is not back at it for a whole lap.
            take(unsafe {
                core::slice::from_raw_parts(self.ring.get().cast::<u8>().add(start), end - start)
            });
            self.read_bytes = end % RING_BYTES;
        }
    }
}

impl Sender {
    pub fn is_busy(&self) -> bool {
        self.dma.st(TX_STREAM).cr().read().en().bit_is_set()
    }

    /// Sends up to [`OUTBOX_FRAMES`]. Returns at once, unless the last ones are still going out.
    pub fn send(&mut self, frames: &[Frame]) {
        while self.is_busy() {}
        compiler_fence(SeqCst);
        let mut length = 0;
        for bytes in frames.iter().map(Frame::as_bytes) {
            let free = self.outbox.get_mut(length..);
            let Some(place) = free.and_then(|it| it.get_mut(..bytes.len())) else { break };
            place.copy_from_slice(bytes);
            length += bytes.len();
        }
        if length == 0 {
            return;
        }
        let stream = self.dma.st(TX_STREAM);
        // A stream does not start while any of its flags is set (RM0090, section 10.5.5).
        self.dma.hifcr().write(|w| {
            w.ctcif6().set_bit().chtif6().set_bit().cteif6().set_bit();
            w.cdmeif6().set_bit().cfeif6().set_bit()
        });
        stream.ndtr().write(|w| w.ndt().set(length as u16));
        cortex_m::asm::dmb();
        stream.cr().modify(|_, w| w.en().set_bit());
    }
}
