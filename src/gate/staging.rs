//! The gate's `--out` folder. The bundle grows in a folder inside it whose name says that it is
//! unfinished, and moves up only once it is signed.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use gaitrig_platform::{FolderLock, replace};
use gaitrig_text::Problem;

use super::bundle::MANIFEST;
use super::record;
use crate::out::SIGNATURE;
use crate::project::Project;
use crate::report;
use crate::stop::Stop;

const UNFINISHED: &str = "gaitrig-unfinished";

pub struct Staging {
    out: PathBuf,
    /// Where the bundle is put together.
    pub path: PathBuf,
    was_there: bool,
    /// Held so that two gates never mix their files.
    _lock: FolderLock,
}

impl Staging {
    /// Takes `out` if it is new or empty. What an unfinished gate left there does not count.
    pub fn claim(out: &Path, project: &Project) -> Result<Self, Stop> {
        let refuse =
            |message: &str, help: &str| Err(Problem::new(message).in_file(out).help(help).into());
        let broken = |error: io::Error| {
            Stop::Broken(format!("cannot use the folder {}: {error}", out.display()))
        };
        let was_there = out.symlink_metadata().is_ok();
        if was_there && !out.is_dir() {
            return refuse("--out is not a folder", "give a new or empty folder");
        }
        if project.paths.iter().any(|path| lies_in(out, path)) {
            return refuse(
                "--out lies among the feature files, which a bundle's copies would join",
                "give a folder outside them",
            );
        }
        fs::create_dir_all(out).map_err(broken)?;
        let Some(lock) = FolderLock::take(out).map_err(broken)? else {
            return refuse("another gaitrig is writing to this folder", "give each its own --out");
        };
        let names = names_in(out).map_err(broken)?;
        if names.iter().any(|name| name != UNFINISHED) {
            return refuse(
                "--out is not empty, and the gate overwrites nothing",
                "give a new or empty folder",
            );
        }
        let path = out.join(UNFINISHED);
        if !names.is_empty() {
            fs::remove_dir_all(&path).map_err(broken)?;
        }
        fs::create_dir(&path).map_err(broken)?;
        Ok(Self { out: out.to_owned(), path, was_there, _lock: lock })
    }

    /// Moves the signature last, so that nothing verifies before all is in place.
    pub fn publish(self) -> io::Result<()> {
        let move_up = |name: &Path| replace(&self.path.join(name), &self.out.join(name));
        for name in names_in(&self.path)?.iter().filter(|name| *name != SIGNATURE) {
            move_up(name)?;
        }
        move_up(Path::new(SIGNATURE))?;
        fs::remove_dir(&self.path)
    }

    /// Keeps the runs, which explain a breakdown, but nothing that states an unsigned verdict.
    pub fn withdraw_verdict(self) {
        if fs::remove_file(self.path.join(record::FILE)).is_ok() {
            drop(fs::remove_file(self.path.join(report::FILE)));
            drop(fs::remove_file(self.path.join(MANIFEST)));
        }
    }

    /// Leaves `out` as it was before the gate.
    pub fn abandon(self) {
        drop(fs::remove_dir_all(&self.path));
        if !self.was_there {
            drop(fs::remove_dir(&self.out));
        }
    }
}

fn names_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().into())).collect()
}

/// `path` need not exist yet.
fn lies_in(path: &Path, folder: &Path) -> bool {
    let existing = Path::new(".").join(path).ancestors().find_map(|it| it.canonicalize().ok());
    existing.zip(folder.canonicalize().ok()).is_some_and(|(path, folder)| path.starts_with(folder))
}
