//! The devices, the kinds of fault that make sense for each, and how large a fault can be.

use std::fmt;

use FaultKind::{
    Biased, Delayed, Drifting, Garbled, Intermittent, Jammed, Noisy, Reversed, Saturated, Silent,
    Stuck,
};

named! {
    /// What can fail.
    Device {
        ThighImu = "thigh IMU",
        ShankImu = "shank IMU",
        HipGoniometer = "hip goniometer",
        KneeGoniometer = "knee goniometer",
        Encoder = "encoder",
        JointSensor = "joint sensor",
        LoadCell = "load cell",
        CurrentSensor = "current sensor",
        Supply = "supply",
        Motor = "motor",
        Link = "link",
    }
}

named! {
    /// How it can fail.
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
    }
}

/// The default errors of a device that has a value, in `unit` or `rate_unit`.
struct Magnitudes {
    unit: &'static str,
    rate_unit: &'static str,
    noise: f64,
    bias: f64,
    drift: f64,
    largest: f64,
}

impl Device {
    /// The kinds of fault that make sense for it.
    pub fn faults(self) -> &'static [FaultKind] {
        match self {
            Self::Supply => &[Silent, Noisy, Biased, Drifting, Intermittent],
            Self::Motor => &[Silent, Stuck, Intermittent, Reversed, Jammed],
            Self::Link => &[Silent, Stuck, Noisy, Delayed, Intermittent, Garbled],
            Self::Encoder => {
                &[Silent, Stuck, Noisy, Biased, Drifting, Delayed, Intermittent, Reversed, Garbled]
            }
            _ => &[
                Silent,
                Stuck,
                Noisy,
                Biased,
                Drifting,
                Saturated,
                Delayed,
                Intermittent,
                Reversed,
                Garbled,
            ],
        }
    }

    fn magnitudes(self) -> Option<Magnitudes> {
        let (unit, rate_unit, noise, bias, drift, largest) = match self {
            Self::ThighImu => ("g", "g/s", 1.0, 1.0, 0.5, 8.0),
            Self::ShankImu => ("deg/s", "deg/s2", 100.0, 100.0, 50.0, 4000.0),
            Self::HipGoniometer | Self::KneeGoniometer | Self::JointSensor => {
                ("deg", "deg/s", 10.0, 20.0, 10.0, 360.0)
            }
            // A jump of more than half the counter's range would read as one the other way.
            Self::Encoder => ("deg", "deg/s", 5.0, 20.0, 10.0, 60.0),
            Self::LoadCell => ("%", "%/s", 30.0, 50.0, 20.0, 250.0),
            Self::CurrentSensor => ("A", "A/s", 5.0, 5.0, 2.0, 80.0),
            Self::Supply => ("V", "V/s", 2.0, -10.0, -2.0, 60.0),
            Self::Motor | Self::Link => return None,
        };
        Some(Magnitudes { unit, rate_unit, noise, bias, drift, largest })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fault {
    pub device: Device,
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
    /// `None` for a fault that has no size, or that the device cannot have.
    pub fn sizing(device: Device, kind: FaultKind) -> Option<Sizing> {
        let (unit, default, lowest, highest) = match (kind, device.magnitudes()) {
            _ if !device.faults().contains(&kind) => return None,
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

    /// An intermittent device is silent while it is out, and noise garbles the link's frames.
    pub(crate) fn can_show_as(&self, kind: FaultKind) -> bool {
        self.kind == kind
            || matches!(
                (self.device, self.kind, kind),
                (_, Intermittent, Silent) | (Device::Link, Noisy, Garbled)
            )
    }

    pub(super) fn size_or_default(&self) -> f64 {
        self.size.or(Self::sizing(self.device, self.kind).map(|it| it.default)).unwrap_or(0.0)
    }

    pub(crate) fn flaw(&self) -> Option<String> {
        if !self.device.faults().contains(&self.kind) {
            return Some(format!("the {} cannot be {}", self.device.name(), self.kind.name()));
        }
        let size = self.size?;
        let sizing = Self::sizing(self.device, self.kind);
        let fits = sizing.is_some_and(|it| (it.lowest..=it.highest).contains(&size));
        (!fits).then(|| format!("the fault \"{self}\" cannot have a size of {size}"))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.device.name(), self.kind.name())
    }
}
