//! `gaitrig lint`: all that `run` would refuse, and what a reviewer would ask about.

use std::collections::BTreeSet;
use std::path::PathBuf;

use gaitrig_text::{Problem, closest, did_you_mean};

use super::options::{SuiteOptions, default_seed};
use crate::feature::{self, Scenario};
use crate::gate::load_waivers;
use crate::plan::{Case, Library, Planner, read_scenarios};
use crate::project::{FEATURES, Project, Requirements, files_under};
use crate::results::Outcome;
use crate::run::Rig;
use crate::snapshot;
use crate::stop::Stop;
use crate::terminal::{complain, counted, say};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    suite: SuiteOptions,
    /// Exit with 1 if there is a warning
    #[arg(long)]
    deny_warnings: bool,
}

pub fn run(args: &Args) -> Result<Outcome, Stop> {
    let (project, target) = args.suite.open()?;
    let (scenarios, mut errors) = read_scenarios(&project);
    let requirements = Requirements::load(&project).map_err(|problem| errors.push(problem)).ok();
    let rig = Rig::open_for(&target, &project, &scenarios)?;
    let planner = Planner {
        project: &project,
        declaration: rig.declaration(),
        library: &Library::default(),
        seed: default_seed(&project),
    };
    let mut warnings = orphaned_snapshots(&project, &scenarios)?;
    warnings.extend(feature::unread(&project));
    warnings.extend(repeated(&scenarios));
    let waivers =
        load_waivers(&project).map_err(|problem| errors.push(problem)).unwrap_or_default();
    warnings.extend(waivers.iter().filter_map(|waiver| waiver.too_wide(None, &project)));
    let (mut blind, mut shown) = (Vec::new(), BTreeSet::new());
    let rules =
        planner.main_stage(&scenarios).map_err(|it| vec![it]).and_then(|it| it.rules.clone());
    let rules = rules.map_err(|found| errors.extend(found)).unwrap_or_default();
    errors.extend(crate::explore::starts(&planner).err().into_iter().flatten());
    for scenario in scenarios.iter().filter(|it| !it.is_start()) {
        warnings
            .extend(requirements.iter().flat_map(|requirements| untraced(scenario, requirements)));
        if scenario.is_rule() {
            let checks =
                rules.iter().filter(|it| it.scenario.id == scenario.id).flat_map(|it| &it.checks);
            let named = requirements.iter().flat_map(|it| it.named_by(&scenario.tags));
            match checks.into_iter().any(|check| check.tests_device) {
                true => shown.extend(named),
                false => blind.extend(named.map(|id| (id, scenario))),
            }
            continue;
        }
        let Some(planned) = Case::unless_of_link(scenario.clone(), &planner) else { continue };
        match planned {
            Ok(case) => {
                warnings.extend(doomed(&case));
                let named = requirements.iter().flat_map(|it| it.named_by(&scenario.tags));
                match case.tests_device() {
                    true => shown.extend(named),
                    false => blind.extend(named.map(|id| (id, scenario))),
                }
            }
            Err(problems) => errors.extend(problems),
        }
    }
    blind.retain(|(id, _)| !shown.contains(id));
    warnings.extend(blind.into_iter().map(|(id, scenario)| {
        let warning =
            Problem::warning(format!("no check for {id} is on the firmware or the plant"));
        scenario.problem(warning.help("add one; any firmware would pass these"))
    }));
    let warning_count = complain(warnings);
    if !errors.is_empty() {
        return Err(errors.into());
    }
    say(format!(
        "{}, no error, {}",
        counted(scenarios.len(), "scenario"),
        counted(warning_count, "warning")
    ));
    Ok(if args.deny_warnings && warning_count > 0 { Outcome::Failed } else { Outcome::Passed })
}

/// A scenario that names no requirement, or one that does not exist.
fn untraced(scenario: &Scenario, requirements: &Requirements) -> Vec<Problem> {
    let ids = || requirements.requirements.iter().map(|requirement| requirement.id.as_str());
    let is_unknown = |tag: &&String| !ids().any(|id| id.eq_ignore_ascii_case(tag));
    let looks_like_one =
        |tag: &&String| tag.to_lowercase().starts_with("req-") || closest(tag, ids()).is_some();
    let file = format!("{FEATURES}/{}", Requirements::FILE);
    let unknown = |tag: &String| {
        Problem::warning(format!("{file} has no requirement {tag}")).help(did_you_mean(tag, ids()))
    };
    let mut warnings: Vec<Problem> =
        scenario.tags.iter().filter(is_unknown).filter(looks_like_one).map(unknown).collect();
    if warnings.is_empty() && requirements.named_by(&scenario.tags).is_empty() {
        warnings.push(
            Problem::warning("this scenario has no requirement")
                .help(format!("tag it with an ID from {file}, as in @REQ-STOP")),
        );
    }
    warnings.into_iter().map(|warning| scenario.problem(warning)).collect()
}

/// Such as a row that was pasted and never changed.
fn repeated(scenarios: &[Scenario]) -> Vec<Problem> {
    let (mut seen, mut warnings) = (BTreeSet::new(), Vec::new());
    for scenario in scenarios {
        let steps: Vec<&String> = scenario.steps.iter().map(|step| &step.text).collect();
        if !seen.insert((&scenario.file, &scenario.name, steps)) {
            let warning = Problem::warning("this repeats a scenario or a row above it");
            warnings.push(scenario.problem(warning.help("change it, or delete it")));
        }
    }
    warnings
}

/// What shows, before any run, that a scenario cannot pass.
fn doomed(case: &Case) -> Vec<Problem> {
    let unreached = case.points.iter().flat_map(|point| point.plan.events(None).1).take(1);
    let late =
        unreached.map(|reason| Problem::warning(reason).help("move the event, or run for longer"));
    let snapshots =
        case.points.iter().flat_map(|point| &point.plan.checks).flat_map(|check| &check.snapshot);
    let missing = snapshots.filter(|path| !path.exists()).map(|_| {
        Problem::warning("this scenario has no accepted snapshot")
            .help("run it, then `gaitrig snapshot review`")
    });
    late.chain(missing).map(|warning| case.scenario.problem(warning)).collect()
}

fn orphaned_snapshots(project: &Project, linted: &[Scenario]) -> Result<Vec<Problem>, Problem> {
    let folder = project.snapshot_folder();
    if !folder.is_dir() {
        return Ok(Vec::new());
    }
    // The owner may be in a file that was not named.
    let mut whole = project.clone();
    whole.paths = vec![project.root.join(FEATURES)];
    let (others, _) = read_scenarios(&whole);
    let paths_of = |scenario: &'_ Scenario| {
        let count = scenario
            .steps
            .iter()
            .filter(|step| step.is_check && step.text.to_lowercase().contains("snapshot"))
            .count();
        (0..count).map(|ordinal| snapshot::path(project, scenario, ordinal)).collect::<Vec<_>>()
    };
    let owned: BTreeSet<PathBuf> = linted.iter().chain(&others).flat_map(paths_of).collect();
    let orphans =
        files_under(&folder, snapshot::SUFFIX)?.into_iter().filter(|path| !owned.contains(path));
    let warning = |path| {
        Problem::warning("this snapshot has no scenario")
            .in_file(path)
            .help("delete it; a renamed scenario gets a new one")
    };
    Ok(orphans.map(warning).collect())
}
