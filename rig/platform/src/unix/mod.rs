//! Linux and macOS.

pub mod files;
pub mod piped;
pub mod process_group;
pub mod programs;
#[cfg(feature = "serial")]
pub mod pty;
#[cfg(feature = "serial")]
pub mod serial;
