//! Every run that did not pass: of either pass over the suite, at any point, and of the search.

use std::collections::BTreeMap;

use super::ranges::Searched;
use crate::results::{PointResult, Results, RuleResult};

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
        let mut places =
            self.0.values().flatten().flat_map(|run| &run.broken).flat_map(|it| &it.rule);
        places.any(|place| place.name == rule.name && place.file == rule.file)
    }

    pub fn of(&self, id: &str) -> &[PointResult] {
        self.0.get(id).map_or(&[], Vec::as_slice)
    }
}

/// Such as ` at 90 kg`, or nothing for a scenario with no range.
pub fn place(run: &PointResult) -> String {
    if run.values.is_empty() { String::new() } else { format!(" at {}", run.values.join(", ")) }
}
