//! Holds a trace against a scenario's checks and the project's rules.

use gaitrig_trace::{Log, Trace};

use crate::check::{Check, Claim, Clause, Judge, PowerOns, judge_log};
use crate::plan::{Plan, PlannedCheck};
use crate::results::{CheckResult, Outcome, RuleMarks, RulePlace};
use crate::snapshot;
use crate::verdict::Verdict;

/// What to do with a step that compares with a snapshot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Snapshots {
    /// Leave it out, as if the scenario did not have it.
    Ignore,
    Compare,
    /// Compare, and leave a candidate if it differs.
    Propose,
}

/// A scenario's own checks, and after them each check of a rule that the run broke.
pub struct Judged {
    pub checks: Vec<CheckResult>,
    pub rule_marks: RuleMarks,
    /// The checks of rules that held.
    pub held_rules: Vec<CheckResult>,
}

/// Evaluates every check, also after one has failed. Part of a run can show a violation, but not
/// that there was none.
pub fn judge_run(plan: &Plan, trace: &Trace, is_whole: bool, snapshots: Snapshots) -> Judged {
    let power_ons = PowerOns::of(trace);
    let judge = Judge::of(&power_ons);
    let judge = |clauses: &[Clause], check: &dyn Check| judge.verdict(clauses, check);
    let result = |check: &PlannedCheck| {
        let whole_or_broken = |it: &Verdict| is_whole || it.outcome == Outcome::Failed;
        let verdict = (is_whole || check.snapshot.is_none())
            .then(|| verdict_of(check, &judge, Some(plan.seed), snapshots));
        result_of(
            check,
            verdict
                .filter(whole_or_broken)
                .unwrap_or_else(|| Verdict::not_exercised("the run ended early")),
        )
    };
    let mut checks: Vec<_> =
        plan.checks.iter().filter(|it| counts(it, snapshots)).map(result).collect();
    let (mut rule_marks, mut held_rules) = (RuleMarks::default(), Vec::new());
    for (index, rule) in plan.rules.iter().enumerate() {
        let results: Vec<_> = rule.checks.iter().map(result).collect();
        let is_exempt = plan.exemptions.iter().any(|(exempt, _)| *exempt == index);
        rule_marks.push(results.iter().map(|it| it.verdict.outcome), is_exempt);
        let place = || {
            Some(RulePlace { name: rule.scenario.name.clone(), file: rule.scenario.file.clone() })
        };
        for it in results.into_iter().filter(|_| !is_exempt) {
            match it.verdict.outcome {
                Outcome::Failed => checks.push(CheckResult { rule: place(), ..it }),
                Outcome::Passed => held_rules.push(it),
                Outcome::NotExercised | Outcome::Error => {}
            }
        }
    }
    Judged { checks, rule_marks, held_rules }
}

/// For a trace that no plan is behind. `seed` is the trace's, where it is known.
pub fn judge_checks(
    checks: &[PlannedCheck],
    trace: &Trace,
    seed: Option<u64>,
    snapshots: Snapshots,
) -> Vec<CheckResult> {
    let power_ons = PowerOns::of(trace);
    let judge = Judge::of(&power_ons);
    let judge = |clauses: &[Clause], check: &dyn Check| judge.verdict(clauses, check);
    let counted = checks.iter().filter(|check| counts(check, snapshots));
    counted.map(|check| result_of(check, verdict_of(check, &judge, seed, snapshots))).collect()
}

pub fn judge_checks_on_log(checks: &[PlannedCheck], log: &Log) -> Vec<CheckResult> {
    let judge = |clauses: &[Clause], check: &dyn Check| judge_log(log, clauses, check);
    checks
        .iter()
        .map(|it| result_of(it, verdict_of(it, &judge, None, Snapshots::Compare)))
        .collect()
}

fn verdict_of(
    check: &PlannedCheck,
    judge: &dyn Fn(&[Clause], &dyn Check) -> Verdict,
    seed: Option<u64>,
    snapshots: Snapshots,
) -> Verdict {
    let clauses = &check.judgement.clauses;
    match (&check.judgement.claim, &check.snapshot) {
        (Claim::Check(check), _) => judge(clauses, check.as_ref()),
        (Claim::Snapshot(tolerance), Some(path)) => {
            let propose = snapshots == Snapshots::Propose;
            judge(clauses, &snapshot::Comparison { tolerance, path, seed, propose })
        }
        (Claim::Snapshot(_), None) => Verdict::not_exercised("there is no place for a snapshot"),
    }
}

fn counts(check: &PlannedCheck, snapshots: Snapshots) -> bool {
    check.snapshot.is_none() || snapshots != Snapshots::Ignore
}

fn result_of(check: &PlannedCheck, verdict: Verdict) -> CheckResult {
    CheckResult { step: check.step.text.clone(), line: check.step.line, rule: None, verdict }
}
