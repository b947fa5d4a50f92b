//! `gaitrig search`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use console::style;
use gaitrig_text::{Format, Problem};

use super::options::{SuiteOptions, WorkOptions, hours, write_to};
use crate::feature::{Selection, Shard};
use crate::out::withdraw;
use crate::plan::{Case, Library, Planner};
use crate::results::Outcome;
use crate::run::{Rig, Suite, select, watch_for_signals};
use crate::search::{Budget, DEFAULT_RUNS, Findings, Search, Strategy};
use crate::stop::Stop;
use crate::terminal::{counted, look_of, plain, say};
use crate::words::units::show;

pub const FILE: &str = "search.json";
const FORMAT: Format = Format::up_to(1);
const S_PER_HOUR: f64 = 3600.0;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    suite: SuiteOptions,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    work: WorkOptions,
    /// The most runs for each scenario [default: 300, or no limit with --hours]
    #[arg(long, value_name = "RUNS")]
    budget: Option<NonZeroUsize>,
    /// The most simulated hours, shared evenly by the scenarios of all shards
    #[arg(long, value_parser = hours)]
    hours: Option<f64>,
    /// How to choose the values to try
    #[arg(long, default_value = "steered")]
    strategy: Strategy,
    /// Search only part I of N of the scenarios
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Where search.json goes [default: gaitrig-out]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<Outcome, Stop> {
    watch_for_signals()?;
    let out = args.suite.out_folder(args.out.as_deref());
    withdraw(&out, &[FILE])?;
    let (project, target) = args.suite.open()?;
    let seed = args.work.seed(&project);
    store(&out, args, seed, &[], Outcome::Error)?;
    let (scenarios, problems) = select(&project, &args.selection)?;
    let rig = Rig::open_for(&target, &project, &scenarios)?;
    let mut cases = Suite::plan(&project, scenarios, problems, &rig, seed)?.cases;
    cases.retain(Case::has_ranges);
    let budget = Budget {
        runs: args.budget.map_or(
            if args.hours.is_some() { usize::MAX } else { DEFAULT_RUNS },
            NonZeroUsize::get,
        ),
        simulated_s: args
            .hours
            .map_or(f64::INFINITY, |hours| hours * S_PER_HOUR / cases.len() as f64),
    };
    let in_shard =
        |(position, _): &(usize, _)| args.shard.is_none_or(|shard| shard.holds(*position));
    let cases: Vec<_> = cases.iter().enumerate().filter(in_shard).collect();
    if cases.is_empty() {
        let problem = Problem::new("no scenario selected: none here has a range to search");
        return Err(problem
            .help("write a number as `any time between 2 s and 4 s`, or use fewer shards")
            .into());
    }

    let planner = Planner {
        project: &project,
        declaration: rig.declaration(),
        library: &Library::default(),
        seed,
    };
    let search = Search {
        rig: &rig,
        planner: &planner,
        workers: &rig.workers(args.work.jobs())?,
        strategy: args.strategy,
        budget,
        is_accepted: &|_, _| false,
    };
    say(format!("searching {}, seed {seed}", counted(cases.len(), "scenario")));
    let mut all = Vec::new();
    for (_, case) in cases {
        let findings = search.explore(&case.scenario, &case.scenario.ranges()?)?;
        show_findings(&findings);
        all.push(findings);
        store(&out, args, seed, &all, Outcome::Error)?;
    }
    let outcome = Outcome::worst(all.iter().map(|findings| findings.outcome));
    store(&out, args, seed, &all, outcome)?;
    let (runs, simulated_s) =
        all.iter().fold((0, 0.0), |(runs, time_s), it| (runs + it.runs, time_s + it.simulated_s));
    let found = all.iter().filter(|findings| findings.outcome == Outcome::Failed).count();
    let title = look_of(outcome).bold().apply_to(outcome.name().to_uppercase());
    say(format!(
        "\n{title}: {} in {}, {:.2} simulated hours",
        counted(found, "failing case"),
        counted(runs, "run"),
        simulated_s / S_PER_HOUR
    ));
    Ok(outcome)
}

/// The outcome is `error` until the search has ended, so that a killed one never reads as a pass.
fn store(
    out: &Path,
    args: &Args,
    seed: u64,
    scenarios: &[Findings],
    outcome: Outcome,
) -> std::io::Result<()> {
    let json = serde_json::json!({
        "format": FORMAT.current, "outcome": outcome, "seed": seed, "strategy": args.strategy, "shard": args.shard, "scenarios": scenarios,
    });
    write_to(Some(&out.join(FILE)), |file| writeln!(file, "{json:#}"))
}

fn show_findings(findings: &Findings) {
    let Findings { feature, name, outcome, runs, values, .. } = findings;
    let verdict = look_of(*outcome).apply_to(if outcome.is_pass() {
        "nothing found"
    } else {
        outcome.name()
    });
    say(format!(
        "\n{verdict}: {} ({})",
        plain(&format!("{feature}: {name}")),
        counted(*runs, "run")
    ));
    findings.reasons.iter().for_each(|reason| say(format!("  {}", plain(reason))));
    if findings.not_exercised_runs > 0 {
        say(format!("  {} showed nothing", counted(findings.not_exercised_runs, "run")));
    }
    if findings.refused_points > 0 {
        let points = counted(findings.refused_points, "point");
        say(format!("  not tried: {points} with a value that the step refuses"));
    }
    if let Some(check) = &findings.tightest {
        let margin = check
            .verdict
            .margin
            .map(|margin| format!("margin {} ", show(margin, &check.verdict.unit)));
        let lead = if outcome.is_pass() { "tightest " } else { "" };
        say(plain(&format!(
            "  {lead}{}at {}: {}",
            margin.unwrap_or_default(),
            values.join(", "),
            check.step
        )));
        say(style(plain(&format!("  {}", check.verdict.detail))).dim());
    }
    if let Some(scenario) = &findings.scenario {
        say("");
        scenario.lines().for_each(|line| say(plain(line)));
    }
}
