//! Runs scenarios in parallel through cucumber's runner.
//!
//! Cucumber schedules, and never judges. Its steps were all read when the suite was planned, and
//! the first `Then` runs the bench and evaluates every check, where cucumber would stop at the first
//! that fails. A scenario gets a verdict only by way of that step, so nothing that cucumber skips,
//! filters or swallows can pass. Its command line, environment and retry tags are never consulted.

use std::cell::Cell;
use std::convert::Infallible;
use std::io;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use cucumber::gherkin::{self, StepType};
use cucumber::runner::{Basic, ScenarioType};
use cucumber::{Runner as _, World, step};
use futures::channel::mpsc::{self, UnboundedSender};
use futures::future::LocalBoxFuture;
use futures::{FutureExt as _, StreamExt as _, stream};
use gaitrig_text::Problem;
use regex::Regex;

use super::execute::{Context, execute};
use super::interrupted;
use crate::plan::Case;
use crate::results::{Outcome, ScenarioResult};
use crate::terminal::Finished;

/// How soon a result that is waiting to be written gets its turn while long scenarios run.
const IDLE_INTERVAL: Duration = Duration::from_millis(200);

type Work = Vec<(Case, ScenarioResult)>;

/// One scenario that has yet to run.
struct Job {
    index: usize,
    work: Arc<Work>,
    context: Arc<Context>,
    go_on: Rc<Cell<bool>>,
    finished: UnboundedSender<(usize, Finished)>,
}

#[derive(Default)]
struct Bench(Option<Job>);

impl World for Bench {
    type Error = Infallible;

    async fn new() -> Result<Self, Infallible> {
        Ok(Self::default())
    }
}

/// Runs `jobs` scenarios at a time. `take` is called often, with those that have ended since, and
/// says whether to start more.
pub fn run_all(
    context: Arc<Context>,
    work: Work,
    jobs: usize,
    mut take: impl FnMut(Vec<(usize, Finished)>) -> bool,
) -> io::Result<()> {
    let features: Vec<_> =
        work.iter().enumerate().map(|(index, (case, _))| Ok(as_feature(index, case))).collect();
    let (work, go_on) = (Arc::new(work), Rc::new(Cell::new(true)));
    let (sender, mut finished) = mpsc::unbounded();
    let any_text = Regex::new("").map_err(io::Error::other)?;
    let (for_jobs, context_for_jobs) = (Rc::clone(&go_on), Arc::clone(&context));
    let runner = Basic::<Bench>::default()
        .max_concurrent_scenarios(jobs.max(1))
        .which_scenario(|_, _, _| ScenarioType::Concurrent)
        .retry_options(|_, _, _, _| None)
        .given(any_text.clone(), already_planned)
        .when(any_text.clone(), already_planned)
        .then(any_text, run_once)
        .before(move |_, _, scenario, bench| {
            let (work, context, go_on) =
                (Arc::clone(&work), Arc::clone(&context_for_jobs), Rc::clone(&for_jobs));
            bench.0 = Some(Job {
                index: scenario.span.start,
                work,
                context,
                go_on,
                finished: sender.clone(),
            });
            async {}.boxed_local()
        });
    let runtime = tokio::runtime::Builder::new_current_thread()
        .max_blocking_threads(jobs.max(1))
        .enable_time()
        .build()?;
    runtime.block_on(async {
        let mut events =
            runner.run(stream::iter(features), cucumber::runner::basic::Cli::default());
        loop {
            let event = tokio::time::timeout(IDLE_INTERVAL, events.next()).await;
            go_on.set(take(std::iter::from_fn(|| finished.try_recv().ok()).collect()));
            if matches!(event, Ok(None)) {
                break;
            }
        }
    });
    // A board's target blocks as it brakes, which it may not do inside a runtime.
    drop(runtime);
    drop(context);
    Ok(())
}

/// The case as cucumber knows it, with its index for a span.
fn as_feature(index: usize, case: &Case) -> gherkin::Feature {
    let step = |step: &crate::feature::Step| {
        let kind = if step.is_check { StepType::Then } else { StepType::Given };
        gherkin::Step::builder()
            .keyword(step.keyword.clone())
            .ty(kind)
            .value(step.text.clone())
            .build()
    };
    let scenario = gherkin::Scenario::builder()
        .keyword("Scenario".to_owned())
        .name(case.scenario.name.clone())
        .steps(case.scenario.steps.iter().map(step).collect())
        .span(gherkin::Span { start: index, end: index })
        .build();
    gherkin::Feature::builder()
        .keyword("Feature".to_owned())
        .name(case.scenario.feature.clone())
        .scenarios(vec![scenario])
        .build()
}

fn already_planned(_: &mut Bench, _: step::Context) -> LocalBoxFuture<'_, ()> {
    async {}.boxed_local()
}

fn run_once(bench: &mut Bench, _: step::Context) -> LocalBoxFuture<'_, ()> {
    async {
        let Some(Job { index, work, context, go_on, finished }) = bench.0.take() else { return };
        // Lets the last scenario's result be taken first, which may call this one off.
        tokio::task::yield_now().await;
        if !go_on.get() || interrupted() {
            return;
        }
        let for_worker = Arc::clone(&work);
        let worker = tokio::task::spawn_blocking(move || {
            execute(&context, &for_worker[index].0, &for_worker[index].1)
        });
        let scenario =
            worker.await.unwrap_or_else(|panic| crashed(&work[index], &panic.to_string()));
        drop(finished.unbounded_send((index, scenario)));
    }
    .boxed_local()
}

fn crashed((case, planned): &(Case, ScenarioResult), panic: &str) -> Finished {
    let (mut result, reason) = (planned.clone(), format!("gaitrig itself failed: {panic}"));
    result.end(Outcome::Error, &reason);
    let problem = case.scenario.problem(Problem::new(reason).help("please report this as a bug"));
    Finished { result, explanations: vec![(Outcome::Error, problem)] }
}
