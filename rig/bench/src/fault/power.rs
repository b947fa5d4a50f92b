//! Faults of the supply and the motor. They change the plant, and the sensors report that truly.

use super::{Active, Effect, FaultKind};
use crate::plant::Power;

/// Where a drift ends: no supply rises without limit.
const HIGHEST_V: f64 = 120.0;

pub struct Supply;

impl Effect for Supply {
    fn on_power(&mut self, fault: Option<&mut Active>, power: &mut Power) {
        let Some(fault) = fault else { return };
        let supply_v = if fault.is_out() { 0.0 } else { power.supply_v + fault.error() };
        power.supply_v = supply_v.clamp(0.0, HIGHEST_V);
    }
}

pub struct Motor;

impl Effect for Motor {
    fn on_power(&mut self, fault: Option<&mut Active>, power: &mut Power) {
        let Some(fault) = fault else { return };
        power.open |= fault.is_out();
        power.reversed |= fault.kind == FaultKind::Reversed;
        power.jammed |= matches!(fault.kind, FaultKind::Jammed | FaultKind::Stuck);
    }
}
