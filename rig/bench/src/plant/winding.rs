//! The motor's circuit, solved exactly over each substep, and the heat in its winding and housing.

use super::{STEP_S, TICK_S};
use crate::device::ActuatorFigures;

const COPPER_PER_K: f64 = 0.00392;
const RATED_DEGC: f64 = 25.0;
/// The circuit is worked out anew when the winding has moved this far: 0.02 % of its resistance.
const REFRESH_K: f64 = 0.05;

/// The winding at one temperature and voltage. Within a substep the current decays towards the
/// value that the voltage and the back-EMF set.
#[derive(Clone, Copy, Debug, Default)]
pub struct Circuit {
    nm_per_a: f64,
    /// The back-EMF for each rad/s, unless a current loop makes up for it.
    back_v_s: f64,
    siemens: f64,
    /// What is left of the current's distance from that value: on average, and at the end.
    mean_left: f64,
    end_left: f64,
    applied_v: f64,
}

impl Circuit {
    fn new(nm_per_a: f64, resistance_ohm: f64, inductance_h: f64) -> Self {
        let decay = Self::decay(nm_per_a, STEP_S * resistance_ohm / inductance_h);
        Self { back_v_s: nm_per_a, siemens: 1.0 / resistance_ohm, ..decay }
    }

    /// A current loop whose bridge has all the voltage that it needs. Aim it with [`Self::towards`].
    pub fn regulated(nm_per_a: f64, bandwidth_hz: f64) -> Self {
        Self::decay(nm_per_a, STEP_S * std::f64::consts::TAU * bandwidth_hz)
    }

    fn decay(nm_per_a: f64, time_constants: f64) -> Self {
        let gone = -libm::expm1(-time_constants);
        let (mean_left, end_left) = (gone / time_constants, 1.0 - gone);
        Self { nm_per_a, back_v_s: 0.0, siemens: 1.0, mean_left, end_left, applied_v: 0.0 }
    }

    #[inline]
    pub fn towards(self, current_a: f64) -> Self {
        Self { applied_v: current_a / self.siemens, ..self }
    }

    /// The motor's impulse over a substep, if it stood still.
    #[inline]
    pub fn push_nms(&self, current_a: f64) -> f64 {
        let stalled_a = self.applied_v * self.siemens * (1.0 - self.mean_left);
        let nms_per_a = self.nm_per_a * STEP_S;
        stalled_a * nms_per_a + current_a * (self.mean_left * nms_per_a)
    }

    /// What the back-EMF takes off that impulse, for each rad/s.
    #[inline]
    pub fn drag_kgm2(&self) -> f64 {
        self.nm_per_a * self.back_v_s * self.siemens * (1.0 - self.mean_left) * STEP_S
    }

    /// The mean current over a substep, and the current at its end.
    #[inline]
    pub fn currents_a(&self, current_a: f64, rotor_rad_s: f64) -> (f64, f64) {
        let settled_a = (self.applied_v - self.back_v_s * rotor_rad_s) * self.siemens;
        let distance_a = current_a - settled_a;
        (settled_a + distance_a * self.mean_left, settled_a + distance_a * self.end_left)
    }
}

#[derive(Clone, Debug)]
pub struct Winding {
    circuit: Circuit,
    circuit_degc: f64,
    rated_ohm: f64,
    inductance_h: f64,
    winding_degc: f64,
    housing_degc: f64,
    ambient_degc: f64,
    inner_w_k: f64,
    outer_w_k: f64,
    /// How far one watt for one tick warms each.
    winding_k_w: f64,
    housing_k_w: f64,
}

impl Winding {
    pub fn new(figures: &ActuatorFigures, ambient_degc: f64) -> Self {
        let winding_degc = figures.initial_winding_degc;
        let outer_share = figures.housing_k_w / (figures.housing_k_w + figures.winding_k_w);
        let mut winding = Self {
            circuit: Circuit { nm_per_a: figures.nm_per_a(), ..Circuit::default() },
            circuit_degc: winding_degc,
            rated_ohm: figures.resistance_ohm,
            inductance_h: figures.inductance_mh * 1e-3,
            winding_degc,
            housing_degc: ambient_degc + (winding_degc - ambient_degc) * outer_share,
            ambient_degc,
            inner_w_k: 1.0 / figures.winding_k_w,
            outer_w_k: 1.0 / figures.housing_k_w,
            winding_k_w: TICK_S * figures.winding_k_w / figures.winding_time_s,
            housing_k_w: TICK_S * figures.housing_k_w / figures.housing_time_s,
        };
        winding.refresh();
        winding
    }

    pub fn temperature_degc(&self) -> f64 {
        self.winding_degc
    }

    pub fn housing_degc(&self) -> f64 {
        self.housing_degc
    }

    #[inline]
    pub fn circuit(&self, applied_v: f64) -> Circuit {
        Circuit { applied_v, ..self.circuit }
    }

    /// The voltage that a substep takes to give the currents of `wanted`.
    #[inline]
    pub fn voltage_v(&self, wanted: &Circuit, current_a: f64, rotor_rad_s: f64) -> f64 {
        let (mean_a, end_a) = wanted.currents_a(current_a, rotor_rad_s);
        mean_a * self.resistance_ohm()
            + (end_a - current_a) * self.inductance_h * (1.0 / STEP_S)
            + self.circuit.back_v_s * rotor_rad_s
    }

    /// Takes one tick's mean square current.
    #[inline]
    pub fn heat(&mut self, current_a2: f64) {
        let inner_w = (self.winding_degc - self.housing_degc) * self.inner_w_k;
        let outer_w = (self.housing_degc - self.ambient_degc) * self.outer_w_k;
        self.winding_degc += (current_a2 * self.resistance_ohm() - inner_w) * self.winding_k_w;
        self.housing_degc += (inner_w - outer_w) * self.housing_k_w;
        if (self.winding_degc - self.circuit_degc).abs() > REFRESH_K {
            self.refresh();
        }
    }

    fn resistance_ohm(&self) -> f64 {
        self.rated_ohm * (1.0 + COPPER_PER_K * (self.circuit_degc - RATED_DEGC))
    }

    fn refresh(&mut self) {
        self.circuit_degc = self.winding_degc;
        self.circuit =
            Circuit::new(self.circuit.nm_per_a, self.resistance_ohm(), self.inductance_h);
    }
}
