//! Makes up one event.

use gaitrig_bench::{Activity, Device, Fault, FaultKind, Part, PartKind, Role};

use super::dice::{Dice, two_digits};
use super::story::{Happening, What};
use crate::plan::Stage;

/// As shares of the usual supply.
const SUPPLY_LEVELS: [f64; 9] = [0.0, 0.5, 0.6, 0.65, 0.7, 0.75, 0.8, 1.25, 1.4];
/// Past both ends of any knee.
const FORCED_DEG: [f64; 7] = [-30.0, -10.0, 0.0, 40.0, 90.0, 115.0, 140.0];

pub struct Inventor {
    pub device: &'static Device,
    parts: Vec<Part>,
    supply_v: f64,
    /// Those that the firmware accepts.
    forced_deg: Vec<f64>,
}

impl Inventor {
    pub fn new(stage: &Stage) -> Self {
        let forced = stage
            .vocabulary
            .parameters
            .iter()
            .find(|it| it.name.eq_ignore_ascii_case("forced reference"));
        let is_accepted = |deg: &f64| {
            forced.is_some_and(|it| {
                it.unit == "deg" && (it.lowest..=it.highest).contains(&(*deg as f32))
            })
        };
        Self {
            device: stage.device(),
            parts: stage.device().parts().filter(|it| it.kind() != PartKind::Processor).collect(),
            supply_v: stage.settings.supply_v(),
            forced_deg: FORCED_DEG.into_iter().filter(is_accepted).collect(),
        }
    }

    pub fn failure(&self, dice: &mut Dice, tick: u32, part: Part) -> Happening {
        let what = self.fault(dice, part);
        let once = Happening { what, tick, for_ticks: None, every_ticks: None };
        if matches!(once.what, What::SupplyRamp { .. }) { once } else { lasting(dice, once) }
    }

    pub fn happening(&self, dice: &mut Dice, tick: u32, may_be_a_fault: bool) -> Happening {
        let once = |what| Happening { what, tick, for_ticks: None, every_ticks: None };
        if may_be_a_fault && dice.chance(0.68) {
            let part = *dice.pick(&self.parts);
            return self.failure(dice, tick, part);
        }
        match dice.within(0..7) {
            0 if self.device.has(Role::StopButton) => lasting(dice, once(What::Press)),
            2 if !self.forced_deg.is_empty() => {
                once(What::Forcing { to_deg: *dice.pick(&self.forced_deg) })
            }
            2.. if self.device.has(Role::Selector) => {
                once(What::Request(*dice.pick(&Activity::ALL)))
            }
            _ => {
                Happening { for_ticks: Some(dice.spread_ticks(20..1000)), ..once(What::PowerCycle) }
            }
        }
    }

    fn fault(&self, dice: &mut Dice, part: Part) -> What {
        if part.kind() == PartKind::Supply && self.supply_v > 0.0 && dice.chance(0.6) {
            let (from_v, to_v) =
                (self.supply_v, (self.supply_v * dice.pick(&SUPPLY_LEVELS) * 10.0).round() / 10.0);
            return match dice.chance(0.5) {
                true => What::SupplyStep { to_v },
                false => What::SupplyRamp { from_v, to_v, over_ticks: dice.within(1..9) * 500 },
            };
        }
        // Silence is the fault that requirements speak of most.
        let kind = if dice.chance(0.15) { FaultKind::Silent } else { *dice.pick(part.faults()) };
        let size = Fault::sizing(part, kind).filter(|_| dice.chance(0.6)).map(|sizing| {
            let sign = if sizing.lowest < 0.0 && dice.chance(0.5) { -1.0 } else { 1.0 };
            let size = two_digits(sign * sizing.default * dice.spread(0.1, 3.0))
                .clamp(sizing.lowest, sizing.highest);
            if sizing.unit == "ms" { size.round() } else { size }
        });
        What::Fault(Fault { part, kind, size })
    }
}

/// A glitch, glitches that come again and again, a short spell, or for good.
fn lasting(dice: &mut Dice, happening: Happening) -> Happening {
    let (for_ticks, every_ticks) = match dice.within(0..12) {
        0 | 1 => (Some(dice.within(1..11)), None),
        2 => (Some(dice.within(1..11)), Some(dice.within(2..20) * 25)),
        3..=5 => (Some(dice.spread_ticks(11..1500)), None),
        _ => (None, None),
    };
    Happening { for_ticks, every_ticks, ..happening }
}
