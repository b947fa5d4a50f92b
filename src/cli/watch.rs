//! `gaitrig run --watch`.
//!
//! It polls. The files are few, and polling also works on network shares and in containers, and
//! when an editor saves by renaming.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use walkdir::WalkDir;

use crate::project::{CONFIG_FILE, FEATURES, Project, SCENARIOS};
use crate::results::Outcome;
use crate::run::{Request, interrupted};
use crate::snapshot::CANDIDATE_SUFFIX;
use crate::stop::Stop;
use crate::terminal::say;

const POLL_INTERVAL: Duration = Duration::from_millis(200);

/// Calls `once` now and after each change, until interrupted. Gives the last outcome.
pub fn repeat(
    project: &Project,
    request: &Request,
    once: impl Fn() -> Result<Outcome, Stop>,
) -> Result<Outcome, Stop> {
    let mut watched =
        [FEATURES, SCENARIOS, CONFIG_FILE].map(|name| project.root.join(name)).to_vec();
    watched.extend(
        [&project.paths[..], request.target.firmware.as_slice(), request.target.rig.as_slice()]
            .concat(),
    );
    loop {
        // Before the run, so that a change during it is not missed.
        let mut seen = stamps(&watched, &request.out);
        let outcome = once().unwrap_or_else(|stop| {
            super::report(stop);
            Outcome::Failed
        });
        say("watching for changes; Ctrl-C ends");
        let mut has_changed = false;
        loop {
            std::thread::sleep(POLL_INTERVAL);
            if interrupted() {
                return Ok(outcome);
            }
            let now = stamps(&watched, &request.out);
            // Waits for quiet, so that a file is not read while it is being written.
            if has_changed && now == seen {
                break;
            }
            has_changed |= now != seen;
            seen = now;
        }
        say("");
    }
}

/// The time and the size of each file, less those that a run writes itself.
fn stamps(watched: &[PathBuf], out: &Path) -> Vec<(PathBuf, Option<SystemTime>, u64)> {
    let out = std::path::absolute(out).unwrap_or_default();
    let is_input = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let is_hidden = entry.depth() > 0 && name.starts_with('.');
        !is_hidden
            && !name.ends_with(CANDIDATE_SUFFIX)
            && std::path::absolute(entry.path()).is_ok_and(|it| it != out)
    };
    let walks = watched.iter().flat_map(|path| {
        WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_input)
    });
    let stamp = |entry: walkdir::DirEntry| {
        let metadata = entry.metadata().ok().filter(|it| it.is_file())?;
        Some((entry.into_path(), metadata.modified().ok(), metadata.len()))
    };
    walks.flatten().filter_map(stamp).collect()
}
