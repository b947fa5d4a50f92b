//! Where each peripheral of [`super::Io`] sits: its address, its bit in the RCC and its
//! interrupts (RM0090, tables 1 and 61). They are counted from 0.

use std::fmt;

use super::pads::PORTS;
use crate::emu::machine::devices::{AHB1, APB1, APB2, BLOCK_BYTES, GPIOA, Gate};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Timer(usize),
    Usart(usize),
    Spi(usize),
    I2c(usize),
    Dma(usize),
    Adcs,
    Exti,
    Syscfg,
    Port(usize),
}

use Unit::*;

pub const UNITS: usize = 31 + PORTS;

/// On the two APBs, a peripheral's bit in the RCC is the number of its block of addresses.
const APB1_BLOCKS: u32 = 0x4000_0000;
const APB2_BLOCKS: u32 = 0x4001_0000;

impl Unit {
    pub fn all() -> impl Iterator<Item = Self> {
        let many = |count, unit: fn(usize) -> Self| (0..count).map(unit);
        let serial = many(6, Usart).chain(many(3, Spi)).chain(many(3, I2c));
        let others = many(2, Dma).chain([Adcs, Exti, Syscfg]).chain(many(PORTS, Port));
        many(14, Timer).chain(serial).chain(others)
    }

    /// Its place in [`Self::all`].
    #[inline]
    pub fn slot(self) -> usize {
        match self {
            Timer(index) => index,
            Usart(index) => 14 + index,
            Spi(index) => 20 + index,
            I2c(index) => 23 + index,
            Dma(index) => 26 + index,
            Adcs => 28,
            Exti => 29,
            Syscfg => 30,
            Port(index) => 31 + index,
        }
    }

    /// EXTI has a block but no bit.
    pub fn gate(self) -> Gate {
        match self {
            Timer(index @ 1..=6) => Gate(APB1, index as u32 - 1),
            Timer(index @ 11..) => Gate(APB1, index as u32 - 5),
            Timer(index @ 8..) => Gate(APB2, index as u32 + 8),
            Timer(index) => Gate(APB2, index as u32 / 7),
            Usart(index @ 1..=4) => Gate(APB1, index as u32 + 16),
            Usart(index) => Gate(APB2, 4 + index as u32 / 5),
            Spi(0) => Gate(APB2, 12),
            Spi(index) => Gate(APB1, index as u32 + 13),
            I2c(index) => Gate(APB1, index as u32 + 21),
            Dma(index) => Gate(AHB1, index as u32 + 21),
            Adcs => Gate(APB2, 8),
            Syscfg => Gate(APB2, 14),
            Exti => Gate(APB2, 15),
            Port(index) => Gate(AHB1, index as u32),
        }
    }

    pub fn address(self) -> u32 {
        match (self, self.gate()) {
            (Dma(index), _) => 0x4002_6000 + index as u32 * BLOCK_BYTES,
            (_, Gate(APB1, bit)) => APB1_BLOCKS + bit * BLOCK_BYTES,
            (_, Gate(APB2, bit)) => APB2_BLOCKS + bit * BLOCK_BYTES,
            (_, Gate(_, bit)) => GPIOA + bit * BLOCK_BYTES,
        }
    }

    /// The number of each bit of [`super::Peripheral::interrupts`].
    pub fn interrupts(self) -> &'static [u8] {
        #[rustfmt::skip]
        const TIMERS: [&[u8]; 14] = [
            &[24, 25, 26, 27], &[28], &[29], &[30], &[50], &[54], &[55],
            &[43, 44, 45, 46], &[24], &[25], &[26], &[43], &[44], &[45],
        ];
        match self {
            Timer(index) => TIMERS[index],
            Usart(index) => &[[37], [38], [39], [52], [53], [71]][index],
            Spi(index) => &[[35], [36], [51]][index],
            I2c(index) => &[[31, 32], [33, 34], [72, 73]][index],
            Dma(0) => &[11, 12, 13, 14, 15, 16, 17, 47],
            Dma(_) => &[56, 57, 58, 59, 60, 68, 69, 70],
            Adcs => &[18],
            Exti => &[6, 7, 8, 9, 10, 23, 40],
            Syscfg | Port(_) => &[],
        }
    }

    /// Whether an image that speaks the link has it. The others would reach nothing.
    pub fn serves_link(self) -> bool {
        !matches!(self, Adcs | Spi(_) | I2c(_) | Usart(0 | 2..))
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Timer(index) => write!(formatter, "TIM{}", index + 1),
            Usart(index @ (3 | 4)) => write!(formatter, "UART{}", index + 1),
            Usart(index) => write!(formatter, "USART{}", index + 1),
            Spi(index) => write!(formatter, "SPI{}", index + 1),
            I2c(index) => write!(formatter, "I2C{}", index + 1),
            Dma(index) => write!(formatter, "DMA{}", index + 1),
            Adcs => write!(formatter, "an ADC"),
            Exti => write!(formatter, "EXTI"),
            Syscfg => write!(formatter, "SYSCFG"),
            Port(index) => write!(formatter, "GPIO{}", char::from(b'A' + index as u8)),
        }
    }
}
