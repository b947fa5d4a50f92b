//! Runs a bundle's own copy of its project, and compares that run with the one on record. The
//! gate's second run goes this way too, which shows that the bundle holds all that it needs.

use std::fs;
use std::io;
use std::path::{Component, Path, PathBuf};

use gaitrig_motion::Store;
use gaitrig_platform::{is_relative, link_or_copy, make_executable};
use gaitrig_text::Problem;
use tempfile::TempDir;
use walkdir::WalkDir;

use super::sources::{FETCHED, Role, Source};
use super::{Bundle, digest, run_whole, title};
use crate::project::{Project, TargetName};
use crate::results::{Outcome, Results, ScenarioResult};
use crate::run::TargetChoice;
use crate::stop::Stop;
use crate::terminal::{Progress, say};

/// A project laid out from a bundle in a scratch folder, so that no run writes into the bundle.
pub struct Copy {
    scratch: TempDir,
    project: Project,
}

impl Copy {
    pub fn lay_out(
        bundle: &Path,
        sources: &[Source],
        recordings: Option<&Path>,
    ) -> Result<Self, Stop> {
        let scratch = tempfile::Builder::new().prefix("gaitrig-replay-").tempdir()?;
        // Deep enough that every `..` stays in the scratch folder.
        let climbs =
            |it: &Source| it.name.components().filter(|it| *it == Component::ParentDir).count();
        let depth = sources.iter().map(climbs).max().unwrap_or(0);
        let root: PathBuf = scratch.path().join("gaitrig-copy/".repeat(depth + 1));
        fs::create_dir_all(&root)?;
        for source in sources.iter().filter(|it| ![Role::Firmware, Role::Rig].contains(&it.role)) {
            match source.role {
                _ if !is_relative(&source.name) => expect_in_place(source)?,
                Role::Recording => {
                    let found = find_recording(source, recordings)?;
                    put(&root.join(&source.name), |link| link_or_copy(&found, link))?;
                }
                _ => copy_checked(bundle, source, &root.join(&source.name))?,
            }
        }
        let features = sources.iter().filter(|source| source.role == Role::Feature);
        let paths = features.map(|source| root.join(&source.name)).collect();
        let (fetched, mut project) = (root.join(FETCHED), Project::at(root, paths)?);
        project.recordings = Store::new(fetched.is_dir().then_some(&fetched))?.into();
        Ok(Self { project, scratch })
    }

    /// Lays the firmware out too, if the bundle has one.
    pub fn firmware(&self, bundle: &Path, sources: &[Source]) -> Result<Option<PathBuf>, Stop> {
        let Some(source) = sources.iter().find(|it| it.role == Role::Firmware) else {
            return Ok(None);
        };
        let path = self.scratch.path().join("firmware").join(&source.name);
        copy_checked(bundle, source, &path)?;
        make_executable(&path)?;
        Ok(Some(path))
    }

    pub fn run(&self, target: &TargetChoice, seed: u64, jobs: usize) -> Result<Results, Stop> {
        let out = self.scratch.path().join("out");
        run_whole(&self.project, target, seed, jobs, &out, Progress::silent())
    }
}

/// Has `make` create the file, unless another name for it came first.
fn put(path: &Path, make: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<()> {
    // `a/../b` leads nowhere until there is an `a`.
    let folders: Vec<&Path> = path.ancestors().skip(1).collect();
    folders.into_iter().rev().try_for_each(fs::create_dir_all)?;
    if path.symlink_metadata().is_ok() { Ok(()) } else { make(path) }
}

fn copy_checked(bundle: &Path, source: &Source, to: &Path) -> Result<(), Stop> {
    let from = bundle.join(&source.place);
    put(to, |to| fs::copy(&from, to).map(drop))?;
    if digest::matches(to, &source.sha256) {
        return Ok(());
    }
    Err(Stop::Broken(format!("the copy of {} does not have its hash", from.display())))
}

fn expect_in_place(source: &Source) -> Result<(), Problem> {
    if digest::matches(&source.name, &source.sha256) {
        return Ok(());
    }
    Err(Problem::new("this file is missing, or is not the one that the gate read")
        .in_file(&source.name)
        .note(format!("its SHA-256 was {}", source.sha256))
        .help("the project names it by an absolute path, so put it there"))
}

/// Any file will do that has the recording's hash: below `folder`, or in the cache.
fn find_recording(source: &Source, folder: Option<&Path>) -> Result<PathBuf, Problem> {
    let names = [&source.name, &source.place].map(|path| path.file_name());
    let candidates: Vec<PathBuf> = match folder {
        Some(folder) => (WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter())
            .flatten()
            .filter(|entry| names.contains(&Some(entry.file_name())))
            .filter_map(|entry| entry.path().canonicalize().ok())
            .collect(),
        None => source.place.exists().then(|| source.place.clone()).into_iter().collect(),
    };
    if let Some(found) = candidates.iter().find(|path| digest::matches(path, &source.sha256)) {
        return Ok(found.clone());
    }
    let name = source.name.file_name().unwrap_or_default().to_string_lossy();
    if let Some(found) = Store::new(folder)?.by_hash(&source.sha256, &name) {
        return Ok(found.canonicalize().unwrap_or(found));
    }
    let problem = match candidates.first() {
        Some(other) => Problem::new("this is not the recording that the gate read").in_file(other),
        None => Problem::new(format!("the recording {} is missing", source.name.display()))
            .in_file(folder.unwrap_or(&source.place)),
    };
    Err(problem
        .note(format!("its SHA-256 was {}", source.sha256))
        .help("give --recordings a folder that holds it"))
}

/// How `verify` is to run a bundle again.
pub struct Replay<'a> {
    pub target: Option<TargetName>,
    pub rig: Option<&'a Path>,
    pub recordings: Option<&'a Path>,
    pub jobs: usize,
}

