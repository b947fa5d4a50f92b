//! Pins the bytes that version 2 adds. They come from Python, as those of `bytes.rs` do.

use gaitrig_link::v2::*;
use gaitrig_link::{
    Decoder, Drive, Identity, ParameterWrite, Sensors, Telemetry, TickReport, Timing,
};

use crate::bytes::{NONCE, SENSORS, SEQUENCE, pin, takes_another_length};

const IDENTITY: Identity = Identity {
    version: 2,
    nonce: NONCE,
    build_id: [0xAB; 20],
    clock_hz: 168_000_000,
    queue_ticks: 64,
    signal_count: 11,
    parameter_count: 5,
    name: "leg",
};

#[test]
fn requests() {
    let counter = Channel { width: Width::U16, wraps: true, scale: 0.25, zero_counts: 2048.0 };
    let signed = Channel { width: Width::I32, wraps: false, scale: -1.5, zero_counts: 0.0 };
    let modes = Modes { duty: true, torque: true, impedance: true, ..Modes::default() };
    let geared =
        Joint { modes, gear_ratio: 41.5, torque_constant_nm_per_a: 0.125, current_limit_a: 25.0 };
    let modes = Modes { coast: true, current: true, ..Modes::default() };
    let coasting = Joint { modes, ..Joint::default() };
    for (request, expected_hex) in [
        (Request::DescribeInput { index: 7 }, "0a0234120207b44b5b7000"),
        (Request::DescribeOutput { index: 1 }, "0a0234120301c0df238000"),
        (Request::Rate { rate_hz: 200.0 }, "040834120107484367c53dfc00"),
        (
            Request::Channel { index: 5, channel: Some(counter) },
            "070934120502020103803e0101064584814d0500",
        ),
        (
            Request::Channel { index: 6, channel: Some(signed) },
            "070934120604010103c0bf01010105568d542d00",
        ),
        (Request::Channel { index: 5, channel: None }, "09093412058659b07700"),
        (
            Request::Joint { index: 1, joint: Some(geared) },
            "060a34120119010326420101023e0107c841ab365d3200",
        ),
        (
            Request::Joint { index: 0, joint: Some(coasting) },
            "040a3412020601010101010101010101010583d6eb9200",
        ),
        (Request::Joint { index: 1, joint: None }, "090a3412017132686200"),
    ] {
        pin(&request.encode(SEQUENCE), expected_hex, |packet| {
            assert_eq!(Request::decode(packet), Some(request));
            assert_eq!(gaitrig_link::Request::decode(packet), None);
            assert!(!takes_another_length(packet, |it| Request::decode(it).is_some()));
        });
    }
}

#[test]
fn declarations() {
    for (reply, expected_hex) in [
        (
            Reply::Input(Input::optional("knee encoder", "rad")),
            "1a893412010c6b6e656520656e636f64657203726164a92113fa00",
        ),
        (Reply::Output(Output::new("ankle")), "048a34120b05616e6b6c65f58c9ac000"),
    ] {
        pin(&reply.encode(SEQUENCE), expected_hex, |packet| {
            assert_eq!(Reply::decode(packet), Some(reply));
            assert!(!takes_another_length(packet, |it| Reply::decode(it).is_some()));
        });
    }
    let introduction = Introduction { identity: IDENTITY, input_count: 3, output_count: 2 };
    let expected_hex = "05813412021d0102030405060708abababababababababababababababababababab057a\
             030a400d0b05036c65670302b412bff800";
    pin(&introduction.encode(SEQUENCE), expected_hex, |packet| {
        assert_eq!(Introduction::decode(packet), Some(introduction));
        assert!(!takes_another_length(packet, |it| Introduction::decode(it).is_some()));
        let plain = gaitrig_link::Reply::decode(packet);
        assert_eq!(plain, Some(gaitrig_link::Reply::Identity(IDENTITY)));
    });
}

