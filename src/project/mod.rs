//! A project: the folder that holds `features/`, `scenarios/` and `gaitrig.toml`.

pub mod bundled;
mod config;
pub mod device;
mod names;
mod requirements;
mod target;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use gaitrig_motion::Store;
use gaitrig_platform::{real_path, slashed};
use gaitrig_text::Problem;
use tempfile::TempDir;
use walkdir::WalkDir;

pub use config::{CONFIG_FILE, Config};
pub use names::{in_any_case, own_file};
pub use requirements::{Requirement, Requirements};
pub use target::TargetName;

use crate::stop::Stop;

pub const FEATURES: &str = "features";
pub const SCENARIOS: &str = "scenarios";

#[derive(Clone, Debug)]
pub struct Project {
    /// Empty for the current folder, so that paths print as a user would type them.
    pub root: PathBuf,
    pub config: Config,
    /// The files and folders whose scenarios are meant.
    pub paths: Vec<PathBuf>,
    /// Where the recordings are that it names by address.
    pub recordings: Arc<Store>,
    pub devices: Arc<device::Named>,
    /// Where the bundled suite was unpacked, if it stands in for the project's own.
    unpacked: Option<Arc<TempDir>>,
}

impl Project {
    /// The project of `paths`. With none, that of the current folder, and all of its features.
    pub fn find(paths: &[PathBuf]) -> Result<Self, Stop> {
        let root = common_root(paths)?;
        let project = Self::at(root, paths.to_vec())?;
        let Self { root, config, .. } = &project;
        let features = root.join(FEATURES);
        if !paths.is_empty() {
            return Ok(project);
        }
        if features.symlink_metadata().is_ok() {
            return Ok(Self { paths: vec![features], ..project });
        }
        let near_features = |name: &str| strsim::damerau_levenshtein(name, FEATURES) <= 1;
        let places = if config.file.is_some() {
            vec![root.clone()]
        } else {
            names::entries(root, near_features)
        };
        if let Some(stray) = places.iter().find_map(|folder| stray_feature(folder)) {
            let problem =
                Problem::new(format!("this project has feature files, but no {FEATURES}/"));
            return Err(problem
                .in_file(stray)
                .help(format!("move them to {FEATURES}/, or name their folder"))
                .into());
        }
        let unpacked = bundled::unpack()?;
        let root = unpacked.path().to_owned();
        Ok(Self {
            paths: vec![root.join(FEATURES)],
            root,
            unpacked: Some(Arc::new(unpacked)),
            ..project
        })
    }

    /// The `out` of the project of `paths`, however much else is wrong with either.
    pub fn out_folder(paths: &[PathBuf]) -> Option<PathBuf> {
        let first = paths.get(..1).unwrap_or_default();
        Config::out_folder(&common_root(paths).or_else(|_| common_root(first)).ok()?)
    }

    /// The project in `root`, whatever lies above it.
    pub fn at(root: PathBuf, paths: Vec<PathBuf>) -> Result<Self, Problem> {
        Ok(Self {
            config: Config::load(&root)?,
            root,
            paths,
            recordings: Arc::default(),
            devices: Arc::default(),
            unpacked: None,
        })
    }

    pub fn is_bundled(&self) -> bool {
        self.unpacked.is_some()
    }

    /// Every feature file that is meant, once, in an order that does not depend on the disk.
    pub fn feature_files(&self) -> Result<Vec<PathBuf>, Problem> {
        let mut files = Vec::new();
        for path in &self.paths {
            let found = files_under(path, ".feature")?;
            if found.is_empty() {
                let problem = Problem::new("no scenario selected here: there is no feature file")
                    .in_file(path);
                return Err(problem
                    .help("name a folder with .feature files, or start one with `gaitrig init`"));
            }
            files.extend(found);
        }
        let mut seen = std::collections::BTreeSet::new();
        files.retain(|file| seen.insert(resolved(file)));
        Ok(files)
    }

