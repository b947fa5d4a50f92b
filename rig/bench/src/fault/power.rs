//! Faults of the supply, a motor and a drive. They change the plant, and the sensors report that truly.

use super::{Active, Effect, FaultKind, Part};
use crate::plant::Power;

/// Where a drift ends: no supply rises without limit.
const HIGHEST_V: f64 = 120.0;

#[derive(Clone)]
pub struct Supply;

impl Effect for Supply {
    fn on_power(&mut self, fault: &mut Active, power: &mut Power) {
        let supply_v = if fault.is_out() { 0.0 } else { power.supply_v + fault.error() };
        power.supply_v = supply_v.clamp(0.0, HIGHEST_V);
    }
}

/// The supply goes to a stated voltage, whatever it was.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SupplyChange {
    pub supply: Part,
    pub from_v: f64,
    pub to_v: f64,
    /// 0 for a step.
    pub ramp_ticks: u32,
}

impl SupplyChange {
    pub fn voltage_v(&self, age_ticks: u32) -> f64 {
        match age_ticks < self.ramp_ticks {
            true => {
                self.from_v
                    + (self.to_v - self.from_v) * f64::from(age_ticks) / f64::from(self.ramp_ticks)
            }
            false => self.to_v,
        }
    }
}

impl Effect for SupplyChange {
    fn on_power(&mut self, fault: &mut Active, power: &mut Power) {
        power.supply_v = self.voltage_v(fault.age_ticks);
    }
}

impl std::fmt::Display for SupplyChange {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.ramp_ticks {
            0 => write!(formatter, "supply at {} V", self.to_v),
            _ => write!(formatter, "supply from {} V to {} V", self.from_v, self.to_v),
        }
    }
}

/// With the index of its joint.
#[derive(Clone)]
pub struct Motor(pub usize);

impl Effect for Motor {
    fn on_power(&mut self, fault: &mut Active, power: &mut Power) {
        let motor = &mut power.motors[self.0];
        motor.open |= fault.is_out();
        motor.reversed |= fault.kind == FaultKind::Reversed;
        motor.jammed |= matches!(fault.kind, FaultKind::Jammed | FaultKind::Stuck);
    }
}

#[derive(Clone)]
pub struct Drive(pub usize);

impl Effect for Drive {
    fn on_power(&mut self, fault: &mut Active, power: &mut Power) {
        power.motors[self.0].is_deaf |= fault.is_out();
    }
}
