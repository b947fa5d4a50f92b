//! Any [`Firmware`] as a program for `--target exec`: the link on standard input and output.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsFd;

use gaitrig_link::{Decoder, Endpoint, Firmware, Platform};

/// Serves the link until standard input ends.
pub fn serve(firmware: impl Firmware) -> io::Result<()> {
    let mut input = io::stdin().lock();
    // `Stdout` is line buffered, and would split a frame at any byte that looks like a newline.
    let mut output = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    let mut endpoint = Endpoint::new(firmware, Platform::default());
    let mut decoder = Decoder::new();
    let (mut requests, mut replies) = ([0; 8192], Vec::new());
    loop {
        let count = input.read(&mut requests)?;
        if count == 0 {
            return Ok(());
        }
        endpoint.serve(&mut decoder, &requests[..count], |reply| replies.extend_from_slice(reply));
        output.write_all(&replies)?;
        replies.clear();
    }
}
