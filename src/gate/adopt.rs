//! `--results`: a run from elsewhere in place of the gate's first. Nothing in it is taken on trust.

use std::collections::BTreeSet;
use std::path::Path;

use gaitrig_text::Problem;
use gaitrig_trace::Trace;

use super::admit::Planned;
use super::{Order, expect_no_rig_error, title};
use crate::feature::Selection;
use crate::out::OutFolder;
use crate::plan::Case;
use crate::results::{CheckResult, FORMAT, Outcome, Results, ScenarioResult, Timing};
use crate::run::{Snapshots, entries, judge_run, rule_entries};
use crate::stop::Stop;

/// Checks the results in `folder` against the plan, and puts them into the bundle.
pub fn adopt(
    folder: &Path,
    order: &Order,
    planned: &Planned,
    bundle: &Path,
) -> Result<Results, Stop> {
    let mut results = Results::load_finished(folder)?;
    let refusal = |message: String| {
        Problem::new(message)
            .in_file(folder)
            .help("give the merged results of this firmware and this suite, or leave --results out")
    };
    if let Some(what) = mismatch(&results, order, planned) {
        return Err(refusal(format!("these results are {what}")).into());
    }
    expect_no_rig_error(&results)?;
    let cases = &planned.suite.cases;
    let expected = entries(cases.iter().enumerate(), &order.project, &planned.requirements)?;
    let names_files = results.format > 1;
    for ((scenario, case), expected) in results.scenarios.iter_mut().zip(cases).zip(expected) {
        // Not by name: a recording may lie elsewhere on another rig.
        let contents = |it: &ScenarioResult| -> BTreeSet<String> {
            it.played.iter().map(|file| file.sha256.clone()).collect()
        };
        if identity(scenario) != identity(&expected)
            || (names_files && contents(scenario) != contents(&expected))
        {
            return Err(refusal(format!("{} is not as in this suite", title(scenario))).into());
        }
        (scenario.played, scenario.tests_device) = (expected.played, expected.tests_device);
        scenario.exemptions = expected.exemptions;
        let Some((trace, name)) = scenario.checked_trace(folder)?.zip(scenario.trace.as_ref())
        else {
            continue;
        };
        if !follows_from(scenario, case, &trace) {
            let message =
                format!("the verdict of {} does not follow from its trace", title(scenario));
            return Err(refusal(message).into());
        }
        trace.save(&bundle.join(name))?;
    }
    results.rules = rule_entries(&planned.suite.rules, &planned.requirements);
    results.left_out = planned.suite.left_out(&planned.requirements);
    (results.scope.is_whole_project, results.scope.shard) = (true, None);
    results.format = FORMAT.current;
    results.firmware = planned.firmware.clone();
    results.add_caveats(&planned.caveats);
    results.conclude();
    OutFolder::claim(bundle)?.write(&results)?;
    Ok(results)
}

fn mismatch(results: &Results, order: &Order, planned: &Planned) -> Option<&'static str> {
    let Results { scope, .. } = results;
    let differences = [
        (
            scope.shard.is_some_and(|shard| shard.count > 1),
            "of one shard, which `gaitrig merge` joins to the rest",
        ),
        (scope.selection != Selection::default(), "of a filtered run"),
        (results.gaitrig_version != env!("CARGO_PKG_VERSION"), "of another version of gaitrig"),
        (results.target != order.target.name, "of another target"),
        (results.firmware.sha256 != planned.firmware.sha256, "of other firmware"),
        (results.firmware.at_pins != planned.firmware.at_pins, "of another interface"),
        (results.seed != order.seed, "of another seed"),
        (results.realtime != order.target.realtime, "of another choice of --realtime"),
        (results.requirements != planned.requirements, "of other requirements"),
        (results.leaves_a_gap(), "of a run that left scenarios out"),
        (
            scope.suite_hash != planned.suite_hash
                || results.scenarios.len() != planned.suite.cases.len(),
            "of another suite",
        ),
    ];
    differences.into_iter().find_map(|(differs, what)| differs.then_some(what))
}

fn identity(it: &ScenarioResult) -> impl PartialEq {
    (&it.id, &it.feature, &it.name, &it.file, it.line, &it.tags, &it.requirements)
}

/// Judges the trace anew. The other points of a range have none; the second run vouches for them.
fn follows_from(scenario: &ScenarioResult, case: &Case, trace: &Trace) -> bool {
    let Some(point) = case.points.iter().find(|it| it.scenario.arrangement() == scenario.steps)
    else {
        return false;
    };
    if trace.ticks() != point.plan.ticks || !scenario.reasons.is_empty() {
        return !scenario.outcome.is_pass();
    }
    let checks = judge_run(&point.plan, trace, true, Snapshots::Compare).checks;
    // Not the sentence: that of a snapshot says where the run left its candidate.
    let gist = |checks: &[CheckResult]| -> Vec<_> {
        let checks = checks.iter();
        checks
            .map(|it| (it.step.clone(), it.verdict.outcome, it.verdict.margin, it.verdict.at_s))
            .collect()
    };
    let of_points = scenario.points.iter().map(|point| point.outcome);
    let of_checks = checks.iter().map(|check| check.verdict.outcome);
    gist(&checks) == gist(&scenario.checks)
        && scenario.outcome == Outcome::worst(of_checks.chain(of_points))
        && scenario.timing == Timing::of(trace, scenario.timing.and_then(|it| it.stack_bytes))
}
