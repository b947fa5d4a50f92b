//! The `exec` target: any program that speaks the link on its standard input and output.

mod program;

use std::io;
use std::path::{Path, PathBuf};

use gaitrig_bench::{Target, TargetError};
use gaitrig_text::Problem;
use rustix::io::Errno;

use crate::Launcher;
use program::Program;

pub(crate) struct ExecLauncher {
    path: PathBuf,
}

impl ExecLauncher {
    /// Starts the program once, since only the system can say whether it will run.
    pub fn open(given_path: &Path) -> Result<Self, Problem> {
        // A bare name means the file here, never one of that name on the PATH.
        let start = std::path::absolute(given_path)
            .and_then(|path| Program::start(&path).map(|_| Self { path }));
        start.map_err(|error| refusal(given_path, &error))
    }
}

fn refusal(path: &Path, error: &io::Error) -> Problem {
    let help = match Errno::from_io_error(error) {
        _ if !path.is_file() => "give --firmware the path of the program",
        Some(Errno::ACCESS) => "make it executable with chmod +x",
        Some(Errno::NOENT) => "the interpreter on its first line, or its loader, is missing",
        _ => "build it for this computer; a script needs a #! line, and an ARM image --target emu",
    };
    Problem::new(format!("cannot run this program: {error}")).in_file(path).help(help)
}

impl Launcher for ExecLauncher {
    fn launch(&self) -> Result<Box<dyn Target>, TargetError> {
        Ok(Box::new(Exec { path: self.path.clone(), program: None }))
    }
}

/// Each scenario gets a fresh process, as a board gets a reset.
struct Exec {
    path: PathBuf,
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
        let program = Program::start(&self.path).map_err(|error| {
            TargetError::Rig(format!("cannot start {}: {error}", self.path.display()))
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
