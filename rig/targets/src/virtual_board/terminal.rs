//! The serial adapter: a pseudo-terminal, behind a link that comes and goes with it as udev's do.

use std::io;
use std::path::{Path, PathBuf};

use gaitrig_platform::{Pty, Source};

use crate::board::LINK_BAUD;

pub(super) struct Terminal {
    pty: Pty,
    link: PathBuf,
    /// What the host has had no room for yet.
    pub backlog: Vec<u8>,
}

impl Terminal {
    pub fn plug_in(link: &Path) -> io::Result<Self> {
        Ok(Self { pty: Pty::open(link, LINK_BAUD)?, link: link.into(), backlog: Vec::new() })
    }

    pub fn device(&self) -> Source<'_> {
        Source::pty(&self.pty)
    }

    /// What the host has sent. At another baud rate than the chip's, no frame survives.
    pub fn read(&self) -> Vec<u8> {
        let mut buffer = [0; 4096];
        let count = self.pty.read(&mut buffer);
        let in_step = self.pty.baud() == Some(LINK_BAUD);
        buffer[..count].iter().map(|byte| if in_step { *byte } else { byte | 0xE0 }).collect()
    }

    /// Sends as much of the backlog and then of `bytes` as the host has room for.
    pub fn write(&mut self, bytes: &[u8]) {
        self.backlog.extend_from_slice(bytes);
        if !self.backlog.is_empty() {
            let count = self.pty.write(&self.backlog);
            self.backlog.drain(..count);
        }
    }

    pub fn end_exclusive_use(&self) {
        self.pty.end_exclusive_use();
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // The terminal's number will soon be somebody else's.
        let _ = std::fs::remove_file(&self.link);
    }
}
