//! The leg as it truly is: for each joint a drive, a motor, gearing, a limb, its load and its stops.
//! Flexion of the knee and dorsiflexion of the ankle are positive.

mod contact;
mod drive;
mod foot;
mod gear;
mod joint;
mod shank;
#[cfg(test)]
mod tests;
mod winding;

use gaitrig_link::v2::JointCommand;
use gaitrig_motion::Sample;

pub use self::drive::Bridge;
pub(crate) use self::drive::DriveFigures;
pub(crate) use self::foot::AnkleFigures;
pub use self::joint::{JointPlant, State};
pub(crate) use self::shank::KneeFigures;
use crate::{MAX_JOINTS, Settings};

pub const TICK_S: f64 = 1.0 / gaitrig_trace::TICKS_PER_S as f64;
pub const GRAVITY_M_S2: f64 = 9.80665;
const SUBSTEPS: u32 = 2;
const STEP_S: f64 = TICK_S / SUBSTEPS as f64;

/// One for each joint of the device, in its order.
pub type Commands = [JointCommand; MAX_JOINTS];

/// What feeds the motors, and what is wrong with them, in one tick.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Power {
    pub supply_v: f64,
    pub motors: [Motor; MAX_JOINTS],
}

/// What is wrong with one motor and its drive. The default is nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Motor {
    /// The winding's circuit is broken, so it can neither drive nor brake.
    pub open: bool,
    /// Its leads are swapped.
    pub reversed: bool,
    pub jammed: bool,
    /// No command reaches the drive.
    pub is_deaf: bool,
    /// What faults add to the readings of the drive's inner loop.
    pub misread_rad: f64,
    pub misread_a: f64,
}

impl Power {
    pub fn healthy(supply_v: f64) -> Self {
        Self { supply_v, motors: Default::default() }
    }
}

impl Motor {
    pub fn polarity(&self) -> f64 {
        if self.reversed { -1.0 } else { 1.0 }
    }
}

#[derive(Clone, Debug)]
pub struct Plant {
    pub joints: Vec<JointPlant>,
}

impl Plant {
    pub fn new(settings: &Settings) -> Self {
        let joints = settings.device().joints.iter();
        Self { joints: joints.map(|joint| JointPlant::new(joint, settings)).collect() }
    }

    pub fn is_finite(&self) -> bool {
        self.joints.iter().all(JointPlant::is_finite)
    }

    /// Moves on by one tick. With no `commands` the power is off.
    #[inline]
    pub fn step(&mut self, commands: Option<&Commands>, power: &Power, body: &Sample) {
        // Above an ankle alone, the knee is the wearer's own.
        let mut knee_rad = f64::from(body.recorded_knee_deg).to_radians();
        for (at, (joint, motor)) in self.joints.iter_mut().zip(&power.motors).enumerate() {
            joint.step(commands.map(|it| it[at]), (power.supply_v, motor), body, &mut knee_rad);
        }
    }
}
