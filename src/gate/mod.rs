//! The release gate: whether this exact image may ship, and the signed evidence of it.
//!
//! A *finding* is a reason why it may not. The gate passes when there is none. When the rig breaks
//! or an input changes there is no verdict at all, and nothing is signed.

mod admit;
mod adopt;
mod anomalies;
mod baseline;
mod bundle;
mod changes;
mod digest;
mod exploring;
mod keys;
mod mutation;
mod ranges;
mod record;
mod replay;
mod rules;
mod self_check;
mod sources;
mod staging;
mod waivers;

use std::path::Path;

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::TimeZone;

pub use bundle::Bundle;
use changes::Tested;
pub use keys::{read_public_key, write_key_pair};
pub use replay::Replay;
pub use waivers::load as load_waivers;

use crate::feature::{Selection, unread};
use crate::mutate::{self, Matrix};
use crate::project::Project;
use crate::report::{self, Extras, SelfCheck};
use crate::results::{Exploration, Outcome, Results, ScenarioResult};
use crate::run::{Request, TargetChoice, interrupted};
use crate::stop::Stop;
use crate::terminal::{Progress, complain, counted, plain, say};
use admit::Planned;
use anomalies::Anomalies;
use baseline::Baseline;
use bundle::Summary;
use keys::Signer;
use ranges::Searched;
use record::Record;
use sources::Sources;
use staging::Staging;
use waivers::{Waiver, Waivers};

/// What the gate is asked to do, with the project's defaults filled in.
pub struct Order<'a> {
    pub project: Project,
    pub target: TargetChoice,
    pub seed: u64,
    pub jobs: usize,
    /// The most runs with which to search each scenario's ranges.
    pub budget_runs: usize,
    /// The simulated hours for which to explore, if the project has rules.
    pub explore_hours: f64,
    pub key: &'a Path,
    pub tester: &'a str,
    pub out: &'a Path,
    /// Results that stand in for the first run.
    pub results: Option<&'a Path>,
    pub baseline: Option<&'a Path>,
    pub baseline_key: Option<&'a Path>,
    /// A folder with a sabotage matrix.
    pub mutation: Option<&'a Path>,
    /// Whether to make that matrix.
    pub mutate: bool,
}

/// What the runs showed.
struct Evidence {
    self_check: Vec<SelfCheck>,
    results: Results,
    /// The findings that the first run's results do not show.
    doubts: Vec<String>,
    searched: Searched,
    anomalies: Anomalies,
    exploration: Option<Exploration>,
    matrix: Option<Matrix>,
}

pub fn run(order: &Order) -> Result<Outcome, Stop> {
    admit::expect_fit_options(order)?;
    let signer = Signer::read(order.key)?;
    let baseline_key = order.baseline_key.map(read_public_key).transpose()?;
    let baseline_key = baseline_key.as_ref().unwrap_or(&signer.public);
    let baseline = order.baseline.map(|folder| Baseline::open(folder, baseline_key)).transpose()?;
    let staging = Staging::claim(order.out, &order.project)?;
    match assemble(order, &signer, baseline.as_ref(), &staging.path) {
        Ok((gate, results)) => {
            staging.publish()?;
            Ok(announce(&gate, &results, order.out))
        }
        Err(refusal @ Stop::Refused(_)) => {
            staging.abandon();
            Err(refusal)
        }
        Err(broken) => {
            staging.withdraw_verdict();
            Err(broken)
        }
    }
}

