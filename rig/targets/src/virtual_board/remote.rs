//! The probe: version 4 of the Black Magic remote protocol, on a loopback port, for one client.
//!
//! A request is `!`, two letters, hexadecimal fields and `#`. A reply is `&`, a letter for how it
//! went, hexadecimal digits and `#`.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};

use gaitrig_platform::Source;

use super::chip::Chip;
use super::debug_port::DebugPort;

/// The size of a real probe's buffer.
const MAX_PACKET_BYTES: usize = 1024;
const SWD_HZ: u32 = 4_000_000;
const BUS_FAULT: &str = "E3";

pub(super) struct Remote {
    listener: TcpListener,
    client: Option<TcpStream>,
    packet: Vec<u8>,
    port: DebugPort,
    /// It hangs up on its next client.
    pub is_busy: bool,
}

impl Remote {
    pub fn listen() -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        listener.set_nonblocking(true)?;
        Ok(Self {
            listener,
            client: None,
            packet: Vec::new(),
            port: DebugPort::default(),
            is_busy: false,
        })
    }

    pub fn address(&self) -> io::Result<SocketAddr> {
        self.listener.local_addr()
    }

    /// What to wait on. A second client waits until the first has left.
    pub fn socket(&self) -> Source<'_> {
        self.client.as_ref().map_or(Source::listener(&self.listener), Source::stream)
    }

    /// Takes a client, or its requests. True if a client has come or gone.
    pub fn serve(&mut self, chip: &mut Chip) -> bool {
        let Some(mut client) = self.client.take() else {
            let client = self.listener.accept().map(|(client, _)| client).ok();
            let client = client.filter(|_| !std::mem::take(&mut self.is_busy));
            self.client =
                client.filter(|it| it.set_nonblocking(true).and(it.set_nodelay(true)).is_ok());
            return true;
        };
        let stays = self.answer_requests(&mut client, chip).is_ok();
        self.client = stays.then_some(client);
        !stays
    }

    fn answer_requests(&mut self, client: &mut TcpStream, chip: &mut Chip) -> io::Result<()> {
        let mut buffer = [0; MAX_PACKET_BYTES];
        let count = match client.read(&mut buffer) {
            Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => 0,
            result => result?,
        };
        for byte in &buffer[..count] {
            match byte {
                b'!' => self.packet = vec![b'!'],
                b'#' if !self.packet.is_empty() => {
                    let packet = std::mem::take(&mut self.packet);
                    let reply = self.answer(&packet[1..], chip).unwrap_or_else(|| "P0".into());
                    client.write_all(format!("&{reply}#").as_bytes())?;
                }
                _ if (1..MAX_PACKET_BYTES).contains(&self.packet.len()) => self.packet.push(*byte),
                _ => {}
            }
        }
        Ok(())
    }

    /// `None` for fields that do not fit the request.
    fn answer(&mut self, request: &[u8], chip: &mut Chip) -> Option<String> {
        let (name, fields) = request.split_first_chunk::<2>()?;
        let fields = &mut Fields(str::from_utf8(fields).ok()?);
        let word = |value: u32| Some(format!("K{:08x}", value.swap_bytes()));
        chip.wait_for_request();
        match name {
            b"GA" => return Some("Kgaitrig virtual board".into()),
            b"HC" => return Some("K4".into()),
            // The one accelerator: ADIv5.
            b"HA" => return Some("K1".into()),
            b"Gf" => return word(SWD_HZ),
            b"GZ" => chip.set_reset_pin(fields.0 == "1"),
            // The voltage, speed, clock output, target power and SWD set-up.
            b"GV" | b"GF" | b"GE" | b"GP" | b"SS" => {}
            b"So" if !chip.hears_probe() => {}
            // A wire that nobody drives reads high.
            b"Si" if !chip.hears_probe() => {
                return Some(format!("K{:x}", (1_u64 << fields.bit_count()?) - 1));
            }
            [b'A', _] if !chip.hears_probe() => return Some(BUS_FAULT.into()),
            b"So" => {
                let count = fields.bit_count()?;
                self.port.drive(fields.take(fields.0.len())?, count);
            }
            b"Si" => return Some(format!("K{:x}", self.port.listen(fields.bit_count()?))),
            [b'A', operation] => {
                let (_device, port) = (fields.take(2)?, fields.take(2)? as u8);
                match operation {
                    b'd' => return word(self.port.read(fields.take(4)? as u8)),
                    b'a' => return word(self.port.read_access_port(port, fields.take(4)? as u8)),
                    b'R' => self.port.write(fields.take(4)? as u8, fields.take(8)?),
                    b'A' => {
                        self.port.write_access_port(port, fields.take(4)? as u8, fields.take(8)?)
                    }
                    b'm' => return read_memory(fields, chip),
                    b'M' => return write_memory(fields, chip),
                    _ => return Some("N0".into()),
                }
            }
            _ => return Some("N0".into()),
        }
        Some("K0".into())
    }
}

