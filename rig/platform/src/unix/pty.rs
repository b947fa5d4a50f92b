//! A pseudo-terminal, which a host opens as it would a serial port, and waiting for input.

use std::ffi::OsStr;
use std::io;
use std::net::{TcpListener, TcpStream};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::io::{FdFlags, fcntl_setfd, ioctl_fionbio};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{OptionalActions, ioctl_tiocnxcl, tcgetattr, tcsetattr};

/// Nothing on it blocks.
pub struct Pty {
    own_end: OwnedFd,
    /// Held open so that the terminal does not hang up between hosts.
    host_end: OwnedFd,
}

impl Pty {
    /// Why this system has none, if so.
    pub const MISSING: Option<&str> = None;

    /// Makes `link` lead to the host's end.
    pub fn open(link: &Path, baud: u32) -> io::Result<Self> {
        let own_end = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
        fcntl_setfd(&own_end, FdFlags::CLOEXEC)?;
        grantpt(&own_end)?;
        unlockpt(&own_end)?;
        let name = ptsname(&own_end, Vec::new())?;
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let host_end = rustix::fs::open(&name, flags, Mode::empty())?;
        ioctl_fionbio(&own_end, true)?;
        let mut settings = tcgetattr(&host_end)?;
        settings.make_raw();
        settings.set_speed(baud)?;
        tcsetattr(&host_end, OptionalActions::Now, &settings)?;
        std::os::unix::fs::symlink(OsStr::from_bytes(name.as_bytes()), link)?;
        Ok(Self { own_end, host_end })
    }

    pub fn read(&self, buffer: &mut [u8]) -> usize {
        rustix::io::read(&self.own_end, buffer).unwrap_or(0)
    }

    pub fn write(&self, bytes: &[u8]) -> usize {
        rustix::io::write(&self.own_end, bytes).unwrap_or(0)
    }

    /// What the host has set.
    pub fn baud(&self) -> Option<u32> {
        tcgetattr(&self.host_end).ok().map(|it| it.output_speed())
    }

    /// A real port stops being exclusive when its last user has gone. This one never has none.
    pub fn end_exclusive_use(&self) {
        let _ = ioctl_tiocnxcl(&self.host_end);
    }
}

/// Something to wait on.
#[derive(Clone, Copy)]
pub struct Source<'a>(BorrowedFd<'a>);

impl<'a> Source<'a> {
    pub fn pty(pty: &'a Pty) -> Self {
        Self(pty.own_end.as_fd())
    }

    pub fn listener(listener: &'a TcpListener) -> Self {
        Self(listener.as_fd())
    }

    pub fn stream(stream: &'a TcpStream) -> Self {
        Self(stream.as_fd())
    }
}

/// Waits up to `limit` for either to have input, and says which have.
pub fn wait_for_input(first: Source, second: Option<Source>, limit: Duration) -> [bool; 2] {
    let sources = [first, second.unwrap_or(first)];
    let mut sources = sources.map(|source| PollFd::from_borrowed_fd(source.0, PollFlags::IN));
    let count = 1 + usize::from(second.is_some());
    // A poll that a signal interrupts reports nothing.
    let _ = poll(&mut sources[..count], Timespec::try_from(limit).ok().as_ref());
    sources.map(|source| !source.revents().is_empty())
}
