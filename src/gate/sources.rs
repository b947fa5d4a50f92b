//! The files that a gate's runs read. Each is hashed before the first run and watched until the
//! last has ended, so that what is signed is what ran.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use gaitrig_motion::{Motion, Remote};
use gaitrig_platform::{Stamp, is_portable_name, real_path, slashed};
use gaitrig_text::{Problem, write_atomically};
use serde::{Deserialize, Serialize, Serializer};

use super::digest;
use super::waivers::WAIVERS_FILE;
use crate::explore::Inputs;
use crate::project::{CONFIG_FILE, FEATURES, Project, Requirements, SCENARIOS, bundled};
use crate::run::{Suite, TargetChoice};
use crate::stop::Stop;

/// The folder of a bundle that holds gaitrig's own motions and models.
pub const BUILT_IN: &str = "built-in";

/// The folder of a replay in which the recordings lie that are named by address.
pub const FETCHED: &str = "(fetched)";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Firmware,
    Rig,
    Feature,
    /// Settings, requirements, waivers, motions, models and snapshots.
    Data,
    /// Hashed, but not copied: it may be large, and it is a person's medical data.
    Recording,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    pub role: Role,
    /// The path by which the scenarios reach it, from the project's folder unless it is absolute.
    #[serde(serialize_with = "with_slashes")]
    pub name: PathBuf,
    pub sha256: String,
    /// Its copy in the bundle; for a recording, the absolute path at which the gate found it.
    #[serde(serialize_with = "with_slashes")]
    pub place: PathBuf,
}

fn with_slashes<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&slashed(path))
}

#[derive(Default)]
pub struct Sources {
    pub list: Vec<Source>,
    /// Where each of `list` was read, and how it stood then.
    originals: Vec<(PathBuf, Stamp)>,
    names: BTreeSet<PathBuf>,
    /// Where the recordings were found that are named by address.
    fetched: BTreeSet<PathBuf>,
    /// The files and folders in the bundle's `project/`, by their paths in lower case.
    spellings: BTreeMap<String, PathBuf>,
}

impl Sources {
    /// Those that are known before a scenario is read. `project` names each feature file.
    pub fn of(project: &Project, target: &TargetChoice) -> Result<Self, Problem> {
        let mut sources = Self::default();
        let of_target =
            [(Role::Firmware, &target.firmware, "firmware"), (Role::Rig, &target.rig, "rig")];
        for (role, path, folder) in of_target {
            let Some(path) = path else { continue };
            let name = PathBuf::from(&*path.file_name().unwrap_or_default().to_string_lossy());
            sources
                .push(role, path, name.clone(), |_| Path::new(folder).join(portable_name(&name)))?;
        }
        if let Some(path) = &project.config.file {
            let place = Path::new("project").join(CONFIG_FILE);
            sources.push(Role::Data, path, CONFIG_FILE.into(), |_| place)?;
        }
        let beside_features =
            [Requirements::FILE, WAIVERS_FILE].map(|name| project.root.join(FEATURES).join(name));
        for path in beside_features.iter().filter(|path| path.symlink_metadata().is_ok()) {
            sources.add(Role::Data, path, project)?;
        }
        project.paths.iter().try_for_each(|path| sources.add(Role::Feature, path, project))?;
        Ok(sources)
    }

    pub fn add_inputs(&mut self, suite: &Suite, project: &Project) -> Result<(), Problem> {
        let points = suite.cases.iter().flat_map(|case| &case.points);
        for point in points {
            self.add_recordings(&point.plan.motion, project)?;
        }
        let snapshots = suite.snapshots().into_iter().filter(|path| path.exists());
        let mut others = suite.inputs().into_iter().chain(snapshots);
        others.try_for_each(|path| self.add(Role::Data, path, project))
    }

    pub fn add_explored(&mut self, inputs: &Inputs, project: &Project) -> Result<(), Problem> {
        inputs.motions.iter().try_for_each(|motion| self.add_recordings(motion, project))?;
        inputs.all.iter().try_for_each(|path| self.add(Role::Data, path, project))
    }

    fn add_recordings(&mut self, motion: &Motion, project: &Project) -> Result<(), Problem> {
        motion.files().iter().try_for_each(|path| match motion.remote(path) {
            Some(remote) => self.add_fetched(path, remote),
            None => self.add(Role::Recording, path, project),
        })
    }

    /// It has the same name wherever it was found.
    fn add_fetched(&mut self, path: &Path, remote: &Remote) -> Result<(), Problem> {
        let name = Path::new(FETCHED).join(remote.sha256()).join(remote.name());
        if !self.names.insert(name.clone()) {
            return Ok(());
        }
        self.fetched.insert(path.to_owned());
        self.push(Role::Recording, path, name, |_| {
            real_path(path).unwrap_or_else(|_| path.to_owned())
        })
    }

