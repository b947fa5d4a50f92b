//! Faults of the link from the sensors to the firmware.

use super::{Active, Effect, FaultKind};
use crate::Readings;
use crate::delay::Delay;
use crate::plant::Power;

/// What becomes of one tick's frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delivery {
    Intact,
    Lost,
    /// The last intact frame comes again.
    Repeated,
    /// `bits` choose the byte and the damage.
    Garbled {
        bits: u64,
    },
}

#[derive(Clone)]
pub struct Link(Option<Delay<Readings>>);

impl Link {
    pub fn new(delay_ticks: Option<usize>) -> Self {
        Self(delay_ticks.map(Delay::new))
    }
}

impl Effect for Link {
    fn on_sensors(&mut self, fault: Option<&mut Active>, sensors: &mut Readings, _: &mut Power) {
        let Some(delay) = &mut self.0 else { return };
        let past = delay.pass(*sensors);
        if fault.is_some() {
            *sensors = past;
        }
    }

    fn on_link(&mut self, fault: &mut Active, delivery: &mut Delivery) {
        // Noise always takes its first frame, so that even a short burst does something.
        let is_hit = |fault: &mut Active| {
            fault.age_ticks == 0 || fault.noise.fraction() * 100.0 < fault.size
        };
        let kind = fault.kind;
        if fault.is_out() {
            *delivery = Delivery::Lost;
        } else if kind == FaultKind::Stuck {
            *delivery = Delivery::Repeated;
        } else if kind == FaultKind::Garbled || kind == FaultKind::Noisy && is_hit(fault) {
            *delivery = Delivery::Garbled { bits: fault.noise.bits() };
        }
    }
}
