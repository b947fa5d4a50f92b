//! The `--out` folder. Each file in it is whole or absent, and none outlives the run that it tells of.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use gaitrig_text::{Problem, read_bytes, write_atomically};
use serde::Deserialize;

use super::{Results, expect_format, junit};
use crate::report::{self, Extras, Sheets};
use crate::stop::Stop;

pub const RESULTS: &str = "results.json";
/// What makes a folder a gate's bundle.
pub const SIGNATURE: &str = "manifest.json.minisig";
pub const JUNIT: &str = "junit.xml";
const TRACES: &str = "traces";
const MAX_RESULTS_BYTES: u64 = 1 << 30;

pub struct OutFolder {
    path: PathBuf,
    /// Held so that two runs never mix their files.
    _lock: Option<File>,
    sheets: Arc<Sheets>,
}

impl OutFolder {
    /// Takes the folder, and removes an earlier run's files from it: if this run were refused or
    /// killed, they would pass for its own.
    pub fn claim(path: &Path) -> Result<Self, Stop> {
        let broken = |error: io::Error| {
            Stop::Broken(format!("cannot use the folder {}: {error}", path.display()))
        };
        if path.join(SIGNATURE).exists() {
            let problem = Problem::new("this folder holds a signed bundle");
            return Err(problem.in_file(path).help("give another --out").into());
        }
        fs::create_dir_all(path).map_err(broken)?;
        let lock = File::open(path).ok();
        if let Some(Err(TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock) {
            let problem = Problem::new("another gaitrig is writing to this folder");
            return Err(problem.in_file(path).help("give each run its own --out").into());
        }
        let earlier = Results::load(path).map(|results| results.scenarios).unwrap_or_default();
        let traces = earlier.iter().map(|scenario| Self::trace_name(&scenario.id));
        let names = [RESULTS, JUNIT, report::FILE].map(String::from).into_iter().chain(traces);
        for name in names.filter(|name| stays_inside(name)) {
            remove_if_there(&path.join(name)).map_err(broken)?;
        }
        Ok(Self { path: path.to_owned(), _lock: lock, sheets: Arc::default() })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Where a run of so many scenarios leaves its plots, so that the report need not read the
    /// traces again.
    pub fn sheets_for(&mut self, scenario_count: usize) -> Arc<Sheets> {
        self.sheets = Arc::new(Sheets::for_run_of(scenario_count));
        Arc::clone(&self.sheets)
    }

    /// Where a scenario's trace goes, from the folder.
    pub fn trace_name(scenario_id: &str) -> String {
        format!("{TRACES}/{scenario_id}.mcap")
    }

    /// Writes the results so far, or with `complete`, for good.
    pub fn write(&self, results: &Results) -> io::Result<()> {
        self.write_with(results, &Extras::default())
    }

    /// Only complete results get a report, and so only they show `extras`.
    pub fn write_with(&self, results: &Results, extras: &Extras) -> io::Result<()> {
        if results.complete {
            report::write_from(&self.sheets, &self.path, results, extras)?;
        }
        write_atomically(&self.path.join(JUNIT), |file| junit::write(results, file))?;
        // Last, so that it never says `complete` of a folder that is not.
        write_atomically(&self.path.join(RESULTS), |file| {
            serde_json::to_writer_pretty(&mut *file, results)?;
            file.write_all(b"\n")
        })
    }
}

pub fn remove_if_there(path: &Path) -> io::Result<()> {
    fs::remove_file(path)
        .or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

fn stays_inside(name: &str) -> bool {
    Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}

impl Results {
    /// Reads the `results.json` in `folder`. The traces that it names lie inside that folder.
    pub fn load(folder: &Path) -> Result<Self, Problem> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u32,
        }
        let path = folder.join(RESULTS);
        let bytes = read_bytes(&path, MAX_RESULTS_BYTES)?;
        let damaged = |what: String| {
            Problem::new(format!("these results are damaged: {what}"))
                .in_file(&path)
                .help("run again to make them anew")
        };
        let unreadable =
            |error: serde_json::Error| damaged(error.to_string()).at_line(error.line());
        let Versioned { format } = serde_json::from_slice(&bytes).map_err(unreadable)?;
        expect_format(format).map_err(|problem| problem.in_file(&path))?;
        let results: Self = serde_json::from_slice(&bytes).map_err(unreadable)?;
        match results.scenarios.iter().flat_map(|it| &it.trace).find(|name| !stays_inside(name)) {
            Some(name) => Err(damaged(format!("the trace {name} lies outside their folder"))),
            None => Ok(results),
        }
    }
}
