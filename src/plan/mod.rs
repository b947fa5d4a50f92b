//! From a scenario to a plan: every step understood and every file read, before anything runs.

mod case;
mod coverage;
mod draft;
mod library;
mod model;
mod schedule;

use std::path::PathBuf;
use std::sync::Arc;

use gaitrig_bench::{Settings, Setup};
use gaitrig_motion::Motion;

pub use case::{Case, Point};
pub use draft::{Planner, plan_checks};
pub use library::Library;

use crate::feature::Step;
use crate::language::{Judgement, TimedAction};
use crate::project::bundled;

/// All that one run needs.
pub struct Plan {
    pub motion: Arc<Motion>,
    speed_m_s: Option<f64>,
    pub seed: u64,
    /// Whether a step has fixed the seed.
    pub has_own_seed: bool,
    pub ticks: u32,
    /// The lines of the `Given` and `When` steps that no later step overrides.
    pub deciding_lines: Vec<usize>,
    settings: Settings,
    parameters: Vec<(u8, Vec<f32>)>,
    actions: Vec<(Step, TimedAction)>,
    pub checks: Vec<PlannedCheck>,
    /// The motion files, models and recordings on disk that it was made from.
    pub inputs: Vec<PathBuf>,
    /// The motions and models of gaitrig's own that it was made from.
    pub bundled: Vec<bundled::File>,
}

pub struct PlannedCheck {
    pub step: Step,
    pub judgement: Judgement,
    /// Whether it is about the firmware or the plant, and so can show that a requirement holds.
    pub tests_device: bool,
    /// Where its snapshot belongs, if it compares with one.
    pub snapshot: Option<PathBuf>,
}

impl Plan {
    /// What to give the bench, and a sentence for each event that falls outside the run.
    pub fn setup(&self) -> (Setup<'_>, Vec<String>) {
        let (events, unreached) = schedule::events(self);
        let setup = Setup {
            motion: &self.motion,
            speed_m_s: self.speed_m_s,
            seed: self.seed,
            ticks: self.ticks,
            settings: self.settings.clone(),
            parameters: self.parameters.clone(),
            events,
            sabotage: None,
            realtime: false,
        };
        (setup, unreached)
    }
}
