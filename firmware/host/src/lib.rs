//! Any firmware as a program for `--target exec`: the link on standard input and output.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsFd;

use gaitrig_link::{Decoder, Endpoint, Firmware, Platform, v2};

/// Serves version 1 of the link until standard input ends.
pub fn serve(firmware: impl Firmware) -> io::Result<()> {
    let mut endpoint = Endpoint::new(firmware, Platform::default());
    relay(|decoder, requests, replies| {
        endpoint.serve(decoder, requests, |reply| replies.extend_from_slice(reply));
    })
}

/// Serves version 2 of the link until standard input ends.
pub fn serve_v2(firmware: impl v2::Firmware) -> io::Result<()> {
    let mut endpoint = v2::Endpoint::new(firmware, Platform::default());
    relay(|decoder, requests, replies| {
        endpoint.serve(decoder, requests, |reply| replies.extend_from_slice(reply));
    })
}

fn relay(mut answer: impl FnMut(&mut Decoder, &[u8], &mut Vec<u8>)) -> io::Result<()> {
    let mut input = io::stdin().lock();
    // `Stdout` is line buffered, and would split a frame at any byte that looks like a newline.
    let mut output = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    let mut decoder = Decoder::new();
    let (mut requests, mut replies) = ([0; 8192], Vec::new());
    loop {
        let count = input.read(&mut requests)?;
        if count == 0 {
            return Ok(());
        }
        answer(&mut decoder, &requests[..count], &mut replies);
        output.write_all(&replies)?;
        replies.clear();
    }
}
