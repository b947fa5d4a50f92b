//! Pins the bytes of every message.
//!
//! The expected bytes come from Python, with the layouts of `docs/link.md` given to `struct.pack`:
//! `cobs.encode(content + pack("<I", zlib.crc32(content))) + b"\0"`.

use gaitrig_link::*;

pub const SEQUENCE: u16 = 0x1234;
pub const NONCE: u64 = 0x0807_0605_0403_0201;

pub const SENSORS: Sensors = Sensors {
    encoder_counts: 65000,
    joint_counts: 2100,
    thigh_imu: Imu {
        who_am_i: 0x71,
        sample_count: 9,
        accel_counts: [8192, -2, 3],
        gyro_counts: [-4, 5, -1640],
    },
    shank_imu: Imu {
        who_am_i: 0x68,
        sample_count: 10,
        accel_counts: [8000, 12, -13],
        gyro_counts: [14, -15, 1640],
    },
    hip_goniometer: Goniometer { pot_a_counts: 2200, pot_b_counts: 1896, gyro_counts: 2050 },
    knee_goniometer: Goniometer { pot_a_counts: 2300, pot_b_counts: 1796, gyro_counts: 2040 },
    current_counts: 2098,
    supply_counts: 2400,
    load_counts: 1200,
    stop_pressed: true,
    request: 3,
};

/// Checks that `frame` is `expected_hex`, and hands its packet to `check`.
pub fn pin(frame: &Frame, expected_hex: &str, check: impl FnOnce(Packet)) {
    let hex: String = frame.as_bytes().iter().map(|byte| format!("{byte:02x}")).collect();
    assert_eq!(hex, expected_hex);
    let mut decoder = Decoder::new();
    let packet = decoder.feed(&mut frame.as_bytes()).unwrap().unwrap();
    assert_eq!(packet.sequence, SEQUENCE);
    check(packet);
}

/// Whether `decodes` takes the packet with a byte added, or with one removed.
pub fn takes_another_length(packet: Packet, decodes: impl Fn(Packet) -> bool) -> bool {
    let longer = [packet.payload, &[1]].concat();
    let shorter = packet.payload.split_last().map(|(_, payload)| payload);
    shorter.into_iter().chain([&longer[..]]).any(|payload| decodes(Packet { payload, ..packet }))
}

#[test]
fn requests() {
    let values = [1.5_f32.to_le_bytes(), (-2.0_f32).to_le_bytes()];
    let write = Some(ParameterWrite { index: 2, value: 130.0 });
    for (request, expected_hex) in [
        (Request::Hello { version: 1, nonce: NONCE }, "05013412010d0102030405060708e4d37d8600"),
        (Request::Describe { table: Table::Parameters, index: 7 }, "0a02341201077718765b00"),
        (Request::Label { table: Table::Signals, index: 7, label: 2 }, "04033412070702b4a5a83800"),
        (
            Request::Set { index: 3, first_element: 258, values: Values(&values) },
            "070434120302010103c03f010106c02a5365cc00",
        ),
        (Request::Start { paced: true, ticks: 8000 }, "0705341201401f01051c66fe8e00"),
        (
            Request::Tick { sensors: SENSORS, write: None },
            "0a063412e8fd340871090520feff0304fcff050898f9680a401f0c04f3ff0e1af1ff6806980868070208\
             fc080407f80732086009b0040103ff01010105ee759e8600",
        ),
        (
            Request::Tick { sensors: SENSORS, write },
            "0a063412e8fd340871090520feff0304fcff050898f9680a401f0c04f3ff0e1af1ff6806980868070208\
             fc080407f80732086009b00401030201070243aa93d9eb00",
        ),
        (Request::Stop, "08073412284d9db200"),
    ] {
        pin(&request.encode(SEQUENCE), expected_hex, |packet| {
            assert_eq!(Request::decode(packet), Some(request));
            assert_eq!(Reply::decode(packet), None, "an echo must not pass for a reply");
            assert!(!takes_another_length(packet, |it| Request::decode(it).is_some()));
        });
    }
}

#[test]
fn replies() {
    let identity = Identity {
        version: 1,
        nonce: NONCE,
        build_id: [0xAB; 20],
        clock_hz: 168_000_000,
        queue_ticks: 64,
        signal_count: 11,
        parameter_count: 5,
        name: "knee",
    };
    let (lowest, highest) = (-1.0, 2.0);
    let gain =
        ParameterInfo { lowest, highest, elements: 300, label_count: 3, name: "gain", unit: "A" };
    let mut telemetry = Telemetry::default();
    [1, -2, NOT_A_VALUE].into_iter().for_each(|counts| telemetry.push(counts));
    let driving = TickReport {
        frame_accepted: true,
        write_refused: false,
        timing: Timing { tick_cycles: 9400, period_cycles: 168_000, overran: true, starved: false },
        command: Command { drive: Drive::On { duty_counts: -16384 }, telemetry },
    };
    let timing = Timing { starved: true, ..Timing::default() };
    let braking = TickReport { write_refused: true, timing, ..TickReport::default() };
    for (reply, expected_hex) in [
        (
            Reply::Identity(identity),
            "05813412011d0102030405060708abababababababababababababababababababab057a030a400c0b05\
             046b6e6565531ba7ae00",
        ),
        (
            Reply::Signal(SignalInfo { scale: 0.01, label_count: 0, name: "angle", unit: "°" }),
            "088234120ad7233c0e05616e676c6502c2b03d3154dc00",
        ),
        (Reply::Parameter(gain), "04833412010380bf010110402c0103046761696e0141bd3a4b1200"),
        (Reply::Label("active"), "0f843412066163746976651e0e2bd800"),
        (Reply::Done, "08853412c6822c5000"),
        (Reply::Report(driving), "06863412050104c0b8240104409002020103feff06801c827f3100"),
        (Reply::Report(braking), "058634120a0101010101010101010105f117b83700"),
        (Reply::Stopped { stack_bytes: 1024 }, "048734120204010587221f5200"),
        (Reply::Refused, "088834129511f45800"),
    ] {
        pin(&reply.encode(SEQUENCE), expected_hex, |packet| {
            assert_eq!(Reply::decode(packet), Some(reply));
            assert!(!takes_another_length(packet, |it| Reply::decode(it).is_some()));
        });
    }
}

#[test]
fn the_longest_tick_in_each_direction_takes_under_half_a_period_at_2_mbaud() {
    let mut report = TickReport::default();
    (0..MAX_SIGNALS).for_each(|_| report.command.telemetry.push(1));
    let tick = Request::Tick { sensors: SENSORS, write: None };
    let lengths = [tick.encode(0), Reply::Report(report).encode(0)].map(|it| it.as_bytes().len());
    // A period carries 200 bytes of 10 bits.
    assert_eq!(lengths, [66, 85]);
}

#[test]
fn telemetry_rounds_to_the_nearest_count_and_never_clips() {
    let mut telemetry = Telemetry::default();
    for value in [1.2, 1.3, -1.3, 16383.5, -16383.5, 16384.0, -16384.0, f32::NAN, f32::INFINITY] {
        telemetry.push_scaled(value, 0.5);
    }
    assert_eq!(telemetry.counts()[..5], [2, 3, -3, 32767, -32767]);
    assert_eq!(telemetry.counts()[5..], [NOT_A_VALUE; 4]);
}
