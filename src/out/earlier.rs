//! Tells the files that an earlier command left from a user's own, which only share their names.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use gaitrig_text::{Problem, read_bytes};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::unusable;
use crate::results::{RESULTS, stays_inside, trace_name};
use crate::stop::Stop;

/// Each of gaitrig's files shows whose it is within this many bytes.
const HEAD_BYTES: u64 = 4096;
const MAX_JSON_BYTES: u64 = 1 << 30;

/// What every version of results, searches and sabotage matrices has.
#[derive(Deserialize)]
struct Outline {
    #[serde(rename = "format")]
    _format: u32,
    seed: Option<IgnoredAny>,
    target: Option<String>,
    scenarios: Option<Vec<Entry>>,
    sabotages: Option<IgnoredAny>,
}

#[derive(Deserialize)]
struct Entry {
    id: String,
}

/// Removes those of `names` that are gaitrig's, with their traces, and then refuses any other.
pub fn remove(folder: &Path, names: &[&str]) -> Result<(), Stop> {
    let mut problems = Vec::new();
    for name in names {
        let path = folder.join(name);
        if !path.exists() {
            continue;
        }
        let outline = name.ends_with(".json").then(|| outline(&path)).flatten();
        if outline.is_none() && !begins_as_ours(&path) {
            let problem = Problem::new("gaitrig did not write this file, and would replace it");
            problems.push(problem.in_file(path).help("move it, or give another --out"));
            continue;
        }
        let of_run = outline.filter(|it| *name == RESULTS && it.seed.is_some());
        let traces =
            of_run.into_iter().flat_map(|it| it.scenarios).flatten().map(|it| trace_name(&it.id));
        let traces = traces.filter(|name| stays_inside(name)).map(|name| folder.join(name));
        for path in [path].into_iter().chain(traces) {
            match fs::remove_file(path) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => {
                    return Err(unusable(folder, &error));
                }
                _ => {}
            }
        }
    }
    if problems.is_empty() { Ok(()) } else { Err(problems.into()) }
}

fn outline(path: &Path) -> Option<Outline> {
    let outline: Outline = serde_json::from_slice(&read_bytes(path, MAX_JSON_BYTES).ok()?).ok()?;
    // `gaitrig check` knows no seed.
    let has_origin = outline.seed.is_some() || outline.target.as_deref() == Some("trace");
    (has_origin && (outline.scenarios.is_some() || outline.sabotages.is_some())).then_some(outline)
}

/// Also true of one that was cut short, and of an empty file, in which there is nothing to lose.
fn begins_as_ours(path: &Path) -> bool {
    let mut head = Vec::new();
    let read = |file: File| file.take(HEAD_BYTES).read_to_end(&mut head);
    if !path.is_file() || File::open(path).and_then(read).is_err() {
        return false;
    }
    let head = String::from_utf8_lossy(&head);
    let marks = [
        " · gaitrig report</title>",
        "<testsuites name=\"gaitrig on ",
        "\n  \"gaitrig_version\": ",
    ];
    head.is_empty() || marks.iter().any(|mark| head.contains(mark))
}
