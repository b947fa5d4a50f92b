//! Windows. `../unix/` says what each item is for.

pub mod files;
pub mod piped;
pub mod process_group;
pub mod programs;
#[cfg(feature = "serial")]
pub mod pty;
#[cfg(feature = "serial")]
pub mod serial;

use std::io;
use std::os::windows::io::{FromRawHandle, OwnedHandle, RawHandle};

/// The result of a call that gives zero when it fails.
fn checked(result: i32) -> io::Result<()> {
    if result == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

/// # Safety
///
/// `handle` is null, or open and nobody else's to close.
#[allow(unsafe_code)]
unsafe fn owned(handle: RawHandle) -> io::Result<OwnedHandle> {
    checked((!handle.is_null()).into())?;
    // SAFETY: it is not null, so it is ours.
    Ok(unsafe { OwnedHandle::from_raw_handle(handle) })
}
