//! `gaitrig fetch`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use gaitrig_motion::{Remote, is_motion_file, remotes};
use gaitrig_text::Problem;
use indicatif::HumanBytes;

use super::options::RecordingsOption;
use crate::fetch::Downloader;
use crate::plan::{motion_file, read_scenarios};
use crate::project::Project;
use crate::results::Outcome;
use crate::stop::Stop;
use crate::terminal::{complain, counted, say};

#[derive(clap::Args)]
pub struct Args {
    /// Feature files, their folders, or motion files [default: features/]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    recordings: RecordingsOption,
}

pub fn run(args: &Args) -> Result<Outcome, Stop> {
    let (store, wanted) = (args.recordings.store()?, named(&args.paths)?);
    let missing: Vec<_> = wanted.iter().filter(|(remote, _)| store.find(remote).is_err()).collect();
    let (downloader, mut failures) = (Downloader::new(), 0);
    for (number, (remote, file)) in (1..).zip(&missing) {
        match downloader.fetch(remote) {
            Ok(bytes) => {
                say(format!(
                    "[{number}/{}] {}, {}",
                    missing.len(),
                    remote.name(),
                    HumanBytes(bytes as u64)
                ));
            }
            Err(problem) => failures += complain(vec![problem.in_file(file)]),
        }
    }
    say(format!(
        "{} named by address: {} fetched, {} here already",
        counted(wanted.len(), "recording"),
        missing.len() - failures,
        wanted.len() - missing.len()
    ));
    match failures {
        0 => Ok(Outcome::Passed),
        _ => Err(Stop::Broken(format!("{} could not be fetched", counted(failures, "recording")))),
    }
}

/// Each recording that `paths` name by address, and a motion file that names it.
fn named(paths: &[PathBuf]) -> Result<BTreeMap<Remote, PathBuf>, Stop> {
    let (files, features): (Vec<PathBuf>, Vec<PathBuf>) =
        paths.iter().cloned().partition(|path| is_motion_file(path));
    let (mut files, mut problems): (BTreeSet<PathBuf>, Vec<Problem>) =
        (files.into_iter().collect(), Vec::new());
    if files.is_empty() || !features.is_empty() {
        let project = Project::find(&features)?;
        let scenarios;
        (scenarios, problems) = read_scenarios(&project);
        for scenario in &scenarios {
            match motion_file(&project, scenario) {
                Ok(file) => files.extend(file),
                Err(problem) => problems.push(problem),
            }
        }
        // The bundled suite's files last only as long as its project, and name no address.
        files.retain(|file| !project.is_bundled() || !file.starts_with(&project.root));
    }
    let mut wanted = BTreeMap::new();
    for file in files {
        match remotes(&file) {
            Ok(found) => wanted.extend(found.into_iter().map(|remote| (remote, file.clone()))),
            Err(problem) => problems.push(problem),
        }
    }
    if problems.iter().all(Problem::is_warning) { Ok(wanted) } else { Err(problems.into()) }
}
