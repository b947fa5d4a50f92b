//! The rules by which a target answers.

use gaitrig_link::*;

/// Reports its tick count, the encoder that it saw (-1 for no frame) and its two gains.
#[derive(Default)]
struct Witness {
    ticks: u16,
    gains: [f32; 2],
}

impl Firmware for Witness {
    const NAME: &'static str = "witness";
    const SIGNALS: &'static [Signal] =
        &[Signal { name: "mood", unit: "", scale: 1.0, labels: &["calm", "cross"] }];
    const PARAMETERS: &'static [Parameter] = &[Parameter {
        name: "gain",
        unit: "A",
        lowest: -1.0,
        highest: 9.0,
        elements: 2,
        labels: &[],
    }];

    fn reset(&mut self) {
        *self = Self::default();
    }

    fn set_parameter(&mut self, _: u8, element: u16, value: f32) {
        self.gains[usize::from(element)] = value;
    }

    fn tick(&mut self, sensors: Option<&Sensors>) -> Command {
        self.ticks = self.ticks.wrapping_add(1);
        let encoder = sensors.map_or(-1, |sensors| sensors.encoder_counts as i16);
        let mut command = Command::default();
        for counts in [self.ticks as i16, encoder, self.gains[0] as i16, self.gains[1] as i16] {
            command.telemetry.push(counts);
        }
        command
    }
}

struct Host(Endpoint<Witness>, Decoder);

const START: Request = Request::Start { paced: false, ticks: 10 };

fn tick(write: Option<ParameterWrite>) -> Request<'static> {
    Request::Tick { sensors: Sensors { encoder_counts: 77, ..Sensors::default() }, write }
}

impl Host {
    fn new() -> Self {
        Self(Endpoint::new(Witness::default(), Platform::default()), Decoder::new())
    }

    fn running() -> Self {
        let mut host = Self::new();
        host.expect(START, Reply::Done);
        host
    }

    fn send(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut replies = Vec::new();
        self.0.serve(&mut self.1, bytes, |reply| replies.extend_from_slice(reply));
        replies
    }

    #[track_caller]
    fn expect(&mut self, request: Request, reply: Reply) {
        let replies = self.send(request.encode(5).as_bytes());
        assert_eq!(replies, reply.encode(5).as_bytes(), "{request:?} should give {reply:?}");
    }

    /// The one report that `bytes` must bring, under `sequence`.
    #[track_caller]
    fn report(&mut self, bytes: &[u8], sequence: u16) -> TickReport {
        let (replies, mut decoder) = (self.send(bytes), Decoder::new());
        let mut unread = &replies[..];
        let packet = decoder.feed(&mut unread).unwrap().unwrap();
        assert_eq!((packet.sequence, unread.len()), (sequence, 0));
        let Some(Reply::Report(report)) = Reply::decode(packet) else { panic!("{packet:?}") };
        report
    }

    fn tick(&mut self, sequence: u16, write: Option<ParameterWrite>) -> TickReport {
        self.report(tick(write).encode(sequence).as_bytes(), sequence)
    }
}

#[test]
fn hello_ends_a_run_resets_the_firmware_and_echoes_the_nonce() {
    let mut host = Host::running();
    host.tick(0, Some(ParameterWrite { index: 0, value: 3.0 }));
    let identity = Identity {
        version: VERSION,
        nonce: 42,
        build_id: [0; 20],
        clock_hz: 0,
        queue_ticks: 0,
        signal_count: 1,
        parameter_count: 1,
        name: "witness",
    };
    host.expect(Request::Hello { version: VERSION + 1, nonce: 42 }, Reply::Identity(identity));
    host.expect(START, Reply::Done);
    assert_eq!(host.tick(0, None).command.telemetry.counts(), [1, 77, 0, 0]);
}

