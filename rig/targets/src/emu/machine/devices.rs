//! The STM32F407's peripherals that rsemu models, and where they sit (RM0090, tables 1 and 61).

use rsemu::core::device::DeviceClass;
use rsemu::core::props::Props;
use rsemu::dev::stm32::rcc::ClockOutput;
use rsemu::dev::stm32::{crc, dbgmcu, iwdg, pwr, wwdg};

pub(super) const CRYSTAL_HZ: u64 = 8_000_000;

/// The slowest, the typical and the fastest.
const LSI_HZ: [u64; 3] = [17_000, 32_000, 47_000];

pub(super) const IWDG: u32 = 0x4000_3000;
/// A twin of the IWDG on the fastest LSI, which gets the same writes. No bus reaches this address.
pub(super) const FAST_IWDG: u32 = 0;
pub(super) const PWR: u32 = 0x4000_7000;
pub(super) const GPIOA: u32 = 0x4002_0000;
pub(super) const RCC: u32 = 0x4002_3800;
pub(super) const FLASH_INTERFACE: u32 = 0x4002_3C00;
pub(super) const DBGMCU: u32 = 0xE004_2000;
/// Each peripheral has this much of the address space.
pub(super) const BLOCK_BYTES: u32 = 0x400;

// The watchdogs' outputs take the numbers of interrupts that the chip does not have.
pub(super) const FAST_IWDG_RESET: u8 = 125;
pub(super) const IWDG_RESET: u8 = 126;
pub(super) const WWDG_RESET: u8 = 127;

/// A peripheral's bit in the RCC: the offset of its reset register, and the bit's number. Its
/// clock enable is the same bit, 0x20 further on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gate(pub u32, pub u32);

pub(super) const AHB1: u32 = 0x10;
pub(super) const APB1: u32 = 0x20;
pub(super) const APB2: u32 = 0x24;

#[derive(Clone, Copy, Debug)]
pub(super) enum Clock {
    Fixed { hz: u64 },
    Rcc(ClockOutput),
}

pub(super) struct Placement {
    pub address: u32,
    pub gate: Option<Gate>,
    pub clock: Clock,
    /// Output pins, and the interrupt that each drives.
    pub pins: Vec<(String, u8)>,
}

pub(super) fn at(address: u32) -> Placement {
    Placement { address, gate: None, clock: Clock::Fixed { hz: CRYSTAL_HZ }, pins: Vec::new() }
}

impl Placement {
    pub fn gate(self, register: u32, bit: u32) -> Self {
        Self { gate: Some(Gate(register, bit)), ..self }
    }

    fn clock(self, clock: Clock) -> Self {
        Self { clock, ..self }
    }

    pub fn pin(mut self, name: impl Into<String>, interrupt: u8) -> Self {
        self.pins.push((name.into(), interrupt));
        self
    }
}

pub(super) fn f4() -> Props {
    Props::new().with("variant", "f4")
}

type Plain = (&'static DeviceClass, Props, Placement);

/// The devices that the machine only maps, clocks and wires.
pub(super) fn plain(is_wired: bool) -> Vec<Plain> {
    let [slowest, typical, fastest] = LSI_HZ.map(|hz| Clock::Fixed { hz });
    let iwdg_at = at(IWDG).clock(if is_wired { slowest } else { typical }).pin("reset", IWDG_RESET);
    let twin_at = at(FAST_IWDG).clock(fastest).pin("reset", FAST_IWDG_RESET);
    let wwdg_at = at(0x4000_2C00).gate(APB1, 11).clock(Clock::Rcc(ClockOutput::PCLK1));
    let identity = Props::new().with("dev-id", 0x413_u32).with("rev-id", 0x1007_u32);
    let devices = [
        (&iwdg::CLASS, Props::new(), iwdg_at),
        (&wwdg::CLASS, Props::new(), wwdg_at.pin("ewi", 0).pin("reset", WWDG_RESET)),
        (&pwr::CLASS, f4(), at(PWR).gate(APB1, 28)),
        (&crc::CLASS, f4(), at(0x4002_3000).gate(AHB1, 12)),
        (&dbgmcu::CLASS, identity, at(DBGMCU)),
    ];
    devices.into_iter().chain(is_wired.then(|| (&iwdg::CLASS, Props::new(), twin_at))).collect()
}

pub(super) const ONLY_WIRED: [&str; 4] =
    ["an SPI or I2S port", "a USART other than USART2", "an I2C port", "an ADC"];

/// The name of what the real chip has at an address where the machine has nothing.
pub(super) fn unmodelled(address: u32) -> Option<&'static str> {
    let [spi, usart, i2c, adc] = ONLY_WIRED;
    Some(match address {
        0x4000_2800..0x4000_2C00 => "the RTC",
        0x4000_3400..0x4000_4400 | 0x4001_3000..0x4001_3400 => spi,
        0x4000_4800..0x4000_5400 | 0x4001_1000..0x4001_1800 => usart,
        0x4000_5400..0x4000_6000 => i2c,
        0x4000_6400..0x4000_6C00 => "a CAN port",
        0x4000_7400..0x4000_7800 => "the DAC",
        0x4001_2000..0x4001_2400 => adc,
        0x4001_2C00..0x4001_3000 => "the SDIO port",
        0x4002_8000..0x4002_9400 => "the Ethernet MAC",
        0x4004_0000..0x4008_0000 | 0x5000_0000..0x5004_0000 => "a USB port",
        0x5005_0000..0x5005_0400 => "the camera interface",
        0x5006_0800..0x5006_0C00 => "the random number generator",
        0xA000_0000..0xA000_1000 => "the external memory controller",
        _ => return None,
    })
}
