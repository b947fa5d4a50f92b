//! What is the same about processes on every system.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::{fmt, io};

use signal_hook::consts::TERM_SIGNALS;
use signal_hook::flag;

use crate::system::process_group::crash;

/// What a pipe holds on Linux.
pub(crate) const PIPE_BYTES: usize = 64 << 10;
const KEPT_STDERR_BYTES: usize = 2048;

/// How a program ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Status(i32),
    /// By the signal, or on Windows the exception, of this number.
    Crash(i32),
}

/// Why no bytes went through a pipe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stuck {
    Closed,
    Late,
}

impl fmt::Display for Ending {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Status(status) => write!(formatter, "exited with status {status}"),
            Self::Crash(number) => formatter.write_str(&crash(number)),
        }
    }
}

pub(crate) fn keep_tail(tail: &mut Vec<u8>, more: &[u8]) {
    tail.extend_from_slice(more);
    tail.drain(..tail.len().saturating_sub(KEPT_STDERR_BYTES));
}

/// Ctrl-C or SIGTERM sets `asked`. If it is set already, they end the process with `status`.
pub fn on_termination(asked: &Arc<AtomicBool>, status: i32) -> io::Result<()> {
    for &signal in TERM_SIGNALS {
        flag::register_conditional_shutdown(signal, status, Arc::clone(asked))?;
        flag::register(signal, Arc::clone(asked))?;
    }
    Ok(())
}
