//! Decides where the knee should be. Nothing here knows of faults, limits or the motor.

mod activity;
mod clme;
mod cycle;
mod defaults;
mod events;
mod handover;
mod hybrid;
mod kalman;
mod maths;
mod parameters;
mod planner;
mod rest;
mod signals;
mod speeds;
mod standstill;
mod stride_guard;
#[cfg(test)]
mod tests;
mod thigh;

use gaitrig_link::Parameter;

use crate::numbers::smaller;
use activity::ActivityBlend;
use clme::Clme;
use events::EventDetector;
use handover::Handover;
use hybrid::Hybrid;
pub(crate) use parameters::number;
use planner::Planner;
use rest::Rest;
pub use signals::{Activity, Controller, GaitEvent, GaitMode, ImuSample, Inputs, Outputs};
use standstill::StandstillGuard;
use stride_guard::{Gait, StrideGuard};
use thigh::Thigh;

/// Each controller's own output is kept in this range, so that a blend never starts from an angle
/// that no knee can take.
const LOWEST_KNEE_DEG: f32 = -2.0;
const HIGHEST_KNEE_DEG: f32 = 100.0;

/// A change of this is faded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Source {
    Clme,
    Hybrid,
    Planner { walking: bool },
}

/// When the stride guard stands behind the controller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Guarding {
    /// Unless a paper's own kind of model has been loaded, which then runs as in that paper.
    #[default]
    Auto,
    On,
    Off,
}

impl Guarding {
    const ALL: [Self; 3] = [Self::Auto, Self::On, Self::Off];
    const LABELS: &[&str] = &["auto", "on", "off"];
}

/// Runs the controllers, and gives the reference of the one in charge.
#[derive(Clone, Debug)]
pub struct Generator {
    controller: Controller,
    /// `None` before the first tick.
    source: Option<Source>,
    activity: ActivityBlend,
    clme: Clme,
    thigh: Thigh,
    shank_rest: Rest,
    hybrid: Hybrid,
    planner: Planner,
    /// Shared by the two controllers that read the thigh.
    thigh_guard: StandstillGuard,
    stride_guard: StrideGuard,
    guarding: Guarding,
    events: EventDetector,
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
            source: None,
            activity: ActivityBlend::new(),
            clme: Clme::new(),
            thigh: Thigh::new(),
            shank_rest: Rest::new(),
            hybrid: Hybrid::new(),
            planner: Planner::new(),
            thigh_guard: StandstillGuard::new(),
            stride_guard: StrideGuard::new(),
            guarding: Guarding::Auto,
            events: EventDetector::new(),
            knee: Handover::at(0.0),
        }
    }

    /// The hybrid controller plays its curves earlier by the age of the thigh's samples.
    pub const fn allow_for(&mut self, thigh_late_s: f32) {
        self.hybrid.swings.late_s = thigh_late_s;
    }

    /// `index` counts within [`Self::PARAMETERS`], whose range `value` must be in.
    pub fn set_parameter(&mut self, index: u8, element: u16, value: f32) {
        parameters::set(self, index, element, value);
    }

    /// What there is to report before the first tick.
    pub fn at_rest(&self) -> Outputs {
        Outputs { activity: self.activity.current(), ..Outputs::default() }
    }

    /// All three controllers run all the time, so that any can take over in mid-stride.
    #[inline]
    pub fn tick(&mut self, inputs: &Inputs) -> Outputs {
        if self.source.is_none() {
            self.knee = Handover::at(inputs.knee_deg);
        }
        if !inputs.fallback {
            if let Some(activity) = inputs.request {
                self.activity.request(activity);
            }
            self.activity.tick(inputs.foot_load_pct);
        }
        let clme = self.clme.tick(inputs, self.activity.shares(), self.hybrid.timed_spm());
        self.follow_imus(inputs);
        self.stride_guard.watch(self.thigh.rate_dps, inputs.foot_load_pct, self.knee.angle_deg());

        let (played_deg, phase) = match self.controller {
            Controller::Planner => (self.planner.knee_deg(), self.planner.phase()),
            _ => (self.hybrid.knee_deg(), self.hybrid.phase()),
        };
        let played_deg = self.guard_played(played_deg, inputs.foot_load_pct);
        let (source, source_deg) = match self.controller {
            Controller::Clme if !inputs.fallback => (Source::Clme, clme.knee_deg),
            Controller::Planner => {
                (Source::Planner { walking: self.planner.walking() }, played_deg)
            }
            _ => (Source::Hybrid, played_deg),
        };
        let source_deg = self.guard_stride(source, source_deg);
        let source_is_new = self.source.replace(source) != Some(source);
        let knee_deg = self.knee.follow(source_deg, source_is_new);
        let stands = self.thigh.rest.is_at_rest() && self.shank_rest.is_at_rest();
        Outputs {
            knee_deg,
            ankle_deg: self.thigh_guard.share() * self.hybrid.ankle_deg(),
            clme_deg: clme.regression_deg,
            activity: self.activity.current(),
            gait_mode: self.hybrid.mode(),
            step_count: self.hybrid.steps.count(),
            gait_phase_pct: 100.0 * phase,
            gait_event: self.events.latest(),
            cadence_spm: if stands { 0.0 } else { self.hybrid.cadence_spm() },
            speed_m_s: self.planner.speed_m_s(),
        }
    }

    fn follow_imus(&mut self, inputs: &Inputs) {
        if let Some(sample) = &inputs.shank {
            self.events.sample(sample.gyro_dps[2]);
            self.shank_rest.sample(sample.gyro_dps[2]);
        }
        if let Some(sample) = &inputs.thigh {
            self.thigh.sample(sample);
            self.hybrid.sample(&self.thigh);
            self.planner.sample(&self.thigh, inputs.foot_load_pct);
        }
        self.hybrid.tick();
        self.planner.tick();
    }

    /// A curve that is played by the clock would swing the knee under a wearer who has stopped or
    /// stumbled. So a loaded knee gets no more flexion than stance has.
    fn guard_played(&mut self, played_deg: f32, foot_load_pct: f32) -> f32 {
        let allowed_deg = smaller(played_deg, self.stride_guard.loaded_deg(Gait::Played));
        self.thigh_guard.watch(self.thigh.motion_dps(), foot_load_pct);
        self.thigh_guard.apply(allowed_deg.clamp(LOWEST_KNEE_DEG, HIGHEST_KNEE_DEG))
    }

    fn guard_stride(&mut self, source: Source, source_deg: f32) -> f32 {
        let current = self.activity.current();
        let (gait, is_replaced) = match source {
            Source::Clme => (Gait::Followed(current), self.clme.is_replaced(current)),
            Source::Hybrid => (Gait::Played, false),
            Source::Planner { .. } => (Gait::Played, self.planner.is_replaced),
        };
        let guarded_deg = self.stride_guard.apply(source_deg, gait);
        match (self.guarding, is_replaced) {
            (Guarding::On, _) | (Guarding::Auto, false) => guarded_deg,
            (Guarding::Off, _) | (Guarding::Auto, true) => source_deg,
        }
    }

    /// Once the knee runs, a write is a request like the wearer's.
    fn set_activity(&mut self, activity: Activity) {
        match self.source {
            None => self.activity.start_in(activity),
            Some(_) => self.activity.request(activity),
        }
    }
}
