//! Reads results back. An outcome is never taken on trust: it must follow from what explains it.

use std::path::{Component, Path};

use gaitrig_text::{Problem, read_bytes};
use gaitrig_trace::Trace;

use super::{CheckResult, FORMAT, Outcome, PointResult, Results, RuleMarks, ScenarioResult};

pub const RESULTS: &str = "results.json";
const TRACES: &str = "traces";
const MAX_RESULTS_BYTES: u64 = 1 << 30;
/// Far more than a suite can hold. It bounds the time that a damaged count can take.
const MAX_SCENARIOS: usize = 1 << 24;

/// Where a scenario's trace goes, from the folder of the results.
pub fn trace_name(scenario_id: &str) -> String {
    format!("{TRACES}/{scenario_id}.mcap")
}

pub fn stays_inside(name: &str) -> bool {
    Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}

impl Results {
    /// Reads the `results.json` in `folder`.
    pub fn load(folder: &Path) -> Result<Self, Problem> {
        let path = folder.join(RESULTS);
        Self::parse(&read_bytes(&path, MAX_RESULTS_BYTES)?).map_err(|it| it.in_file(&path))
    }

    /// The traces that they name lie inside their folder, and their outcome is worked out anew.
    pub fn parse(bytes: &[u8]) -> Result<Self, Problem> {
        let mut results: Self = FORMAT.parse_json(bytes)?;
        let damaged = |what: String| {
            Err(Problem::new(format!("these results are damaged: {what}"))
                .help("run again to make them anew"))
        };
        for scenario in &results.scenarios {
            if let Some(name) = scenario.trace.as_ref().filter(|name| !stays_inside(name)) {
                return damaged(format!("the trace {name} lies outside their folder"));
            }
            if !scenario.is_explained() {
                let name = &scenario.name;
                return damaged(format!(
                    "the outcome of \"{name}\" does not follow from its checks"
                ));
            }
        }
        if results.complete {
            results.conclude();
        }
        Ok(results)
    }

    /// The results in `folder`, if their run got to the end of every scenario that was its share.
    pub fn load_finished(folder: &Path) -> Result<Self, Problem> {
        let results = Self::load(folder)?;
        let refuse =
            |message: String| Err(Problem::new(message).in_file(folder).help("run it again"));
        let mut reasons = results.scenarios.iter().flat_map(|scenario| &scenario.reasons);
        if !results.complete {
            return refuse("this run is unfinished".to_owned());
        }
        let never_started = results.scope.suite_hash.is_empty();
        if let Some(reason) = reasons.find(|it| never_started || it.starts_with("not run: ")) {
            return refuse(format!("this run is unfinished ({reason})"));
        }
        let is_its_share = |at: &usize| results.scope.shard.is_none_or(|shard| shard.holds(*at));
        let share = (0..results.scope.scenario_count.min(MAX_SCENARIOS)).filter(is_its_share);
        if results.scenarios.is_empty() || !results.scenarios.iter().map(|it| it.position).eq(share)
        {
            return refuse("these results lack a scenario, or hold one too many".to_owned());
        }
        Ok(results)
    }
}

impl ScenarioResult {
    /// Whether its outcome is no better than its checks, its reasons and its points allow.
    fn is_explained(&self) -> bool {
        let allows =
            |outcome: Outcome, crashed: bool, reasons: &[String], checks: &[CheckResult]| {
                let is_sound = |it: &CheckResult| {
                    let is_broken = it.verdict.margin.is_some_and(|margin| margin < 0.0);
                    it.verdict.outcome <= outcome && !(is_broken && it.verdict.outcome.is_pass())
                };
                (reasons.is_empty() || !outcome.is_pass())
                    && (!crashed || outcome >= Outcome::Failed)
                    && checks.iter().all(is_sound)
            };
        let mut checks = self.checks.iter().chain(self.points.iter().flat_map(|it| &it.broken));
        let has_broken_a_rule = checks.any(|check| check.rule.is_some());
        let fits = |it: &PointResult| {
            it.outcome <= self.outcome && allows(it.outcome, it.crashed, &it.reasons, &it.broken)
        };
        allows(self.outcome, self.crashed, &self.reasons, &self.checks)
            && self.points.iter().all(fits)
            && self.rule_marks.iter().any(RuleMarks::has_broken) == has_broken_a_rule
            && !(self.outcome.is_pass() && self.checks.is_empty())
    }

    /// Its trace in `folder`, which must have the hash that it states. One that never ran has none.
    pub fn checked_trace(&self, folder: &Path) -> Result<Option<Trace>, Problem> {
        let name = trace_name(&self.id);
        let path = folder.join(&name);
        let refuse = |message: &str| Err(Problem::new(message).in_file(&path).help("run it again"));
        if self.trace.is_none() && !self.outcome.is_pass() {
            return Ok(None);
        }
        if self.trace != Some(name) {
            return refuse("the results do not name this trace");
        }
        let trace = Trace::load(&path)?;
        if self.trace_hash != Some(trace.hash()) || self.ticks != trace.ticks() {
            return refuse("this trace does not have the hash that the results state");
        }
        Ok(Some(trace))
    }
}
