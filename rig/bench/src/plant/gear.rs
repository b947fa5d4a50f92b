//! The gearhead between rotor and limb: backlash, stiffness with any series spring, and a loss that grows with the load.

use super::contact::{Contact, Play};
use crate::device::ActuatorFigures;

/// The teeth's damping over their stiffness.
const RELAXATION_S: f64 = 0.003;

/// An inertia over one substep: the speed that it would end at alone, and how an impulse changes it.
#[derive(Clone, Copy, Debug)]
pub struct Body {
    speed_rad_s: f64,
    give_per_kgm2: f64,
}

impl Body {
    #[inline]
    pub fn new(momentum_nms: f64, give_per_kgm2: f64) -> Self {
        Self { speed_rad_s: momentum_nms * give_per_kgm2, give_per_kgm2 }
    }

    /// This body while it presses on a fixed wall.
    pub fn against(self, wall: Contact) -> Self {
        let wall_share = self.give_per_kgm2 / (self.give_per_kgm2 + wall.give_per_kgm2);
        Self {
            speed_rad_s: self.speed_rad_s + (wall.speed_rad_s - self.speed_rad_s) * wall_share,
            give_per_kgm2: wall.give_per_kgm2 * wall_share,
        }
    }
}

/// How a substep ends.
#[derive(Clone, Copy, Debug)]
pub struct Meshed {
    pub rotor_rad_s: f64,
    pub joint_rad_s: f64,
    /// The impulse that the limb got.
    pub passed_nms: f64,
}

#[derive(Clone, Debug)]
pub struct Gear {
    backlash: Play,
    /// The rotor's torque per unit of the limb's, while the rotor drives and while it is driven.
    driving: f64,
    driven: f64,
}

impl Gear {
    pub fn new(figures: &ActuatorFigures) -> Self {
        let half_deg = figures.backlash_deg / 2.0;
        let (teeth_nm_deg, spring_nm_deg) =
            (figures.gear_stiffness_nm_deg, figures.spring_nm_rad.to_radians());
        let stiffness_nm_deg = teeth_nm_deg / (1.0 + teeth_nm_deg / spring_nm_deg);
        Self {
            backlash: Play::new(-half_deg..=half_deg, stiffness_nm_deg, RELAXATION_S),
            driving: 100.0 / figures.efficiency_pct,
            driven: figures.efficiency_pct / 100.0,
        }
    }

    /// Solves a substep. `friction_nms` is the most that the rotor's dry friction can take in it,
    /// and `twist_rad` is how far the rotor leads the joint.
    #[inline(always)]
    pub fn mesh(&self, rotor: Body, friction_nms: f64, limb: Body, twist_rad: f64) -> Meshed {
        let lost_rad_s = friction_nms * rotor.give_per_kgm2;
        let (forwards_rad_s, backwards_rad_s) =
            (rotor.speed_rad_s - lost_rad_s, rotor.speed_rad_s + lost_rad_s);
        let alone_rad_s = slide(forwards_rad_s, backwards_rad_s);
        let Some(teeth) = self.backlash.contact(twist_rad, alone_rad_s - limb.speed_rad_s) else {
            return Meshed {
                rotor_rad_s: alone_rad_s,
                joint_rad_s: limb.speed_rad_s,
                passed_nms: 0.0,
            };
        };
        // The teeth pass `load_kgm2` times whatever the rotor is faster than `idle_rad_s`.
        let idle_rad_s = limb.speed_rad_s + teeth.speed_rad_s;
        let load_kgm2 = 1.0 / (limb.give_per_kgm2 + teeth.give_per_kgm2);
        let loaded = |speed_rad_s: f64, loss: f64| {
            let weight = loss * load_kgm2 * rotor.give_per_kgm2;
            (speed_rad_s + weight * idle_rad_s) * (1.0 / (1.0 + weight))
        };
        let (forwards, backwards) =
            if teeth.is_upper { (self.driving, self.driven) } else { (self.driven, self.driving) };
        let rotor_rad_s =
            slide(loaded(forwards_rad_s, forwards), loaded(backwards_rad_s, backwards));
        let passed_nms = (rotor_rad_s - idle_rad_s) * load_kgm2;
        Meshed {
            rotor_rad_s,
            joint_rad_s: limb.speed_rad_s + passed_nms * limb.give_per_kgm2,
            passed_nms,
        }
    }
}

/// Dry friction: takes the speed that agrees with the direction it assumed, or else sticks.
#[inline]
fn slide(if_forwards_rad_s: f64, if_backwards_rad_s: f64) -> f64 {
    if if_forwards_rad_s > 0.0 {
        if_forwards_rad_s
    } else if if_backwards_rad_s < 0.0 {
        if_backwards_rad_s
    } else {
        0.0
    }
}
