//! What the results say of a scenario before it runs: what it plays, and what it can show.

use std::collections::BTreeMap;
use std::path::PathBuf;

use gaitrig_motion::sha256_of;
use gaitrig_text::{Problem, read_bytes};

use crate::plan::{Case, Rule};
use crate::project::{Project, Requirements};
use crate::results::{
    Exemption, Outcome, Played, RuleCheck, RuleException, RuleResult, ScenarioResult,
};

/// An entry for each case, which comes with its position in the suite.
pub fn entries<'a>(
    cases: impl Iterator<Item = (usize, &'a Case)>,
    project: &Project,
    requirements: &Requirements,
) -> Result<Vec<ScenarioResult>, Problem> {
    let describe = |file: String, bytes: &[u8]| Played { file, sha256: sha256_of(bytes) };
    let mut on_disk: BTreeMap<&PathBuf, Played> = BTreeMap::new();
    let mut entries = Vec::new();
    for (position, case) in cases {
        let mut played = Vec::new();
        for plan in case.points.iter().map(|point| &point.plan) {
            for path in &plan.inputs {
                if !on_disk.contains_key(path) {
                    let name = if let Some(remote) = plan.motion.remote(path) {
                        remote.url().to_owned()
                    } else if project.is_bundled() {
                        project.shown(path)
                    } else {
                        project.name_of(path)
                    };
                    on_disk.insert(path, describe(name, &read_bytes(path, u64::MAX)?));
                }
                played.push(on_disk[path].clone());
            }
            played.extend(plan.bundled.iter().map(|it| describe(it.name(), it.text.as_bytes())));
        }
        played.sort_by(|a, b| a.file.cmp(&b.file));
        played.dedup();
        let exemptions = case.points.iter().take(1).flat_map(|point| {
            let name = |rule: usize| point.plan.rules[rule].scenario.name.clone();
            point
                .plan
                .exemptions
                .iter()
                .map(move |(rule, reason)| Exemption { rule: name(*rule), reason: reason.clone() })
        });
        entries.push(ScenarioResult {
            exemptions: exemptions.collect(),
            played,
            tests_device: Some(case.tests_device()),
            wearing: super::wearing::of(case),
            ..ScenarioResult::planned(&case.scenario, position, requirements)
        });
    }
    Ok(entries)
}

/// What the results say of the rules before any run.
pub fn rule_entries(rules: &[Rule], requirements: &Requirements) -> Vec<RuleResult> {
    let entry = |Rule { scenario, checks, exceptions }: &Rule| RuleResult {
        id: scenario.id.clone(),
        feature: scenario.feature.clone(),
        name: scenario.name.clone(),
        file: scenario.file.clone(),
        line: scenario.line,
        tags: scenario.tags.clone(),
        requirements: requirements.named_by(&scenario.tags),
        tests_device: checks.iter().any(|check| check.tests_device),
        checks: checks
            .iter()
            .map(|it| RuleCheck { step: it.step.text.clone(), runs_exercised: 0 })
            .collect(),
        exceptions: exceptions
            .iter()
            .map(|(_, it)| RuleException { conditions: it.text.clone(), reason: it.reason.clone() })
            .collect(),
        outcome: Outcome::NotExercised,
        runs_exercised: 0,
        runs_broken: 0,
    };
    rules.iter().map(entry).collect()
}
