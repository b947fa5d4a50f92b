//! `results.json`: what a run found, and how it is read back.

mod explored;
mod load;
mod rules;
mod tried;
mod wearing;

use std::collections::BTreeSet;

use gaitrig_text::Format;
use gaitrig_trace::Trace;
use serde::{Deserialize, Serialize};

pub use explored::{Exploration, Finding};
pub use load::{RESULTS, stays_inside, trace_name};
pub use rules::{Exemption, RuleCheck, RuleException, RuleMarks, RulePlace, RuleResult};
pub use tried::{Events, Meeting, State, Tried};
pub use wearing::{Gait, Wearing};

pub use crate::feature::Member;
use crate::feature::{Scenario, Selection, Shard};
use crate::project::{Requirements, TargetName};
pub use crate::verdict::Outcome;
use crate::verdict::Verdict;

/// Version 1 does not say which files were played, nor what went wrong at each point of a range.
pub const FORMAT: Format = Format::up_to(2);

/// One run of a suite. It holds no date and no duration, so equal runs give equal files.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Results {
    pub format: u32,
    pub gaitrig_version: String,
    pub target: TargetName,
    pub outcome: Outcome,
    /// False while the run is under way, and for good if it was killed.
    pub complete: bool,
    pub realtime: bool,
    pub seed: u64,
    pub firmware: Firmware,
    /// The names of those that its scenarios ran on. Format 1 has none, and neither has a log.
    #[serde(default)]
    pub devices: Vec<String>,
    /// What a reader must know about the target.
    pub caveats: Vec<String>,
    pub scope: Scope,
    #[serde(flatten)]
    pub requirements: Requirements,
    pub scenarios: Vec<ScenarioResult>,
    pub left_out: Vec<LeftOut>,
    #[serde(default)]
    pub rules: Vec<RuleResult>,
    /// What the labels of each [`Meeting`] are of.
    #[serde(default)]
    pub states: Vec<State>,
    #[serde(default)]
    pub events: Events,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Firmware {
    /// As it stated in the handshake; empty if it never answered.
    pub name: String,
    pub build_id: Option<String>,
    /// The name of the program or the ELF, without its folder.
    pub file: Option<String>,
    pub sha256: Option<String>,
    /// It ran with no link, against models of the parts at its chip's pins.
    #[serde(default)]
    pub at_pins: bool,
    pub clock_hz: Option<u32>,
    pub flash_bytes: Option<u32>,
    pub ram_bytes: Option<u32>,
}

impl Firmware {
    /// How it got its readings and gave its commands, to follow "tested".
    pub fn interface(&self) -> &'static str {
        match self.at_pins {
            true => "at the pins: its own drivers read the sensors and drove the bridge",
            false => "over the link: no driver of a sensor or of the bridge was run",
        }
    }
}

/// What was asked for.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Scope {
    pub paths: Vec<String>,
    #[serde(flatten)]
    pub selection: Selection,
    pub shard: Option<Shard>,
    /// Whether the paths and the filters leave none of the project's scenarios out.
    #[serde(default)]
    pub is_whole_project: bool,
    /// How many scenarios all shards have together.
    pub scenario_count: usize,
    /// SHA-256 of those scenarios' steps, the settings, and the files that they read.
    pub suite_hash: String,
}

pub const NEEDS_LINK: &str = "tagged @link, and at the pins there is none";

