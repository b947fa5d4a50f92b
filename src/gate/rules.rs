//! What keeps an image from shipping, given a whole run. Each finding is a sentence.

use std::cmp::Reverse;

use gaitrig_text::Problem;

use super::anomalies::{Anomalies, place};
use super::waivers::Waivers;
use super::{Evidence, title};
use crate::project::{FEATURES, Requirements};
use crate::report::{SelfCheck, Waiver};
use crate::results::{Results, RuleResult, ScenarioResult};
use crate::terminal::counted;

pub fn findings(evidence: &Evidence, waivers: &Waivers, judged: &[Waiver]) -> Vec<String> {
    let Evidence { self_check, results, anomalies, doubts, .. } = evidence;
    [
        doubts.clone(),
        of_self_check(self_check),
        of_scenarios(results, anomalies, waivers),
        of_rules(results, anomalies),
        of_waivers(results, judged),
        of_requirements(results, anomalies),
        of_tags(results),
    ]
    .concat()
}

/// How much a run at the pins has left out, if anything.
pub fn left_out(results: &Results) -> Option<String> {
    let is_rule = |id: &String| results.rules.iter().any(|rule| rule.id == *id);
    let count = results.left_out.iter().filter(|it| !is_rule(&it.id)).count();
    let untested =
        results.requirements_of_the_link().into_iter().map(|id| format!(", and so {id}"));
    let untested: String = untested.collect();
    (count > 0 || !untested.is_empty()).then(|| format!("{}{untested}", counted(count, "scenario")))
}

/// Warnings about what a run at the pins has left out.
pub fn untested(results: &Results) -> Vec<Problem> {
    let requirements = results.requirements_of_the_link().into_iter();
    let requirements = requirements
        .map(|id| format!("the requirement {id} was not tested: its scenarios need the link"));
    requirements.map(Problem::warning).collect()
}

fn of_self_check(checks: &[SelfCheck]) -> Vec<String> {
    let sentence = |SelfCheck { name, expected, outcome }: &SelfCheck| {
        let (expected, outcome) = (expected.name(), outcome.name());
        format!("the self-check \"{name}\" ended as {outcome}, not as {expected}")
    };
    checks.iter().filter(|check| check.outcome != check.expected).map(sentence).collect()
}

/// One for each scenario, about the worst of its runs that no waiver covers.
fn of_scenarios(results: &Results, anomalies: &Anomalies, waivers: &Waivers) -> Vec<String> {
    let sentence = |scenario: &ScenarioResult| {
        let runs = anomalies.of(&scenario.id).iter();
        let uncovered = runs.filter_map(|run| Some((run, waivers.uncovered(&scenario.id, run)?)));
        let (run, why) = uncovered.min_by_key(|(run, _)| Reverse((run.outcome, run.crashed)))?;
        let by_search = if scenario.outcome.is_pass() && !run.values.is_empty() {
            ", a point that the search found"
        } else {
            ""
        };
        let why = if why.is_empty() { why } else { format!(": {why}") };
        Some(format!(
            "{} ended as {}{}{by_search}{why}",
            title(scenario),
            run.outcome.name(),
            place(run)
        ))
    };
    results.scenarios.iter().filter_map(sentence).collect()
}

/// A rule that a run broke is that scenario's finding. A run that need not exercise every rule, as
/// it is not the whole suite or leaves a gap, is one of the gate's doubts.
fn of_rules(results: &Results, anomalies: &Anomalies) -> Vec<String> {
    let unexplained = results.deciding_rules().filter(|rule| !anomalies.has_broken(rule));
    unexplained
        .filter_map(|rule| Some(format!("the rule {}: {}", rule_title(rule), rule.complaint()?)))
        .collect()
}

fn rule_title(rule: &RuleResult) -> String {
    format!("\"{}\" ({}:{})", rule.name, rule.file, rule.line)
}

/// Where the rules are not held: a sentence for each scenario's exemption and each rule's exception.
pub fn exemptions(results: &Results) -> Vec<String> {
    let of_scenarios = results.scenarios.iter().flat_map(|scenario| {
        let all = scenario.exemptions.iter();
        all.map(|it| format!("{} breaks the rule \"{}\": {}", title(scenario), it.rule, it.reason))
    });
    let of_rules = results.rules.iter().flat_map(|rule| {
        let all = rule.exceptions.iter();
        all.map(|it| {
            format!(
                "the rule {} is not held while {}: {}",
                rule_title(rule),
                it.conditions,
                it.reason
            )
        })
    });
    of_scenarios.chain(of_rules).collect()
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

/// How to show the scenario or the rule with this id. Any other text is shown as it is.
pub fn title_of(id: &str, results: &Results) -> String {
    let of_rule = || results.rules.iter().find(|it| it.id == id).map(rule_title);
    let found = results.scenarios.iter().find(|it| it.id == id).map(title).or_else(of_rule);
    found.unwrap_or_else(|| format!("\"{id}\""))
}

/// A waived scenario shows nothing of its requirement, so only one that passed counts.
fn of_requirements(results: &Results, anomalies: &Anomalies) -> Vec<String> {
    let Requirements { hazards, requirements } = &results.requirements;
    let mut findings = Vec::new();
    if requirements.is_empty() {
        findings.push(format!("there are no requirements in {FEATURES}/{}", Requirements::FILE));
    }
    // An image with no link cannot meet or miss these. The record names them.
    let of_the_link = results.requirements_of_the_link();
    for id in requirements.iter().map(|it| &it.id).filter(|id| !of_the_link.contains(id)) {
        let naming = results.scenarios.iter().filter(|it| it.requirements.contains(id));
        let scenarios = naming.filter(|it| anomalies.of(&it.id).is_empty());
        let naming = results.rules.iter().filter(|it| it.requirements.contains(id));
        let rules = naming.filter(|it| it.outcome.is_pass() && !anomalies.has_broken(it));
        // Of each, whether it tests the device.
        let passing: Vec<bool> = scenarios
            .map(|it| it.tests_device == Some(true))
            .chain(rules.map(|it| it.tests_device))
            .collect();
        if passing.is_empty() {
            findings.push(format!("the requirement {id} has no passing scenario"));
        } else if !passing.contains(&true) {
            findings.push(format!(
                "the requirement {id} has no passing scenario with a check on the firmware or the \
                 plant, so any firmware would meet it"
            ));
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
    let of_rules = results.rules.iter().map(|it| (rule_title(it), &it.tags));
    for (title, tags) in results.scenarios.iter().map(|it| (title(it), &it.tags)).chain(of_rules) {
        findings.extend(
            tags.iter()
                .filter(is_unknown)
                .map(|tag| format!("{title} has the tag @{tag}, and there is no such requirement")),
        );
    }
    findings
}

/// The letters in front of an ID's first dash, digit or other sign: `srs` of `SRS-12`.
fn family(id: &str) -> Option<String> {
    let (letters, _) = id.split_once(|letter: char| !letter.is_alphabetic())?;
    Some(letters.to_lowercase()).filter(|letters| !letters.is_empty())
}
