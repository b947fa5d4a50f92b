//! The motor loop: from a reference to a duty, within the end stops and the current limit.
//!
//! Position error gives a speed, which the [`Envelope`] bounds. Speed error gives a current, which
//! heat and supply bound. A model of the winding turns that current into a voltage.

mod envelope;
mod limiter;
mod lockout;
#[cfg(test)]
mod tests;
mod thermal;
mod trend;

use gaitrig_link::Drive;

use crate::numbers::{bound, lag, larger, share, smaller};
use crate::sensing::Readings;
pub use envelope::Envelope;
pub use limiter::Limiter;
use lockout::Lockout;
use thermal::Thermal;
use trend::Trend;

/// The gearhead's intermittent 22.5 Nm.
pub const RATED_CURRENT_A: f32 = 11.4;
/// 30.2 mV·s/rad through 91:1.
const EMF_V_PER_DPS: f32 = 0.047_97;

const POSITION_GAIN_PER_S: f32 = 30.0;
const SPEED_GAIN_A_PER_DPS: f32 = 0.1;
/// Lockout is slow, and a load must not slow it much more.
const LOCKOUT_GAIN_A_PER_DPS: f32 = 0.2;
const MEETING_SHARE: f32 = 0.25;
const MEETING_DEG: [f32; 2] = [4.0, 8.0];
/// A fast knee must begin to stop before the weight is on it, so a rising load is carried forward.
const FORESIGHT_TICKS: f32 = 100.0;
const RECENT_TICKS: f32 = 20.0;
/// So far from its reference, a motor with no current for so long is probed.
const PROBING_DEG: f32 = 8.0;
pub const IDLE_A: f32 = 0.1;
const IDLE_TICKS: u8 = 15;
/// The share of the headroom to the current limit that one tick may use. The rest is margin for
/// what the next tick brings: a knock in the backlash, or a winding that is not as modelled.
const HEADROOM_SHARE: f32 = 0.3;

/// The limit falls in a straight line from the first of each pair, to reach zero at the second.
/// The supervisor brakes well before that.
const HEAT_DERATING_DEGC: [f32; 2] = [100.0, 190.0];
const SUPPLY_DERATING_V: [f32; 2] = [20.0, 12.0];

/// What the supervisor needs to know of the tick that has just ended.
#[derive(Clone, Copy, Debug, Default)]
pub struct Status {
    pub driving: bool,
    /// The loop asked for all the current that it may have.
    pub at_limit: bool,
    pub emf_v: f32,
    /// The applied voltage, less the back-EMF.
    pub winding_v: f32,
    /// The applied voltage, less what the speed and the measured current account for.
    pub unexplained_v: f32,
    /// How much the voltage across the winding has changed since the frame before.
    pub step_v: f32,
    pub winding_degc: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Motor {
    /// From -1 to 1. `None` brakes.
    duty: Option<f32>,
    at_limit: bool,
    idle_ticks: u8,
    lockout: Lockout,
    /// As of the last frame, so that it holds for the tick that followed it.
    supply_v: f32,
    limit_a: f32,
    trend: Trend,
    winding_v: f32,
    recent_load_pct: f32,
    thermal: Thermal,
}

impl Motor {
    pub const fn new() -> Self {
        Self {
            duty: None,
            at_limit: false,
            idle_ticks: 0,
            lockout: Lockout::new(),
            supply_v: 0.0,
            limit_a: 0.0,
            trend: Trend::new(),
            winding_v: 0.0,
            recent_load_pct: 0.0,
            thermal: Thermal::new(),
        }
    }

    pub fn drive(&self) -> Drive {
        let on = |duty| Drive::On { duty_counts: (duty * f32::from(i16::MAX)) as i16 };
        self.duty.map_or(Drive::Brake, on)
    }

    pub fn limit_a(&self) -> f32 {
        self.limit_a
    }

    pub fn winding_degc(&self) -> f32 {
        self.thermal.winding_degc()
    }

