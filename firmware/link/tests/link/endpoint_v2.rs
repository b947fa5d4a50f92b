//! How version 2 binds inputs and outputs, and what firmware then reads.

use gaitrig_link::v2::*;
use gaitrig_link::{Decoder, Frame, Platform, Reply as Plain, Request as Basic};

/// Commands its rate as a current and its angle as a torque, and reports the counts of its inputs.
#[derive(Default)]
struct Witness(f32);

impl Firmware for Witness {
    const NAME: &'static str = "witness";
    const INPUTS: &'static [Input<'static>] =
        &[Input::optional("load", ""), Input::new("encoder", "rad"), Input::new("tilt", "")];
    const OUTPUTS: &'static [Output<'static>] = &[Output::new("knee"), Output::optional("ankle")];

    fn reset(&mut self) {}

    fn start(&mut self, device: &Device) {
        self.0 = device.rate_hz();
    }

    fn tick(&mut self, inputs: Option<&Inputs>) -> Command {
        let mut command = Command::default();
        if let Some(inputs) = inputs {
            assert!(inputs.value(0).is_nan());
            command.joints = [
                JointCommand::Current { current_a: self.0 },
                JointCommand::Torque { torque_nm: inputs.value(1) },
            ];
            (0..3).for_each(|input| command.telemetry.push(inputs.counts(input) as i16));
        }
        command
    }
}

const COUNTER: Channel = Channel { width: Width::U8, wraps: true, scale: 0.5, zero_counts: 10.0 };
const ANNOUNCEMENT: [Request; 4] = [
    Request::Rate { rate_hz: 200.0 },
    Request::Channel { index: 1, channel: Some(COUNTER) },
    Request::Channel {
        index: 2,
        channel: Some(Channel { width: Width::I8, wraps: false, ..COUNTER }),
    },
    Request::Joint {
        index: 0,
        joint: Some(Joint {
            modes: MODES,
            gear_ratio: 9.0,
            torque_constant_nm_per_a: 0.1,
            current_limit_a: 20.0,
        }),
    },
];
const MODES: Modes =
    Modes { coast: false, duty: false, current: true, torque: true, impedance: false };
const START: Basic = Basic::Start { paced: false, ticks: 10 };

fn send(endpoint: &mut Endpoint<Witness>, bytes: &[u8]) -> Vec<u8> {
    let mut replies = Vec::new();
    endpoint.serve(&mut Decoder::new(), bytes, |reply| replies.extend_from_slice(reply));
    replies
}

#[track_caller]
fn expect(endpoint: &mut Endpoint<Witness>, request: Frame, reply: Frame) {
    assert_eq!(send(endpoint, request.as_bytes()), reply.as_bytes());
}

fn announced<'a>(requests: impl IntoIterator<Item = &'a Request>) -> Endpoint<Witness> {
    let mut endpoint = Endpoint::new(Witness::default(), Platform::default());
    for request in requests {
        expect(&mut endpoint, request.encode(1), Plain::Done.encode(1));
    }
    endpoint
}

fn running() -> Endpoint<Witness> {
    let mut endpoint = announced(&ANNOUNCEMENT);
    expect(&mut endpoint, START.encode(1), Plain::Done.encode(1));
    endpoint
}

fn report(endpoint: &mut Endpoint<Witness>, bytes: &[u8]) -> Report {
    let replies = send(endpoint, bytes);
    Report::decode(Decoder::new().feed(&mut &replies[..]).unwrap().unwrap()).unwrap()
}

#[test]
fn what_is_declared_is_described_and_the_rest_is_refused() {
    let endpoint = &mut announced([]);
    let (input, output) = (Reply::Input(Witness::INPUTS[1]), Reply::Output(Witness::OUTPUTS[1]));
    expect(endpoint, Request::DescribeInput { index: 1 }.encode(1), input.encode(1));
    expect(endpoint, Request::DescribeOutput { index: 1 }.encode(1), output.encode(1));
    for request in [
        Request::DescribeInput { index: 3 },
        Request::DescribeOutput { index: 2 },
        Request::Channel { index: 3, channel: Some(COUNTER) },
        Request::Joint { index: 2, joint: None },
        Request::Rate { rate_hz: 0.0 },
        Request::Rate { rate_hz: f32::NAN },
    ] {
        expect(endpoint, request.encode(1), Plain::Refused.encode(1));
    }
}

#[test]
fn a_run_needs_the_rate_and_all_that_is_not_optional_since_the_last_hello() {
    for left_out in &ANNOUNCEMENT {
        let mut endpoint = announced(ANNOUNCEMENT.iter().filter(|it| *it != left_out));
        expect(&mut endpoint, START.encode(1), Plain::Refused.encode(1));
    }
    let mut endpoint = running();
    send(&mut endpoint, Basic::Hello { version: 1, nonce: 1 }.encode(0).as_bytes());
    expect(&mut endpoint, START.encode(1), Plain::Refused.encode(1));
}

#[test]
fn counters_are_unwrapped_both_ways_with_or_without_frames() {
    let (mut framed, mut unframed) = (running(), running());
    for (sequence, turned) in (0..).zip([250, 260, 387, 514, 400, 273, 150, 30, -90]) {
        let counts = [turned, -turned];
        let frame = encode_tick(counts.into_iter().zip([Width::U8, Width::I8]), None, sequence);
        let report = report(&mut framed, frame.as_bytes());
        assert_eq!(unframed.tick_unframed(&counts, None), Some(report));
        assert_eq!(report.command.telemetry.counts(), [0, turned as i16, (-turned as i8).into()]);
        let torque = JointCommand::Torque { torque_nm: (turned - 10) as f32 / 2.0 };
        assert_eq!(report.joints(), [JointCommand::Current { current_a: 200.0 }, torque]);
    }
}

#[test]
fn a_tick_of_another_length_is_not_believed() {
    let mut endpoint = running();
    for (sequence, count) in [(0, 1), (1, 3)] {
        assert_eq!(endpoint.tick_unframed(&vec![1; count], None), None);
        let frame = encode_tick(vec![(1, Width::U8); count], None, sequence);
        let report = report(&mut endpoint, frame.as_bytes());
        assert!(!report.frame_accepted);
        assert_eq!(report.joints(), [JointCommand::Brake; 2]);
    }
    assert_eq!(announced(&ANNOUNCEMENT).tick_unframed(&[], None), None);
}
