//! A serial port that tokio waits on. serialport's own cannot read and write at once here.

use std::io;
use std::path::Path;

use serialport::{Error, ErrorKind};

pub const PERMISSION_CURE: &str = "install its driver, and close the program that has it";
pub const LATENCY_CURE: &str =
    "set its latency timer to 1 ms, in the Device Manager's advanced settings of the port";

pub struct SerialPort(serial2_tokio::SerialPort);

impl SerialPort {
    pub fn open(
        path: &str,
        baud: u32,
        dtr: Option<bool>,
        rts: Option<bool>,
    ) -> serialport::Result<Self> {
        // The library adds this to every name.
        let port = serial2_tokio::SerialPort::open(path.trim_start_matches(r"\\.\"), baud);
        let port = port.map_err(|error| match error.kind() {
            io::ErrorKind::PermissionDenied => Error::new(ErrorKind::NoDevice, error.to_string()),
            _ => error.into(),
        })?;
        dtr.map(|level| port.set_dtr(level)).transpose()?;
        rts.map(|level| port.set_rts(level)).transpose()?;
        Ok(Self(port))
    }

    pub fn clear(&self) -> io::Result<()> {
        self.0.discard_buffers()
    }

    pub async fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).await
    }

    pub async fn write(&self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).await
    }

    pub fn is_alias(_path: &str) -> bool {
        false
    }
}

/// Windows tells nothing of a port until it is opened.
pub fn port_troubles(_path: &Path) -> Vec<String> {
    Vec::new()
}