    fn add(&mut self, role: Role, path: &Path, project: &Project) -> Result<(), Problem> {
        let name = path.strip_prefix(&project.root).unwrap_or(path);
        if self.fetched.contains(path) || !self.names.insert(name.to_owned()) {
            return Ok(());
        }
        let is_same_file = |inside: &PathBuf| {
            project.root.join(inside).canonicalize().ok() == path.canonicalize().ok()
        };
        let inside = without_detours(name).filter(is_same_file);
        let inside = inside.filter(|it| role != Role::Recording && self.fits_every_disk(it));
        self.push(role, path, name.to_owned(), |sha256| match (role, inside) {
            (Role::Recording, _) => real_path(path).unwrap_or_else(|_| path.to_owned()),
            (_, Some(inside)) => Path::new("project").join(inside),
            (_, None) => Path::new("outside").join(&sha256[..16]).join(portable_name(name)),
        })
    }

    /// Whether any system can hold this path beside the earlier ones. Most ignore letter case.
    fn fits_every_disk(&mut self, path: &Path) -> bool {
        path.iter().all(|name| is_portable_name(&name.to_string_lossy()))
            && path.ancestors().all(|part| {
                let first = self.spellings.entry(slashed(part).to_lowercase());
                first.or_insert_with(|| part.to_owned()) == part
            })
    }

    fn push(
        &mut self,
        role: Role,
        path: &Path,
        name: PathBuf,
        place: impl FnOnce(&str) -> PathBuf,
    ) -> Result<(), Problem> {
        let unreadable = |error: io::Error| {
            Problem::new(format!("cannot read this file: {error}"))
                .in_file(path)
                .help("check the name, the folder and the permissions")
        };
        let stamp = Stamp::of(path).map_err(unreadable)?;
        let sha256 = digest::of_file(path).map_err(unreadable)?;
        let place = place(&sha256);
        if name.to_str().and(place.to_str()).is_none() {
            let problem = Problem::new("this path is not UTF-8, so a manifest cannot name it");
            return Err(problem.in_file(path).help("rename it"));
        }
        self.list.push(Source { role, name, sha256, place });
        self.originals.push((path.to_owned(), stamp));
        Ok(())
    }

    pub fn firmware_sha256(&self) -> Option<&str> {
        self.list.iter().find(|it| it.role == Role::Firmware).map(|it| it.sha256.as_str())
    }

    pub fn copy_into(&self, bundle: &Path) -> Result<(), Stop> {
        for (source, (path, _)) in self.list.iter().zip(&self.originals) {
            let copy = bundle.join(&source.place);
            if source.role != Role::Recording {
                write_atomically(&copy, |file| {
                    io::copy(&mut fs::File::open(path)?, file).map(drop)
                })?;
                if !digest::matches(&copy, &source.sha256) {
                    return Err(changed(path));
                }
            }
        }
        Ok(())
    }

    pub fn expect_unchanged(&self) -> Result<(), Stop> {
        for (source, (path, before)) in self.list.iter().zip(&self.originals) {
            if Stamp::of(path).ok() != Some(*before) || !digest::matches(path, &source.sha256) {
                return Err(changed(path));
            }
        }
        Ok(())
    }
}

/// Writes the motions, models and devices that are part of gaitrig, which a scenario may name as well.
pub fn copy_built_in(bundle: &Path) -> io::Result<()> {
    let in_folder = |folder: &'static str| {
        let path = move |name| Path::new(folder).join(format!("{name}.toml"));
        bundled::names(folder).into_iter().filter_map(move |name| bundled::file(&path(name)))
    };
    for file in
        ["", "models"].into_iter().flat_map(in_folder).chain(bundled::devices().iter().copied())
    {
        let copy = bundle.join(BUILT_IN).join(SCENARIOS).join(file.path);
        write_atomically(&copy, |copy| copy.write_all(file.text.as_bytes()))?;
    }
    Ok(())
}

fn changed(path: &Path) -> Stop {
    Stop::Broken(format!("{} changed while the gate ran, so nothing is signed", path.display()))
}

/// The name of its file, or a plain one if some system could not hold that.
fn portable_name(path: &Path) -> &str {
    let name = path.file_name().and_then(|it| it.to_str());
    name.filter(|it| is_portable_name(it)).unwrap_or("renamed")
}

/// `a/../b` as `b`. None if the path is absolute, or leaves the folder that it starts from.
fn without_detours(path: &Path) -> Option<PathBuf> {
    let mut direct = PathBuf::new();
    for part in path.components() {
        match part {
            Component::Normal(name) => direct.push(name),
            Component::CurDir => {}
            Component::ParentDir if direct.pop() => {}
            _ => return None,
        }
    }
    Some(direct)
}
