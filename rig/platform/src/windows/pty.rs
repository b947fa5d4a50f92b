//! Windows has no pseudo-terminal that opens as a serial port, so no `Pty` can exist.

use std::io;
use std::marker::PhantomData;
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::time::Duration;

const REASON: &str = "Windows has no pseudo-terminal to stand in for a serial port";

pub enum Pty {}

impl Pty {
    pub const MISSING: Option<&str> = Some(REASON);

    pub fn open(_link: &Path, _baud: u32) -> io::Result<Self> {
        Err(io::Error::new(io::ErrorKind::Unsupported, REASON))
    }

    pub fn read(&self, _buffer: &mut [u8]) -> usize {
        match *self {}
    }

    pub fn write(&self, _bytes: &[u8]) -> usize {
        match *self {}
    }

    pub fn baud(&self) -> Option<u32> {
        match *self {}
    }

    pub fn end_exclusive_use(&self) {
        match *self {}
    }
}

#[derive(Clone, Copy)]
pub struct Source<'a>(PhantomData<&'a ()>);

impl<'a> Source<'a> {
    pub fn pty(pty: &'a Pty) -> Self {
        match *pty {}
    }

    pub fn listener(_listener: &'a TcpListener) -> Self {
        Self(PhantomData)
    }

    pub fn stream(_stream: &'a TcpStream) -> Self {
        Self(PhantomData)
    }
}

/// Only the owner of a `Pty` waits, so this is never reached.
pub fn wait_for_input(_first: Source, _second: Option<Source>, limit: Duration) -> [bool; 2] {
    std::thread::sleep(limit);
    [false; 2]
}
