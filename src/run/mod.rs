//! Runs a project's scenarios on a target, and writes the results as they come.

mod attempt;
mod entries;
mod execute;
mod forecast;
mod givens;
mod interrupt;
mod judge;
mod rig;
mod schedule;
mod suite;
mod wearing;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use gaitrig_bench::TargetError;
use gaitrig_text::Problem;

pub use attempt::{Attempt, attempt};
pub use entries::{entries, rule_entries};
pub use forecast::Forecast;
pub use interrupt::{interrupted, watch_for_signals};
pub use judge::{Snapshots, judge_checks, judge_checks_on_log, judge_run};
pub use rig::{Rig, TargetChoice};
pub use suite::{Suite, narrow, select};

use crate::feature::{Selection, Shard};
use crate::out::OutFolder;
use crate::plan::read_scenarios;
use crate::project::{Project, Requirements};
use crate::results::{Events, Outcome, Results, ScenarioResult, Scope, State};
use crate::stop::Stop;
use crate::terminal::Progress;

/// The least time between two writes of the results so far.
const WRITE_INTERVAL: Duration = Duration::from_millis(500);

/// One run, with the project's defaults filled in.
#[derive(Clone, Debug)]
pub struct Request {
    pub target: TargetChoice,
    pub selection: Selection,
    pub seed: u64,
    pub jobs: usize,
    pub shard: Option<Shard>,
    pub out: PathBuf,
    pub fail_fast: bool,
    /// Whether a snapshot that differs leaves a candidate for `snapshot review`.
    pub propose_snapshots: bool,
}

pub fn run(project: &Project, request: &Request, progress: &mut Progress) -> Result<Results, Stop> {
    let mut out = OutFolder::claim(&request.out)?;
    let read = read_scenarios(project);
    let read_count = suite::count_runnable(&read.0);
    let (scenarios, layout_problems) = narrow(read, &request.selection)?;
    let scenario_count = suite::count_runnable(&scenarios);
    let mut results = Results::new(request.target.name, request.seed, Requirements::load(project)?);
    results.realtime = request.target.realtime;
    results.scope = Scope {
        paths: project.paths.iter().map(|path| project.name_of(path)).collect(),
        selection: request.selection.clone(),
        shard: request.shard,
        is_whole_project: scenario_count == read_count && !suite::has_others(project),
        scenario_count,
        suite_hash: String::new(),
    };
    let in_shard = |position: usize| request.shard.is_none_or(|shard| shard.holds(position));

    let rig = match Rig::open(
        &request.target,
        &crate::plan::devices_of(project, &scenarios),
        &mut results.firmware,
    )? {
        Ok(rig) => rig,
        Err(_) if !layout_problems.is_empty() => return Err(layout_problems.into()),
        Err(error) => {
            let planned = scenarios
                .iter()
                .filter(|it| it.is_runnable())
                .enumerate()
                .filter(|(position, _)| in_shard(*position));
            results.scenarios = planned
                .map(|(at, it)| ScenarioResult::planned(it, at, &results.requirements))
                .collect();
            return end_unstarted(results, &error, &out, progress);
        }
    };
    let suite = Suite::plan(project, scenarios, layout_problems, &rig, request.seed)?;
    results.caveats = rig.caveats();
    results.caveats.extend(wearing::caveat(&suite.cases));
    results.caveats.extend(suite.coverage_caveat());
    results.rules = rule_entries(&suite.rules, &results.requirements);
    results.states = State::all_of(&suite.stage.vocabulary.signals);
    results.events = Events::of(suite.stages().iter().map(|it| it.device()));
    results.devices = suite.stages().iter().map(|it| it.device().name.clone()).collect();
    results.devices.dedup();
    results.left_out = suite.left_out(&results.requirements);
    (results.scope.scenario_count, results.scope.suite_hash) = (suite.cases.len(), suite.hash()?);
    let cases: Vec<_> =
        suite.cases.into_iter().enumerate().filter(|(position, _)| in_shard(*position)).collect();
    if cases.is_empty() {
        let problem = Problem::new(format!(
            "no scenario selected: the {} are in other shards",
            results.scope.scenario_count
        ));
        return Err(problem.help("use fewer shards").into());
    }
    results.scenarios =
        entries(cases.iter().map(|(at, it)| (*at, it)), project, &results.requirements)?;
    out.write(&results)?;

    let forecast = Forecast::on(&rig)
        .map(|it| it.sentence("", it.of_cases(cases.iter().map(|(_, case)| case))));
    progress.begin(&results, project, forecast);
    let context = execute::Context {
        rig,
        out: request.out.clone(),
        sheets: out.sheets_for(cases.len()),
        propose_snapshots: request.propose_snapshots,
    };
    let jobs = request.jobs.min(context.rig.max_jobs());
    let work = cases.into_iter().map(|(_, case)| case).zip(results.scenarios.clone()).collect();
    let mut has_run = vec![false; results.scenarios.len()];
    let (mut next_write, mut is_written, mut go_on) = (Instant::now(), true, true);
    schedule::run_all(Arc::new(context), work, jobs, |finished| {
        for (index, scenario) in finished {
            progress.finish(index, &scenario);
            go_on &= scenario.result.outcome.is_pass() || !request.fail_fast;
            (results.scenarios[index], has_run[index], is_written) = (scenario.result, true, false);
        }
        let now = Instant::now();
        if !is_written && now >= next_write {
            // If the disk is full, the last write below says so.
            is_written = out.write(&results).is_ok();
            // Spaced out, so that a large suite spends a small share of its time on this.
            next_write = Instant::now() + WRITE_INTERVAL.max(now.elapsed() * 20);
        }
        go_on
    })?;

    for (scenario, _) in results.scenarios.iter_mut().zip(has_run).filter(|(_, has_run)| !has_run) {
        if interrupted() {
            scenario.end(Outcome::Error, "not run: interrupted");
        } else if !go_on {
            scenario.end(Outcome::NotExercised, "not run: --fail-fast");
        }
    }
    conclude(results, &out, progress)
}

/// The firmware never answered, so that is every scenario's outcome.
fn end_unstarted(
    mut results: Results,
    error: &TargetError,
    out: &OutFolder,
    progress: &mut Progress,
) -> Result<Results, Stop> {
    let outcome = attempt::outcome_of(error);
    for scenario in &mut results.scenarios {
        scenario.end(outcome, error.to_string());
        scenario.crashed = matches!(error, TargetError::Firmware(_));
    }
    progress.explain(outcome, Problem::new("no scenario could start").note(error.to_string()));
    conclude(results, out, progress)
}

fn conclude(
    mut results: Results,
    out: &OutFolder,
    progress: &mut Progress,
) -> Result<Results, Stop> {
    results.conclude();
    let written = out.write(&results);
    progress.explain_rules(&results);
    progress.show_failures();
    written?;
    progress.summarise(&results, Some(out.path()));
    Ok(results)
}