#[test]
fn what_is_declared_is_described_and_the_rest_is_refused() {
    let mut host = Host::new();
    let (table, index) = (Table::Signals, 0);
    let mood = SignalInfo { scale: 1.0, label_count: 2, name: "mood", unit: "" };
    host.expect(Request::Describe { table, index }, Reply::Signal(mood));
    host.expect(Request::Label { table, index, label: 1 }, Reply::Label("cross"));
    host.expect(Request::Label { table, index, label: 2 }, Reply::Refused);
    host.expect(Request::Describe { table, index: 1 }, Reply::Refused);
    let (table, lowest, highest) = (Table::Parameters, -1.0, 9.0);
    let gain =
        ParameterInfo { lowest, highest, elements: 2, label_count: 0, name: "gain", unit: "A" };
    host.expect(Request::Describe { table, index }, Reply::Parameter(gain));
    host.expect(Request::Label { table, index, label: 0 }, Reply::Refused);
    host.expect(Request::Describe { table, index: 1 }, Reply::Refused);
}

#[test]
fn only_values_that_the_declaration_allows_reach_the_firmware() {
    let mut host = Host::new();
    for (index, first_element, values, reply) in [
        (0, 0, &[-1.0, 9.0][..], Reply::Done),
        (0, 0, &[(-1.0_f32).next_down()], Reply::Refused),
        (0, 0, &[9.0_f32.next_up()], Reply::Refused),
        (0, 0, &[f32::NAN], Reply::Refused),
        (0, 2, &[1.0], Reply::Refused),
        (0, u16::MAX, &[1.0, 1.0], Reply::Refused),
        (1, 0, &[1.0], Reply::Refused),
    ] {
        let values: Vec<_> = values.iter().map(|value| value.to_le_bytes()).collect();
        host.expect(Request::Set { index, first_element, values: Values(&values) }, reply);
    }
    host.expect(START, Reply::Done);
    let refused = host.tick(0, Some(ParameterWrite { index: 0, value: 10.0 }));
    assert!(refused.frame_accepted && refused.write_refused);
    assert_eq!(refused.command.telemetry.counts(), [1, 77, -1, 9]);
    let taken = host.tick(1, Some(ParameterWrite { index: 0, value: 4.0 }));
    assert!(!taken.write_refused);
    assert_eq!(taken.command.telemetry.counts(), [2, 77, 4, 9]);
}

#[test]
fn in_a_run_every_delimiter_is_one_tick_but_only_the_right_frame_is_believed() {
    let mut host = Host::running();
    let mut garbled = tick(None).encode(1).as_bytes().to_vec();
    garbled[4] ^= 0x10;
    let stale = tick(Some(ParameterWrite { index: 0, value: 3.0 })).encode(0);
    let start = START.encode(3);
    for (sequence, bytes) in (0..).zip([&[0], &garbled[..], stale.as_bytes(), start.as_bytes()]) {
        let report = host.report(bytes, sequence);
        assert!(!report.frame_accepted);
        assert_eq!(report.command.telemetry.counts(), [sequence as i16 + 1, -1, 0, 0]);
    }
    assert!(host.tick(4, None).frame_accepted);
}

#[test]
fn outside_a_run_no_time_passes() {
    let mut host = Host::running();
    host.expect(Request::Stop, Reply::Stopped { stack_bytes: 0 });
    assert_eq!(host.send(b"\0noise\0"), []);
    host.expect(tick(None), Reply::Refused);
    host.expect(START, Reply::Done);
    assert_eq!(host.tick(0, None).command.telemetry.counts()[0], 1);
}

#[test]
fn the_sequence_number_wraps_after_65_seconds() {
    let mut host = Host::running();
    host.send(&vec![0; 65_535]);
    assert!(host.tick(u16::MAX, None).frame_accepted);
    assert!(host.tick(0, None).frame_accepted);
}

#[test]
fn a_paced_run_needs_a_queue() {
    let paced = Request::Start { paced: true, ticks: 10 };
    let mut host = Host::new();
    host.expect(paced, Reply::Refused);
    host.0 = Endpoint::new(Witness::default(), Platform { queue_ticks: 8, ..Platform::default() });
    host.expect(paced, Reply::Done);
}
