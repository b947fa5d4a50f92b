//! The winding's temperature, which no sensor measures.
//!
//! The data sheet's two-node model follows the heat that this run has made. It knows nothing of a
//! hot start or a hot day, so the winding's own resistance serves as a thermometer for the rest.

use core::ops::RangeInclusive;

use crate::numbers::{bound, lag, larger, smaller};

const AMBIENT_DEGC: f32 = 25.0;
const AMBIENT_OHM: f32 = 0.299;
/// Copper's 0.39 % a kelvin.
const OHM_PER_K: f32 = 0.001_172;

const WINDING_K_PER_W: f32 = 1.93;
const HOUSING_K_PER_W: f32 = 4.65;
/// The time constants, 42.8 s and 809 s, over those resistances.
const WINDING_J_PER_K: f32 = 22.18;
const HOUSING_J_PER_K: f32 = 174.0;

/// The resistance shows only where its voltage is large, and larger than the back-EMF.
const MEASURING_A: f32 = 3.0;
/// How much of each measurement's surprise is believed.
const MEASURING_GAIN: f32 = 0.03;
/// The back-EMF may be this much out, which makes a moving knee's winding seem up to 17 K cooler.
/// That doubt is reason to derate, but not to brake, so it counts between these temperatures.
const EMF_TOLERANCE: f32 = 0.05;
const DOUBTED_DEGC: [f32; 2] = [85.0, 110.0];
/// A winding at the low end of its tolerance seems to lose a hot start as it warms. So a hot start
/// is remembered, from this many measurements, and fades over the housing's time constant.
const REMEMBERING_MEASUREMENTS: f32 = 300.0;
const FADING_S: f32 = 809.0;
/// Such a winding hides about this much more, which must still count when the rest has faded.
const HIDDEN_K: f32 = 30.0;
/// From -45 °C to 240 °C. Anything else is a faulty sensor, which must not be explained away.
const POSSIBLE_OHM: RangeInclusive<f32> = 0.22..=0.55;
/// A failed current sensor that reads 41 A would take the model to infinity in half a minute.
const MOST_RISE_K: f32 = 300.0;

#[derive(Clone, Copy, Debug)]
pub struct Thermal {
    winding_rise_k: f32,
    housing_rise_k: f32,
    /// How much warmer than the model the resistance says that the winding is.
    excess_k: f32,
    /// The most that `excess_k` has lasted at, less what would have cooled since.
    remembered_k: f32,
    /// How much too low `excess_k` may be.
    doubt_k: f32,
}

impl Thermal {
    pub const fn new() -> Self {
        Self {
            winding_rise_k: 0.0,
            housing_rise_k: 0.0,
            excess_k: 0.0,
            remembered_k: 0.0,
            doubt_k: 0.0,
        }
    }

    /// The warmest opinion: a winding at the low end of its tolerance seems cool.
    pub fn winding_degc(&self) -> f32 {
        let modelled_degc = AMBIENT_DEGC + self.winding_rise_k;
        let measured_degc = modelled_degc + self.excess_k;
        let doubt_k = bound(measured_degc - DOUBTED_DEGC[0], 0.0, self.doubt_k);
        let doubted_degc = smaller(measured_degc + doubt_k, DOUBTED_DEGC[1]);
        larger(modelled_degc + larger(self.excess_k, self.remembered_k), doubted_degc)
    }

    pub fn resistance_ohm(&self) -> f32 {
        AMBIENT_OHM + OHM_PER_K * (self.winding_rise_k + self.excess_k)
    }

    pub fn heat(&mut self, current_a: f32, seconds: f32) {
        let heat_w = current_a * current_a * self.resistance_ohm();
        let inner_w = (self.winding_rise_k - self.housing_rise_k) * (1.0 / WINDING_K_PER_W);
        let outer_w = self.housing_rise_k * (1.0 / HOUSING_K_PER_W);
        self.winding_rise_k += (heat_w - inner_w) * seconds * (1.0 / WINDING_J_PER_K);
        self.winding_rise_k = smaller(self.winding_rise_k, MOST_RISE_K);
        self.housing_rise_k += (inner_w - outer_w) * seconds * (1.0 / HOUSING_J_PER_K);
        self.remembered_k -= larger(self.remembered_k - HIDDEN_K, 0.0) * seconds * (1.0 / FADING_S);
    }

    /// `winding_v` is the applied voltage less the back-EMF.
    pub fn measure(&mut self, winding_v: f32, current_a: f32, emf_v: f32) {
        let ohm = winding_v / current_a;
        if current_a.abs() >= MEASURING_A
            && emf_v.abs() <= winding_v.abs()
            && POSSIBLE_OHM.contains(&ohm)
        {
            self.excess_k += (ohm - self.resistance_ohm()) * (MEASURING_GAIN / OHM_PER_K);
            let doubt_k = (emf_v / current_a).abs() * (EMF_TOLERANCE / OHM_PER_K);
            self.doubt_k += (doubt_k - self.doubt_k) * MEASURING_GAIN;
            let nearer_k = lag(self.remembered_k, self.excess_k, REMEMBERING_MEASUREMENTS);
            self.remembered_k = larger(nearer_k, self.remembered_k);
        }
    }
}
