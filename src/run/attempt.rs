//! One run of one plain scenario, and the rules that give it an outcome.

use gaitrig_bench::{Remarks, Run, Sabotage, Setup, TargetError};
use gaitrig_trace::Trace;

use super::judge::{Judged, judge_run};
use super::{Rig, Snapshots, givens};
use crate::check::hidden_events;
use crate::plan::Point;
use crate::results::{CheckResult, Meeting, Outcome, RuleMarks};

pub struct Attempt {
    pub outcome: Outcome,
    /// Why it did not pass, where no check says.
    pub reasons: Vec<String>,
    /// Whether the firmware crashed, hung, reset or broke the link.
    pub crashed: bool,
    /// Its own, and then those of rules that it broke.
    pub checks: Vec<CheckResult>,
    pub rule_marks: RuleMarks,
    pub held_rules: Vec<CheckResult>,
    pub meetings: Vec<Meeting>,
    pub trace: Trace,
    pub stack_bytes: Option<u32>,
    pub remarks: Remarks,
}

pub fn attempt(
    rig: &Rig,
    Point { scenario, plan, .. }: &Point,
    sabotage: Option<&'static Sabotage>,
    snapshots: Snapshots,
) -> Attempt {
    let run = |events, realtime| {
        let setup = Setup { events, sabotage, realtime, ..plan.setup() };
        let mut run = rig.run(&setup);
        givens::record(&mut run.trace, plan, &setup);
        run
    };
    let (events, mut reasons) = plan.events(Some(&|events| run(events, false).trace));
    let Run { trace, error, stack_bytes, remarks } = run(events.clone(), rig.is_realtime(scenario));
    let crashed = matches!(error, Some(TargetError::Firmware(_)));
    let is_whole = error.is_none() && trace.ticks() == plan.ticks;
    if is_whole {
        reasons.extend(hidden_events(&trace));
        if trace.markers.iter().filter(|marker| !marker.kind.is_gait_event()).count() < events.len()
        {
            reasons.push(
                "an event never reached the firmware, as the link was down to the end".to_owned(),
            );
        }
    }
    let mut outcome =
        if is_whole && reasons.is_empty() { Outcome::Passed } else { Outcome::NotExercised };
    if let Some(error) = error {
        outcome = outcome_of(&error);
        reasons.insert(0, error.to_string());
    }
    let Judged { checks, rule_marks, held_rules } = judge_run(plan, &trace, is_whole, snapshots);
    outcome = outcome.max(Outcome::worst(checks.iter().map(|check| check.verdict.outcome)));
    let meetings = Meeting::all_in(&trace, &events);
    Attempt {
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
    }
}

pub fn outcome_of(error: &TargetError) -> Outcome {
    match error {
        TargetError::Firmware(_) => Outcome::Failed,
        TargetError::Rig(_) => Outcome::Error,
    }
}