/// Fills `bundle` and signs it.
fn assemble(
    order: &Order,
    signer: &Signer,
    baseline: Option<&Baseline>,
    bundle: &Path,
) -> Result<(report::Gate, Results), Stop> {
    let whole = admit::whole_project(&order.project)?;
    let mut sources = Sources::of(&whole, &order.target)?;
    let waivers = waivers::load(&whole)?;
    let planned = admit::plan(order, &whole)?;
    if let Ok(planned) = &planned {
        sources.add_inputs(&planned.suite, &whole)?;
        sources.add_explored(&planned.explored, &whole)?;
    }
    sources.copy_into(bundle)?;
    sources::copy_built_in(bundle)?;
    let evidence = examine(order, &planned, &sources, &waivers, bundle);
    // First, as a file that changed explains whatever else went wrong.
    sources.expect_unchanged()?;
    let evidence = evidence?;

    let now = Timestamp::now();
    let bound = Waivers::bind(&waivers, &evidence.results, utc_date(now));
    let waivers = bound.judged(&evidence.anomalies);
    let findings = rules::findings(&evidence, &bound, &waivers);
    let Evidence { self_check, results, searched, anomalies, exploration, matrix, .. } = evidence;
    let warnings =
        [bound.too_wide(&anomalies, &whole), unread(&order.project), rules::untested(&results)]
            .concat();
    let summary = Summary {
        outcome: if findings.is_empty() { Outcome::Passed } else { Outcome::Failed },
        firmware_sha256: sources.firmware_sha256().unwrap_or_default().to_owned(),
        target: results.target,
        tester: order.tester.to_owned(),
        date: now.strftime("%Y-%m-%dT%H:%M:%SZ").to_string(),
        findings: findings.clone(),
        waived: waived(&waivers, &results),
        left_out: rules::left_out(&results),
    };
    let now_tested = Tested::now(order, &results, &sources.list, bundle);
    let mut gate = report::Gate {
        passed: summary.outcome.is_pass(),
        findings,
        waivers,
        record: Vec::new(),
        self_check,
        exploration,
        baseline: baseline.map(|baseline| baseline.compare(&now_tested)),
    };
    let record = Record {
        order,
        summary: &summary,
        results: &results,
        sources: &sources.list,
        searched: &searched,
        anomalies: &anomalies,
        warnings: warnings.iter().map(|it| it.message().to_owned()).collect(),
        key_id: keys::key_id(signer.public.keynum()),
        mutation: mutation::sentence(matrix.as_ref(), order),
    };
    say(exploring::sentence(gate.exploration.as_ref(), order));
    gate.record = record.write(&gate, bundle)?;
    let mut extras = Extras { gate: Some(gate.clone()), sabotages: Vec::new() };
    if let Some(matrix) = &matrix {
        record::write_json(matrix, &bundle.join(mutate::FILE))?;
        extras.sabotages = matrix.for_report();
        say(&record.mutation);
    }
    complain(warnings);
    report::write(bundle, &anomalies.shown_in(&results, gate.exploration.as_ref()), &extras)?;
    expect_no_interrupt()?;
    bundle::seal(bundle, summary, sources.list, signer)?;
    Ok((gate, results))
}

/// The self-check, the first run, the second, the search of the ranges, and exploring.
fn examine(
    order: &Order,
    planned: &Result<Planned, String>,
    sources: &Sources,
    waivers: &[Waiver],
    bundle: &Path,
) -> Result<Evidence, Stop> {
    let Order { project, target, seed, jobs, .. } = order;
    let given = order.results.zip(planned.as_ref().ok());
    let adopted = given.map(|(folder, it)| adopt::adopt(folder, order, it, bundle)).transpose()?;
    let given = order.mutation.zip(planned.as_ref().ok());
    let mut matrix = given.map(|(folder, it)| mutation::load(folder, order, it)).transpose()?;
    let self_check = self_check::run(order, planned.as_ref().ok(), bundle)?;
    let as_known = self_check.iter().filter(|check| check.outcome == check.expected).count();
    say(format!(
        "self-check: {as_known} of {} ended as they must",
        counted(self_check.len(), "scenario")
    ));
    let results = match adopted {
        Some(results) => results,
        None => run_whole(project, target, *seed, *jobs, bundle, Progress::without_folder())?,
    };
    let mut anomalies = Anomalies::default();
    anomalies.add_run(&results);
    let planned = match planned {
        Ok(planned) => planned,
        Err(reason) => {
            let doubts = vec![format!("the firmware did not start: {reason}")];
            let searched = Searched::nothing(order);
            return Ok(Evidence {
                self_check,
                results,
                doubts,
                searched,
                anomalies,
                exploration: None,
                matrix,
            });
        }
    };
    let mut doubts = Vec::new();
    if results.scope.suite_hash != planned.suite_hash
        || !results.scope.is_whole_suite()
        || results.leaves_a_gap()
        || results.firmware.sha256.as_deref() != sources.firmware_sha256()
    {
        doubts.push("the first run was not of the suite and the firmware in the bundle".to_owned());
    }
    say("running every scenario again, from the bundle's copies");
    let (copy, mut again) = (replay::Copy::lay_out(bundle, &sources.list, None)?, target.clone());
    // Where it lies, a script can import its neighbours, which neither its hash nor the bundle holds.
    if target.firmware.as_ref().is_some_and(|it| it.extension().is_some_and(|it| it == "py")) {
        again.firmware = copy.firmware(bundle, &sources.list)?;
    }
    let second = copy.run(&again, *seed, *jobs)?;
    let differences = replay::differences(&results, &second);
    doubts.extend(differences.into_iter().map(|it| format!("in the second run, {it}")));
    // Given results could be silent on a point of a range, of which they keep no trace.
    anomalies.add_run(&second);
    record::write_without_traces(second, &bundle.join("second-run.json"))?;
    let waivers = Waivers::bind(waivers, &results, utc_date(Timestamp::now()));
    let searched = Searched::run(order, planned, &waivers)?;
    anomalies.add_search(&searched);
    let exploration = exploring::run(order, planned, bundle)?;
    doubts.extend(exploration.iter().flat_map(exploring::findings));
    if order.mutate {
        matrix = Some(mutation::measure(order, planned, &results)?);
    }
    Ok(Evidence { self_check, results, doubts, searched, anomalies, exploration, matrix })
}

