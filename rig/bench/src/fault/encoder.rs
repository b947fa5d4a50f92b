//! Faults of the incremental encoder. Pulses that were lost or miscounted stay so after the fault.

use gaitrig_link::Sensors;

use super::{Active, Effect, FaultKind};
use crate::Settings;
use crate::delay::Delay;
use crate::sensors::encoder_counts_per_rad;

#[derive(Clone)]
pub struct Encoder {
    counts_per_deg: f64,
    past: Delay<u16>,
    /// The last tick's true count, and the one that the firmware saw.
    last: Option<(u16, u16)>,
    slip_counts: u16,
}

impl Encoder {
    pub fn new(settings: &Settings, delay_ticks: usize) -> Self {
        let counts_per_deg = encoder_counts_per_rad(settings).to_radians();
        Self { counts_per_deg, past: Delay::new(delay_ticks), last: None, slip_counts: 0 }
    }

    fn error_counts(&self, fault: &mut Active) -> u16 {
        (fault.error() * self.counts_per_deg).round() as i64 as u16
    }
}

impl Effect for Encoder {
    fn on_sensors(&mut self, fault: Option<&mut Active>, sensors: &mut Sensors) {
        let truth = sensors.encoder_counts;
        let past = self.past.pass(truth);
        let (last_truth, last_shown) = self.last.unwrap_or((truth, truth));
        let mut shown = truth.wrapping_add(self.slip_counts);
        if let Some(fault) = fault {
            shown = match fault.kind {
                _ if fault.is_out() => last_shown,
                FaultKind::Intermittent => shown,
                FaultKind::Stuck => last_shown,
                FaultKind::Delayed => past,
                FaultKind::Garbled => fault.noise.bits() as u16,
                FaultKind::Reversed => last_shown.wrapping_sub(truth.wrapping_sub(last_truth)),
                _ => truth.wrapping_add(self.error_counts(fault)),
            };
            if fault.is_out() || matches!(fault.kind, FaultKind::Reversed | FaultKind::Drifting) {
                self.slip_counts = shown.wrapping_sub(truth);
            }
        }
        self.last = Some((truth, shown));
        sensors.encoder_counts = shown;
    }
}
