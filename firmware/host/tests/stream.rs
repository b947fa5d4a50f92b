//! The program must be the control crate and nothing more.

use std::io::Write;
use std::process::{Command, Stdio};

use gaitrig_control::Control;
use gaitrig_link::{Decoder, Endpoint, Platform, Request, Sensors, VERSION};

#[test]
fn it_answers_as_the_endpoint_does_and_ends_with_its_input() {
    let tick = Request::Tick { sensors: Sensors::default(), write: None };
    let opening = [
        Request::Hello { version: VERSION, nonce: 7 },
        Request::Start { paced: false, ticks: 200 },
    ];
    let frames =
        opening.iter().map(|it| it.encode(0)).chain((0..200).map(|number| tick.encode(number)));
    let requests: Vec<u8> = frames.flat_map(|frame| frame.as_bytes().to_vec()).collect();
    let mut expected = Vec::new();
    let mut endpoint = Endpoint::new(Control::default(), Platform::default());
    endpoint.serve(&mut Decoder::new(), &requests, |reply| expected.extend_from_slice(reply));

    let mut program = Command::new(env!("CARGO_BIN_EXE_gaitrig-host"));
    let mut program = program.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = program.stdin.take().unwrap();
    std::thread::spawn(move || input.write_all(&requests));
    let output = program.wait_with_output().unwrap();
    assert!(output.status.success());
    assert_eq!(output.stdout.iter().filter(|byte| **byte == 0).count(), 202);
    assert_eq!(output.stdout, expected);
}
