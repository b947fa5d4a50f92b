//! One run of one plain scenario, and the rules that give it an outcome.

use gaitrig_bench::{Run, Sabotage, TargetError};
use gaitrig_trace::Trace;

use super::Rig;
use crate::check::{Claim, judge_within};
use crate::plan::{PlannedCheck, Point};
use crate::results::{CheckResult, Outcome};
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

pub struct Attempt {
    pub outcome: Outcome,
    /// Why it did not pass, where no check says.
    pub reasons: Vec<String>,
    /// Whether the firmware crashed, hung, reset or broke the link.
    pub crashed: bool,
    pub checks: Vec<CheckResult>,
    pub trace: Trace,
    pub stack_bytes: Option<u32>,
}

pub fn attempt(
    rig: &Rig,
    Point { scenario, plan, .. }: &Point,
    sabotage: Option<&'static Sabotage>,
    snapshots: Snapshots,
) -> Attempt {
    let (mut setup, mut reasons) = plan.setup();
    (setup.sabotage, setup.realtime) = (sabotage, rig.is_realtime(scenario));
    let Run { trace, error, stack_bytes } = rig.run(&setup);
    let crashed = matches!(error, Some(TargetError::Firmware(_)));
    let is_whole = error.is_none() && trace.ticks() == plan.ticks;
    let placed = trace.markers.iter().filter(|marker| !marker.kind.is_gait_event()).count();
    if is_whole && placed < setup.events.len() {
        reasons.push(
            "an event never reached the firmware, as the link was down to the end".to_owned(),
        );
    }
    let mut outcome =
        if is_whole && reasons.is_empty() { Outcome::Passed } else { Outcome::NotExercised };
    if let Some(error) = error {
        outcome = outcome_of(&error);
        reasons.insert(0, error.to_string());
    }
    let checks = match is_whole {
        true => judge_checks(&plan.checks, &trace, Some(plan.seed), snapshots),
        false => plan
            .checks
            .iter()
            .filter(|check| counts(check, snapshots))
            .map(|check| judge_part(check, &trace))
            .collect(),
    };
    outcome = outcome.max(Outcome::worst(checks.iter().map(|check| check.verdict.outcome)));
    Attempt { outcome, reasons, crashed, checks, trace, stack_bytes }
}

/// Evaluates every check, also after one has failed. `seed` is the trace's, where it is known.
pub fn judge_checks(
    checks: &[PlannedCheck],
    trace: &Trace,
    seed: Option<u64>,
    snapshots: Snapshots,
) -> Vec<CheckResult> {
    let propose = snapshots == Snapshots::Propose;
    let judge = |check: &PlannedCheck| {
        let verdict = judge_within(trace, &check.judgement.clauses, |window| {
            match (&check.judgement.claim, &check.snapshot) {
                (Claim::Check(check), _) => check.judge(trace, window),
                (Claim::Snapshot(tolerance), Some(path)) => snapshot::judge(
                    trace,
                    window,
                    tolerance,
                    &snapshot::Place { path, seed, propose },
                ),
                (Claim::Snapshot(_), None) => {
                    Err(Verdict::not_exercised("there is no place for a snapshot"))
                }
            }
        });
        result_of(check, verdict)
    };
    checks.iter().filter(|check| counts(check, snapshots)).map(judge).collect()
}

/// Part of a run can show a violation, but not that there was none.
fn judge_part(check: &PlannedCheck, trace: &Trace) -> CheckResult {
    let judged = judge_checks(std::slice::from_ref(check), trace, None, Snapshots::Ignore).pop();
    let broken = judged.filter(|result| result.verdict.outcome == Outcome::Failed);
    broken.unwrap_or_else(|| result_of(check, Verdict::not_exercised("the run ended early")))
}

fn counts(check: &PlannedCheck, snapshots: Snapshots) -> bool {
    check.snapshot.is_none() || snapshots != Snapshots::Ignore
}

fn result_of(check: &PlannedCheck, verdict: Verdict) -> CheckResult {
    CheckResult { step: check.step.text.clone(), line: check.step.line, verdict }
}

pub fn outcome_of(error: &TargetError) -> Outcome {
    match error {
        TargetError::Firmware(_) => Outcome::Failed,
        TargetError::Rig(_) => Outcome::Error,
    }
}
