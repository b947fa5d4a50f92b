//! What the gate refuses, all found before a scenario runs.

use std::collections::BTreeSet;
use std::time::Duration;

use gaitrig_bench::{Device, TargetError};
use gaitrig_text::Problem;

use super::Order;
use crate::explore::Inputs;
use crate::feature::{Selection, misnamed};
use crate::plan::{Library, Planner, devices_of};
use crate::project::{FEATURES, Project, Requirements, TargetName, files_under};
use crate::results::Firmware;
use crate::run::{Forecast, Rig, Suite, select};
use crate::stop::Stop;
use crate::terminal::say;

/// The suite as the gate means to run it, and the firmware that it was planned for.
pub struct Planned {
    pub suite: Suite,
    pub suite_hash: String,
    pub requirements: Requirements,
    pub firmware: Firmware,
    pub caveats: Vec<String>,
    /// Those of the scenarios.
    pub devices: Vec<&'static Device>,
    /// What exploring may play.
    pub explored: Inputs,
}

pub fn expect_fit_options(order: &Order) -> Result<(), Problem> {
    if order.target.name == TargetName::Sim {
        let problem = Problem::new("the gate refuses the sim target, which is not what ships");
        return Err(problem.help("give --target emu, board or exec, and --firmware"));
    }
    if order.tester.is_empty() || order.tester.contains(char::is_control) {
        let problem = Problem::new("--tester is empty, or is more than one plain line");
        return Err(problem.help("give the name of whoever answers for this test"));
    }
    Ok(())
}

/// The project with each feature file named as results name it, which is how a replay will.
/// Refuses if its paths leave out any of `features/`.
pub fn whole_project(project: &Project) -> Result<Project, Vec<Problem>> {
    let files = project.feature_files().map_err(|problem| vec![problem])?;
    let names: BTreeSet<String> = files.iter().map(|file| project.name_of(file)).collect();
    let features = project.root.join(FEATURES);
    let all = if features.exists() { files_under(&features, ".feature") } else { Ok(Vec::new()) };
    let mut of_features = project.clone();
    of_features.paths.push(features);
    let mut problems = misnamed(&of_features);
    for file in all.map_err(|problem| vec![problem])? {
        if !names.contains(&project.name_of(&file)) {
            let problem =
                Problem::new("the paths leave this file out, and the gate runs every scenario");
            problems.push(problem.in_file(file).help("give no paths, or all of features/"));
        }
    }
    let mut whole = project.clone();
    whole.paths = files.iter().map(|file| project.root.join(project.name_of(file))).collect();
    for (given, named) in files.iter().zip(&whole.paths) {
        if given.canonicalize().ok() != named.canonicalize().ok() {
            let problem = Problem::new("this file has no name that a bundle could find it by");
            problems
                .push(problem.in_file(given).help("move it into features/, under a UTF-8 name"));
        }
    }
    if problems.is_empty() { Ok(whole) } else { Err(problems) }
}

/// The inner error is a firmware that did not answer, which is a verdict and no refusal.
pub fn plan(order: &Order, whole: &Project) -> Result<Result<Planned, String>, Stop> {
    let (scenarios, problems) = select(whole, &Selection::default())?;
    let requirements = Requirements::load(whole)?;
    let (mut firmware, devices) = (Firmware::default(), devices_of(whole, &scenarios));
    let rig = match Rig::open(&order.target, &devices, &mut firmware)? {
        Ok(rig) => rig,
        Err(_) if !problems.is_empty() => return Err(problems.into()),
        Err(TargetError::Firmware(reason)) => return Ok(Err(reason)),
        Err(error) => return Err(Stop::Broken(error.to_string())),
    };
    let left_out = scenarios.iter().filter(|it| !rig.lacks_link_for(it)).filter_map(|scenario| {
        let message =
            format!("the gate leaves no scenario out, and this is {}", rig.cannot_run(scenario)?);
        Some(scenario.problem(Problem::new(message).help("use --target emu or --target board")))
    });
    let problems = problems.into_iter().chain(left_out).collect();
    let suite = Suite::plan(whole, scenarios, problems, &rig, order.seed)?;
    let suite_hash = suite.hash()?;
    let (declaration, library) = (rig.declaration(), &Library::default());
    let explored = match suite.rules.is_empty() || order.explore_hours == 0.0 {
        true => Inputs::default(),
        false => Inputs::of(&Planner { project: whole, declaration, library, seed: order.seed })?,
    };
    Forecast::on(&rig).iter().for_each(|it| say(forecast(order, &suite, it)));
    Ok(Ok(Planned {
        explored,
        suite,
        suite_hash,
        requirements,
        firmware,
        caveats: rig.caveats(),
        devices,
    }))
}

/// Both runs, the whole budget of the search, and exploring.
fn forecast(order: &Order, suite: &Suite, forecast: &Forecast) -> String {
    let runs = forecast.of_cases(&suite.cases) * if order.results.is_some() { 1 } else { 2 };
    let ranged = suite.cases.iter().filter(|it| it.has_ranges()).filter_map(|it| it.points.last());
    let search = ranged.map(|point| forecast.of_point(point)).sum::<Duration>();
    let search = search.saturating_mul(order.budget_runs.try_into().unwrap_or(u32::MAX));
    let hours = if suite.rules.is_empty() { 0.0 } else { order.explore_hours };
    let exploring = forecast.of_gait(hours * 3600.0, suite.stage.device());
    let what = if order.mutate { " of the gate, before --mutate" } else { " of the gate" };
    forecast.sentence(what, runs.saturating_add(search).saturating_add(exploring))
}
