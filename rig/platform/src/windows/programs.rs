//! What makes a file a program, and what a program starts with.

use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::{io, panic, thread};

/// Python's installer makes no `python3`, and the one that Windows has only opens its store.
pub const PYTHON: &str = "python";
pub const PYTHON_IN_ENVIRONMENT: &str = r"Scripts\python.exe";
const STACK_BYTES: usize = 8 << 20;

pub fn is_executable(_file: &Metadata) -> bool {
    false
}

pub fn make_executable(_path: &Path) -> io::Result<()> {
    Ok(())
}

/// `knee.exe` runs for `knee`, even if there is a file of that very name.
pub fn program_file(path: PathBuf) -> PathBuf {
    let has_ending = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("exe"));
    let with_ending = path.with_added_extension("exe");
    if !has_ending && with_ending.exists() { with_ending } else { path }
}

pub fn cure_for_start(_error: &io::Error) -> &'static str {
    "build it for Windows; a script must end in .py or .cmd, and an ARM image needs --target emu"
}

/// The main thread has only 1 MB.
pub fn with_large_stack<T: Send>(main: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| {
        let builder = thread::Builder::new().name("main".into()).stack_size(STACK_BYTES);
        let thread = builder.spawn_scoped(scope, main).expect("a new process can start a thread");
        thread.join().unwrap_or_else(|panic| panic::resume_unwind(panic))
    })
}
