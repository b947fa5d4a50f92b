//! Runs one scenario, at each point of its ranges, and stores the worst.

use std::path::PathBuf;
use std::sync::Arc;

use gaitrig_trace::Trace;

use super::{Attempt, Rig, Snapshots, attempt};
use crate::plan::{Case, Point};
use crate::report::Sheets;
use crate::results::{CheckResult, Outcome, Pins, ScenarioResult, Timing, trace_name};
use crate::terminal::{self, Finished};

/// What the scenarios of one run share.
pub struct Context {
    pub rig: Rig,
    pub out: PathBuf,
    pub sheets: Arc<Sheets>,
    pub propose_snapshots: bool,
}

/// Runs each point of `case`, and fills in its `planned` entry from the worst.
pub fn execute(context: &Context, case: &Case, planned: &ScenarioResult) -> Finished {
    let mut worst: Option<(ScenarioResult, Trace, &Point)> = None;
    let (mut points, mut rule_marks, mut meetings) = (Vec::new(), Vec::new(), Vec::new());
    for point in &case.points {
        let (mut result, trace) = run_point(context, point, planned);
        rule_marks.append(&mut result.rule_marks);
        meetings.append(&mut result.meetings);
        let outcome = result.outcome;
        points.extend((!point.values.is_empty()).then(|| result.as_point(point.values.clone())));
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
    (result.points, result.rule_marks, result.meetings) = (points, rule_marks, meetings);
    if let Some(hash) = &result.trace_hash {
        let name = trace_name(&result.id);
        match trace.save_with_hash(&context.out.join(&name), hash) {
            Ok(()) => result.trace = Some(name),
            Err(error) => {
                result.outcome = Outcome::Error;
                result.reasons.push(error.to_string());
            }
        }
    }
    context.sheets.add(&result, &trace);
    let explanations = terminal::explain(&point.scenario, &point.values, &result, &trace);
    Finished { result, explanations }
}

/// The outcome, whether it crashed, and then how near its tightest check came.
fn badness(result: &ScenarioResult) -> (Outcome, bool, f64) {
    let margins = result.checks.iter().filter_map(|check| check.verdict.relative_margin);
    (result.outcome, result.crashed, -margins.fold(f64::INFINITY, f64::min))
}

/// For each signal the check with the least room, if that is little.
fn nearest(mut held: Vec<CheckResult>) -> Vec<CheckResult> {
    const LITTLE_ROOM: f64 = 0.25;
    let room = |check: &CheckResult| check.verdict.relative_margin.unwrap_or(f64::INFINITY);
    held.sort_by(|a, b| room(a).total_cmp(&room(b)));
    let mut seen = std::collections::BTreeSet::new();
    held.retain(|it| {
        room(it) < LITTLE_ROOM && seen.insert((it.about().to_owned(), it.verdict.unit.clone()))
    });
    held
}

fn run_point(
    context: &Context,
    point: &Point,
    planned: &ScenarioResult,
) -> (ScenarioResult, Trace) {
    let snapshots = if context.propose_snapshots { Snapshots::Propose } else { Snapshots::Compare };
    let Attempt {
        outcome,
        reasons,
        crashed,
        checks,
        rule_marks,
        held_rules,
        meetings,
        trace,
        stack_bytes,
        remarks,
    } = attempt(&context.rig, point, None, snapshots);
    let result = ScenarioResult {
        outcome,
        reasons,
        crashed,
        steps: point.scenario.arrangement(),
        ticks: trace.ticks(),
        trace_hash: (trace.ticks() > 0).then(|| trace.hash()),
        derived: point.plan.motion.derived().to_vec(),
        notes: point.plan.motion.notes().to_vec(),
        timing: Timing::of(&trace, stack_bytes),
        pins: Pins { flaws: remarks.flaws, settings: remarks.settings, uart_log: remarks.log },
        checks,
        rule_marks: Vec::from_iter(Some(rule_marks).filter(|it| !it.is_empty())),
        near_rules: nearest(held_rules),
        meetings,
        ..planned.clone()
    };
    (result, trace)
}