    /// Those in `features/`, and then any others that are meant.
    pub fn all_feature_files(&self) -> Result<Vec<PathBuf>, Problem> {
        let own = self.root.join(FEATURES);
        let mut files = if own.is_dir() { files_under(&own, ".feature")? } else { Vec::new() };
        files.extend(self.feature_files()?);
        let mut seen = std::collections::BTreeSet::new();
        files.retain(|file| seen.insert(resolved(file)));
        Ok(files)
    }

    /// The name under which results know a file: from the root, with `/` between folders.
    pub fn name_of(&self, path: &Path) -> String {
        let whole = resolved(path);
        // A linked folder may lead out of the project, and its files still belong to it.
        let name = whole.strip_prefix(resolved(&self.root)).or(path.strip_prefix(&self.root));
        slashed(name.unwrap_or(path))
    }

    /// The name under which messages show a file.
    pub fn shown(&self, path: &Path) -> String {
        match self.is_bundled() {
            true => format!("(bundled) {}", self.name_of(path)),
            false => path.display().to_string(),
        }
    }

    pub fn snapshot_folder(&self) -> PathBuf {
        self.root.join(SCENARIOS).join("snapshots")
    }
}

/// A feature file in or just below `root`, for which the bundled suite must not stand in.
fn stray_feature(root: &Path) -> Option<PathBuf> {
    let entries = WalkDir::new(Path::new(".").join(root)).max_depth(3).into_iter().flatten();
    entries
        .map(walkdir::DirEntry::into_path)
        .find(|path| path.extension().is_some_and(|it| it == "feature"))
}

/// `path` itself if it is a file; else the files below it whose names end in `suffix`, sorted.
pub fn files_under(path: &Path, suffix: &str) -> Result<Vec<PathBuf>, Problem> {
    let mut files = Vec::new();
    // macOS leaves `._name` beside the files that it copies, and editors leave `.#name`.
    let is_litter = |entry: &walkdir::DirEntry| {
        entry.depth() > 0
            && ["._", ".#"].iter().any(|it| entry.file_name().to_string_lossy().starts_with(it))
    };
    let walk = WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter();
    for entry in walk.filter_entry(|entry| !is_litter(entry)) {
        let entry = entry.map_err(|error| {
            let cause = error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
            Problem::new(format!("cannot read this path: {cause}"))
                .in_file(error.path().unwrap_or(path))
                .help("check the name and the permissions")
        })?;
        let is_meant = entry.depth() == 0
            || entry.file_name().to_string_lossy().to_lowercase().ends_with(suffix);
        if is_meant && !entry.file_type().is_dir() {
            files.push(entry.into_path());
        }
    }
    Ok(files)
}

/// An absolute path with its folder's links resolved. A linked file keeps its own name.
fn resolved(path: &Path) -> PathBuf {
    let path = Path::new(".").join(path);
    let in_folder = || Some(real_path(path.parent()?).ok()?.join(path.file_name()?));
    if path.is_dir() { real_path(&path).ok() } else { in_folder() }.unwrap_or(path)
}

fn common_root(paths: &[PathBuf]) -> Result<PathBuf, Problem> {
    let here = resolved(Path::new("."));
    let default = root_above(&here).unwrap_or_else(|| here.clone());
    let mut roots = paths.iter().filter_map(|path| Some((root_above(&resolved(path))?, path)));
    let root = roots.next().map_or(default, |(root, _)| root);
    if let Some((_, path)) = roots.find(|(other, _)| *other != root) {
        let problem = Problem::new("this belongs to another project than the paths before it");
        return Err(problem.in_file(path).help("run each project by itself"));
    }
    Ok(root.strip_prefix(&here).unwrap_or(&root).to_owned())
}

/// The nearest folder that has a `gaitrig.toml`, or whose `features/` holds `path`.
fn root_above(path: &Path) -> Option<PathBuf> {
    let is_root = |folder: &&Path| {
        let features = folder.join(FEATURES);
        let holds_path = path.starts_with(&features) || (*folder == path && features.is_dir());
        holds_path || folder.join(CONFIG_FILE).is_file()
    };
    path.ancestors().find(is_root).map(Path::to_owned)
}
