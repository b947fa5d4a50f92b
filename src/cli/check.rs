//! `gaitrig check`: the `Then` steps alone, on a trace that exists already.

use std::path::{Path, PathBuf};

use gaitrig_bench::deeds;
use gaitrig_motion::sha256_of;
use gaitrig_text::{Problem, read_bytes};
use gaitrig_trace::{Log, Marker, Signal, Source, Trace};

use super::options::{TargetOptions, write_to};
use crate::check::hidden_events;
use crate::feature::{Scenario, Selection, Step, read_all};
use crate::language::{parse_arrangement, parse_judgement};
use crate::out::{JUNIT, withdraw};
use crate::plan::plan_checks;
use crate::project::{Project, Requirements};
use crate::results::{CheckResult, FORMAT, Outcome, Played, RESULTS, ScenarioResult};
use crate::run::{Rig, Snapshots, judge_checks, judge_checks_on_log, narrow};
use crate::stop::Stop;
use crate::terminal::{Finished, Progress, counted, explain, plain, say};
use crate::words::units::{show, show_tick};
use crate::words::{Flaw, Vocabulary};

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
    args.out.as_deref().map(clear).transpose()?;
    let project = Project::find(std::slice::from_ref(&args.feature))?;
    let (mut scenarios, mut problems) = narrow(read_all(&project), &args.selection)?;
    // A start for exploring checks nothing. Alone, it is refused for that.
    if !scenarios.iter().all(Scenario::is_start) {
        scenarios.retain(|scenario| !scenario.is_start());
    }
    let (trace, log) = read(args, &project)?;
    let mut notes = log.as_ref().map(|log| log.notes.clone()).unwrap_or_default();
    let vocabulary = Vocabulary::of_trace(&trace, project.config.settings.device());
    let mut planned = Vec::new();
    for scenario in &scenarios {
        let is_misplaced = |step: &&Step| {
            !step.is_check
                && parse_arrangement(&step.text, &vocabulary).is_err()
                && parse_judgement(&step.text, &vocabulary).is_ok()
        };
        let misplaced = |step: &Step| {
            scenario.flaw(
                step,
                Flaw::new(0..step.text.len(), "this is a check", "begin it with `Then`"),
            )
        };
        problems.extend(scenario.steps.iter().filter(is_misplaced).map(misplaced));
        match plan_checks(scenario, &vocabulary, &project) {
            Ok(checks) => planned.push((scenario, checks)),
            Err(found) => problems.extend(found),
        }
    }
    if !problems.is_empty() {
        return Err(problems.into());
    }
    if scenarios.iter().flat_map(|scenario| &scenario.steps).any(|step| !step.is_check) {
        let events: Vec<String> =
            trace.markers.iter().filter(|it| !it.kind.is_gait_event()).map(Marker::title).collect();
        let events = if events.is_empty() {
            "no fault, request or stop".to_owned()
        } else {
            events.join("; ")
        };
        notes.push(format!(
            "Given and When steps were not used: this trace lasts {}, with {events}",
            show_tick(trace.ticks())
        ));
    }
    let (requirements, trace_hash) = (Requirements::load(&project)?, trace.hash());
    let played = Played {
        file: project.name_of(&args.trace),
        sha256: sha256_of(&read_bytes(&args.trace, u64::MAX)?),
    };
    let mut progress = Progress::new();
    let mut results = Vec::new();
    for (position, (scenario, checks)) in planned.into_iter().enumerate() {
        let checks = match &log {
            Some(log) if !log.is_export => judge_checks_on_log(&checks, log),
            _ => judge_checks(&checks, &trace, None, Snapshots::Compare),
        };
        let reasons = hidden_events(&trace);
        let of_events = (!reasons.is_empty()).then_some(Outcome::NotExercised);
        let result = ScenarioResult {
            outcome: Outcome::worst(
                checks.iter().map(|check| check.verdict.outcome).chain(of_events),
            ),
            reasons,
            steps: Vec::new(),
            ticks: trace.ticks(),
            trace_hash: Some(trace_hash.clone()),
            notes: notes.clone(),
            played: vec![played.clone()],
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
        let json = serde_json::json!({ "format": FORMAT.current, "target": "trace", "outcome": outcome, "scenarios": results });
        write_to(Some(&out.join(RESULTS)), |file| writeln!(file, "{json:#}"))?;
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

/// Removes an earlier verdict, which would pass for this one if this were refused.
fn clear(out: &Path) -> Result<(), Stop> {
    if out.join(JUNIT).exists() {
        return Err(Problem::new("this folder holds a run's results")
            .in_file(out)
            .help("give another --out")
            .into());
    }
    withdraw(out, &[RESULTS])
}

/// The trace to show, and the log behind it if it is one.
fn read(args: &Args, project: &Project) -> Result<(Trace, Option<Log>), Stop> {
    if is_mcap(&args.trace) {
        return Ok((Trace::load(&args.trace)?, None));
    }
    let rig = Rig::open_for(&args.target.choice(project)?, project, &[])?;
    let known = Vocabulary::of_firmware(rig.declaration(), project.config.settings.device());
    let mut log = Log::read(&args.trace)?;
    log.complete_labels(|signal| declared_labels(signal, &known));
    Ok((log.trace(), Some(log)))
}

fn declared_labels(signal: &Signal, known: &Vocabulary) -> Option<Vec<String>> {
    let (of_rig, others) = match signal.source {
        Source::Rig => (deeds::labels_of(&signal.name), &known.givens),
        _ => (None, &known.signals),
    };
    let declared = others.iter().find(|it| it.name.eq_ignore_ascii_case(&signal.name));
    of_rig.or_else(|| declared.map(|it| it.labels.clone()))
}

fn is_mcap(path: &Path) -> bool {
    let mut start = [0; 5];
    let opened = path.is_file().then(|| std::fs::File::open(path).ok()).flatten();
    let was_read =
        opened.is_some_and(|mut file| std::io::Read::read_exact(&mut file, &mut start).is_ok());
    was_read && start == *b"\x89MCAP"
        || path.extension().is_some_and(|it| it.eq_ignore_ascii_case("mcap"))
}
