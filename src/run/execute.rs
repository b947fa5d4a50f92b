//! Runs one scenario and judges it.

use std::path::PathBuf;

use gaitrig_bench::{Run, TargetError};
use gaitrig_text::Problem;
use gaitrig_trace::Trace;

use super::Rig;
use crate::check::{Claim, Verdict, judge_within};
use crate::plan::{Case, PlannedCheck, Point};
use crate::results::{CheckResult, OutFolder, Outcome, PointResult, ScenarioResult, Timing};
use crate::{snapshot, terminal};

/// What the scenarios of one run share.
pub struct Context {
    pub rig: Rig,
    pub out: PathBuf,
    pub propose_snapshots: bool,
}

pub struct Finished {
    pub result: ScenarioResult,
    /// For the terminal: what kept it from passing. They are drawn while the trace is in memory.
    pub explanations: Vec<(Outcome, Problem)>,
}

/// Runs each point of `case`, and fills in its `planned` entry from the worst.
pub fn execute(context: &Context, case: &Case, planned: &ScenarioResult) -> Finished {
    let mut worst: Option<(ScenarioResult, Trace, &Point)> = None;
    let mut points = Vec::new();
    for point in &case.points {
        let (result, trace) = run_point(context, point, planned);
        let (values, outcome, trace_hash) =
            (point.values.clone(), result.outcome, result.trace_hash.clone());
        points.extend((!values.is_empty()).then_some(PointResult { values, outcome, trace_hash }));
        if worst.as_ref().is_none_or(|(so_far, ..)| badness(&result) > badness(so_far)) {
            worst = Some((result, trace, point));
        }
        if outcome == Outcome::Error {
            break;
        }
    }
    let Some((mut result, trace, point)) = worst else {
        return Finished { result: planned.clone(), explanations: Vec::new() };
    };
    result.points = points;
    if result.ticks > 0 {
        let name = OutFolder::trace_name(&result.id);
        match trace.save(&context.out.join(&name)) {
            Ok(()) => result.trace = Some(name),
            Err(error) => {
                result.outcome = Outcome::Error;
                result.reasons.push(error.to_string());
            }
        }
    }
    let explanations = terminal::explain(&point.scenario, &point.values, &result, &trace);
    Finished { result, explanations }
}

/// The outcome, and then how near its tightest check came.
fn badness(result: &ScenarioResult) -> (Outcome, f64) {
    let margins = result.checks.iter().filter_map(|check| check.verdict.relative_margin);
    (result.outcome, -margins.fold(f64::INFINITY, f64::min))
}

fn run_point(
    context: &Context,
    Point { scenario, plan, .. }: &Point,
    planned: &ScenarioResult,
) -> (ScenarioResult, Trace) {
    let (mut setup, mut reasons) = plan.setup();
    setup.realtime = context.rig.is_realtime(scenario);
    let Run { trace, error, stack_bytes } = context.rig.run(&setup);
    let is_whole = error.is_none() && trace.ticks() == plan.ticks;
    let mut checks =
        judge_checks(&plan.checks, &trace, Some(plan.seed), context.propose_snapshots && is_whole);
    let mut outcomes =
        vec![if reasons.is_empty() && is_whole { Outcome::Passed } else { Outcome::NotExercised }];
    if let Some(error) = error {
        outcomes.push(outcome_of(&error));
        reasons.insert(0, error.to_string());
    }
    // Part of a run can show a violation, but not that there was none, nor match a snapshot.
    for (check, planned) in checks.iter_mut().zip(&plan.checks).filter(|_| !is_whole) {
        if check.verdict.outcome != Outcome::Failed || planned.snapshot.is_some() {
            check.verdict = Verdict::not_exercised("the run ended early");
        }
    }
    let result = ScenarioResult {
        outcome: Outcome::worst(outcomes)
            .max(Outcome::worst(checks.iter().map(|check| check.verdict.outcome))),
        reasons,
        steps: scenario.arrangement(),
        ticks: trace.ticks(),
        trace_hash: (trace.ticks() > 0).then(|| trace.hash()),
        derived: plan.motion.derived().to_vec(),
        notes: plan.motion.notes().to_vec(),
        timing: Timing::of(&trace, stack_bytes),
        checks,
        ..planned.clone()
    };
    (result, trace)
}

/// Evaluates every check, also after one has failed. `seed` is the trace's, where it is known.
pub fn judge_checks(
    checks: &[PlannedCheck],
    trace: &Trace,
    seed: Option<u64>,
    propose_snapshots: bool,
) -> Vec<CheckResult> {
    let judge = |PlannedCheck { step, judgement, snapshot }: &PlannedCheck| {
        let verdict =
            judge_within(trace, &judgement.clauses, |window| match (&judgement.claim, snapshot) {
                (Claim::Check(check), _) => check.judge(trace, window),
                (Claim::Snapshot(tolerance), Some(path)) => snapshot::judge(
                    trace,
                    window,
                    tolerance,
                    &snapshot::Place { path, seed, propose: propose_snapshots },
                ),
                (Claim::Snapshot(_), None) => {
                    Err(Verdict::not_exercised("there is no place for a snapshot"))
                }
            });
        CheckResult { step: step.text.clone(), line: step.line, verdict }
    };
    checks.iter().map(judge).collect()
}

pub fn outcome_of(error: &TargetError) -> Outcome {
    match error {
        TargetError::Firmware(_) => Outcome::Failed,
        TargetError::Rig(_) => Outcome::Error,
    }
}
