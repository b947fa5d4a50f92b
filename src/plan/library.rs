//! Finds the motions and recordings that steps name, and reads each once.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use gaitrig_motion::{Motion, is_motion_file};
use gaitrig_text::{MAX_TOML_BYTES, Problem, did_you_mean, read_text};

use super::cohort::motion_step;
use crate::feature::Scenario;
use crate::language::Given;
use crate::project::{Project, SCENARIOS, bundled, in_any_case};

#[derive(Default)]
pub struct Library {
    motions: Mutex<BTreeMap<PathBuf, Result<Loaded, Problem>>>,
    pub(super) stages: super::stage::Stages,
}

#[derive(Clone)]
pub struct Loaded {
    pub motion: Arc<Motion>,
    /// The files on disk that it was read from.
    pub files: Vec<PathBuf>,
    pub bundled: Option<bundled::File>,
}

/// A TOML file that a step names.
pub enum Named {
    OnDisk(PathBuf),
    Bundled(bundled::File),
}

impl Named {
    /// Looks for `name` in a folder below the project's `scenarios/`, in any letter case, then among the bundled files.
    /// A name that is a file's is looked for beside the feature file first, then in the project.
    pub fn find(
        project: &Project,
        scenario: &Scenario,
        folder: &str,
        name: &str,
        what: &str,
    ) -> Result<Self, Problem> {
        let own_folder = project.root.join(SCENARIOS).join(folder);
        let file_name = format!("{name}.toml");
        let in_scenarios = |name: &str| Path::new(SCENARIOS).join(folder).join(name);
        let places = [
            (project.root.as_path(), in_scenarios(&file_name)),
            (folder_of(scenario), name.replace('\\', "/").into()),
            (&project.root, name.into()),
            (&project.root, in_scenarios(name)),
        ];
        let mut exact = places.iter().map(|(folder, name)| folder.join(name));
        if let Some(path) = exact.find(|path| path.is_file()) {
            return Ok(Self::OnDisk(path));
        }
        // Bundled names are read in any letter case, so the project's own must be too.
        if let Some(path) = in_any_case(&project.root, &places[0].1.to_string_lossy())? {
            return Ok(Self::OnDisk(path));
        }
        let inner = Path::new(folder).join(file_name.to_lowercase());
        if let Some(file) = bundled::file(&inner) {
            return Ok(Self::Bundled(file));
        }
        let own = std::fs::read_dir(own_folder).into_iter().flatten().flatten();
        let mut known: Vec<String> = own
            .filter_map(|it| Some(it.file_name().to_str()?.strip_suffix(".toml")?.into()))
            .collect();
        known.extend(bundled::names(folder).into_iter().map(String::from));
        known.sort();
        known.dedup();
        Err(Problem::new(format!("there is no {what} \"{name}\""))
            .help(did_you_mean(name, known.iter().map(String::as_str))))
    }

    pub fn text(&self) -> Result<String, Problem> {
        match self {
            Self::OnDisk(path) => read_text(path, MAX_TOML_BYTES),
            Self::Bundled(file) => Ok(file.text.to_owned()),
        }
    }
}

impl Library {
    pub fn motion(
        &self,
        project: &Project,
        scenario: &Scenario,
        name: &str,
    ) -> Result<Loaded, Problem> {
        match Named::find(project, scenario, "", name, "motion")? {
            Named::OnDisk(path) => self.file(project, path),
            Named::Bundled(file) => {
                let path = PathBuf::from(file.name());
                let loaded = self.load(&path, None, || Motion::from_toml(file.text, &path))?;
                Ok(Loaded { bundled: Some(file), ..loaded })
            }
        }
    }

    pub fn recording(
        &self,
        project: &Project,
        scenario: &Scenario,
        name: &str,
    ) -> Result<Loaded, Problem> {
        let path = beside(scenario, name);
        if !path.exists() {
            let problem = Problem::new(format!("there is no recording {}", path.display()));
            return Err(problem.help("give its path from the feature file's folder"));
        }
        self.file(project, path)
    }

    fn file(&self, project: &Project, path: PathBuf) -> Result<Loaded, Problem> {
        self.load(&path, Some(path.clone()), || Motion::read(&path, &project.recordings))
    }

    fn load(
        &self,
        key: &Path,
        file: Option<PathBuf>,
        read: impl FnOnce() -> Result<Motion, Problem>,
    ) -> Result<Loaded, Problem> {
        let load = || {
            let motion = read()?;
            let mut files: Vec<PathBuf> =
                file.into_iter().chain(motion.files().iter().cloned()).collect();
            files.dedup();
            Ok(Loaded { motion: Arc::new(motion), files, bundled: None })
        };
        self.motions
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(key.to_owned())
            .or_insert_with(load)
            .clone()
    }
}

/// The motion file on disk that a scenario plays, if any. It is not read.
pub fn motion_file(project: &Project, scenario: &Scenario) -> Result<Option<PathBuf>, Problem> {
    let path = match motion_step(scenario) {
        Some((_, Given::Recording(name))) => beside(scenario, &name),
        Some((_, Given::Motion(name))) => {
            match Named::find(project, scenario, "", &name, "motion")
                .map_err(|it| scenario.problem(it))?
            {
                Named::OnDisk(path) => path,
                Named::Bundled(_) => return Ok(None),
            }
        }
        _ => return Ok(None),
    };
    Ok(Some(path).filter(|path| is_motion_file(path)))
}

/// A path from the feature file's folder. Either slash separates, so that one file serves all hosts.
pub(super) fn beside(scenario: &Scenario, name: &str) -> PathBuf {
    folder_of(scenario).join(name.replace('\\', "/"))
}

pub(super) fn folder_of(scenario: &Scenario) -> &Path {
    scenario.path.parent().unwrap_or(Path::new(""))
}
