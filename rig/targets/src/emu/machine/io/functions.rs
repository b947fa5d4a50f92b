//! The alternate functions of the pins, for the peripherals that reach parts (STM32F407 data
//! sheet, "Alternate function mapping"). Peripherals and channels are counted from 0.

use std::fmt;

use crate::emu::circuit::Pin;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Channel(usize, usize),
    Complement(usize, usize),
    Break(usize),
    Sck(usize),
    Miso(usize),
    Mosi(usize),
    Nss(usize),
    Scl(usize),
    Sda(usize),
}

use Function::*;

macro_rules! pins {
    ($($port:ident $number:literal)*) => { &[$(Pin::new($port, $number)),*] };
}
const A: usize = 0;
const B: usize = 1;
const C: usize = 2;
const D: usize = 3;
const E: usize = 4;

/// Each function, its number, and the pins that have it.
const FUNCTIONS: &[(Function, u32, &[Pin])] = &[
    (Channel(0, 0), 1, pins![A 8 E 9]),
    (Channel(0, 1), 1, pins![A 9 E 11]),
    (Channel(0, 2), 1, pins![A 10 E 13]),
    (Channel(0, 3), 1, pins![A 11 E 14]),
    (Complement(0, 0), 1, pins![A 7 B 13 E 8]),
    (Complement(0, 1), 1, pins![B 0 B 14 E 10]),
    (Complement(0, 2), 1, pins![B 1 B 15 E 12]),
    (Break(0), 1, pins![A 6 B 12 E 15]),
    (Channel(1, 0), 1, pins![A 0 A 5 A 15]),
    (Channel(1, 1), 1, pins![A 1 B 3]),
    (Channel(1, 2), 1, pins![A 2 B 10]),
    (Channel(1, 3), 1, pins![A 3 B 11]),
    (Channel(2, 0), 2, pins![A 6 B 4 C 6]),
    (Channel(2, 1), 2, pins![A 7 B 5 C 7]),
    (Channel(2, 2), 2, pins![B 0 C 8]),
    (Channel(2, 3), 2, pins![B 1 C 9]),
    (Channel(3, 0), 2, pins![B 6 D 12]),
    (Channel(3, 1), 2, pins![B 7 D 13]),
    (Channel(3, 2), 2, pins![B 8 D 14]),
    (Channel(3, 3), 2, pins![B 9 D 15]),
    (Channel(4, 0), 2, pins![A 0]),
    (Channel(4, 1), 2, pins![A 1]),
    (Channel(4, 2), 2, pins![A 2]),
    (Channel(4, 3), 2, pins![A 3]),
    (Channel(7, 0), 3, pins![C 6]),
    (Channel(7, 1), 3, pins![C 7]),
    (Channel(7, 2), 3, pins![C 8]),
    (Channel(7, 3), 3, pins![C 9]),
    (Complement(7, 0), 3, pins![A 5 A 7]),
    (Complement(7, 1), 3, pins![B 0 B 14]),
    (Complement(7, 2), 3, pins![B 1 B 15]),
    (Break(7), 3, pins![A 6]),
    (Channel(8, 0), 3, pins![A 2 E 5]),
    (Channel(8, 1), 3, pins![A 3 E 6]),
    (Channel(9, 0), 3, pins![B 8]),
    (Channel(10, 0), 3, pins![B 9]),
    (Channel(11, 0), 9, pins![B 14]),
    (Channel(11, 1), 9, pins![B 15]),
    (Channel(12, 0), 9, pins![A 6]),
    (Channel(13, 0), 9, pins![A 7]),
    (Scl(0), 4, pins![B 6 B 8]),
    (Sda(0), 4, pins![B 7 B 9]),
    (Scl(1), 4, pins![B 10]),
    (Sda(1), 4, pins![B 11]),
    (Scl(2), 4, pins![A 8]),
    (Sda(2), 4, pins![C 9]),
    (Nss(0), 5, pins![A 4 A 15]),
    (Sck(0), 5, pins![A 5 B 3]),
    (Miso(0), 5, pins![A 6 B 4]),
    (Mosi(0), 5, pins![A 7 B 5]),
    (Nss(1), 5, pins![B 9 B 12]),
    (Sck(1), 5, pins![B 10 B 13]),
    (Miso(1), 5, pins![B 14 C 2]),
    (Mosi(1), 5, pins![B 15 C 3]),
    (Nss(2), 6, pins![A 4 A 15]),
    (Sck(2), 6, pins![B 3 C 10]),
    (Miso(2), 6, pins![B 4 C 11]),
    (Mosi(2), 6, pins![B 5 C 12]),
];

/// The pins of the ADCs' inputs 0 to 15. ADC3 has those of 4 to 9, 14 and 15 on port F instead.
pub const ADC_INPUTS: &[Pin] =
    pins![A 0 A 1 A 2 A 3 A 4 A 5 A 6 A 7 B 0 B 1 C 0 C 1 C 2 C 3 C 4 C 5];

/// All that `pin` can be, each with its number.
pub fn of(pin: Pin) -> impl Iterator<Item = (Function, u32)> {
    let rows = FUNCTIONS.iter().filter(move |(.., pins)| pins.contains(&pin));
    rows.map(|&(function, number, _)| (function, number))
}

impl fmt::Display for Function {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, index, signal) = match *self {
            Channel(timer, channel) => ("TIM", timer, format!("CH{}", channel + 1)),
            Complement(timer, channel) => ("TIM", timer, format!("CH{}N", channel + 1)),
            Break(timer) => ("TIM", timer, "BKIN".into()),
            Sck(spi) => ("SPI", spi, "SCK".into()),
            Miso(spi) => ("SPI", spi, "MISO".into()),
            Mosi(spi) => ("SPI", spi, "MOSI".into()),
            Nss(spi) => ("SPI", spi, "NSS".into()),
            Scl(i2c) => ("I2C", i2c, "SCL".into()),
            Sda(i2c) => ("I2C", i2c, "SDA".into()),
        };
        write!(formatter, "{kind}{}_{signal}", index + 1)
    }
}
