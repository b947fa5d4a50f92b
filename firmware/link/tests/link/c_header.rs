//! The C header must answer any stream of bytes exactly as the Rust endpoint does.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command as Process;

use gaitrig_link::*;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::framing::reference_frame;

/// Reports its gains and every sensor. `mirror.c` is the same in C.
#[derive(Default)]
struct Mirror([f32; 2]);

const LABELS: &[&str] = &["calm", "cross"];

impl Firmware for Mirror {
    const NAME: &'static str = "mirror";
    const SIGNALS: &'static [Signal] = &{
        let Ok(name) = str::from_utf8(&[b'x'; 199]) else { unreachable!() };
        let mut signals = [Signal { name, unit: "deg", scale: 1.0, labels: &[] }; MAX_SIGNALS];
        signals[0] = Signal { name: "mood", unit: "", scale: 0.5, labels: LABELS };
        signals
    };
    const PARAMETERS: &'static [Parameter] = &[Parameter {
        labels: LABELS,
        name: "gain",
        unit: "A",
        elements: 2,
        lowest: -1.0,
        highest: 9.0,
    }];

    fn reset(&mut self) {
        self.0 = [0.0; 2];
    }

    fn set_parameter(&mut self, _: u8, element: u16, value: f32) {
        self.0[usize::from(element)] = value;
    }

    fn tick(&mut self, sensors: Option<&Sensors>) -> Command {
        let Command { mut drive, mut telemetry } = Command::default();
        self.0.iter().for_each(|gain| telemetry.push_scaled(*gain, 0.0002));
        if let Some(it) = sensors {
            let (imus, joints) =
                ([it.thigh_imu, it.shank_imu], [it.hip_goniometer, it.knee_goniometer]);
            let unsigned = [it.joint_counts]
                .into_iter()
                .chain(imus.iter().flat_map(|imu| [imu.who_am_i, imu.sample_count]).map(u16::from))
                .chain(joints.iter().flat_map(|j| [j.pot_a_counts, j.pot_b_counts, j.gyro_counts]))
                .chain([it.current_counts, it.supply_counts, it.load_counts, it.request.into()]);
            let signed = imus.iter().flat_map(|imu| [imu.accel_counts, imu.gyro_counts]).flatten();
            unsigned.map(u16::cast_signed).chain(signed).for_each(|counts| telemetry.push(counts));
            if !it.stop_pressed {
                drive = Drive::On { duty_counts: it.encoder_counts.cast_signed() };
            }
        }
        (0..MAX_SIGNALS).for_each(|_| telemetry.push(NOT_A_VALUE));
        Command { drive, telemetry }
    }
}

/// A frame that is often right and often nearly so, or plain garbage.
pub fn chunk() -> impl Strategy<Value = Vec<u8>> {
    let small = |count| vec(0..3_u8, count);
    let value = || (-2.0..10.0_f32).prop_map(|value| value.to_le_bytes().to_vec());
    let tick = (vec(any::<u8>(), 50), small(2), prop_oneof![Just(0xFF), 0..2_u8], value());
    let message = prop_oneof![
        2 => (Just(1), vec(any::<u8>(), 10)),
        2 => (Just(2), small(2)),
        3 => (Just(3), small(3)),
        4 => (Just(4), (small(2), value()).prop_map(|(at, it)| [at, vec![0], it].concat())),
        4 => (Just(5), vec(0..2_u8, 5)),
        6 => (Just(6), tick.prop_map(|(a, b, index, it)| [a, b, vec![index], it].concat())),
        2 => (Just(7), small(0)),
        2 => (0..12_u8, vec(0..2_u8, 0..12)),
    ];
    let frame = (message, 0..2_u16)
        .prop_map(|((kind, payload), sequence)| reference_frame(&(kind, sequence, payload)));
    prop_oneof![20 => frame, 1 => vec(any::<u8>(), 0..300)]
}

/// Compiles `NAME.c`, and holds its replies against those of `serve`. Gives the kinds of reply, and
/// how many ticks were accepted.
pub fn compare(
    name: &str,
    chunks: impl Strategy<Value = Vec<Vec<u8>>>,
    serve: impl FnOnce(&[u8], &mut dyn FnMut(&[u8])),
) -> (Vec<u8>, usize) {
    let crate_folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let compiler = Process::new("cc")
        .args(["-std=c99", "-O2", "-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror", "-I"])
        .args([
            crate_folder.join("../c-example"),
            crate_folder.join(format!("tests/link/{name}.c")),
        ])
        .arg("-o")
        .arg(&program)
        .status();
    assert!(compiler.unwrap().success());

    let chunks = chunks.new_tree(&mut TestRunner::deterministic()).unwrap();
    let requests = chunks.current().concat();
    let requests_path = program.with_extension("in");
    fs::write(&requests_path, &requests).unwrap();
    let output = Process::new(&program).stdin(File::open(requests_path).unwrap()).output().unwrap();
    assert!(output.status.success());

    let mut from_c = output.stdout.split_inclusive(|byte| *byte == 0);
    let (mut kinds, mut accepted_ticks) = (std::collections::BTreeSet::new(), 0);
    serve(&requests, &mut |mut reply| {
        assert_eq!(from_c.next(), Some(reply));
        if let Some(Some(packet)) = Decoder::new().feed(&mut reply) {
            kinds.insert(packet.kind);
            accepted_ticks +=
                usize::from(v2::Report::decode(packet).is_some_and(|it| it.frame_accepted));
        }
    });
    assert_eq!(from_c.next(), None);
    (kinds.into_iter().collect(), accepted_ticks)
}

#[test]
fn the_c_header_answers_as_the_rust_endpoint_does() {
    let mut endpoint = Endpoint::new(Mirror::default(), Platform::default());
    let (kinds, accepted_ticks) = compare("mirror", vec(chunk(), 10_000), |requests, send| {
        endpoint.serve(&mut Decoder::new(), requests, send);
    });
    assert_eq!(kinds, Vec::from_iter(0x81..=0x88), "the stream must draw every kind of reply");
    assert!(accepted_ticks > 50, "only {accepted_ticks} ticks were accepted");
}
