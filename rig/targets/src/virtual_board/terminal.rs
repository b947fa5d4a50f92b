//! The serial adapter: a pseudo-terminal, behind a link that comes and goes with it as udev's do.

use std::ffi::OsStr;
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use rustix::fs::{Mode, OFlags};
use rustix::io::{FdFlags, fcntl_setfd, ioctl_fionbio};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{OptionalActions, ioctl_tiocnxcl, tcgetattr, tcsetattr};

use crate::board::LINK_BAUD;

pub(super) struct Terminal {
    board_end: OwnedFd,
    /// Held open so that the terminal does not hang up between runs.
    host_end: OwnedFd,
    link: PathBuf,
    /// What the host has had no room for yet.
    pub backlog: Vec<u8>,
}

impl Terminal {
    pub fn plug_in(link: &Path) -> io::Result<Self> {
        let board_end = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
        fcntl_setfd(&board_end, FdFlags::CLOEXEC)?;
        grantpt(&board_end)?;
        unlockpt(&board_end)?;
        ioctl_fionbio(&board_end, true)?;
        let name = ptsname(&board_end, Vec::new())?;
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let host_end = rustix::fs::open(&name, flags, Mode::empty())?;
        let mut settings = tcgetattr(&host_end)?;
        settings.make_raw();
        settings.set_speed(LINK_BAUD)?;
        tcsetattr(&host_end, OptionalActions::Now, &settings)?;
        std::os::unix::fs::symlink(OsStr::from_bytes(name.as_bytes()), link)?;
        Ok(Self { board_end, host_end, link: link.into(), backlog: Vec::new() })
    }

    pub fn device(&self) -> BorrowedFd<'_> {
        self.board_end.as_fd()
    }

    /// What the host has sent. At another baud rate than the chip's, no frame survives.
    pub fn read(&self) -> Vec<u8> {
        let mut buffer = [0; 4096];
        let count = rustix::io::read(&self.board_end, &mut buffer).unwrap_or(0);
        let in_step = tcgetattr(&self.host_end).is_ok_and(|it| it.output_speed() == LINK_BAUD);
        buffer[..count].iter().map(|byte| if in_step { *byte } else { byte | 0xE0 }).collect()
    }

    /// Sends as much of the backlog and then of `bytes` as the host has room for.
    pub fn write(&mut self, bytes: &[u8]) {
        self.backlog.extend_from_slice(bytes);
        if !self.backlog.is_empty() {
            let count = rustix::io::write(&self.board_end, &self.backlog).unwrap_or(0);
            self.backlog.drain(..count);
        }
    }

    /// A real port stops being exclusive when its last user has gone. This one never has none.
    pub fn end_exclusive_use(&self) {
        let _ = ioctl_tiocnxcl(&self.host_end);
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // The terminal's number will soon be somebody else's.
        let _ = std::fs::remove_file(&self.link);
    }
}
