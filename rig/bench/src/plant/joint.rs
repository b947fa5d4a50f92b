//! One joint: its drive, motor, gearing, limb and stops.
//!
//! Angles, speeds and torques are referred to the joint's axis. Each substep is implicit in every
//! stiff term, so the model is stable at any setting and never gains energy.

use gaitrig_link::v2::JointCommand;
use gaitrig_motion::Sample;

use super::contact::Play;
use super::drive::{Bridge, Drive};
use super::foot::Foot;
use super::gear::{Body, Gear};
use super::shank::Shank;
use super::winding::{Circuit, Winding};
use super::{Motor, STEP_S, SUBSTEPS, TICK_S};
use crate::device::LimbFigures;
use crate::{Joint, Settings};

const KGM2_PER_GCM2: f64 = 1e-7;
/// A stop's damping over its stiffness: a bumper that does not bounce.
const STOP_RELAXATION_S: f64 = 0.02;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    pub joint_rad: f64,
    pub joint_rad_s: f64,
    pub rotor_rad: f64,
    pub rotor_rad_s: f64,
    pub current_a: f64,
    /// What the gearing passed to the limb, as the mean over the last tick.
    pub torque_nm: f64,
    /// The share of the supply that the bridge applied, likewise.
    pub duty: f64,
}

#[derive(Clone, Debug)]
enum Limb {
    Shank(Shank),
    Foot(Foot),
}

#[derive(Clone, Debug)]
pub struct JointPlant {
    pub state: State,
    drive: Drive,
    winding: Winding,
    gear: Gear,
    limb: Limb,
    limb_kgm2: f64,
    per_limb_kgm2: f64,
    stops: Play,
    rotor_kgm2: f64,
    /// What viscous friction takes from the rotor in a substep, for each rad/s.
    rotor_drag_kgm2: f64,
    friction_nm: f64,
}

/// The rotor in a circuit.
#[derive(Clone, Copy)]
struct Driven {
    circuit: Circuit,
    duty: f64,
    start_share: f64,
    carried_kgm2: f64,
    per_rotor_kgm2: f64,
}

impl JointPlant {
    /// At rest at 0, in the middle of the backlash.
    pub fn new(joint: &Joint, settings: &Settings) -> Self {
        let (rig, actuator) = (settings.rig(), joint.actuator(settings));
        let (limb, travel_deg) = match joint.limb(settings) {
            LimbFigures::Knee(it) => {
                (Limb::Shank(Shank::new(&it, &rig)), it.extension_stop_deg..=it.flexion_stop_deg)
            }
            LimbFigures::Ankle(it) => (
                Limb::Foot(Foot::new(&it, &rig)),
                it.plantarflexion_stop_deg..=it.dorsiflexion_stop_deg,
            ),
        };
        let (limb_kgm2, damping_nms_rad) = match &limb {
            Limb::Shank(it) => (it.inertia_kgm2, it.damping_nms_rad),
            Limb::Foot(it) => (it.inertia_kgm2, it.damping_nms_rad),
        };
        let ratio = actuator.gear_ratio;
        let inertia_gcm2 = actuator.rotor_inertia_gcm2 + actuator.gear_inertia_gcm2;
        Self {
            state: State::default(),
            drive: Drive::new(joint, settings),
            winding: Winding::new(&actuator, rig.ambient_degc),
            gear: Gear::new(&actuator),
            limb,
            limb_kgm2,
            per_limb_kgm2: 1.0 / (limb_kgm2 + damping_nms_rad * STEP_S),
            stops: Play::new(travel_deg, actuator.stop_stiffness_nm_deg, STOP_RELAXATION_S),
            rotor_kgm2: inertia_gcm2 * KGM2_PER_GCM2 * ratio * ratio,
            rotor_drag_kgm2: actuator.damping_mnms_rad * 1e-3 * ratio * ratio * STEP_S,
            friction_nm: actuator.friction_mnm * 1e-3 * ratio,
        }
    }

    pub fn winding_degc(&self) -> f64 {
        self.winding.temperature_degc()
    }

    pub fn housing_degc(&self) -> f64 {
        self.winding.housing_degc()
    }

    /// In the last tick.
    pub fn bridge(&self) -> Bridge {
        self.drive.bridge()
    }

