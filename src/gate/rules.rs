//! What keeps an image from shipping, given a whole run. Each finding is a sentence.

use super::title;
use crate::project::{FEATURES, Requirements};
use crate::report::{SelfCheck, Waiver};
use crate::results::Results;

pub fn findings(results: &Results, waivers: &[Waiver], self_check: &[SelfCheck]) -> Vec<String> {
    [
        of_self_check(self_check),
        of_scenarios(results, waivers),
        of_waivers(results, waivers),
        of_requirements(results),
        of_tags(results),
    ]
    .concat()
}

fn of_self_check(checks: &[SelfCheck]) -> Vec<String> {
    let sentence = |SelfCheck { name, expected, outcome }: &SelfCheck| {
        let (expected, outcome) = (expected.name(), outcome.name());
        format!("the self-check \"{name}\" ended as {outcome}, not as {expected}")
    };
    checks.iter().filter(|check| check.outcome != check.expected).map(sentence).collect()
}

fn of_scenarios(results: &Results, waivers: &[Waiver]) -> Vec<String> {
    let is_waived = |id: &str| waivers.iter().any(|it| it.scenario == id && it.fault.is_none());
    let unwaived =
        results.scenarios.iter().filter(|it| !it.outcome.is_pass() && !is_waived(&it.id));
    unwaived.map(|it| format!("{} ended as {}", title(it), it.outcome.name())).collect()
}

fn of_waivers(results: &Results, waivers: &[Waiver]) -> Vec<String> {
    let sentence = |waiver: &Waiver| {
        Some(format!(
            "the waiver of {} {}",
            title_of(&waiver.scenario, results),
            waiver.fault.as_ref()?
        ))
    };
    waivers.iter().filter_map(sentence).collect()
}

/// How to show the scenario with this id. Any other text is shown as it is.
pub fn title_of(id: &str, results: &Results) -> String {
    results.scenarios.iter().find(|it| it.id == id).map_or_else(|| format!("\"{id}\""), title)
}

/// A waived scenario shows nothing of its requirement, so only one that passed counts.
fn of_requirements(results: &Results) -> Vec<String> {
    let Requirements { hazards, requirements } = &results.requirements;
    let mut findings = Vec::new();
    if requirements.is_empty() {
        findings.push(format!("there are no requirements in {FEATURES}/{}", Requirements::FILE));
    }
    for id in requirements.iter().map(|requirement| &requirement.id) {
        if !results.scenarios.iter().any(|it| it.outcome.is_pass() && it.requirements.contains(id))
        {
            findings.push(format!("the requirement {id} has no passing scenario"));
        }
    }
    for id in hazards.iter().map(|hazard| &hazard.id) {
        if !requirements.iter().any(|requirement| requirement.hazards.contains(id)) {
            findings.push(format!("the hazard {id} has no requirement"));
        }
    }
    findings
}

/// A tag is meant for a requirement if it begins as their IDs do.
fn of_tags(results: &Results) -> Vec<String> {
    let Requirements { hazards, requirements } = &results.requirements;
    let ids = || requirements.iter().map(|requirement| requirement.id.as_str());
    let is_unknown = |tag: &&String| {
        let mut known = ids().chain(hazards.iter().map(|hazard| hazard.id.as_str()));
        let is_kin = |id| family(id).is_some_and(|it| Some(it) == family(tag));
        ids().chain(["REQ-"]).any(is_kin) && !known.any(|id| id.eq_ignore_ascii_case(tag))
    };
    let mut findings = Vec::new();
    for scenario in &results.scenarios {
        findings.extend(scenario.tags.iter().filter(is_unknown).map(|tag| {
            format!("{} has the tag @{tag}, and there is no such requirement", title(scenario))
        }));
    }
    findings
}

/// The letters in front of an ID's first dash, digit or other sign: `srs` of `SRS-12`.
fn family(id: &str) -> Option<String> {
    let (letters, _) = id.split_once(|letter: char| !letter.is_alphabetic())?;
    Some(letters.to_lowercase()).filter(|letters| !letters.is_empty())
}
