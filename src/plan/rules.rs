//! A project's rules: checks that must hold in every run.

use std::sync::Arc;

use gaitrig_text::{Problem, did_you_mean};

use super::{PlannedCheck, checks};
use crate::feature::{self, Scenario, Step};
use crate::language::Exception;
use crate::project::Project;
use crate::words::Vocabulary;
use crate::words::token::folded;

pub struct Rule {
    pub scenario: Scenario,
    pub checks: Vec<PlannedCheck>,
    pub exceptions: Vec<(Step, Exception)>,
}

pub type Rules = Arc<[Rule]>;

/// Every rule of the project, also those in files that were not asked for.
pub(super) fn load(project: &Project, vocabulary: &Vocabulary) -> Result<Rules, Vec<Problem>> {
    let (scenarios, mut problems) = feature::read_tagged(project, feature::RULE_TAG);
    let mut rules: Vec<Rule> = Vec::new();
    for scenario in scenarios.iter().filter(|it| it.is_rule()) {
        problems.extend(stray_step(scenario, &scenarios));
        if let Some(twin) =
            rules.iter().find(|it| folded(&it.scenario.name) == folded(&scenario.name))
        {
            let place = format!("{}:{}", twin.scenario.shown_file, twin.scenario.line);
            let problem = Problem::new(format!("the rule at {place} has this name too"));
            problems.push(
                scenario.problem(problem.help("rename one: an exemption finds its rule by name")),
            );
        }
        let planned = checks::plan_checks(scenario, vocabulary, project)
            .and_then(|checks| Ok((checks, checks::exceptions(scenario, vocabulary)?)));
        match planned {
            Ok((checks, exceptions)) => {
                rules.push(Rule { scenario: scenario.clone(), checks, exceptions })
            }
            Err(found) if vocabulary.device.is_usual() => problems.extend(found),
            Err(found) => {
                let why = format!(
                    "a rule holds in every run, so also on the device \"{}\"",
                    vocabulary.device.name
                );
                problems.extend(found.into_iter().map(|problem| problem.note(&why)));
            }
        }
    }
    if problems.is_empty() { Ok(rules.into()) } else { Err(problems) }
}

/// A `Given` or a `When` that would have no effect: the rule's own, or that of a background which
/// serves no scenario.
fn stray_step(rule: &Scenario, all: &[Scenario]) -> Option<Problem> {
    let serves_another = |step: &Step| {
        all.iter().any(|it| !it.is_rule() && it.path == rule.path && it.steps.contains(step))
    };
    let step = rule.steps.iter().find(|step| !step.is_check && !serves_another(step))?;
    let problem = Problem::new("a rule holds in every run, so it sets nothing up")
        .help("make this a condition, as in `Then while …,`, or take @always off");
    Some(rule.problem_at(step, 0..step.text.len(), problem))
}

/// The index of the rule that an exemption names.
pub(super) fn find(rules: &[Rule], name: &str) -> Result<usize, Problem> {
    rules.iter().position(|it| folded(&it.scenario.name) == folded(name)).ok_or_else(|| {
        let help = did_you_mean(name, rules.iter().map(|it| it.scenario.name.as_str()));
        Problem::new(format!("there is no rule \"{name}\"")).help(help)
    })
}
