//! The signals that the firmware reports each tick.

use gaitrig_link::{Signal, Telemetry};

use crate::reference::{Activity, GaitEvent, GaitMode, Outputs};
use crate::supervisor::{Fault, State};

const fn quantity(name: &'static str, unit: &'static str, scale: f32) -> Signal {
    Signal { name, unit, scale, labels: &[] }
}

const fn labelled(name: &'static str, labels: &'static [&'static str]) -> Signal {
    Signal { name, unit: "", scale: 1.0, labels }
}

pub const SIGNALS: [Signal; 14] = [
    labelled("state", State::LABELS),
    labelled("fault code", Fault::LABELS),
    quantity("knee reference", "deg", 0.01),
    quantity("ankle reference", "deg", 0.01),
    quantity("current limit", "A", 0.01),
    quantity("estimated temperature", "degC", 0.1),
    quantity("clme angle", "deg", 0.02),
    labelled("activity", Activity::LABELS),
    labelled("gait mode", GaitMode::LABELS),
    quantity("step count", "", 1.0),
    quantity("gait phase", "%", 0.01),
    labelled("gait event", GaitEvent::LABELS),
    quantity("estimated cadence", "steps/min", 0.1),
    quantity("estimated speed", "m/s", 0.001),
];

pub struct Report<'a> {
    pub state: State,
    pub fault: Fault,
    pub knee_reference_deg: f32,
    pub ankle_reference_deg: f32,
    pub current_limit_a: f32,
    pub winding_degc: f32,
    pub gait: &'a Outputs,
}

impl Report<'_> {
    #[inline]
    pub fn encode(&self) -> Telemetry {
        let values: [f32; SIGNALS.len()] = [
            f32::from(self.state as u8),
            f32::from(self.fault as u8),
            self.knee_reference_deg,
            self.ankle_reference_deg,
            self.current_limit_a,
            self.winding_degc,
            self.gait.clme_deg,
            f32::from(self.gait.activity as u8),
            f32::from(self.gait.gait_mode as u8),
            f32::from(self.gait.step_count.min(i16::MAX as u16)),
            self.gait.gait_phase_pct,
            f32::from(self.gait.gait_event as u8),
            self.gait.cadence_spm,
            self.gait.speed_m_s,
        ];
        Telemetry::scaled(&values, &SIGNALS)
    }
}