    /// Learns from what the last command did.
    #[inline]
    pub fn observe(&mut self, readings: &Readings, highest_current_a: f32) -> Status {
        let Readings { current_a, supply_v, knee, .. } = *readings;
        let emf_v = EMF_V_PER_DPS * knee.speed_dps;
        let winding_v = self.applied_v() - emf_v;
        self.recent_load_pct = lag(self.recent_load_pct, readings.foot_load_pct, RECENT_TICKS);
        self.thermal.heat(current_a, readings.elapsed_s);
        self.thermal.measure(winding_v, current_a, emf_v);
        self.limit_a = highest_current_a * derating(self.winding_degc(), supply_v);
        Status {
            driving: self.duty.is_some(),
            at_limit: self.at_limit,
            emf_v,
            winding_v,
            unexplained_v: winding_v - self.thermal.resistance_ohm() * current_a,
            step_v: winding_v - core::mem::replace(&mut self.winding_v, winding_v),
            winding_degc: self.winding_degc(),
        }
    }

    pub fn brake(&mut self) {
        (self.duty, self.at_limit) = (None, false);
    }

    #[inline]
    pub fn follow(&mut self, reference: &Limiter, envelope: &Envelope, readings: &Readings) {
        let Readings { current_a, supply_v, knee, foot_load_pct, .. } = *readings;
        let following_dps =
            reference.knee_dps + POSITION_GAIN_PER_S * (reference.knee_deg - knee.angle_deg);
        let wanted_dps = following_dps - meeting_dps(reference, knee.angle_deg);
        let rise_pct = larger(foot_load_pct - self.recent_load_pct, 0.0);
        let loads_pct = [foot_load_pct, foot_load_pct + FORESIGHT_TICKS / RECENT_TICKS * rise_pct];
        let allowed_dps =
            envelope.within(&knee.travel).allow(wanted_dps, knee.angle_deg, loads_pct);
        let wanted_a = match envelope.ends_on_the_stop {
            true => {
                let pace_dps = self.lockout.pace_dps(knee.angle_deg, readings.elapsed_s);
                LOCKOUT_GAIN_A_PER_DPS * (larger(allowed_dps, -pace_dps) - knee.speed_dps)
                    - self.lockout.holding_a(knee.angle_deg)
            }
            false => SPEED_GAIN_A_PER_DPS * (allowed_dps - knee.speed_dps),
        };
        let wanted_a = self.probing_a(reference, readings).unwrap_or(wanted_a);

        // The limit is kept twice, by the model and by the measurement, since either can be wrong.
        let (limit_a, ohm) = (self.limit_a, self.thermal.resistance_ohm());
        let modelled_v = EMF_V_PER_DPS * knee.speed_dps + ohm * bound(wanted_a, -limit_a, limit_a);
        let trend_v = self.trend.coming_v(self.applied_v() - ohm * current_a, current_a);
        let towards = |end_a: f32| self.applied_v() + HEADROOM_SHARE * ohm * (end_a - current_a);
        let lowest_v = towards(-limit_a) + larger(trend_v, 0.0);
        let volts = bound(modelled_v, lowest_v, towards(limit_a) + smaller(trend_v, 0.0));

        self.duty = Some(bound(volts / larger(supply_v, 1.0), -1.0, 1.0));
        self.at_limit = wanted_a.abs() >= limit_a;
        self.supply_v = supply_v;
    }

    /// A knee that coasts at the wanted speed is asked for no current, and an open motor would not
    /// show. So it is asked for some. A sound motor ends that in one tick.
    fn probing_a(&mut self, reference: &Limiter, readings: &Readings) -> Option<f32> {
        let error_deg = reference.knee_deg - readings.knee.angle_deg;
        let is_idle = error_deg.abs() >= PROBING_DEG && readings.current_a.abs() <= IDLE_A;
        self.idle_ticks = if is_idle { self.idle_ticks.saturating_add(1) } else { 0 };
        (self.idle_ticks >= IDLE_TICKS).then(|| self.limit_a.copysign(error_deg))
    }

    fn applied_v(&self) -> f32 {
        self.duty.unwrap_or(0.0) * self.supply_v
    }
}

/// A knee that is far from a reference which comes towards it would stand and wait. It leaves out
/// this much of the reference's speed, and so goes to meet it.
fn meeting_dps(reference: &Limiter, angle_deg: f32) -> f32 {
    let ahead_deg = (angle_deg - reference.knee_deg) * reference.knee_dps.signum();
    MEETING_SHARE * share(ahead_deg, MEETING_DEG[0], MEETING_DEG[1]) * reference.knee_dps
}

/// The share of the current limit that heat and supply leave.
fn derating(winding_degc: f32, supply_v: f32) -> f32 {
    let left = |value, [full, none]: [f32; 2]| share(value, none, full);
    smaller(left(winding_degc, HEAT_DERATING_DEGC), left(supply_v, SUPPLY_DERATING_V))
}
