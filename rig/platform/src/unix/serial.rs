//! A serial port that tokio waits on, and what the system says of a port.

use std::os::fd::{FromRawFd, IntoRawFd, OwnedFd};
use std::path::Path;
use std::{fs, io};

use rustix::fs::{Access, access};
use rustix::termios::{QueueSelector, ioctl_tiocnxcl, tcflush};
use serialport::SerialPort as _;
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

/// For a probe or a port that may not be opened.
pub const PERMISSION_CURE: &str = "install the udev rule of docs/board.md, and plug it in again";
pub const LATENCY_CURE: &str = "set its latency timer to 1 ms with the udev rule of docs/board.md";

pub struct SerialPort(AsyncFd<OwnedFd>);

impl SerialPort {
    /// Opens it for this process alone. It may block, and needs a runtime. A port that another has
    /// is `NoDevice`.
    #[allow(unsafe_code)]
    pub fn open(
        path: &str,
        baud: u32,
        dtr: Option<bool>,
        rts: Option<bool>,
    ) -> serialport::Result<Self> {
        let mut port = serialport::new(path, baud).open_native()?;
        let failure = |line, error| io::Error::other(format!("{line}: {error}"));
        if let Some(level) = dtr {
            port.write_data_terminal_ready(level).map_err(|error| failure("DTR", error))?;
        }
        if let Some(level) = rts {
            port.write_request_to_send(level).map_err(|error| failure("RTS", error))?;
        }
        // SAFETY: serialport gives up an open descriptor, so the `OwnedFd` is its one owner, and
        // keeps it open and unchanged for as long as the `AsyncFd` lives.
        let device = unsafe { AsyncFd::register(OwnedFd::from_raw_fd(port.into_raw_fd())) };
        let device = device.map_err(io::Error::from)?;
        rustix::io::ioctl_fionbio(&device, true).map_err(io::Error::from)?;
        Ok(Self(device))
    }

    /// Drops what is under way in both directions.
    pub fn clear(&self) -> io::Result<()> {
        Ok(tcflush(&self.0, QueueSelector::IOFlush)?)
    }

    pub async fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0
            .async_io(Interest::READABLE, |device| Ok(rustix::io::read(device, &mut *buffer)?))
            .await
    }

    pub async fn write(&self, bytes: &[u8]) -> io::Result<usize> {
        self.0.async_io(Interest::WRITABLE, |device| Ok(rustix::io::write(device, bytes)?)).await
    }

    /// Whether a list of ports has this one under another name too: macOS has `/dev/cu.*` as well.
    pub fn is_alias(path: &str) -> bool {
        path.starts_with("/dev/tty.")
    }
}

impl Drop for SerialPort {
    fn drop(&mut self) {
        // Closing a port waits for its output, up to 30 s if the adapter is stuck.
        let _ = self.clear();
        let _ = ioctl_tiocnxcl(&self.0);
    }
}

/// What can be seen without opening the port, which could reset a stranger's device. Each follows
/// the port's name in a sentence.
pub fn port_troubles(path: &Path) -> Vec<String> {
    let Ok(device) = fs::canonicalize(path) else { return Vec::new() };
    let denied = access(&device, Access::READ_OK | Access::WRITE_OK).err();
    let troubles = [
        denied.map(|error| format!("cannot be opened ({error}); {PERMISSION_CURE}")),
        holder(&device).map(|holder| format!("is open in {holder}")),
        latency_timer_ms(&device)
            .filter(|ms| *ms > 1)
            .map(|ms| format!("holds bytes back for {ms} ms; {LATENCY_CURE}")),
    ];
    troubles.into_iter().flatten().collect()
}

/// The newest process that has `device` open, among those that Linux lets this user see.
fn holder(device: &Path) -> Option<String> {
    let processes = fs::read_dir("/proc").ok()?.flatten();
    let pids = processes.filter_map(|entry| entry.file_name().to_str()?.parse::<u32>().ok());
    let has_it = |pid: &u32| {
        let mut files = fs::read_dir(format!("/proc/{pid}/fd")).into_iter().flatten().flatten();
        files.any(|file| fs::read_link(file.path()).is_ok_and(|target| target == device))
    };
    let pid = pids.filter(has_it).max()?;
    let name = fs::read_to_string(format!("/proc/{pid}/comm")).unwrap_or_default();
    Some(format!("process {pid} ({})", name.trim().escape_debug()))
}

fn latency_timer_ms(device: &Path) -> Option<u32> {
    let folder = Path::new("/sys/bus/usb-serial/devices").join(device.file_name()?);
    fs::read_to_string(folder.join("latency_timer")).ok()?.trim().parse().ok()
}