impl Replay<'_> {
    /// A sentence for each way in which the replay is not the run on record.
    pub fn differences(&self, bundle: &Bundle) -> Result<Vec<String>, Stop> {
        let (recorded, sources) = (bundle.results()?, &bundle.manifest.sources);
        let copy = Copy::lay_out(bundle.folder(), sources, self.recordings)?;
        let firmware = copy.firmware(bundle.folder(), sources)?;
        let target = TargetChoice {
            name: self.target.unwrap_or(recorded.target),
            firmware,
            rig: self.rig.map(Path::to_owned),
            realtime: recorded.realtime,
        };
        if recorded.gaitrig_version != env!("CARGO_PKG_VERSION") {
            say(format!("note: gaitrig {} made this bundle", recorded.gaitrig_version));
        }
        say(format!("replaying on {}", target.name));
        Ok(differences(&recorded, &copy.run(&target, recorded.seed, self.jobs)?))
    }
}

/// A sentence for each way in which `again` does not repeat `first`.
pub fn differences(first: &Results, again: &Results) -> Vec<String> {
    let ids = |it: &Results| it.scenarios.iter().map(|it| it.id.clone()).collect::<Vec<_>>();
    if let Some(reason) = again.scenarios.iter().flat_map(|it| &it.reasons).next()
        && again.scope.suite_hash.is_empty()
    {
        return vec![format!("no scenario could start: {reason}")];
    }
    if first.firmware.sha256 != again.firmware.sha256 {
        return vec!["the firmware is another".to_owned()];
    }
    if ids(first) != ids(again)
        || first.scope.suite_hash != again.scope.suite_hash
        || first.requirements != again.requirements
    {
        return vec!["the suite is another".to_owned()];
    }
    // Timing is outside the hash, and what it decides holds for one kind of target only.
    let compares_outcomes = first.target == again.target;
    let mut differences = Vec::new();
    for (first, again) in first.scenarios.iter().zip(&again.scenarios) {
        let (runs_before, runs_now) = (runs(first), runs(again));
        if runs_before.len() != runs_now.len() {
            differences.push(format!("{} ran at other points", title(first)));
        }
        let is_same_run = runs_before == runs_now;
        if compares_outcomes && is_same_run && first.rule_marks != again.rule_marks {
            differences.push(format!("{} exercised or broke other rules", title(first)));
        }
        for ((point, hash, outcome), (_, hash_now, outcome_now)) in runs_before.iter().zip(runs_now)
        {
            if *hash != hash_now {
                differences.push(format!("{}{point} gave another hash", title(first)));
            } else if compares_outcomes && *outcome != outcome_now {
                let (was, is) = (outcome.name(), outcome_now.name());
                differences.push(format!("{}{point} ended as {is}, not as {was}", title(first)));
            }
        }
    }
    differences
}

/// Each run of a scenario: at which point, its hash and its outcome.
fn runs(scenario: &ScenarioResult) -> Vec<(String, Option<&String>, Outcome)> {
    if scenario.points.is_empty() {
        return vec![(String::new(), scenario.trace_hash.as_ref(), scenario.outcome)];
    }
    let points = scenario.points.iter();
    points
        .map(|it| (format!(" at {}", it.values.join(", ")), it.trace_hash.as_ref(), it.outcome))
        .collect()
}
