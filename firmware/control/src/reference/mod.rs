//! Decides where the knee should be. Nothing here knows of faults, limits or the motor.

mod activity;
mod clme;
mod defaults;
mod handover;
mod kalman;
mod maths;
mod parameters;
mod signals;
mod standstill;

use gaitrig_link::Parameter;

use activity::ActivityBlend;
use clme::Clme;
use handover::Handover;
pub use signals::{Activity, Controller, GaitEvent, GaitMode, ImuSample, Inputs, Outputs};

/// Each controller's own output is kept in this range, so that a blend never starts from an angle
/// that no knee can take.
const LOWEST_KNEE_DEG: f32 = -2.0;
const HIGHEST_KNEE_DEG: f32 = 100.0;

/// Runs the controllers, and gives the reference of the one in charge.
#[derive(Clone, Debug)]
pub struct Generator {
    controller: Controller,
    /// `None` before the first tick.
    in_charge: Option<Controller>,
    activity: ActivityBlend,
    clme: Clme,
    knee: Handover,
}

impl Default for Generator {
    fn default() -> Self {
        Self::new()
    }
}

impl Generator {
    pub const PARAMETERS: &[Parameter] = &parameters::DECLARATIONS;

    pub const fn new() -> Self {
        Self {
            controller: Controller::Clme,
            in_charge: None,
            activity: ActivityBlend::new(),
            clme: Clme::new(),
            knee: Handover::at(0.0),
        }
    }

    /// `index` counts within [`Self::PARAMETERS`], whose range `value` must be in.
    pub fn set_parameter(&mut self, index: u8, element: u16, value: f32) {
        parameters::set(self, index, element, value);
    }

    /// The chosen controller. Only CLME reads the sound leg.
    pub fn controller(&self) -> Controller {
        self.controller
    }

    pub fn tick(&mut self, inputs: &Inputs) -> Outputs {
        if self.in_charge.is_none() {
            self.knee = Handover::at(inputs.knee_deg);
        }
        if !inputs.fallback {
            if let Some(activity) = inputs.request {
                self.activity.request(activity);
            }
            self.activity.tick(inputs.foot_load_pct);
        }
        let clme = self.clme.tick(inputs, self.activity.shares());
        let changed = self.in_charge.replace(self.controller) != Some(self.controller);
        let (knee_deg, knee_dps) = self.knee.follow(clme.knee_deg, changed);
        Outputs {
            knee_deg,
            knee_dps,
            clme_deg: clme.regression_deg,
            activity: self.activity.current(),
            ..Outputs::default()
        }
    }

    /// Once the knee runs, a write is a request like the wearer's.
    fn set_activity(&mut self, activity: Activity) {
        match self.in_charge {
            None => self.activity.start_in(activity),
            Some(_) => self.activity.request(activity),
        }
    }
}