fn read_memory(fields: &mut Fields, chip: &Chip) -> Option<String> {
    let (_csw, address, length) = (fields.take(8)?, fields.take(16)?, fields.length()?);
    let width = 1 << (address | length).trailing_zeros().min(2);
    let mut reply = String::from("K");
    for offset in (0..length).step_by(width) {
        let Some(value) = chip.read(address.checked_add(offset)?, width as u32) else {
            return Some(BUS_FAULT.into());
        };
        reply += &format!("{:08x}", value.swap_bytes())[..2 * width];
    }
    Some(reply)
}

fn write_memory(fields: &mut Fields, chip: &mut Chip) -> Option<String> {
    let (_csw, width) = (fields.take(8)?, 1_u32 << fields.take(2)?.min(2));
    let (address, length) = (fields.take(16)?, fields.length()?);
    if !(address | length).is_multiple_of(width) {
        return None;
    }
    for offset in (0..length).step_by(width as usize) {
        let value = fields.take(2 * width as usize)?.swap_bytes() >> (32 - 8 * width);
        if chip.write(address.checked_add(offset)?, width, value).is_none() {
            return Some(BUS_FAULT.into());
        }
    }
    Some("K0".into())
}

struct Fields<'a>(&'a str);

impl Fields<'_> {
    fn take(&mut self, digits: usize) -> Option<u32> {
        let (field, rest) = self.0.split_at_checked(digits)?;
        self.0 = rest;
        u32::from_str_radix(field, 16).ok()
    }

    fn bit_count(&mut self) -> Option<u32> {
        self.take(2).filter(|count| *count <= 32)
    }

    fn length(&mut self) -> Option<u32> {
        self.take(8).filter(|length| *length as usize <= MAX_PACKET_BYTES / 2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_is_little_endian_and_a_bad_request_gets_an_error() {
        let (mut remote, mut chip) = (Remote::listen().unwrap(), Chip::new(&[]).unwrap());
        for (request, reply) in [
            ("AM 00 00 00000000 02 0000000020000000 00000004 11223344", Some("K0")),
            ("Am 00 00 00000000 0000000020000001 00000002", Some("K2233")),
            ("Am 00 00 00000000 0000000008000000 00000004", Some("Kffffffff")),
            ("Am 00 00 00000000 0000000030000000 00000004", Some(BUS_FAULT)),
            ("Am 00 00 00000000 0000000120000000 00000004", None),
            ("Am 00 00 00000000 0000000020000000 ffffffff", None),
            ("AM 00 00 00000000 02 0000000020000001 00000004 11223344", None),
            ("AM 00 00 00000000 02 0000000020000000 00000004 11", None),
            ("Si ff", None),
            ("So 08 é", None),
            ("A", None),
            ("JS", Some("N0")),
        ] {
            let answer = remote.answer(request.replace(' ', "").as_bytes(), &mut chip);
            assert_eq!(answer.as_deref(), reply, "{request}");
        }
        assert_eq!(chip.read(0x2000_0000, 4), Some(0x4433_2211));
    }
}
