//! Damaged and oversized files are refused or read, but never panic and never play a NaN.

use gaitrig_motion::{Motion, inspect};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rstest::rstest;

use crate::files::*;
use crate::{Lab, assert_refused, load};

fn assert_plays_numbers(motion: &Motion) {
    for sample in motion.play(Default::default()).take(4000) {
        let values = [
            sample.sound_hip_dps,
            sample.sound_knee_dps,
            sample.recorded_knee_deg,
            sample.thigh_forward_accel_g,
            sample.thigh_accel_g,
            sample.shank_gyro_dps,
            sample.foot_load_pct,
            sample.knee_moment_nm_kg,
        ];
        assert!(values.iter().all(|value| value.is_finite()), "{sample:?}");
    }
}

fn as_it_is(bytes: Vec<u8>) -> Vec<u8> {
    bytes
}

/// Damage to the archive only fails its CRC, so this damages what is inside.
fn zipped(rows: Vec<u8>) -> Vec<u8> {
    workbook(&[("Walk", String::from_utf8_lossy(&rows).into_owned())])
}

#[rstest]
#[case::plain(plain().into(), as_it_is)]
#[case::opensim(opensim("inDegrees=yes", 1.0, -1.0).into(), as_it_is)]
#[case::trc(trc(|point| point).into(), as_it_is)]
#[case::vicon(vicon("Ann,Right,Foot Strike,2.7,").into(), as_it_is)]
#[case::xsens(xsens().into(), as_it_is)]
#[case::c3d(C3d { events: vec![("Foot Strike", 1.7)], ..C3d::of("") }.bytes(), as_it_is)]
#[case::qualisys(qualisys("EVENT\tRHS\t470\t4.7\n", false, true).into(), as_it_is)]
#[case::visual3d(visual3d(&["walk"], true).into(), as_it_is)]
#[case::plates(crate::plates::walk_over(&[(0.6, 1.0)], 2).bytes(), as_it_is)]
#[case::archive(zipped(sheet(&plain()[..600]).into()), as_it_is)]
#[case::sheet(sheet(&plain()[..600]).into(), zipped)]
fn mutations_never_panic(#[case] original: Vec<u8>, #[case] pack: fn(Vec<u8>) -> Vec<u8>) {
    let config = Config {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let byte = prop_oneof![any::<u8>(), proptest::sample::select(b"\n\t,;\"-.e09".as_slice())];
    let edits = proptest::collection::vec((any::<Index>(), any::<bool>(), byte), 1..4);
    let lab = Lab::new();
    let outcome = TestRunner::new(config).run(
        &(edits, proptest::option::weighted(0.3, any::<Index>())),
        |(edits, cut)| {
            let mut bytes = original.clone();
            for (place, is_in_header, byte) in edits {
                let reach = if is_in_header { bytes.len().min(900) } else { bytes.len() };
                bytes[place.index(reach)] = byte;
            }
            bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
            match Motion::from_recording(&lab.file("trial.dat", pack(bytes))) {
                Ok(motion) => assert_plays_numbers(&motion),
                Err(problem) => assert!(problem.to_string().contains("trial.dat")),
            }
            Ok(())
        },
    );
    outcome.unwrap();
}

#[test]
fn a_cut_c3d_file_is_never_read_as_a_shorter_one() {
    let bytes = C3d::of("").bytes();
    for length in (8..bytes.len()).step_by(211) {
        assert_refused(load(&bytes[..length], ""), "damaged");
    }
}

#[rstest]
#[case::far_cell(r#"<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>"#, "over the limit")]
#[case::no_such_string(r#"<row><c t="s"><v>99999999999</v></c></row>"#, "damaged")]
#[case::overflow(r#"<row r="99999999999"><c r="ZZZZZZZZZZZZZZ1"><v>1</v></c></row>"#, "damaged")]
#[case::disorder(r#"<row><c r="B2"><v>1</v></c><c r="A1"><v>1</v></c></row>"#, "out of order")]
fn a_workbook_that_lies_is_refused(#[case] rows: &str, #[case] words: &str) {
    assert_refused(load(zipped(rows.into()), ""), words);
}

#[rstest]
#[case::columns(format!("time_s{}\n1,1\n2,2", ",x".repeat(10_000)), "", "10000 columns")]
#[case::length(plain() + "20000,1,1,1,1", "", "14400 s")]
#[case::rate(plain(), "rate_hz = 1e6", "outside 5 to")]
#[case::segments(plain(), "repeat = 10000\n[[segment]]\ngait = \"standing\"", "10000 segments")]
fn what_is_past_a_limit_is_refused(
    #[case] text: String,
    #[case] settings: &str,
    #[case] words: &str,
) {
    assert_refused(load(text, settings), words);
}

#[test]
fn a_huge_file_is_refused_unread() {
    let lab = Lab::new();
    let path = lab.file("huge.csv", "");
    std::fs::File::create(&path).unwrap().set_len((256 << 20) + 1).unwrap();
    assert!(inspect(&path).unwrap_err().message().contains("256 MiB"));
}
