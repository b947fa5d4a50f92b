//! `Given each recording in "walks/*.c3d"`: one scenario for each file.

use std::path::{Path, PathBuf};

use gaitrig_platform::slashed;
use gaitrig_text::Problem;
use glob::{MatchOptions, Pattern};
use walkdir::WalkDir;

use super::library::{beside, folder_of};
use crate::feature::{self, Scenario};
use crate::language::{Arrangement, Given, parse_arrangement};
use crate::project::Project;
use crate::words::Vocabulary;

const MAX_RECORDINGS: usize = 5_000;
const MAX_SCENARIOS: usize = 100_000;

/// The project's scenarios as they run, and what is wrong with its files.
pub fn read_scenarios(project: &Project) -> (Vec<Scenario>, Vec<Problem>) {
    with_cohorts(feature::read_all(project))
}

/// Replaces each scenario that names a cohort with one for each recording.
pub fn with_cohorts(
    (written, mut problems): (Vec<Scenario>, Vec<Problem>),
) -> (Vec<Scenario>, Vec<Problem>) {
    let mut scenarios = Vec::new();
    for scenario in written {
        let Some((index, Given::EachRecording(pattern))) = motion_step(&scenario) else {
            scenarios.push(scenario);
            continue;
        };
        let room = MAX_RECORDINGS.min(MAX_SCENARIOS.saturating_sub(scenarios.len()));
        let members = matches(&scenario, &pattern, room).and_then(|files| {
            files.iter().map(|file| member(&scenario, index, file)).collect::<Result<Vec<_>, _>>()
        });
        let step = &scenario.steps[index];
        match members {
            Ok(members) => scenarios.extend(members),
            Err(problem) => problems.push(scenario.problem_at(step, 0..step.text.len(), problem)),
        }
    }
    (scenarios, problems)
}

/// The scenario as if its step of this index named the one file.
fn member(scenario: &Scenario, index: usize, file: &Path) -> Result<Scenario, Problem> {
    let name = slashed(file.strip_prefix(folder(scenario)).unwrap_or(file));
    let wordings = [format!("the recording \"{name}\""), format!("the recording '{name}'")];
    let names_it =
        |text: &String| matches!(given(text), Some(Given::Recording(read)) if read == name);
    let text = wordings.into_iter().find(names_it).ok_or_else(|| {
        Problem::new(format!("no step could name {}", file.display()))
            .help("take the quotes out of its name")
    })?;
    let mut member = scenario.on_recording(&name);
    member.steps[index].text = text;
    Ok(member)
}

/// The steps that name a motion or a device need nothing of the firmware.
pub(super) fn given(text: &str) -> Option<Given> {
    match parse_arrangement(text, &Vocabulary::default()) {
        Ok(Arrangement::Given(given)) => Some(given),
        _ => None,
    }
}

/// The step that decides what the wearer does, by its index.
pub(super) fn motion_step(scenario: &Scenario) -> Option<(usize, Given)> {
    let steps = scenario.steps.iter().enumerate().rev().filter(|(_, step)| !step.is_check);
    // Reading a step is slow, and most scenarios have a dozen.
    let likely = steps.filter(|(_, step)| {
        let text = step.text.to_lowercase();
        text.contains("motion") || text.contains("recording")
    });
    likely.filter_map(|(index, step)| Some((index, given(&step.text)?))).find(|(_, given)| {
        matches!(given, Given::Motion(_) | Given::Recording(_) | Given::EachRecording(_))
    })
}

/// Without a leading `./`, which would end up in the scenarios' names.
fn folder(scenario: &Scenario) -> &Path {
    let folder = folder_of(scenario);
    folder.strip_prefix(".").unwrap_or(folder)
}

/// Sorted. A folder's name stands for all that is in it.
fn matches(scenario: &Scenario, pattern: &str, most: usize) -> Result<Vec<PathBuf>, Problem> {
    let own = pattern.replace('\\', "/");
    let wildcard = own.find(['*', '?', '[']).filter(|_| !beside(scenario, pattern).is_dir());
    let (base, rest) = match wildcard.or((!beside(scenario, pattern).is_dir()).then_some(own.len()))
    {
        Some(at) => own.split_at(own[..at].rfind('/').map_or(0, |slash| slash + 1)),
        None => (own.as_str(), "*"),
    };
    let base = folder(scenario).join(base);
    // `*.c3d` must not pass over `WALK.C3D`. Hidden files are the system's, such as `._walk.c3d`.
    let options = MatchOptions {
        case_sensitive: false,
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    let wanted = Pattern::new(rest).map_err(|error| {
        Problem::new(format!("this is not a pattern: {}", error.msg))
            .help("`*` is any part of a name, `?` any letter, and `**/` any folders; write `[[]` for a bracket")
    })?;
    let mut files = Vec::new();
    let root = Path::new(".").join(&base);
    let depth = if rest.contains("**") { usize::MAX } else { rest.split('/').count() };
    let walk =
        WalkDir::new(&root).min_depth(1).max_depth(depth).follow_links(true).sort_by_file_name();
    for entry in walk {
        let found = match &entry {
            Ok(entry) => entry.path(),
            Err(error) => error.path().unwrap_or(&root),
        };
        let inner = found.strip_prefix(&root).unwrap_or(found);
        let (path, is_match) =
            (base.join(inner), wanted.matches_with(&inner.to_string_lossy(), options));
        match &entry {
            // A folder that cannot be read may hold a match.
            Err(error) if is_match || path.is_dir() => {
                let problem = Problem::new(format!("cannot read {}: {error}", path.display()));
                return Err(problem.help("check its permissions, and where it links to"));
            }
            _ if !is_match => continue,
            _ => {}
        }
        match path.is_dir() {
            // What is in it is matched as well.
            true if pattern.contains("**") => continue,
            true => {
                let problem =
                    Problem::new(format!("{} is a folder, not a recording", path.display()));
                return Err(problem.help(
                    "match only files, as in \"*.c3d\", or look into folders with \"**/*.c3d\"",
                ));
            }
            false if files.len() == most => {
                let problem =
                    Problem::new(format!("this matches too many files: there is room for {most}"));
                return Err(problem.help("narrow the pattern, or run the suite in parts"));
            }
            false => files.push(path),
        }
    }
    files.sort();
    files.dedup();
    if files.is_empty() {
        let problem =
            Problem::new(format!("no file matches {}", beside(scenario, pattern).display()));
        return Err(
            problem.help("give a pattern from the feature file's folder, such as \"walks/*.c3d\"")
        );
    }
    Ok(files)
}
