//! `gaitrig gate`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use gaitrig_text::Problem;

use super::options::{SuiteOptions, WorkOptions, hours};
use crate::gate::{self, Order};
use crate::results::Outcome;
use crate::run::{TargetChoice, watch_for_signals};
use crate::search::DEFAULT_RUNS;
use crate::stop::Stop;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    suite: SuiteOptions,
    /// The secret key that signs the bundle, from `gaitrig keygen`
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
    /// Who answers for this test
    #[arg(long, value_name = "NAME")]
    tester: String,
    /// A new or empty folder for the bundle
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Replay each run on the target's own timer, to measure period, jitter and overruns
    #[arg(long)]
    realtime: bool,
    #[command(flatten)]
    work: WorkOptions,
    /// The most runs with which to search each scenario's ranges [default: 300]
    #[arg(long, value_name = "RUNS")]
    budget: Option<NonZeroUsize>,
    /// The simulated hours for which to explore, if the project has rules; 0 for none
    #[arg(long, value_name = "H", value_parser = hours_or_none, default_value = "0.1")]
    explore_hours: f64,
    /// Take the first of the two runs from `gaitrig merge` or `gaitrig run`
    #[arg(long, value_name = "DIR")]
    results: Option<PathBuf>,
    /// List what changed in the tests, and which figures got worse, since this earlier bundle
    #[arg(long, value_name = "DIR")]
    baseline: Option<PathBuf>,
    /// The public key of the baseline [default: that of --key]
    #[arg(long, value_name = "FILE", requires = "baseline")]
    baseline_key: Option<PathBuf>,
    /// Put the sabotage matrix that `gaitrig mutate` left in this folder into the bundle
    #[arg(long, value_name = "DIR")]
    mutation: Option<PathBuf>,
    /// Make that matrix as part of the gate
    #[arg(long, conflicts_with = "mutation")]
    mutate: bool,
    #[command(flatten)]
    filters: Filters,
}

/// The options of `run` that leave scenarios out. They are here to be refused with the reason.
#[derive(clap::Args)]
struct Filters {
    #[arg(long, hide = true)]
    tags: Option<String>,
    #[arg(long, hide = true)]
    name: Option<String>,
    #[arg(long, hide = true)]
    shard: Option<String>,
    #[arg(long, hide = true)]
    fail_fast: bool,
}

fn hours_or_none(text: &str) -> Result<f64, &'static str> {
    if text.parse() == Ok(0.0) { Ok(0.0) } else { hours(text) }
}

pub fn run(args: &Args) -> Result<Outcome, Stop> {
    args.filters.refuse()?;
    watch_for_signals()?;
    let (project, target) = args.suite.open()?;
    let order = Order {
        target: TargetChoice { realtime: args.realtime, ..target },
        seed: args.work.seed(&project),
        jobs: args.work.jobs(),
        budget_runs: args.budget.map_or(DEFAULT_RUNS, NonZeroUsize::get),
        explore_hours: args.explore_hours,
        key: &args.key,
        tester: args.tester.trim(),
        out: &args.out,
        results: args.results.as_deref(),
        baseline: args.baseline.as_deref(),
        baseline_key: args.baseline_key.as_deref(),
        mutation: args.mutation.as_deref(),
        mutate: args.mutate,
        project,
    };
    gate::run(&order)
}

impl Filters {
    fn refuse(&self) -> Result<(), Problem> {
        let leave_out = "leave it out; a known anomaly takes a waiver";
        let merge = "shard `gaitrig run`, then `gaitrig merge`, then give the gate --results";
        let filters = [
            (self.tags.is_some(), "--tags", leave_out),
            (self.name.is_some(), "--name", leave_out),
            (self.shard.is_some(), "--shard", merge),
            (self.fail_fast, "--fail-fast", leave_out),
        ];
        let Some((_, option, help)) = filters.into_iter().find(|(given, ..)| *given) else {
            return Ok(());
        };
        Err(Problem::new(format!("{option} is a filter, and the gate runs every scenario"))
            .help(help))
    }
}
