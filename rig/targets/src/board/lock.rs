//! One run at a time on a rig. The lock is the kernel's, so it dies with its holder.

use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use gaitrig_platform::open_lock_file;

use super::deadline::{CANCELLED, POLL_PERIOD};
use super::rig_file::Limit;

pub(super) struct Lock {
    _file: File,
}

/// The lock, or a name for whoever has it.
type Attempt = Result<Lock, String>;

impl Lock {
    pub fn wait(path: &Path, limit: Limit, cancel: &AtomicBool) -> Result<Self, String> {
        let (start, mut announced) = (Instant::now(), false);
        loop {
            let holder = match Self::attempt(path)? {
                Ok(lock) => return Ok(lock),
                Err(holder) => holder,
            };
            if start.elapsed() >= limit.0 {
                return Err(format!(
                    "the rig is still in use by {holder} after {limit}; \
                     `lock_s` in the rig file's [limits] sets how long to wait"
                ));
            }
            if cancel.load(Ordering::Relaxed) {
                return Err(CANCELLED.into());
            }
            if !std::mem::replace(&mut announced, true) {
                super::announce(format_args!(
                    "waiting up to {limit} for the rig, which {holder} has"
                ));
            }
            std::thread::sleep(POLL_PERIOD);
        }
    }

    pub fn attempt(path: &Path) -> Result<Attempt, String> {
        Self::try_lock(path).map_err(|error| format!("cannot lock {}: {error}", path.display()))
    }

    fn try_lock(path: &Path) -> io::Result<Attempt> {
        // It is never removed, since a waiter could then lock it while a newcomer locks another.
        let mut file = open_lock_file(path)?;
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::Error(error)) => return Err(error),
            Err(TryLockError::WouldBlock) => {
                let mut text = String::new();
                let pid =
                    file.take(16).read_to_string(&mut text).map(|_| text.trim().parse::<u32>());
                return Ok(Err(match pid {
                    Ok(Ok(pid)) => format!("process {pid}"),
                    _ => "another run".into(),
                }));
            }
        }
        // The number is a courtesy. It goes only into a file that holds nothing else.
        if file.metadata()?.len() <= 11 {
            let _ = writeln!(file, "{:<10}", std::process::id());
        }
        Ok(Ok(Self { _file: file }))
    }
}
