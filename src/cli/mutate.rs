//! `gaitrig mutate`.

use std::path::PathBuf;

use console::style;

use super::options::{SuiteOptions, WorkOptions, write_to};
use crate::feature::Selection;
use crate::mutate::{self, Matrix, Row};
use crate::out::{JUNIT, RUN_FILES, withdraw};
use crate::report::{self, Extras};
use crate::results::{Outcome, Results};
use crate::run::{Request, Rig, Suite, select, watch_for_signals};
use crate::stop::Stop;
use crate::terminal::{Progress, counted, plain, say, status};

/// The file and the report name all of them.
const MAX_NAMED_SCENARIOS: usize = 3;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    suite: SuiteOptions,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    work: WorkOptions,
    /// Where the matrix, the plain run's results and the report go [default: gaitrig-out]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<Outcome, Stop> {
    watch_for_signals()?;
    let out = args.suite.out_folder(args.out.as_deref());
    withdraw(&out, &[&RUN_FILES[..], &[mutate::FILE]].concat())?;
    let (project, target) = args.suite.open()?;
    let request = Request {
        target,
        selection: args.selection.clone(),
        seed: args.work.seed(&project),
        jobs: args.work.jobs(),
        shard: None,
        out,
        fail_fast: false,
        propose_snapshots: false,
    };
    let results = crate::run::run(&project, &request, &mut Progress::silent())?;
    // The plain run's green JUnit file would pass for this command's verdict.
    withdraw(&request.out, &[JUNIT])?;
    let (scenarios, problems) = select(&project, &request.selection)?;
    let rig = Rig::open_for(&request.target, &project, &scenarios)?;
    let suite = Suite::plan(&project, scenarios, problems, &rig, request.seed)?;
    status(format!("sabotaging {} on {}", counted(suite.cases.len(), "scenario"), results.target));
    let tell = |row: &Row| status(format!("  {}: {}", row.name, row.caught_by.len()));
    let matrix = Matrix::measure(&rig, &suite.cases, &results, request.jobs, tell)?;
    let extras = Extras { sabotages: matrix.for_report(), ..Extras::default() };
    report::write(&request.out, &results, &extras)?;
    write_to(Some(&request.out.join(mutate::FILE)), |file| {
        Ok(serde_json::to_writer_pretty(file, &matrix)?)
    })?;
    show(&matrix, &results);
    say(style(format!("results: {}", request.out.display())).dim());
    Ok(if matrix.survivors() == 0 && matrix.not_counted.is_empty() {
        Outcome::Passed
    } else {
        Outcome::Failed
    })
}

fn show(matrix: &Matrix, results: &Results) {
    let name_of = |id: &String| {
        let scenario = results.scenarios.iter().find(|scenario| scenario.id == *id);
        plain(&scenario.map_or_else(|| id.clone(), |it| format!("{}: {}", it.feature, it.name)))
    };
    for Row { name, about, caught_by } in &matrix.sabotages {
        let verdict = if caught_by.is_empty() {
            style("SURVIVED").red().bold()
        } else {
            style("  caught").green()
        };
        say(format!("{verdict}  {name}: {about}"));
        caught_by
            .iter()
            .take(MAX_NAMED_SCENARIOS)
            .for_each(|id| say(format!("{:10}by {}", "", name_of(id))));
        if caught_by.len() > MAX_NAMED_SCENARIOS {
            say(format!("{:10}and {} more", "", caught_by.len() - MAX_NAMED_SCENARIOS));
        }
    }
    say("");
    matrix
        .not_applicable
        .iter()
        .for_each(|name| say(format!("left out, as the firmware lacks the signal: {name}")));
    matrix
        .not_counted
        .iter()
        .for_each(|id| say(format!("does not pass even with no sabotage: {}", name_of(id))));
    let fooled = matrix.dead_firmware_passes.as_deref().unwrap_or_default();
    fooled.iter().for_each(|id| say(format!("dead firmware passes: {}", name_of(id))));
    say(format!(
        "firmware that ignores its sensors and only brakes passes {}",
        counted(fooled.len(), "scenario")
    ));
    let (survivors, total) = (matrix.survivors(), matrix.sabotages.len());
    say(format!("{} of {total} sabotages caught, {survivors} survived", total - survivors));
}
