//! Ctrl-C and SIGTERM: the first asks every run to brake and end, the second ends the process.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

pub(super) static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Call it once, before a target is opened.
pub fn watch_for_signals() -> io::Result<()> {
    gaitrig_platform::on_termination(&INTERRUPTED, 3)
}

pub fn interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}
