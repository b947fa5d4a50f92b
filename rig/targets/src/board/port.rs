//! The serial port: finding it, opening it, and moving bytes both ways at once.

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::time::Duration;

use gaitrig_link::{Decoder, Reply, Request, VERSION};
pub(super) use gaitrig_platform::PERMISSION_CURE;
use gaitrig_platform::SerialPort;
use serialport::{ErrorKind, SerialPortType};

use super::deadline::blocking;
use super::rig_file::{Limit, PortName, PortSettings};

const FIRST_HELLO_PERIOD: Duration = Duration::from_millis(20);
const LAST_HELLO_PERIOD: Duration = Duration::from_millis(320);
const KEPT_NOISE_BYTES: usize = 32;

pub(super) struct Port {
    device: SerialPort,
    /// What arrived during a write.
    early_bytes: Vec<u8>,
}

/// Who answered a Hello.
pub(super) struct Greeting {
    pub name: String,
    pub build_id: [u8; 20],
    pub queue_ticks: u16,
}

impl Port {
    pub async fn open(settings: &PortSettings, limit: Limit) -> Result<Self, String> {
        let (what, settings) = (format!("open {}", settings.name), settings.clone());
        let device = blocking(&what, limit, move || open_device(&settings)).await?;
        Ok(Self { device, early_bytes: Vec::new() })
    }

    /// Drops what is under way in both directions.
    pub fn clear(&mut self) -> io::Result<()> {
        self.early_bytes.clear();
        self.device.clear()
    }

    /// Appends at least one byte.
    pub async fn read(&mut self, bytes: &mut Vec<u8>) -> io::Result<()> {
        if self.early_bytes.is_empty() {
            return read(&self.device, bytes).await;
        }
        bytes.append(&mut self.early_bytes);
        Ok(())
    }

    /// Reads meanwhile, since a target whose replies are not taken may stop taking requests.
    pub async fn write(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            tokio::select! {
                biased;
                count = self.device.write(bytes) => bytes = &bytes[count?..],
                result = read(&self.device, &mut self.early_bytes) => result?,
            }
        }
        Ok(())
    }

    /// Says Hello until the firmware answers, as it cannot while it boots. The start of anything
    /// else that comes is kept in `noise`.
    pub async fn greet(&mut self, noise: &mut Vec<u8>) -> io::Result<Greeting> {
        let nonce = RandomState::new().hash_one(0);
        let hello =
            [&[0], Request::Hello { version: VERSION, nonce }.encode(0).as_bytes()].concat();
        let (mut decoder, mut period) = (Decoder::new(), FIRST_HELLO_PERIOD);
        loop {
            self.write(&hello).await?;
            let listen = self.await_identity(nonce, &mut decoder, noise);
            if let Ok(result) = tokio::time::timeout(period, listen).await {
                return result;
            }
            period = LAST_HELLO_PERIOD.min(period * 2);
        }
    }

    async fn await_identity(
        &mut self,
        nonce: u64,
        decoder: &mut Decoder,
        noise: &mut Vec<u8>,
    ) -> io::Result<Greeting> {
        loop {
            let mut bytes = Vec::new();
            self.read(&mut bytes).await?;
            let mut unread = &bytes[..];
            while let Some(packet) = decoder.feed(&mut unread) {
                if let Some(Reply::Identity(it)) = packet.and_then(Reply::decode)
                    && it.nonce == nonce
                {
                    let (build_id, queue_ticks) = (it.build_id, it.queue_ticks);
                    return Ok(Greeting { name: it.name.into(), build_id, queue_ticks });
                }
            }
            noise.extend(bytes.iter().take(KEPT_NOISE_BYTES - noise.len()));
        }
    }
}

async fn read(device: &SerialPort, bytes: &mut Vec<u8>) -> io::Result<()> {
    let mut buffer = [0; 1024];
    match device.read(&mut buffer).await? {
        0 => return Err(io::Error::other("it hung up")),
        count => bytes.extend_from_slice(&buffer[..count]),
    }
    Ok(())
}

fn open_device(settings: &PortSettings) -> Result<SerialPort, String> {
    let path = match &settings.name {
        PortName::Path(path) => path.to_string_lossy().into_owned(),
        PortName::UsbSerial(serial) => find(serial)?,
    };
    SerialPort::open(&path, settings.baud, settings.dtr, settings.rts).map_err(|error| match error
        .kind()
    {
        ErrorKind::Io(io::ErrorKind::PermissionDenied) => format!("{error}; {PERMISSION_CURE}"),
        ErrorKind::Io(io::ErrorKind::NotFound) => "it is not there; is it plugged in?".into(),
        ErrorKind::NoDevice => format!("it is busy ({error}); close the program that has it"),
        _ => error.to_string(),
    })
}

/// The path that the adapter has now; it may be another after each reset.
pub(super) fn find(serial: &str) -> Result<String, String> {
    choose(serial, serialport::available_ports().map_err(|error| error.to_string())?)
}

fn choose(serial: &str, ports: Vec<serialport::SerialPortInfo>) -> Result<String, String> {
    let matching = ports.into_iter().filter(|port| {
        matches!(&port.port_type, SerialPortType::UsbPort(usb) if usb.serial_number.as_deref() == Some(serial))
    });
    let paths = matching.map(|port| port.port_name).filter(|path| !SerialPort::is_alias(path));
    match &paths.collect::<Vec<_>>()[..] {
        [] => Err("it is not there; is it plugged in?".into()),
        [path] => Ok(path.clone()),
        paths => Err(format!("{} all have it; name one by `path`", paths.join(", "))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn usb(path: &str, serial: &str) -> serialport::SerialPortInfo {
        let info = serialport::UsbPortInfo {
            vid: 0x0403,
            pid: 0x6001,
            serial_number: Some(serial.into()),
            manufacturer: None,
            product: None,
            interface: None,
        };
        serialport::SerialPortInfo {
            port_name: path.into(),
            port_type: SerialPortType::UsbPort(info),
        }
    }

    #[test]
    fn a_serial_number_must_name_exactly_one_port() {
        let ports =
            || vec![usb("usb0", "A1"), usb("usb1", "A12"), usb("usb2", "B"), usb("usb3", "B")];
        assert_eq!(choose("A12", ports()), Ok("usb1".into()));
        assert!(choose("A", ports()).unwrap_err().contains("not there"));
        assert!(choose("B", ports()).unwrap_err().contains("usb2, usb3"));
    }
}
