//! Reads a scenario's or a rule's `Then` steps.

use std::path::PathBuf;

use gaitrig_text::Problem;

use super::coverage;
use crate::check::{Claim, Clause};
use crate::feature::{Scenario, Step};
use crate::language::{
    Exception, Judgement, each_power_on, is_an_exception, parse_exception, parse_judgement,
};
use crate::project::Project;
use crate::snapshot;
use crate::words::Vocabulary;

pub struct PlannedCheck {
    pub step: Step,
    pub judgement: Judgement,
    /// Whether it is about the firmware or the plant, and so can show that a requirement holds.
    pub tests_device: bool,
    /// Where its snapshot belongs, if it compares with one.
    pub snapshot: Option<PathBuf>,
}

/// There must be one. Those of a rule have its exceptions, and are judged for each power-on.
pub fn plan_checks(
    scenario: &Scenario,
    vocabulary: &Vocabulary,
    project: &Project,
) -> Result<Vec<PlannedCheck>, Vec<Problem>> {
    let (mut checks, mut problems, mut snapshots) = (Vec::new(), Vec::new(), 0..);
    let exceptions =
        exceptions(scenario, vocabulary).map_err(|it| problems.extend(it)).unwrap_or_default();
    let is_check =
        |step: &&Step| step.is_check && !(scenario.is_rule() && is_an_exception(&step.text));
    let mut reads_the_run = false;
    for step in scenario.steps.iter().filter(is_check) {
        let mut judgement = match parse_judgement(&step.text, vocabulary) {
            Ok(judgement) => judgement,
            Err(flaw) => {
                problems.push(scenario.flaw(step, flaw));
                continue;
            }
        };
        reads_the_run |= !coverage::reads_only_givens(&judgement, vocabulary);
        let is_snapshot = matches!(judgement.claim, Claim::Snapshot(_));
        if scenario.is_rule() {
            let problem = Problem::new("a rule holds in every run, so it has no one snapshot")
                .help("put this check in a scenario");
            problems.extend(
                is_snapshot.then(|| scenario.problem_at(step, 0..step.text.len(), problem)),
            );
            for (_, exception) in &exceptions {
                judgement.clauses.insert(0, Clause::Unless(exception.condition.clone()));
                judgement.signals.extend_from_slice(&exception.signals);
            }
            judgement.clauses.push(each_power_on(&judgement.signals, vocabulary));
        }
        let ordinal = is_snapshot.then(|| snapshots.next()).flatten();
        let snapshot = ordinal.map(|ordinal| snapshot::path(project, scenario, ordinal));
        let tests_device = coverage::tests_device(&judgement, vocabulary);
        checks.push(PlannedCheck { step: step.clone(), judgement, tests_device, snapshot });
    }
    if !reads_the_run && problems.is_empty() {
        let complaint = match checks.is_empty() {
            true => "this scenario has no `Then`, so it checks nothing",
            false => "this scenario checks only settings, so it shows nothing of the firmware",
        };
        let problem = Problem::new(complaint)
            .help("add a check, such as `Then the knee angle stays below 105 deg`");
        problems.push(scenario.problem(problem));
    }
    if problems.is_empty() { Ok(checks) } else { Err(problems) }
}

/// The `But not while …` steps of a rule.
pub(super) fn exceptions(
    scenario: &Scenario,
    vocabulary: &Vocabulary,
) -> Result<Vec<(Step, Exception)>, Vec<Problem>> {
    let (mut found, mut problems) = (Vec::new(), Vec::new());
    for step in scenario.steps.iter().filter(|step| step.is_check && scenario.is_rule()) {
        match parse_exception(&step.text, vocabulary) {
            Some(Ok(exception)) => found.push((step.clone(), exception)),
            Some(Err(flaw)) => problems.push(scenario.flaw(step, flaw)),
            None => {}
        }
    }
    if problems.is_empty() { Ok(found) } else { Err(problems) }
}
