//! The program must be the control crate and nothing more.

use std::io::Write;
use std::process::{Command, Stdio};

use gaitrig_control::Leg;
use gaitrig_link::v2::{self, Channel, Endpoint, Joint, Modes};
use gaitrig_link::{Decoder, Platform, Request, Sensors};

#[test]
fn it_answers_as_the_endpoint_does_and_ends_with_its_input() {
    let joint = Some(Joint { modes: Modes { duty: true, ..Modes::default() }, ..Joint::default() });
    let channels = (0..).zip(Sensors::INPUTS).map(|(index, (_, width))| {
        let channel = Some(Channel { width, wraps: false, scale: 1.0, zero_counts: 0.0 });
        v2::Request::Channel { index, channel }
    });
    let device = [v2::Request::Rate { rate_hz: 1000.0 }, v2::Request::Joint { index: 0, joint }];
    let tick = Request::Tick { sensors: Sensors::default(), write: None };
    let mut frames = vec![Request::Hello { version: v2::VERSION, nonce: 7 }.encode(0)];
    frames.extend(channels.chain(device).map(|it| it.encode(0)));
    frames.push(Request::Start { paced: false, ticks: 200 }.encode(0));
    frames.extend((0..200).map(|number| tick.encode(number)));
    let requests: Vec<u8> = frames.iter().flat_map(|frame| frame.as_bytes().to_vec()).collect();
    let mut expected = Vec::new();
    let mut endpoint = Endpoint::new(Leg::default(), Platform::default());
    endpoint.serve(&mut Decoder::new(), &requests, |reply| expected.extend_from_slice(reply));

    let mut program = Command::new(env!("CARGO_BIN_EXE_gaitrig-host"));
    let mut program = program.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = program.stdin.take().unwrap();
    std::thread::spawn(move || input.write_all(&requests));
    let output = program.wait_with_output().unwrap();
    assert!(output.status.success());
    assert_eq!(output.stdout.iter().filter(|byte| **byte == 0).count(), frames.len());
    assert_eq!(output.stdout, expected);
}
