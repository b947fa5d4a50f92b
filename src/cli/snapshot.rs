//! `gaitrig snapshot review|accept`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use console::{Style, style};
use gaitrig_text::{Problem, read_text};
use similar::{ChangeTag, TextDiff};

use crate::project::{Project, files_under};
use crate::results::Outcome;
use crate::snapshot::{CANDIDATE_SUFFIX, MAX_FILE_BYTES};
use crate::stop::Stop;
use crate::terminal::{counted, plain, say};

/// The events and the strides come first in a file, and say the most.
const MAX_DIFF_LINES: usize = 80;

#[derive(clap::Args)]
pub struct Args {
    action: Action,
    /// Only snapshots with this in their file's name
    filter: Option<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Action {
    /// Show each change; on a terminal, ask whether to accept it
    Review,
    /// Accept every change
    Accept,
}

pub fn run(args: &Args) -> Result<Outcome, Stop> {
    let project = Project::find(&[PathBuf::from(".")])?;
    let folder = project.snapshot_folder();
    let mut candidates =
        if folder.is_dir() { files_under(&folder, CANDIDATE_SUFFIX)? } else { Vec::new() };
    let is_meant = |path: &PathBuf, filter: &String| {
        path.file_name().is_some_and(|it| it.to_string_lossy().contains(filter))
    };
    candidates.retain(|path| args.filter.iter().all(|filter| is_meant(path, filter)));
    let (mut accepted, mut rejected) = (0, 0);
    for candidate in &candidates {
        let snapshot = candidate.with_extension("");
        match if args.action == Action::Accept { Some(true) } else { review(&snapshot, candidate)? }
        {
            Some(true) => {
                gaitrig_platform::replace(candidate, &snapshot)?;
                say(format!("accepted {}", snapshot.display()));
                accepted += 1;
            }
            Some(false) => {
                std::fs::remove_file(candidate)?;
                rejected += 1;
            }
            None => {}
        }
    }
    let waiting = candidates.len() - accepted - rejected;
    say(match (candidates.len(), waiting) {
        (0, _) => format!("no snapshot is waiting in {}", folder.display()),
        (_, 0) => format!("{} accepted, {rejected} rejected", counted(accepted, "snapshot")),
        _ => format!(
            "{} waiting; `gaitrig snapshot accept` accepts them",
            counted(waiting, "snapshot")
        ),
    });
    Ok(Outcome::Passed)
}

/// Shows the change, and asks whether to accept it if there is someone to ask.
fn review(snapshot: &Path, candidate: &Path) -> Result<Option<bool>, Stop> {
    show_change(snapshot, candidate)?;
    if !(io::stdin().is_terminal() && io::stdout().is_terminal()) {
        return Ok(None);
    }
    say(style("[a]ccept, [r]eject or [s]kip?").bold());
    let mut answer = String::new();
    io::stdin().read_line(&mut answer)?;
    Ok(match answer.trim().to_lowercase().as_str() {
        "a" | "accept" => Some(true),
        "r" | "reject" => Some(false),
        _ => None,
    })
}

fn show_change(snapshot: &Path, candidate: &Path) -> Result<(), Problem> {
    let (old, new) = (
        read_text(snapshot, MAX_FILE_BYTES).unwrap_or_default(),
        read_text(candidate, MAX_FILE_BYTES)?,
    );
    say(style(format!(
        "{} ({})",
        snapshot.display(),
        if old.is_empty() { "new" } else { "changed" }
    ))
    .bold());
    let diff = TextDiff::from_lines(&old, &new);
    // A signal's name stays in view, so that its changed rows can be told from another's.
    let is_shown = |change: &similar::Change<&str>| {
        change.tag() != ChangeTag::Equal || change.value().starts_with("name = ")
    };
    let lines: Vec<_> = diff.iter_all_changes().filter(is_shown).collect();
    for change in lines.iter().take(MAX_DIFF_LINES) {
        let look = match change.tag() {
            ChangeTag::Delete => Style::new().red(),
            ChangeTag::Insert => Style::new().green(),
            ChangeTag::Equal => Style::new(),
        };
        say(look.apply_to(format!("{}{}", change.tag(), plain(change.value().trim_end()))));
    }
    if lines.len() > MAX_DIFF_LINES {
        say(format!(
            "… and {} more in {}",
            counted(lines.len() - MAX_DIFF_LINES, "line"),
            candidate.display()
        ));
    }
    say("");
    Ok(())
}
