//! The knee as it truly is: motor, gearhead, shank, load and stops.
//!
//! Angles, speeds and torques are referred to the knee's axis, and flexion is positive. Each substep
//! is implicit in every stiff term, so the model is stable at any setting and never gains energy.

mod contact;
mod gear;
mod leg;
#[cfg(test)]
mod tests;
mod winding;

use gaitrig_link::Drive;
use gaitrig_motion::Sample;

use self::contact::Play;
use self::gear::{Body, Gear};
use self::leg::Leg;
use self::winding::Winding;
use crate::Settings;

pub const TICK_S: f64 = 1.0 / gaitrig_trace::TICKS_PER_S as f64;
const SUBSTEPS: u32 = 2;
const STEP_S: f64 = TICK_S / SUBSTEPS as f64;
const KGM2_PER_GCM2: f64 = 1e-7;
/// A stop's damping over its stiffness: a bumper that does not bounce.
const STOP_RELAXATION_S: f64 = 0.02;

/// What feeds the motor, and what is wrong with it, in one tick.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Power {
    pub supply_v: f64,
    /// The winding's circuit is broken, so it can neither drive nor brake.
    pub open: bool,
    /// The motor's leads are swapped.
    pub reversed: bool,
    pub jammed: bool,
}

impl Power {
    pub fn healthy(supply_v: f64) -> Self {
        Self { supply_v, open: false, reversed: false, jammed: false }
    }

    pub fn polarity(&self) -> f64 {
        if self.reversed { -1.0 } else { 1.0 }
    }
}

/// The part of the supply that a command applies, from -1 to 1.
#[inline]
pub fn duty(drive: Drive) -> f64 {
    match drive {
        Drive::Brake => 0.0,
        Drive::On { duty_counts } => f64::from(duty_counts.max(-i16::MAX)) / f64::from(i16::MAX),
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    pub knee_rad: f64,
    pub knee_rad_s: f64,
    pub rotor_rad: f64,
    pub rotor_rad_s: f64,
    pub current_a: f64,
    /// What the gearhead passed to the shank, as the mean over the last tick.
    pub torque_nm: f64,
}

#[derive(Clone, Debug)]
pub struct Plant {
    pub state: State,
    winding: Winding,
    gear: Gear,
    leg: Leg,
    stops: Play,
    rotor_kgm2: f64,
    friction_nm: f64,
}

impl Plant {
    /// At rest and straight, in the middle of the backlash.
    pub fn new(settings: &Settings) -> Self {
        let ratio = settings.gear_ratio;
        let inertia_gcm2 = settings.rotor_inertia_gcm2 + settings.gear_inertia_gcm2;
        let travel_deg = settings.extension_stop_deg..=settings.flexion_stop_deg;
        Self {
            state: State::default(),
            winding: Winding::new(settings),
            gear: Gear::new(settings),
            leg: Leg::new(settings),
            stops: Play::new(travel_deg, settings.stop_stiffness_nm_deg, STOP_RELAXATION_S),
            rotor_kgm2: inertia_gcm2 * KGM2_PER_GCM2 * ratio * ratio,
            friction_nm: settings.motor_friction_mnm * 1e-3 * ratio,
        }
    }

    pub fn winding_degc(&self) -> f64 {
        self.winding.temperature_degc()
    }

    pub fn is_finite(&self) -> bool {
        let State { knee_rad, knee_rad_s, rotor_rad, current_a, torque_nm, .. } = self.state;
        (knee_rad + knee_rad_s + rotor_rad + current_a + torque_nm + self.winding_degc())
            .is_finite()
    }

    /// Moves on by one tick.
    #[inline]
    pub fn step(&mut self, drive: Drive, power: &Power, body: &Sample) {
        let mut state = self.state;
        let circuit =
            self.winding.circuit(duty(drive) * power.supply_v * power.polarity(), power.open);
        let friction_nms = if power.jammed { f64::INFINITY } else { self.friction_nm * STEP_S };
        let midway_rad = state.knee_rad + state.knee_rad_s * (TICK_S / 2.0);
        let outside_nms = self.leg.torque_nm(midway_rad, body) * STEP_S;
        // The back-EMF is that of the mean speed, or nearer the end's if the rotor is too light for that.
        let start_share = 0.5 * (self.rotor_kgm2 / circuit.drag_kgm2()).min(1.0);
        let carried_kgm2 = self.rotor_kgm2 - start_share * circuit.drag_kgm2();
        let per_rotor_kgm2 = 1.0 / (carried_kgm2 + circuit.drag_kgm2());
        let per_leg_kgm2 = 1.0 / (self.leg.inertia_kgm2 + self.leg.damping_nms_rad * STEP_S);
        let (mut passed_nms, mut sum_a2) = (0.0, 0.0);
        for _ in 0..SUBSTEPS {
            let rotor_nms = carried_kgm2 * state.rotor_rad_s + circuit.push_nms(state.current_a);
            let rotor = Body::new(rotor_nms, per_rotor_kgm2);
            let shank =
                Body::new(self.leg.inertia_kgm2 * state.knee_rad_s + outside_nms, per_leg_kgm2);
            let twist_rad = state.rotor_rad - state.knee_rad;
            let mut end = self.gear.mesh(rotor, friction_nms, shank, twist_rad);
            if let Some(stop) = self.stops.contact(state.knee_rad, end.knee_rad_s) {
                end = self.gear.mesh(rotor, friction_nms, shank.against(stop), twist_rad);
            }
            let mean_rad_s = end.rotor_rad_s + start_share * (state.rotor_rad_s - end.rotor_rad_s);
            let (mean_a, end_a) = circuit.currents_a(state.current_a, mean_rad_s);
            state.current_a = end_a;
            (state.rotor_rad_s, state.knee_rad_s) = (end.rotor_rad_s, end.knee_rad_s);
            state.rotor_rad += end.rotor_rad_s * STEP_S;
            state.knee_rad += end.knee_rad_s * STEP_S;
            passed_nms += end.passed_nms;
            sum_a2 += mean_a * mean_a;
        }
        state.torque_nm = passed_nms * (1.0 / TICK_S);
        self.winding.heat(sum_a2 / f64::from(SUBSTEPS));
        self.state = state.without_dust();
    }
}

impl State {
    /// Arithmetic is a hundred times slower on the subnormal numbers that a decay ends in.
    #[inline]
    fn without_dust(mut self) -> Self {
        for value in [&mut self.current_a, &mut self.knee_rad_s] {
            if value.abs() < 1e-30 {
                *value = 0.0;
            }
        }
        self
    }
}
