//! The `exec` target: any program that speaks the link on its standard input and output.

mod program;
mod python;

use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use gaitrig_bench::{Target, TargetError};
use gaitrig_platform::cure_for_start;
use gaitrig_text::Problem;

use crate::Launcher;
use program::Program;
use python::Python;

#[derive(Clone)]
pub(crate) struct ExecLauncher {
    path: PathBuf,
    python: Option<Arc<Python>>,
}

impl ExecLauncher {
    /// Starts the program once, since only the system can say whether it will run.
    pub fn open(given_path: &Path) -> Result<Self, Problem> {
        let refuse = |error| refusal(given_path, &error);
        // A bare name means the file here, never one of that name on the PATH.
        let path = std::path::absolute(given_path).map_err(refuse)?;
        let python = Python::for_script(&path).map_err(refuse)?.map(Arc::new);
        let launcher = Self { path, python };
        let Err(error) = launcher.start() else { return Ok(launcher) };
        Err(match launcher.python.as_ref().and_then(|it| it.interpreter.as_ref()) {
            Some(python) => Problem::new(format!("cannot start {}: {error}", python.display()))
                .in_file(given_path)
                .help("install Python 3.10 or later, or set GAITRIG_PYTHON to the one to use"),
            None => refuse(error),
        })
    }

    fn start(&self) -> io::Result<Program> {
        match &self.python {
            Some(python) => Program::start(python.command(&self.path), python::START_UP),
            None => Program::start(Command::new(&self.path), program::PATIENCE),
        }
    }
}

fn refusal(path: &Path, error: &io::Error) -> Problem {
    let help = match path.is_file() {
        true => cure_for_start(error),
        false => "give --firmware the path of the program",
    };
    Problem::new(format!("cannot run this program: {error}")).in_file(path).help(help)
}

impl Launcher for ExecLauncher {
    fn launch(&self) -> Result<Box<dyn Target>, TargetError> {
        Ok(Box::new(Exec { launcher: self.clone(), program: None }))
    }
}

/// Each scenario gets a fresh process, as a board gets a reset.
struct Exec {
    launcher: ExecLauncher,
    program: Option<Program>,
}

impl Exec {
    fn exchange(
        &mut self,
        action: impl FnOnce(&mut Program) -> Result<(), String>,
    ) -> Result<(), TargetError> {
        let Some(program) = &mut self.program else {
            return Err(TargetError::Rig("the program is not running".into()));
        };
        action(program).map_err(|what_happened| self.blame(what_happened))
    }

    fn finish(&mut self) {
        if let Some(program) = self.program.take() {
            program.finish();
        }
    }
}

impl Target for Exec {
    fn reset(&mut self) -> Result<(), TargetError> {
        self.finish();
        let program = self.launcher.start().map_err(|error| {
            TargetError::Rig(format!("cannot start {}: {error}", self.launcher.path.display()))
        })?;
        self.program = Some(program);
        Ok(())
    }

    fn send(&mut self, bytes: &[u8]) -> Result<(), TargetError> {
        self.exchange(|program| program.send(bytes))
    }

    fn receive(&mut self, bytes: &mut Vec<u8>) -> Result<(), TargetError> {
        self.exchange(|program| program.receive(bytes))
    }

    fn blame(&mut self, what_happened: String) -> TargetError {
        let last_words = self.program.take().map(Program::last_words).unwrap_or_default();
        TargetError::Firmware(what_happened + &last_words)
    }
}

impl Drop for Exec {
    fn drop(&mut self) {
        self.finish();
    }
}
