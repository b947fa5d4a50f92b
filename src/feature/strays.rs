//! Files that hold scenarios, but that no command would read: by their name, or by their place.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use gaitrig_text::{Problem, decode};

use super::dialect::Keyword;
use super::layout;
use crate::project::{FEATURES, Project, SCENARIOS, files_under};

const ENDING: &str = ".feature";
/// Enough to reach a file's first heading.
const HEAD_BYTES: u64 = 64 << 10;
/// What editors, merges and people append to a name so that the file is left alone.
const SET_ASIDE: [&str; 15] = [
    "~",
    "#",
    ".bak",
    ".backup",
    ".orig",
    ".old",
    ".rej",
    ".swp",
    ".tmp",
    ".disabled",
    ".off",
    ".skip",
    ".ignore",
    ".wip",
    ".draft",
];

/// Those among the project's paths whose ending is a slip, such as `stop.feature.txt`.
pub fn misnamed(project: &Project) -> Vec<Problem> {
    let refusal = |path: PathBuf| {
        Problem::new(format!("this file would never run, as its name does not end in {ENDING}"))
            .in_file(path)
            .help(format!("rename it; to set it aside, end its name in {ENDING}.disabled"))
    };
    lookalikes(project).filter(|path| set_aside_from(path).is_none()).map(refusal).collect()
}

/// Those that were set aside and are no mere backup, and those that lie beside `features/`.
pub fn unread(project: &Project) -> Vec<Problem> {
    let is_only_copy = |path: &PathBuf| set_aside_from(path).is_some_and(|it| !it.exists());
    let aside = lookalikes(project).filter(is_only_copy).map(|path| {
        Problem::warning("this file is set aside, and never runs")
            .in_file(path)
            .help(format!("end its name in {ENDING}, or move it out of the suite"))
    });
    let in_root = std::fs::read_dir(Path::new(".").join(&project.root)).into_iter().flatten();
    let mut beside: Vec<PathBuf> =
        in_root.flatten().map(|it| project.root.join(it.file_name())).collect();
    beside.retain(|path| path.is_file() && name_of(path).ends_with(ENDING));
    beside.extend(files_under(&project.root.join(SCENARIOS), ENDING).unwrap_or_default());
    let read: Vec<String> =
        project.feature_files().unwrap_or_default().iter().map(|it| project.name_of(it)).collect();
    beside.retain(|path| !read.contains(&project.name_of(path)));
    let outside = beside.into_iter().map(|path| {
        Problem::warning(format!(
            "this file lies outside {FEATURES}/, and runs only if it is named"
        ))
        .in_file(path)
        .help(format!("move it to {FEATURES}/"))
    });
    aside.chain(outside).collect()
}

fn lookalikes(project: &Project) -> impl Iterator<Item = PathBuf> {
    let folders = project.paths.iter().filter(|path| path.is_dir());
    let files = folders.flat_map(|folder| files_under(folder, "").unwrap_or_default());
    files.filter(|path| {
        let name = name_of(path);
        // A word processor's file shows nothing of its text; notes on a feature lie beside it.
        let lacks_original = |(stem, _): (&str, &str)| {
            let original = path.with_file_name(format!("{stem}{ENDING}"));
            !name.starts_with(['.', '~']) && !original.exists()
        };
        let own_name = path.file_name().unwrap_or_default().to_string_lossy();
        !name.ends_with(ENDING)
            && (own_name.split_once(".feature.").is_some_and(lacks_original)
                || begins_as_feature(path))
    })
}

/// The name that a file had before it was set aside, if it was.
fn set_aside_from(path: &Path) -> Option<PathBuf> {
    let name = path.file_name()?.to_string_lossy();
    let ending = SET_ASIDE.iter().find(|ending| name.to_ascii_lowercase().ends_with(*ending))?;
    Some(path.with_file_name(name[..name.len() - ending.len()].trim_start_matches(['#', '.'])))
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn begins_as_feature(path: &Path) -> bool {
    let mut head = Vec::new();
    let read = |file: File| file.take(HEAD_BYTES).read_to_end(&mut head);
    if !path.is_file() || File::open(path).and_then(read).is_err() {
        return false;
    }
    let text =
        layout::tidy(&decode(&head).unwrap_or_else(|_| String::from_utf8_lossy(&head).into()));
    let lines: Vec<&str> = text.lines().collect();
    let Ok(dialect) = layout::dialect_of(&lines) else { return false };
    let mut said = lines.iter().filter(|line| !line.is_empty() && !line.starts_with(['#', '@']));
    let first = said.next().and_then(|line| dialect.heading(line));
    matches!(first, Some((Keyword::Feature | Keyword::Scenario | Keyword::Outline, _)))
        && said.any(|line| dialect.step(line).is_some())
}