#[test]
fn a_tick_of_every_width() {
    let counts = [200, -2, 65_000, -300, 4_000_000_000_u32.cast_signed(), -70_000];
    let widths = [Width::U8, Width::I8, Width::U16, Width::I16, Width::U32, Width::I32];
    let write = Some(ParameterWrite { index: 2, value: 130.0 });
    let frame = encode_tick(counts.into_iter().zip(widths), write, SEQUENCE);
    pin(&frame, "0a063412c8fee8fdd4fe09286bee90eefeff0201070243afc454bc00", |_| ());
}

#[test]
fn reports() {
    let impedance = JointCommand::Impedance {
        stiffness_nm_per_rad: 300.0,
        damping_nm_s_per_rad: 2.5,
        equilibrium_rad: -0.125,
        feed_forward_nm: 4.0,
    };
    let (current, torque) =
        (JointCommand::Current { current_a: 1.5 }, JointCommand::Torque { torque_nm: -20.0 });
    let timing =
        Timing { tick_cycles: 9400, period_cycles: 168_000, overran: true, starved: false };
    let mut telemetry = Telemetry::default();
    [1, -2].into_iter().for_each(|counts| telemetry.push(counts));
    for (output_count, joints, expected_hex) in [
        (
            2,
            [impedance, JointCommand::Duty { duty: -0.5 }],
            "078b34120502050103964301032040010102be0104804001010104bfb824010440900202\
             0107feffb49eb31500",
        ),
        (
            2,
            [current, torque],
            "078b34120502030104c03f040105a0c1b8240104409002020107feffde2ba37100",
        ),
        (
            2,
            [JointCommand::Coast, JointCommand::Hold],
            "0a8b341205020206b8240104409002020107feff3e45211200",
        ),
        (1, [JointCommand::Brake; 2], "068b3412050103b8240104409002020107feffa410e96100"),
    ] {
        let command = Command { joints, telemetry };
        let report =
            Report { frame_accepted: true, write_refused: false, timing, output_count, command };
        pin(&report.encode(SEQUENCE), expected_hex, |packet| {
            assert_eq!(Report::decode(packet), Some(report));
            assert!(!takes_another_length(packet, |it| Report::decode(it).is_some()));
        });
    }
}

#[test]
fn version_1_is_a_fixed_list_of_inputs() {
    #[rustfmt::skip]
    let counts = [
        65000, 2100,
        0x71, 9, 8192, -2, 3, -4, 5, -1640,
        0x68, 10, 8000, 12, -13, 14, -15, 1640,
        2200, 1896, 2050, 2300, 1796, 2040,
        2098, 2400, 1200, 1, 3,
    ];
    assert_eq!(Sensors::from_counts(&counts), SENSORS);
    let frame = encode_tick(counts.into_iter().zip(Sensors::INPUTS.map(|it| it.1)), None, 7);
    let old_frame = gaitrig_link::Request::Tick { sensors: SENSORS, write: None }.encode(7);
    assert_eq!(frame.as_bytes(), old_frame.as_bytes());

    let frame = gaitrig_link::Reply::Identity(Identity { version: 1, ..IDENTITY }).encode(0);
    let mut decoder = Decoder::new();
    let it = Introduction::decode(decoder.feed(&mut frame.as_bytes()).unwrap().unwrap()).unwrap();
    assert_eq!((it.input_count, it.output_count), (29, 1));
}

#[test]
fn every_duty_of_version_1_survives() {
    let mut decoder = Decoder::new();
    for counts in i16::MIN..=i16::MAX {
        let mut old = TickReport::default();
        old.command.drive = Drive::On { duty_counts: counts };
        let frame = gaitrig_link::Reply::Report(old).encode(0);
        let report = Report::decode(decoder.feed(&mut frame.as_bytes()).unwrap().unwrap()).unwrap();
        let [JointCommand::Duty { duty }] = report.joints() else { panic!("{report:?}") };
        assert_eq!(duty_counts(*duty), counts);
    }
}
