//! All that gaitrig does differently on Linux, macOS and Windows. No other crate asks which it is on.
//!
//! `unix/` and `windows/` have the same files, with the same items. The first documents them.

#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod system;

mod names;
mod process;

pub use names::{is_portable_name, is_relative, slashed};
pub use process::{Ending, Stuck, on_termination};
pub use system::files::{
    FolderLock, Stamp, create_private, link_or_copy, open_lock_file, real_path, replace,
    shared_folder,
};
pub use system::piped::Piped;
pub use system::process_group::ProcessGroup;
pub use system::programs::{
    PYTHON, PYTHON_IN_ENVIRONMENT, cure_for_start, is_executable, make_executable, program_file,
    with_large_stack,
};
#[cfg(feature = "serial")]
pub use system::{
    pty::{Pty, Source, wait_for_input},
    serial::{LATENCY_CURE, PERMISSION_CURE, SerialPort, port_troubles},
};