    pub fn is_finite(&self) -> bool {
        let State { joint_rad, joint_rad_s, rotor_rad, current_a, torque_nm, .. } = self.state;
        (joint_rad + joint_rad_s + rotor_rad + current_a + torque_nm + self.winding_degc())
            .is_finite()
    }

    /// Moves on by one tick. `knee_rad` is that of the knee above an ankle, and it is this joint's
    /// own afterwards if this is a knee.
    #[inline]
    pub fn step(
        &mut self,
        command: Option<JointCommand>,
        (supply_v, motor): (f64, &Motor),
        body: &Sample,
        knee_rad: &mut f64,
    ) {
        let mut state = self.state;
        self.drive.take(command, supply_v, motor);
        let friction_nms = if motor.jammed { f64::INFINITY } else { self.friction_nm * STEP_S };
        let midway_rad = state.joint_rad + state.joint_rad_s * (TICK_S / 2.0);
        let outside_nms = STEP_S
            * match &self.limb {
                Limb::Shank(shank) => {
                    *knee_rad = midway_rad;
                    shank.torque_nm(midway_rad, body)
                }
                Limb::Foot(foot) => foot.torque_nm(midway_rad, *knee_rad, body),
            };
        let mut driven = self.driven(&state, supply_v, motor);
        let (mut passed_nms, mut sum_a2, mut sum_duty) = (0.0, 0.0, 0.0);
        for substep in 0..SUBSTEPS {
            if substep > 0 && self.drive.has_inner_loop() {
                driven = self.driven(&state, supply_v, motor);
            }
            let Driven { circuit, duty, start_share, carried_kgm2, per_rotor_kgm2 } = driven;
            let rotor_nms = carried_kgm2 * state.rotor_rad_s + circuit.push_nms(state.current_a);
            let rotor = Body::new(rotor_nms, per_rotor_kgm2);
            let limb =
                Body::new(self.limb_kgm2 * state.joint_rad_s + outside_nms, self.per_limb_kgm2);
            let twist_rad = state.rotor_rad - state.joint_rad;
            let mut end = self.gear.mesh(rotor, friction_nms, limb, twist_rad);
            if let Some(stop) = self.stops.contact(state.joint_rad, end.joint_rad_s) {
                end = self.gear.mesh(rotor, friction_nms, limb.against(stop), twist_rad);
            }
            let mean_rad_s = end.rotor_rad_s + start_share * (state.rotor_rad_s - end.rotor_rad_s);
            let (mean_a, end_a) = circuit.currents_a(state.current_a, mean_rad_s);
            state.current_a = end_a;
            (state.rotor_rad_s, state.joint_rad_s) = (end.rotor_rad_s, end.joint_rad_s);
            state.rotor_rad += end.rotor_rad_s * STEP_S;
            state.joint_rad += end.joint_rad_s * STEP_S;
            passed_nms += end.passed_nms;
            sum_a2 += mean_a * mean_a;
            sum_duty += duty;
        }
        state.torque_nm = passed_nms * (1.0 / TICK_S);
        state.duty = sum_duty / f64::from(SUBSTEPS);
        self.winding.heat(sum_a2 / f64::from(SUBSTEPS));
        self.state = state.without_dust();
    }

    #[inline(always)]
    fn driven(&self, state: &State, supply_v: f64, motor: &Motor) -> Driven {
        let (circuit, duty) = self.drive.circuit(&self.winding, state, supply_v, motor);
        // The back-EMF is that of the mean speed, or nearer the end's if the rotor is too light for that.
        let start_share = 0.5 * (self.rotor_kgm2 / circuit.drag_kgm2()).min(1.0);
        let carried_kgm2 = self.rotor_kgm2 - start_share * circuit.drag_kgm2();
        let per_rotor_kgm2 = 1.0 / (carried_kgm2 + circuit.drag_kgm2() + self.rotor_drag_kgm2);
        Driven { circuit, duty, start_share, carried_kgm2, per_rotor_kgm2 }
    }
}

impl State {
    /// Arithmetic is a hundred times slower on the subnormal numbers that a decay ends in.
    #[inline]
    fn without_dust(mut self) -> Self {
        for value in [&mut self.current_a, &mut self.joint_rad_s] {
            if value.abs() < 1e-30 {
                *value = 0.0;
            }
        }
        self
    }
}
