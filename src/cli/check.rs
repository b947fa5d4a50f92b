//! `gaitrig check`: the `Then` steps alone, on a trace that exists already.

use std::path::{Path, PathBuf};

use gaitrig_trace::Trace;

use super::options::{TargetOptions, write_to};
use crate::feature::Selection;
use crate::language::Vocabulary;
use crate::language::units::show;
use crate::plan::plan_checks;
use crate::project::{Project, Requirements};
use crate::results::{CheckResult, FORMAT, Outcome, ScenarioResult};
use crate::run::{Finished, Rig, Snapshots, judge_checks, select};
use crate::stop::Stop;
use crate::terminal::{Progress, counted, explain, plain, say};

#[derive(clap::Args)]
pub struct Args {
    /// A run's .mcap trace, or a CSV log
    trace: PathBuf,
    /// The feature file; its Given and When steps are not used
    feature: PathBuf,
    #[command(flatten)]
    selection: Selection,
    /// The firmware whose labels a CSV log's text columns may hold
    #[command(flatten)]
    target: TargetOptions,
    /// Also write results.json to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<Outcome, Stop> {
    let project = Project::find(std::slice::from_ref(&args.feature))?;
    let (scenarios, mut problems) = select(&project, &args.selection)?;
    let (trace, notes) = read(args, &project)?;
    let vocabulary = Vocabulary::of_trace(&trace);
    let plan = |scenario| {
        Some((
            scenario,
            plan_checks(scenario, &vocabulary, &project).map_err(|it| problems.extend(it)).ok()?,
        ))
    };
    let planned: Vec<_> = scenarios.iter().filter_map(plan).collect();
    if !problems.is_empty() {
        return Err(problems.into());
    }
    let (requirements, trace_hash) = (Requirements::load(&project)?, trace.hash());
    let mut progress = Progress::new();
    let mut results = Vec::new();
    for (position, (scenario, checks)) in planned.into_iter().enumerate() {
        let checks = judge_checks(&checks, &trace, None, Snapshots::Compare);
        let result = ScenarioResult {
            outcome: Outcome::worst(checks.iter().map(|check| check.verdict.outcome)),
            reasons: Vec::new(),
            steps: Vec::new(),
            ticks: trace.ticks(),
            trace_hash: Some(trace_hash.clone()),
            notes: notes.clone(),
            checks,
            ..ScenarioResult::planned(scenario, position, &requirements)
        };
        let finished = Finished { explanations: explain(scenario, &[], &result, &trace), result };
        progress.finish(position, &finished);
        finished.result.checks.iter().for_each(show_check);
        results.push(finished.result);
    }
    progress.show_failures();
    notes.iter().for_each(|note| say(format!("note: {}", plain(note))));
    let outcome = Outcome::worst(results.iter().map(|result| result.outcome));
    if let Some(out) = &args.out {
        let json = serde_json::json!({ "format": FORMAT, "target": "trace", "outcome": outcome, "scenarios": results });
        write_to(Some(&out.join("results.json")), |file| writeln!(file, "{json:#}"))?;
    }
    let count = counted(results.len(), "scenario");
    say(format!("\n{}: {count} on {}", outcome.name().to_uppercase(), args.trace.display()));
    Ok(outcome)
}

fn show_check(CheckResult { step, verdict, .. }: &CheckResult) {
    let margin = verdict
        .margin
        .map(|margin| format!(", margin {}", show(margin, &verdict.unit)))
        .unwrap_or_default();
    say(plain(&format!("{:15}{step} ({}{margin})", "", verdict.outcome.name())));
}

/// The trace, and what was assumed in reading it.
fn read(args: &Args, project: &Project) -> Result<(Trace, Vec<String>), Stop> {
    if is_mcap(&args.trace) {
        return Ok((Trace::load(&args.trace)?, Vec::new()));
    }
    let (mut trace, notes) = Trace::from_csv(&args.trace)?;
    // A log shows only the labels that occurred, and `is never "lockout"` is about one that did not.
    let known = Rig::open_or_stop(&args.target.choice(project, false))?.vocabulary.signals;
    for signal in trace
        .channels
        .iter_mut()
        .map(|channel| &mut channel.signal)
        .filter(|it| !it.labels.is_empty())
    {
        let declared = known
            .iter()
            .filter(|it| it.name.eq_ignore_ascii_case(&signal.name))
            .flat_map(|it| &it.labels);
        let declared: Vec<&String> = declared.collect();
        // Otherwise a log that spells it "locked out" would never be in "lockout".
        let foreign = signal
            .labels
            .iter()
            .find(|label| !declared.iter().any(|it| it.eq_ignore_ascii_case(label)));
        if foreign.is_none() {
            let absent: Vec<String> = declared
                .into_iter()
                .filter(|it| !signal.labels.iter().any(|label| label.eq_ignore_ascii_case(it)))
                .cloned()
                .collect();
            signal.labels.extend(absent);
        }
    }
    Ok((trace, notes))
}

fn is_mcap(path: &Path) -> bool {
    let mut start = [0; 5];
    let opened = path.is_file().then(|| std::fs::File::open(path).ok()).flatten();
    let was_read =
        opened.is_some_and(|mut file| std::io::Read::read_exact(&mut file, &mut start).is_ok());
    was_read && start == *b"\x89MCAP"
        || path.extension().is_some_and(|it| it.eq_ignore_ascii_case("mcap"))
}
