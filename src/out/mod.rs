//! The `--out` folder. Each file in it is whole or absent, and none outlives the run that it tells of.

mod earlier;
mod explored;
mod junit;
mod merge;

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gaitrig_platform::FolderLock;
use gaitrig_text::{Problem, write_atomically};

pub use explored::{withdraw_exploration, write_exploration};
pub use merge::merge;

use crate::report::{self, Extras, Sheets};
use crate::results::{RESULTS, Results};
use crate::stop::Stop;

/// What makes a folder a gate's bundle.
pub const SIGNATURE: &str = "manifest.json.minisig";
pub const JUNIT: &str = "junit.xml";
/// What a run writes, beside its traces.
pub const RUN_FILES: [&str; 3] = [RESULTS, JUNIT, report::FILE];

pub struct OutFolder {
    path: PathBuf,
    /// Held so that two runs never mix their files.
    _lock: Option<FolderLock>,
    sheets: Arc<Sheets>,
}

impl OutFolder {
    /// Takes the folder, and [withdraws](withdraw) an earlier run's files from it.
    pub fn claim(path: &Path) -> Result<Self, Stop> {
        fs::create_dir_all(path).map_err(|error| unusable(path, &error))?;
        let lock = lock(path)?;
        earlier::remove(path, &RUN_FILES)?;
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

    /// Writes the results so far, or with `complete`, for good. Only then is there a report.
    pub fn write(&self, results: &Results) -> io::Result<()> {
        if results.complete {
            report::write_from(&self.sheets, &self.path, results, &Extras::default())?;
        }
        write_atomically(&self.path.join(JUNIT), |file| junit::write(results, file))?;
        // Last, so that it never says `complete` of a folder that is not.
        write_atomically(&self.path.join(RESULTS), |file| {
            serde_json::to_writer_pretty(&mut *file, results)?;
            file.write_all(b"\n")
        })
    }
}

/// Removes an earlier command's verdict from `folder`, which would pass for this one's if this were
/// refused or killed. Refuses if one of `names` is a file that gaitrig did not write.
pub fn withdraw(folder: &Path, names: &[&str]) -> Result<(), Stop> {
    let _lock = lock(folder)?;
    earlier::remove(folder, names)
}

fn lock(folder: &Path) -> Result<Option<FolderLock>, Problem> {
    if folder.join(SIGNATURE).exists() {
        let problem = Problem::new("this folder holds a signed bundle");
        return Err(problem.in_file(folder).help("give another --out"));
    }
    let lock = folder.is_dir().then(|| FolderLock::take(folder).ok()).flatten();
    if let Some(None) = lock {
        let problem = Problem::new("another gaitrig is writing to this folder");
        return Err(problem.in_file(folder).help("give each run its own --out"));
    }
    Ok(lock.flatten())
}

fn unusable(folder: &Path, error: &io::Error) -> Stop {
    Stop::Broken(format!("cannot use the folder {}: {error}", folder.display()))
}
