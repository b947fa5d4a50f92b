//! `gaitrig explore`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use console::style;

use super::options::{SuiteOptions, WorkOptions, hours};
use crate::explore::{Explorer, starts};
use crate::feature::Shard;
use crate::out::{withdraw_exploration, write_exploration};
use crate::plan::{Library, Planner, devices_of, read_scenarios};
use crate::report::EXPLORATION_FILE;
use crate::results::{Exploration, Finding, Firmware, Outcome};
use crate::run::{Rig, watch_for_signals};
use crate::stop::Stop;
use crate::terminal::{counted, look_of, plain, say, status};

const PROGRESS_INTERVAL: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    suite: SuiteOptions,
    #[command(flatten)]
    work: WorkOptions,
    /// The simulated hours to spend, shared evenly by all shards
    #[arg(long, value_name = "H", value_parser = hours, default_value = "10")]
    hours: f64,
    /// Spend part I of N of the budget, on timelines of its own
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Stop at the first failure
    #[arg(long)]
    fail_fast: bool,
    /// Where explore.json, explore.html and the failures' feature files go [default: gaitrig-out]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<Outcome, Stop> {
    watch_for_signals()?;
    let out = args.suite.out_folder(args.out.as_deref());
    withdraw_exploration(&out)?;
    let (project, target) = args.suite.open()?;
    let mut firmware = Firmware::default();
    let rig =
        Rig::open(&target, &devices_of(&project, &read_scenarios(&project).0), &mut firmware)?
            .map_err(|error| Stop::Broken(error.to_string()))?;
    let seed = args.work.seed(&project);
    let planner = Planner {
        project: &project,
        declaration: rig.declaration(),
        library: &Library::default(),
        seed,
    };
    let stage = starts(&planner)?.swap_remove(0).stage;
    let (rules, name) = (counted(stage.rules.clone()?.len(), "rule"), plain(&firmware.name));
    say(format!("exploring {rules} for {} h on {}: {name}, seed {seed}", args.hours, target.name));
    let explorer = Explorer {
        rig: &rig,
        planner: &planner,
        workers: &rig.workers(args.work.jobs())?,
        target: target.name,
        firmware,
        hours: args.hours,
        shard: args.shard,
        fail_fast: args.fail_fast,
    };
    let (mut shown, mut last_told) = (0, Instant::now());
    let mut done = explorer.explore(|so_far| {
        let is_due = last_told.elapsed() >= PROGRESS_INTERVAL;
        if is_due || shown < so_far.findings.len() {
            write_exploration(&out, so_far)?;
        }
        so_far.findings[shown..].iter().for_each(|it| show_finding(it, &out));
        shown = so_far.findings.len();
        if is_due {
            status(style(so_far.effort()).dim());
            last_told = Instant::now();
        }
        Ok(())
    })?;
    write_exploration(&out, &mut done)?;
    summarise(&done);
    say(style(format!("report: {}", out.join(EXPLORATION_FILE).display())).dim());
    Ok(done.outcome)
}

fn show_finding(finding: &Finding, out: &std::path::Path) {
    say(format!(
        "\n{}: {} (run {})",
        look_of(Outcome::Failed).apply_to("failed"),
        plain(&finding.title()),
        finding.run
    ));
    say(format!("  {}", plain(&finding.detail)));
    finding.feature.lines().filter(|it| it.starts_with("    ")).for_each(|step| say(plain(step)));
    finding.file.iter().for_each(|file| {
        say(style(format!("  see it with `gaitrig run {}`", out.join(file).display())).dim())
    });
}

fn summarise(done: &Exploration) {
    say("");
    for rule in done.rules.iter().filter(|it| it.outcome == Outcome::NotExercised) {
        say(plain(&format!(
            "not exercised: {}: {}",
            rule.name,
            rule.complaint().unwrap_or_default()
        )));
    }
    if done.refused_timelines > 0 {
        say(format!(
            "not tried: {} that a feature file could not say",
            counted(done.refused_timelines, "timeline")
        ));
    }
    let (filled, all) = done.events.cell_counts(&done.tried, &done.states);
    say(format!("tried: {filled} of {all} pairs of an event and a label of the firmware"));
    let title = look_of(done.outcome).bold().apply_to(done.outcome.name().to_uppercase());
    say(format!("{title}: {} in {}", counted(done.findings.len(), "failure"), done.effort()));
}
