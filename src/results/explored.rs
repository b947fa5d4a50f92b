//! `explore.json`: what an exploration tried, and what it found.

use gaitrig_text::Format;
use serde::{Deserialize, Serialize};

use super::{CheckResult, Firmware, RuleResult, State, Tried};
use crate::feature::Shard;
use crate::project::TargetName;
use crate::verdict::Outcome;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Exploration {
    pub format: u32,
    pub gaitrig_version: String,
    /// `error` until it has ended, so that a killed one never reads as a pass.
    pub outcome: Outcome,
    pub target: TargetName,
    pub firmware: Firmware,
    pub seed: u64,
    pub shard: Option<Shard>,
    /// The budget of all shards together.
    pub hours: f64,
    /// Shrinking is not counted.
    pub runs: usize,
    pub simulated_s: f64,
    pub longest_run_s: f64,
    /// Timelines that no feature file could say. They spend the budget.
    pub refused_timelines: usize,
    pub rules: Vec<RuleResult>,
    pub findings: Vec<Finding>,
    pub states: Vec<State>,
    pub device: String,
    pub events: super::Events,
    pub tried: Tried,
}

/// The first run that broke a rule, or crashed, made as simple as it could be.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    /// Its name, or none for a crash.
    pub rule: Option<String>,
    /// Counted from 1.
    pub run: usize,
    pub events: usize,
    pub events_before_shrinking: usize,
    pub check: Option<CheckResult>,
    /// What went wrong, in a sentence.
    pub detail: String,
    /// A feature file that fails by itself.
    pub feature: String,
    /// Where that was written, from the folder of `explore.json`.
    pub file: Option<String>,
}

impl Exploration {
    pub const FORMAT: Format = Format::up_to(1);
    pub const FILE: &str = "explore.json";

    /// Such as `3120 runs in 10.00 simulated hours, the longest of 1052 s`.
    pub fn effort(&self) -> String {
        let (runs, hours) = (self.runs, self.simulated_s / 3600.0);
        format!(
            "{runs} runs in {hours:.2} simulated hours, the longest of {:.0} s",
            self.longest_run_s
        )
    }
}

impl Finding {
    pub fn title(&self) -> String {
        self.rule.as_ref().map_or_else(
            || "The firmware crashes".to_owned(),
            |name| format!("Breaks the rule: {name}"),
        )
    }
}
