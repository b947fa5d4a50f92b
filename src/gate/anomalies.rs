//! Every run that did not pass: of either pass over the suite, at any point, and of the search.

use std::collections::BTreeMap;

use super::ranges::Searched;
use crate::results::{Exploration, Outcome, PointResult, Results, RuleResult};

/// By the id of their scenario.
#[derive(Default)]
pub struct Anomalies(BTreeMap<String, Vec<PointResult>>);

impl Anomalies {
    pub fn add_run(&mut self, results: &Results) {
        for scenario in &results.scenarios {
            // With ranges, this is the worst point once more, and what befell the scenario as a whole.
            let whole = scenario.as_point(Vec::new());
            self.add(&scenario.id, scenario.points.iter().cloned().chain([whole]));
        }
    }

    pub fn add_search(&mut self, searched: &Searched) {
        for findings in &searched.scenarios {
            self.add(&findings.id, findings.anomalies.iter().cloned());
        }
    }

    fn add(&mut self, id: &str, runs: impl Iterator<Item = PointResult>) {
        self.0.entry(id.to_owned()).or_default().extend(runs.filter(|it| !it.outcome.is_pass()));
    }

    pub fn has_broken(&self, rule: &RuleResult) -> bool {
        self.runs_that_broke(rule) > 0
    }

    fn runs_that_broke(&self, rule: &RuleResult) -> usize {
        let breaks = |run: &&PointResult| {
            let mut places = run.broken.iter().flat_map(|it| &it.rule);
            places.any(|place| place.name == rule.name && place.file == rule.file)
        };
        self.0.values().flatten().filter(breaks).count()
    }

    /// The first run's results for the report, where nothing may pass that a later run broke.
    pub fn shown_in(&self, results: &Results, exploration: Option<&Exploration>) -> Results {
        let mut shown = results.clone();
        for scenario in shown.scenarios.iter_mut().filter(|it| it.outcome.is_pass()) {
            let Some(worst) = self.of(&scenario.id).iter().max_by_key(|it| it.outcome) else {
                continue;
            };
            let of_checks =
                worst.broken.iter().map(|it| format!("{}: {}", it.step, it.verdict.detail));
            let why: Vec<String> = worst.reasons.iter().cloned().chain(of_checks).collect();
            let reason = format!(
                "the run shown here passed, but not a later one{}: {}",
                place(worst),
                why.join("; ")
            );
            scenario.end(worst.outcome, reason);
        }
        for rule in shown.rules.iter_mut().filter(|it| it.runs_broken == 0) {
            let explored = exploration.iter().flat_map(|it| &it.rules).find(|it| it.id == rule.id);
            rule.runs_broken = self.runs_that_broke(rule) + explored.map_or(0, |it| it.runs_broken);
            if rule.runs_broken > 0 {
                rule.runs_exercised += rule.runs_broken;
                rule.outcome = Outcome::Failed;
            }
        }
        shown
    }

    pub fn of(&self, id: &str) -> &[PointResult] {
        self.0.get(id).map_or(&[], Vec::as_slice)
    }
}

/// Such as ` at 90 kg`, or nothing for a scenario with no range.
pub fn place(run: &PointResult) -> String {
    if run.values.is_empty() { String::new() } else { format!(" at {}", run.values.join(", ")) }
}
