//! The winding's temperature, which no sensor measures.

use crate::numbers::TICK_S;
use crate::sensing::Readings;

const AMBIENT_DEGC: f32 = 25.0;
const COLD_OHM: f32 = 0.299;
const COPPER_PER_K: f32 = 0.0039;

#[derive(Clone, Copy, Debug)]
pub struct Thermal {
    winding_rise_k: f32,
    housing_rise_k: f32,
}

impl Thermal {
    pub const fn new() -> Self {
        Self { winding_rise_k: 0.0, housing_rise_k: 0.0 }
    }

    pub const fn winding_degc(&self) -> f32 {
        AMBIENT_DEGC + self.winding_rise_k
    }

    pub fn resistance_ohm(&self) -> f32 {
        COLD_OHM * (1.0 + COPPER_PER_K * self.winding_rise_k)
    }

    pub fn update(&mut self, readings: &Readings, _winding_v: f32) {
        let heat_w = readings.current_a * readings.current_a * self.resistance_ohm();
        let inner_w = (self.winding_rise_k - self.housing_rise_k) / 1.93;
        self.winding_rise_k += (heat_w - inner_w) * (TICK_S * 1.93 / 42.8);
        self.housing_rise_k += (inner_w - self.housing_rise_k / 4.65) * (TICK_S * 4.65 / 809.0);
    }
}
