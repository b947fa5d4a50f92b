//! Any firmware as a program for `--target exec`: the link on standard input and output.

use std::io::{self, Read, Write};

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
    let (mut input, mut output) = (io::stdin().lock(), io::stdout().lock());
    let mut decoder = Decoder::new();
    let (mut requests, mut replies) = ([0; 8192], Vec::new());
    loop {
        let count = input.read(&mut requests)?;
        if count == 0 {
            return Ok(());
        }
        answer(&mut decoder, &requests[..count], &mut replies);
        output.write_all(&replies)?;
        output.flush()?;
        replies.clear();
    }
}
