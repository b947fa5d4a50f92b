//! The kinds of fault, and how large one can be.

use std::fmt;

use FaultKind::{Biased, Delayed, Drifting, Garbled, Intermittent, Noisy, Silent};

use super::{Part, PartKind};

named! {
    /// How a part can fail.
    FaultKind {
        Silent = "silent",
        Stuck = "stuck",
        Noisy = "noisy",
        Biased = "biased",
        Drifting = "drifting",
        Saturated = "saturated",
        Delayed = "delayed",
        Intermittent = "intermittent",
        Reversed = "reversed",
        Garbled = "garbled",
        Jammed = "jammed",
        Unresponsive = "unresponsive",
        Grounded = "grounded",
        Reset = "reset",
        Hung = "hung",
        Undervolted = "undervolted",
    }
}

impl FaultKind {
    /// Such a fault changes no count: the emulator makes it, at a chip or on its bus.
    pub fn is_only_at_pins(self) -> bool {
        self as u8 >= Self::Unresponsive as u8
    }
}

/// The default errors of a part that has a value, in `unit` or `rate_unit`.
#[derive(Clone, Copy, Debug)]
pub struct Magnitudes {
    pub unit: &'static str,
    rate_unit: &'static str,
    noise: f64,
    bias: f64,
    drift: f64,
    largest: f64,
}

impl Magnitudes {
    pub const SUPPLY: Self = Self::of(["V", "V/s"], [2.0, -10.0, -2.0], 60.0);

    pub const fn of(
        [unit, rate_unit]: [&'static str; 2],
        [noise, bias, drift]: [f64; 3],
        largest: f64,
    ) -> Self {
        Self { unit, rate_unit, noise, bias, drift, largest }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fault {
    pub part: Part,
    pub kind: FaultKind,
    /// In the unit of its [`Sizing`]; `None` for the default.
    pub size: Option<f64>,
}

/// The sizes that a fault can have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sizing {
    pub unit: &'static str,
    pub default: f64,
    pub lowest: f64,
    pub highest: f64,
}

impl Fault {
    /// `None` for a fault that has no size, or that the part cannot have.
    pub fn sizing(part: Part, kind: FaultKind) -> Option<Sizing> {
        let (unit, default, lowest, highest) = match (kind, part.magnitudes()) {
            _ if !part.faults().contains(&kind) => return None,
            (Delayed, _) => ("ms", 50.0, 1.0, 10_000.0),
            (Intermittent, _) => ("ms", 30.0, 1.0, 10_000.0),
            (Noisy, None) => ("%", 10.0, 0.1, 100.0),
            (Noisy, Some(it)) => (it.unit, it.noise, 0.0, it.largest),
            (Biased, Some(it)) => (it.unit, it.bias, -it.largest, it.largest),
            (Drifting, Some(it)) => (it.rate_unit, it.drift, -10.0 * it.largest, 10.0 * it.largest),
            _ => return None,
        };
        Some(Sizing { unit, default, lowest, highest })
    }

    /// An intermittent part is silent while it is out, and noise garbles the link's frames.
    pub(crate) fn can_show_as(&self, kind: FaultKind) -> bool {
        self.kind == kind
            || matches!(
                (self.part.kind(), self.kind, kind),
                (_, Intermittent, Silent) | (PartKind::Link, Noisy, Garbled)
            )
    }

    pub(super) fn size_or_default(&self) -> f64 {
        self.size.or(Self::sizing(self.part, self.kind).map(|it| it.default)).unwrap_or(0.0)
    }

    pub(crate) fn flaw(&self) -> Option<String> {
        if !self.part.faults().contains(&self.kind) {
            return Some(format!("the {} cannot be {}", self.part.name(), self.kind.name()));
        }
        let size = self.size?;
        let sizing = Self::sizing(self.part, self.kind);
        let fits = sizing.is_some_and(|it| (it.lowest..=it.highest).contains(&size));
        (!fits).then(|| format!("the fault \"{self}\" cannot have a size of {size}"))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.part.name(), self.kind.name())
    }
}
