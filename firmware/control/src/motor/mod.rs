//! The motor loop: from a reference to a duty, within the end stops and the current limit.
//!
//! Position error gives a speed, which the [`Envelope`] bounds. Speed error gives a current, which
//! heat and supply bound. A model of the winding turns that current into a voltage.

mod envelope;
mod thermal;

use gaitrig_link::Drive;

use crate::limiter::Limiter;
use crate::numbers::{bound, larger, share, smaller};
use crate::sensing::Readings;
pub use envelope::Envelope;
use thermal::Thermal;

/// The gearhead's intermittent 22.5 Nm.
pub const RATED_CURRENT_A: f32 = 11.4;
/// 30.2 mV·s/rad through 91:1.
const EMF_V_PER_DPS: f32 = 0.047_97;

const POSITION_GAIN_PER_S: f32 = 30.0;
const SPEED_GAIN_A_PER_DPS: f32 = 0.1;

/// The limit falls in a straight line between each pair, and would reach zero at the second.
const HEAT_DERATING_DEGC: [f32; 2] = [110.0, 170.0];
const SUPPLY_DERATING_V: [f32; 2] = [20.0, 12.0];

/// What the supervisor needs to know of the tick that has just ended.
#[derive(Clone, Copy, Debug)]
pub struct Status {
    pub driving: bool,
    pub demand_a: f32,
    pub limit_a: f32,
    /// The measured current, less what the voltage and the speed should have given.
    pub unexplained_a: f32,
    pub winding_degc: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Motor {
    drive: Drive,
    applied_v: f32,
    thermal: Thermal,
    status: Status,
}

impl Motor {
    pub const fn new() -> Self {
        let thermal = Thermal::new();
        let status = Status {
            driving: false,
            demand_a: 0.0,
            limit_a: 0.0,
            unexplained_a: 0.0,
            winding_degc: thermal.winding_degc(),
        };
        Self { drive: Drive::Brake, applied_v: 0.0, thermal, status }
    }

    pub fn drive(&self) -> Drive {
        self.drive
    }

    pub fn status(&self) -> &Status {
        &self.status
    }

    #[inline]
    pub fn observe(&mut self, readings: &Readings, highest_current_a: f32) {
        let winding_v = self.applied_v - EMF_V_PER_DPS * readings.knee.speed_dps;
        self.thermal.update(readings, winding_v);
        self.status.unexplained_a = readings.current_a - winding_v / self.thermal.resistance_ohm();
        self.status.winding_degc = self.thermal.winding_degc();
        self.status.limit_a =
            highest_current_a * derating(self.status.winding_degc, readings.supply_v);
    }

    pub fn brake(&mut self) {
        (self.drive, self.applied_v) = (Drive::Brake, 0.0);
        (self.status.driving, self.status.demand_a) = (false, 0.0);
    }

    #[inline]
    pub fn follow(&mut self, reference: &Limiter, envelope: &Envelope, readings: &Readings) {
        let knee = &readings.knee;
        let wanted_dps =
            reference.knee_dps + POSITION_GAIN_PER_S * (reference.knee_deg - knee.angle_deg);
        let error_dps = envelope.allow(wanted_dps, knee.angle_deg) - knee.speed_dps;
        let limit_a = self.status.limit_a;
        let demand_a = bound(SPEED_GAIN_A_PER_DPS * error_dps, -limit_a, limit_a);

        let ohm = self.thermal.resistance_ohm();
        let modelled_v = EMF_V_PER_DPS * knee.speed_dps + ohm * demand_a;
        // The measured current shows the true back-EMF, whatever the model's errors.
        let emf_v = self.applied_v - ohm * readings.current_a;
        let volts = bound(modelled_v, emf_v - ohm * limit_a, emf_v + ohm * limit_a);

        let duty = bound(volts / readings.supply_v, -1.0, 1.0);
        self.drive = Drive::On { duty_counts: (duty * f32::from(i16::MAX)) as i16 };
        self.applied_v = duty * readings.supply_v;
        (self.status.driving, self.status.demand_a) = (true, demand_a);
    }
}

/// The share of the current limit that heat and supply leave.
fn derating(winding_degc: f32, supply_v: f32) -> f32 {
    let left = |value, [full, none]: [f32; 2]| share(value, none, full);
    larger(smaller(left(winding_degc, HEAT_DERATING_DEGC), left(supply_v, SUPPLY_DERATING_V)), 0.0)
}