/// A scenario that this target cannot run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LeftOut {
    pub id: String,
    pub feature: String,
    pub name: String,
    pub file: String,
    pub requirements: Vec<String>,
    pub reason: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ScenarioResult {
    pub id: String,
    /// Its place among the scenarios of all shards, from 0.
    pub position: usize,
    pub feature: String,
    pub name: String,
    /// How many scenarios before it, in any shard, have this name in a feature of this name.
    #[serde(default)]
    pub earlier_namesakes: usize,
    pub file: String,
    pub line: usize,
    pub tags: Vec<String>,
    pub requirements: Vec<String>,
    pub outcome: Outcome,
    /// Why it did not pass, where no check says.
    pub reasons: Vec<String>,
    /// Whether the firmware crashed, hung, reset or broke the link.
    #[serde(default)]
    pub crashed: bool,
    /// Whether one of its own checks is about the firmware or the plant, if that is known.
    #[serde(default)]
    pub tests_device: Option<bool>,
    /// The `Given` and `When` steps as they ran.
    pub steps: Vec<String>,
    /// Every device file, motion file, recording and model that it played.
    #[serde(default)]
    pub played: Vec<Played>,
    /// Unknown for a log.
    #[serde(default)]
    pub wearing: Option<Wearing>,
    /// If it ran on each of several recordings, which this is.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cohort: Option<Member>,
    pub ticks: u32,
    /// From the folder of `results.json`.
    pub trace: Option<String>,
    pub trace_hash: Option<String>,
    /// The channels that the recording lacked.
    pub derived: Vec<String>,
    /// What was inferred or repaired in reading the recording.
    pub notes: Vec<String>,
    pub timing: Option<Timing>,
    #[serde(default, skip_serializing_if = "Pins::is_empty")]
    pub pins: Pins,
    pub checks: Vec<CheckResult>,
    /// Each point of its ranges that was tried. All other fields tell of the worst one.
    pub points: Vec<PointResult>,
    /// For each of its runs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rule_marks: Vec<RuleMarks>,
    /// The checks of rules that only just held, at most one for each signal.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub near_rules: Vec<CheckResult>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub exemptions: Vec<Exemption>,
    /// Of all its runs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub meetings: Vec<Meeting>,
}

/// What the emulator saw of firmware that ran at the pins.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pins {
    /// Likely mistakes in how it uses the chip.
    pub flaws: Vec<String>,
    /// How it had set up each part at the end.
    pub settings: Vec<String>,
    pub uart_log: Vec<String>,
}

impl Pins {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Played {
    /// From the project's folder. One that is part of gaitrig begins with `(bundled)`,
    /// and one that was named by address is that address.
    pub file: String,
    pub sha256: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CheckResult {
    /// The step's text, without its keyword.
    pub step: String,
    pub line: usize,
    /// The rule that it belongs to, if it is not the scenario's own. `line` is then in that file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rule: Option<RulePlace>,
    #[serde(flatten)]
    pub verdict: Verdict,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PointResult {
    pub values: Vec<String>,
    pub outcome: Outcome,
    pub trace_hash: Option<String>,
    #[serde(default)]
    pub crashed: bool,
    #[serde(default)]
    pub reasons: Vec<String>,
    /// The checks that did not pass here.
    #[serde(default)]
    pub broken: Vec<CheckResult>,
}

/// What the target measured. All but the tick time and the stack need real time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Timing {
    pub worst_tick_us: f32,
    pub shortest_period_us: Option<f32>,
    pub longest_period_us: Option<f32>,
    pub worst_jitter_us: Option<f32>,
    pub overruns: Option<u32>,
    pub stack_bytes: Option<u32>,
}

impl CheckResult {
    /// Its signal, or its words if it names none.
    pub fn about(&self) -> &str {
        self.verdict.picture.as_ref().and_then(|it| it.signals.first()).unwrap_or(&self.step)
    }
}

impl Timing {
    pub fn of(trace: &Trace, stack_bytes: Option<u32>) -> Option<Self> {
        let extreme = |name: &str, pick: fn(f32, f32) -> f32| {
            trace.channel(name)?.values.iter().copied().filter(|it| it.is_finite()).reduce(pick)
        };
        Some(Self {
            worst_tick_us: extreme("tick time", f32::max)?,
            shortest_period_us: extreme("tick period", f32::min),
            longest_period_us: extreme("tick period", f32::max),
            worst_jitter_us: extreme("tick jitter", f32::max),
            overruns: extreme("overruns", f32::max).map(|count| count as u32),
            stack_bytes,
        })
    }
}

impl ScenarioResult {
    /// The entry of a scenario until it has run: an error, so that a killed run never reads as a pass.
    pub fn planned(scenario: &Scenario, position: usize, requirements: &Requirements) -> Self {
        Self {
            id: scenario.id.clone(),
            position,
            feature: scenario.feature.clone(),
            name: scenario.name.clone(),
            earlier_namesakes: scenario.earlier_namesakes,
            file: scenario.file.clone(),
            line: scenario.line,
            tags: scenario.tags.clone(),
            requirements: requirements.named_by(&scenario.tags),
            outcome: Outcome::Error,
            reasons: vec!["the run ended before this scenario did".to_owned()],
            crashed: false,
            tests_device: None,
            steps: scenario.arrangement(),
            played: Vec::new(),
            wearing: None,
            cohort: scenario.cohort.clone(),
            ticks: 0,
            trace: None,
            trace_hash: None,
            derived: Vec::new(),
            notes: Vec::new(),
            timing: None,
            pins: Pins::default(),
            checks: Vec::new(),
            points: Vec::new(),
            rule_marks: Vec::new(),
            near_rules: Vec::new(),
            exemptions: Vec::new(),
            meetings: Vec::new(),
        }
    }