fn utc_date(time: Timestamp) -> Date {
    TimeZone::UTC.to_datetime(time).date()
}

/// Runs every scenario of `project`. A rig error is no verdict, so it ends the command.
fn run_whole(
    project: &Project,
    target: &TargetChoice,
    seed: u64,
    jobs: usize,
    out: &Path,
    mut progress: Progress,
) -> Result<Results, Stop> {
    let request = Request {
        target: target.clone(),
        selection: Selection::default(),
        seed,
        jobs,
        shard: None,
        out: out.to_owned(),
        fail_fast: false,
        propose_snapshots: false,
    };
    let results = crate::run::run(project, &request, &mut progress)?;
    expect_no_interrupt()?;
    expect_no_rig_error(&results)?;
    Ok(results)
}

fn expect_no_interrupt() -> Result<(), Stop> {
    if interrupted() { Err(Stop::Broken("it was interrupted".to_owned())) } else { Ok(()) }
}

fn expect_no_rig_error(results: &Results) -> Result<(), Stop> {
    let Some(broken) = results.scenarios.iter().find(|it| it.outcome == Outcome::Error) else {
        return Ok(());
    };
    Err(Stop::Broken(format!(
        "the rig broke in {}, which no waiver can cover: {}",
        title(broken),
        broken.complaints().join("; ")
    )))
}

fn title(scenario: &ScenarioResult) -> String {
    format!("\"{}\" ({}:{})", scenario.name, scenario.file, scenario.line)
}

/// A line for each waiver that holds.
fn waived(waivers: &[report::Waiver], results: &Results) -> Vec<String> {
    let line =
        |report::Waiver { scenario, covers, reason, owner, expires, .. }: &report::Waiver| {
            format!(
                "{}, {covers}, by {owner} until {expires}: {reason}",
                rules::title_of(scenario, results)
            )
        };
    waivers.iter().filter(|waiver| waiver.fault.is_none()).map(line).collect()
}

fn announce(gate: &report::Gate, results: &Results, out: &Path) -> Outcome {
    say("");
    if let Some(baseline) = &gate.baseline {
        say(plain(&format!("since {}: {}", baseline.name, baseline.gist())));
        for (word, list) in [("changed", &baseline.changes), ("worse", &baseline.regressions)] {
            for report::Regression { scenario, what, before, now } in list {
                let title = rules::title_of(scenario, results);
                say(plain(&format!("{word}: {title}: {what}: was {before}, is {now}")));
            }
        }
    }
    rules::left_out(results)
        .iter()
        .for_each(|it| say(format!("left out, for want of a link: {}", plain(it))));
    rules::exemptions(results).iter().for_each(|line| say(format!("exempt: {}", plain(line))));
    waived(&gate.waivers, results).iter().for_each(|line| say(format!("waived: {}", plain(line))));
    gate.findings.iter().for_each(|finding| say(format!("finding: {}", plain(finding))));
    let verdict = match gate.passed {
        true if gate.waivers.is_empty() => "GATE PASSED".to_owned(),
        true => format!("GATE PASSED, with {}", counted(gate.waivers.len(), "waiver")),
        false => format!("GATE FAILED, for {}", counted(gate.findings.len(), "finding")),
    };
    say(format!("{verdict}\nbundle: {}", out.display()));
    if gate.passed { Outcome::Passed } else { Outcome::Failed }
}
