//! The suite, motions, models and snapshots that are compiled into the program.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use gaitrig_bench::BUNDLED;
use include_dir::{Dir, include_dir};
use tempfile::TempDir;

use super::device::DEVICES;
use super::{FEATURES, SCENARIOS};

static FEATURE_FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/features");
static SCENARIO_FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/scenarios");

/// A file, by its path below `scenarios/`.
pub fn file(path: &Path) -> Option<File> {
    let file = SCENARIO_FILES.get_file(path)?;
    Some(File { path: file.path(), text: file.contents_utf8()? })
}

/// A motion, a model or a device.
#[derive(Clone, Copy)]
pub struct File {
    /// Below `scenarios/`.
    pub path: &'static Path,
    pub text: &'static str,
}

impl File {
    /// The name under which results and messages know it.
    pub fn name(&self) -> String {
        format!("(bundled) {SCENARIOS}/{}", self.path.display())
    }
}

pub fn devices() -> &'static [File] {
    static PATHS: LazyLock<Vec<PathBuf>> =
        LazyLock::new(|| BUNDLED.map(|(name, _)| format!("{DEVICES}/{name}.toml").into()).into());
    static FILES: LazyLock<Vec<File>> = LazyLock::new(|| {
        PATHS.iter().zip(BUNDLED).map(|(path, (_, text))| File { path, text }).collect()
    });
    &FILES
}

/// The names of the TOML files in a folder below `scenarios/`; `""` is that folder itself.
pub fn names(folder: &str) -> Vec<&'static str> {
    let folder =
        if folder.is_empty() { Some(&SCENARIO_FILES) } else { SCENARIO_FILES.get_dir(folder) };
    let files = folder.into_iter().flat_map(Dir::files);
    files.filter_map(|file| file.path().file_name()?.to_str()?.strip_suffix(".toml")).collect()
}

/// Writes all of it out as a project, so that it runs exactly as one on disk does.
pub fn unpack() -> io::Result<TempDir> {
    let root = tempfile::Builder::new().prefix("gaitrig-bundled-").tempdir()?;
    for (name, files) in [(FEATURES, &FEATURE_FILES), (SCENARIOS, &SCENARIO_FILES)] {
        std::fs::create_dir(root.path().join(name))?;
        files.extract(root.path().join(name))?;
    }
    Ok(root)
}
