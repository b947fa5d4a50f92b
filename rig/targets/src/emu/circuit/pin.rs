//! The pins of an STM32F407VG, and what the chip or a part can do to one.

use std::fmt;
use std::str::FromStr;

/// Ports A to E: all that the 100-pin package has, but for the crystal's two pins.
pub(crate) const PINS: usize = 80;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pin(u8);

impl Pin {
    pub const fn new(port: usize, number: usize) -> Self {
        Self((16 * port + number) as u8)
    }

    pub fn index(self) -> usize {
        self.0.into()
    }

    pub fn port(self) -> usize {
        self.index() / 16
    }

    pub fn number(self) -> usize {
        self.index() % 16
    }
}

impl FromStr for Pin {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let mut pins = (0..PINS as u8).map(Self);
        pins.find(|pin| pin.to_string().eq_ignore_ascii_case(name.trim()))
            .ok_or_else(|| format!("an STM32F407VG has no pin {name:?}: its pins are PA0 to PE15"))
    }
}

impl fmt::Display for Pin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "P{}{}", char::from(b'A' + self.0 / 16), self.number())
    }
}

/// What one side does to a line.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Drive {
    #[default]
    Open,
    /// Through a resistor.
    Pull(bool),
    Level(bool),
    /// High for a share of each period that is neither none nor all.
    Pwm {
        high_share: f64,
        period_ns: u64,
    },
}

impl Drive {
    /// The share of the time for which the line is high. `None` if it floats.
    pub fn high_share(self) -> Option<f64> {
        match self {
            Self::Open => None,
            Self::Pull(is_high) | Self::Level(is_high) => Some(u8::from(is_high).into()),
            Self::Pwm { high_share, .. } => Some(high_share),
        }
    }

    pub fn level(self) -> Option<bool> {
        self.high_share().map(|share| share >= 0.5)
    }

    /// With `other` on the same line. Of two that are equally strong, low wins.
    pub fn with(self, other: Self) -> Self {
        match (self, other) {
            (Self::Level(one), Self::Level(two)) => Self::Level(one && two),
            (Self::Pull(one), Self::Pull(two)) => Self::Pull(one && two),
            (Self::Open, stronger) | (Self::Pull(_), stronger @ Self::Level(_)) => stronger,
            (Self::Pull(_), stronger @ Self::Pwm { .. }) | (stronger, _) => stronger,
        }
    }
}