    pub fn checks_and_near_rules(&self) -> impl Iterator<Item = &CheckResult> {
        self.checks.iter().chain(&self.near_rules)
    }

    /// Gives it an outcome that no check explains.
    pub fn end(&mut self, outcome: Outcome, reason: impl Into<String>) {
        (self.outcome, self.reasons) = (outcome, vec![reason.into()]);
    }

    /// Its one run, or its worst, as the point of its ranges with these values.
    pub fn as_point(&self, values: Vec<String>) -> PointResult {
        PointResult {
            values,
            outcome: self.outcome,
            trace_hash: self.trace_hash.clone(),
            crashed: self.crashed,
            reasons: self.reasons.clone(),
            broken: self
                .checks
                .iter()
                .filter(|it| !it.verdict.outcome.is_pass())
                .cloned()
                .collect(),
        }
    }

    /// Everything that kept it from passing, a sentence each.
    pub fn complaints(&self) -> Vec<String> {
        let broken = self.checks.iter().filter(|check| !check.verdict.outcome.is_pass());
        let of_checks = broken.map(|it| {
            let file = it.rule.as_ref().map_or(&self.file, |rule| &rule.file);
            format!("{file}:{}: {}: {}", it.line, it.step, it.verdict.detail)
        });
        let flaws = self.pins.flaws.iter().filter(|_| !self.outcome.is_pass());
        self.reasons
            .iter()
            .cloned()
            .chain(of_checks)
            .chain(flaws.map(|it| format!("at the pins: {it}")))
            .collect()
    }
}

impl Scope {
    pub fn is_whole_suite(&self) -> bool {
        self.is_whole_project && self.shard.is_none()
    }
}

impl Results {
    /// The requirements that only scenarios which need the link are about.
    pub fn requirements_of_the_link(&self) -> BTreeSet<&String> {
        let left_out =
            self.left_out.iter().filter(|it| self.firmware.at_pins && it.reason == NEEDS_LINK);
        let is_untested =
            |id: &&String| self.scenarios.iter().all(|it| !it.requirements.contains(id));
        left_out.flat_map(|it| &it.requirements).filter(is_untested).collect()
    }

    /// Whether it left out a scenario that another target could run on this firmware.
    pub fn leaves_a_gap(&self) -> bool {
        self.left_out.iter().any(|it| !self.firmware.at_pins || it.reason != NEEDS_LINK)
    }

    /// Results with no scenario yet.
    pub fn new(target: TargetName, seed: u64, requirements: Requirements) -> Self {
        Self {
            format: FORMAT.current,
            gaitrig_version: env!("CARGO_PKG_VERSION").to_owned(),
            target,
            outcome: Outcome::Error,
            complete: false,
            realtime: false,
            seed,
            firmware: Firmware::default(),
            devices: Vec::new(),
            caveats: Vec::new(),
            scope: Scope::default(),
            requirements,
            scenarios: Vec::new(),
            left_out: Vec::new(),
            rules: Vec::new(),
            states: Vec::new(),
            events: Events::default(),
        }
    }

    /// Gives the run its outcome.
    pub fn conclude(&mut self) {
        self.complete = true;
        self.rules = self.counted_rules();
        let of_scenarios = Outcome::worst(self.scenarios.iter().map(|scenario| scenario.outcome));
        self.outcome =
            self.deciding_rules().map(|rule| rule.outcome).fold(of_scenarios, Outcome::max);
    }

    pub fn tried(&self) -> Tried {
        let mut tried = Tried::new();
        self.scenarios
            .iter()
            .flat_map(|it| &it.meetings)
            .for_each(|it| it.count_in(&mut tried, &self.states));
        tried
    }

    /// Each rig that had a part in them may have its own.
    pub fn add_caveats(&mut self, caveats: &[String]) {
        for caveat in caveats {
            if !self.caveats.contains(caveat) {
                self.caveats.push(caveat.clone());
            }
        }
    }

    pub fn count(&self, outcome: Outcome) -> usize {
        self.scenarios.iter().filter(|scenario| scenario.outcome == outcome).count()
    }
}
