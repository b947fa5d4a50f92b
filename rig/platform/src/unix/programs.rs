//! What makes a file a program, and what a program starts with.

use std::fs::{self, Metadata, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

/// The name of Python 3 on the `PATH`.
pub const PYTHON: &str = "python3";
/// Its path in a virtual environment.
pub const PYTHON_IN_ENVIRONMENT: &str = "bin/python";

/// Whether the system would try to run it, whatever its name.
pub fn is_executable(file: &Metadata) -> bool {
    file.permissions().mode() & 0o111 != 0
}

pub fn make_executable(path: &Path) -> io::Result<()> {
    fs::set_permissions(path, Permissions::from_mode(0o700))
}

/// The file that runs when `path` is started.
pub fn program_file(path: PathBuf) -> PathBuf {
    path
}

/// What to do about a file that is there, and does not start.
pub fn cure_for_start(error: &io::Error) -> &'static str {
    match error.kind() {
        ErrorKind::PermissionDenied => "make it executable with chmod +x",
        ErrorKind::NotFound => "the interpreter on its first line, or its loader, is missing",
        _ => "build it for this computer; a script needs a #! line, and an ARM image --target emu",
    }
}

/// Calls `main` with 8 MB of stack, which the main thread has here.
pub fn with_large_stack<T: Send>(main: impl FnOnce() -> T + Send) -> T {
    main()
}
