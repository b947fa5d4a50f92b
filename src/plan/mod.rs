//! From a scenario to a plan: every step understood and every file read, before anything runs.

mod case;
mod checks;
mod cohort;
mod coverage;
mod draft;
mod library;
mod model;
mod rules;
mod schedule;
mod stage;

use std::path::PathBuf;
use std::sync::Arc;

use gaitrig_bench::{Event, Settings, Setup};
use gaitrig_motion::Motion;

pub use case::{Case, Point};
pub use checks::{PlannedCheck, plan_checks};
pub use cohort::{read_scenarios, with_cohorts};
pub use draft::Planner;
pub use library::{Library, motion_file};
pub use rules::{Rule, Rules};
pub use stage::{Stage, device_step, devices_of};

use crate::feature::Step;
use crate::language::TimedAction;
use crate::project::bundled;

/// All that one run needs.
pub struct Plan {
    pub stage: Arc<Stage>,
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
    /// Those of the project.
    pub rules: Rules,
    /// The index of each rule that it breaks on purpose, and the reason.
    pub exemptions: Vec<(usize, String)>,
    /// The device files, motion files, models and recordings on disk that it was made from.
    pub inputs: Vec<PathBuf>,
    /// The devices, motions and models of gaitrig's own that it was made from.
    pub bundled: Vec<bundled::File>,
}

impl Plan {
    /// What to give the bench, but for the events.
    pub fn setup(&self) -> Setup<'_> {
        Setup {
            speed_m_s: self.speed_m_s,
            seed: self.seed,
            settings: self.settings.clone(),
            parameters: self.parameters.clone(),
            ..Setup::new(&self.motion, self.ticks)
        }
    }

    /// The events in order of time, and a sentence for each that falls outside the run.
    pub fn events(&self, rehearse: Option<schedule::Rehearse>) -> (Vec<Event>, Vec<String>) {
        schedule::events(self, rehearse)
    }

    /// How many runs [`Self::events`] makes at most.
    pub fn rehearsals(&self) -> u32 {
        schedule::rehearsals(self)
    }

    /// Whether a check or a rule reads this signal.
    pub fn reads(&self, signal: &str) -> bool {
        let mut checks = self.checks.iter().chain(self.rules.iter().flat_map(|rule| &rule.checks));
        checks.any(|check| check.judgement.signals.iter().any(|name| name == signal))
    }
}
