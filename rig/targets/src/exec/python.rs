//! Runs a `.py` file, with the `gaitrig` module that belongs to this program.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{env, fs, io};

use gaitrig_platform::{PYTHON, PYTHON_IN_ENVIRONMENT, is_executable};
use tempfile::TempDir;

/// On a busy computer, importing numpy and the like takes longer than any later answer may.
pub(super) const START_UP: Duration = Duration::from_secs(60);

macro_rules! files {
    ($($name:literal),*) => { [$(($name, include_str!(concat!(env!("PYTHON_MODULE"), "/", $name)))),*] };
}

/// Compiled in, so that a script runs however gaitrig was installed, and always on the same code.
const MODULE: &[(&str, &str)] = &files![
    "__init__.py",
    "_declared.py",
    "_firmware.py",
    "_wire.py",
    "osl/__init__.py",
    "osl/_actuator.py",
    "osl/_clock.py",
    "osl/_loop.py",
    "osl/_rig.py",
    "osl/_sensors.py"
];

pub(super) struct Python {
    /// `None` for an executable script that names its own.
    pub interpreter: Option<PathBuf>,
    module_folder: TempDir,
}

impl Python {
    /// `None` if this is no Python script.
    pub fn for_script(path: &Path) -> io::Result<Option<Self>> {
        if path.extension().is_none_or(|it| it != "py") {
            return Ok(None);
        }
        let (mut file, mut start) = (fs::File::open(path)?, Vec::new());
        file.by_ref().take(4).read_to_end(&mut start)?;
        let runs_itself =
            is_executable(&file.metadata()?) && (start.starts_with(b"#!") || start == b"\x7fELF");
        let module_folder = TempDir::with_prefix("gaitrig-python-")?;
        fs::create_dir_all(module_folder.path().join("gaitrig/osl"))?;
        for (name, text) in MODULE {
            fs::write(module_folder.path().join("gaitrig").join(name), text)?;
        }
        Ok(Some(Self { interpreter: (!runs_itself).then(interpreter), module_folder }))
    }

    pub fn command(&self, script: &Path) -> Command {
        let mut command = Command::new(self.interpreter.as_deref().unwrap_or(script));
        command.args(self.interpreter.is_some().then_some(script));
        let own = self.module_folder.path().to_owned();
        let users = env::var_os("PYTHONPATH").filter(|it| !it.is_empty());
        let folders = std::iter::once(own.clone()).chain(users.iter().flat_map(env::split_paths));
        let search_path = env::join_paths(folders).unwrap_or(own.into());
        // Otherwise the order of a set of strings, and so the trace, differs from run to run.
        let hash_seed = env::var_os("PYTHONHASHSEED").unwrap_or("0".into());
        command.env("PYTHONPATH", search_path).env("PYTHONHASHSEED", hash_seed);
        command
    }
}

/// The one that is asked for, or that of the active environment, or that of the environment which
/// holds this program, or the `PATH`'s.
fn interpreter() -> PathBuf {
    let variable = |name| env::var_os(name).filter(|it| !it.is_empty()).map(PathBuf::from);
    let own = env::current_exe().ok().and_then(|it| Some(it.parent()?.parent()?.to_owned()));
    let mut environments = [variable("VIRTUAL_ENV"), own].into_iter().flatten();
    let environment = environments.find(|folder| folder.join("pyvenv.cfg").is_file());
    variable("GAITRIG_PYTHON")
        .or(environment.map(|folder| folder.join(PYTHON_IN_ENVIRONMENT)))
        .unwrap_or(PYTHON.into())
}
