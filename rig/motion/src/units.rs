//! The units that a recording's columns come in.

use crate::pose::{Channel, GRAVITY_M_S2};
use crate::table::key;

const DEG_PER_RAD: f64 = 180.0 / std::f64::consts::PI;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Time,
    Angle,
    AngularRate,
    Acceleration,
    Load,
    Moment,
}

impl Quantity {
    pub fn of(channel: Channel) -> Self {
        match channel {
            Channel::ThighAccel => Self::Acceleration,
            Channel::ShankGyro => Self::AngularRate,
            Channel::FootLoad => Self::Load,
            Channel::KneeMoment | Channel::AnkleMoment => Self::Moment,
            _ => Self::Angle,
        }
    }

    /// The first is the plain recording's.
    pub fn units(self) -> impl Iterator<Item = &'static Unit> {
        UNITS.iter().filter(move |unit| unit.quantity == self)
    }

    pub fn unit(self, name: &str) -> Option<&'static Unit> {
        self.units().find(|unit| unit.is_called(name))
    }

    pub fn unit_list(self) -> String {
        self.units().map(Unit::name).collect::<Vec<_>>().join(", ")
    }
}

#[derive(Debug)]
pub struct Unit {
    names: &'static [&'static str],
    pub quantity: Quantity,
    /// To the plain recording's unit.
    pub factor: f64,
    /// Whether it must be divided by the body's mass too.
    pub needs_mass: bool,
}

impl Unit {
    pub fn name(&self) -> &'static str {
        self.names[0]
    }

    fn is_called(&self, name: &str) -> bool {
        // `m/s` is not `ms`.
        let key = |name: &str| key(&name.replace('/', "per"));
        self.names.iter().any(|own| key(own) == key(name))
    }
}

const fn unit(quantity: Quantity, names: &'static [&'static str], factor: f64) -> Unit {
    Unit { names, quantity, factor, needs_mass: false }
}

const UNITS: &[Unit] = &[
    unit(Quantity::Time, &["s", "sec", "seconds"], 1.0),
    unit(Quantity::Time, &["ms"], 1e-3),
    unit(Quantity::Time, &["us", "µs", "μs"], 1e-6),
    unit(Quantity::Time, &["ns"], 1e-9),
    unit(Quantity::Angle, &["deg", "degree", "degrees"], 1.0),
    unit(Quantity::Angle, &["rad", "radian", "radians"], DEG_PER_RAD),
    unit(Quantity::AngularRate, &["deg/s", "dps"], 1.0),
    unit(Quantity::AngularRate, &["rad/s"], DEG_PER_RAD),
    unit(Quantity::Acceleration, &["g"], 1.0),
    unit(Quantity::Acceleration, &["m/s2", "m/s/s"], 1.0 / GRAVITY_M_S2),
    unit(Quantity::Acceleration, &["mm/s2"], 1e-3 / GRAVITY_M_S2),
    unit(Quantity::Load, &["%", "%BW"], 1.0),
    unit(Quantity::Load, &["BW"], 100.0),
    unit(Quantity::Load, &["N/kg"], 100.0 / GRAVITY_M_S2),
    Unit { needs_mass: true, ..unit(Quantity::Load, &["N"], 100.0 / GRAVITY_M_S2) },
    unit(Quantity::Moment, &["Nm/kg"], 1.0),
    unit(Quantity::Moment, &["Nmm/kg"], 1e-3),
    Unit { needs_mass: true, ..unit(Quantity::Moment, &["Nm"], 1.0) },
    Unit { needs_mass: true, ..unit(Quantity::Moment, &["Nmm"], 1e-3) },
];

pub fn is_known(name: &str) -> bool {
    UNITS.iter().any(|unit| unit.is_called(name))
}
