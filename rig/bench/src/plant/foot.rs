//! The foot as a pendulum on the shank, and the wearer's load on the ankle.

use gaitrig_motion::Sample;

use super::GRAVITY_M_S2;
use crate::device::{RigFigures, STATED, figures};

figures! {
    AnkleFigures {
        plantarflexion_stop_deg: "plantarflexion stop" "deg" in -90.0..=-1.0 = STATED, "mechanical, and below 0";
        dorsiflexion_stop_deg: "dorsiflexion stop" "deg" in 0.0..=90.0 = STATED, "mechanical";
        foot_mass_kg: "foot mass" "kg" in 0.0..=5.0 = STATED, "all that the ankle turns, with the shoe";
        foot_centre_m: "foot centre" "m" in 0.0..=0.2 = Some(0.06), "from the ankle forwards to the centre of that mass";
        foot_inertia_kgm2: "foot inertia" "kgm2" in 0.001..=1.0 = Some(0.004), "about that centre";
        damping_nms_rad: "ankle damping" "Nms/rad" in 0.0..=50.0 = Some(0.05), "viscous friction in the joint";
    }
}

#[derive(Clone, Debug)]
pub struct Foot {
    /// About the ankle.
    pub inertia_kgm2: f64,
    pub damping_nms_rad: f64,
    weight_nm: f64,
    carried_kg: f64,
}

impl Foot {
    pub fn new(ankle: &AnkleFigures, rig: &RigFigures) -> Self {
        let first_moment_kgm = ankle.foot_mass_kg * ankle.foot_centre_m;
        Self {
            inertia_kgm2: ankle.foot_inertia_kgm2 + first_moment_kgm * ankle.foot_centre_m,
            damping_nms_rad: ankle.damping_nms_rad,
            weight_nm: first_moment_kgm * GRAVITY_M_S2,
            carried_kg: rig.wearer_mass_kg * rig.load_share_pct / 100.0,
        }
    }

    /// Everything that dorsiflexes the ankle from outside the drive. The foot is level where the
    /// shank's lean and the ankle's angle cancel.
    #[inline]
    pub fn torque_nm(&self, ankle_rad: f64, knee_rad: f64, body: &Sample) -> f64 {
        let toes_up_rad = f64::from(body.recorded_hip_deg).to_radians() - knee_rad + ankle_rad;
        f64::from(body.ankle_moment_nm_kg) * self.carried_kg
            - self.weight_nm * f64::from(libm::cosf(toes_up_rad as f32))
    }
}
