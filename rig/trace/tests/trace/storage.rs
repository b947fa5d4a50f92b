use std::fs;

use gaitrig_text::Problem;
use gaitrig_trace::{Format, Trace, export};
use rstest::rstest;

use crate::{example, printed};

fn exported(trace: &Trace) -> Vec<u8> {
    let mut bytes = Vec::new();
    export(trace, Format::Mcap, &mut bytes).unwrap();
    bytes
}

fn saved(trace: &Trace) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    trace.save(&folder.path().join("walk.mcap")).unwrap();
    fs::read(folder.path().join("walk.mcap")).unwrap()
}

fn load(bytes: &[u8]) -> Result<Trace, Problem> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    Trace::load(file.path())
}

#[rstest]
#[case::nothing(Trace::default())]
#[case::no_ticks(Trace { markers: Vec::new(), ..example(0) })]
#[case::several_chunks(example(100_001))]
fn a_saved_trace_loads_as_it_was_and_its_bytes_repeat(#[case] trace: Trace) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("new/walk.mcap");
    trace.save(&path).unwrap();
    assert!(printed(&Trace::load(&path).unwrap()) == printed(&trace));
    assert!(fs::read(&path).unwrap() == saved(&trace));
    assert!(printed(&load(&exported(&trace)).unwrap()) == printed(&trace));
}

#[test]
fn no_cut_and_no_changed_byte_gives_another_trace() {
    let whole = saved(&example(20));
    for at in 0..whole.len() {
        assert!(load(&whole[..at]).is_err(), "cut at {at}");
        for mask in [0x01, 0xFF] {
            let mut changed = whole.clone();
            changed[at] ^= mask;
            // A few bytes, such as a stored CRC's own record header, carry nothing of the trace.
            assert!(
                load(&changed).ok().is_none_or(|it| printed(&it) == printed(&example(20))),
                "byte {at}"
            );
        }
    }
}

/// Writes the file anew with one entry of its metadata changed, and with CRCs that hold.
fn forged(key: &str, value: &str) -> Vec<u8> {
    let original = exported(&example(20));
    let mut writer = mcap::Writer::new(std::io::Cursor::new(Vec::new())).unwrap();
    for record in mcap::read::LinearReader::new(&original).unwrap() {
        if let mcap::records::Record::Metadata(mut metadata) = record.unwrap() {
            metadata.metadata.insert(key.into(), value.into());
            writer.write_metadata(&metadata).unwrap();
        }
    }
    mcap::MessageStream::new(&original)
        .unwrap()
        .for_each(|message| writer.write(&message.unwrap()).unwrap());
    writer.finish().unwrap();
    writer.into_inner().into_inner()
}

#[rstest]
#[case("format", "3", "has format 3")]
#[case("markers", "[]", "does not give its hash")]
#[case("ticks", "21", "20 of its 21 ticks")]
#[case("ticks", "19", "tick 19")]
#[case("ticks", "4000000000", "more ticks than it can hold")]
#[case("layout", "\"columns\"", "tick 0")]
#[case("signals", "[]", "tick 0")]
fn metadata_that_does_not_fit_the_content_is_refused(
    #[case] key: &str,
    #[case] value: &str,
    #[case] says: &str,
) {
    let problem = load(&forged(key, value)).unwrap_err();
    assert!(problem.message().contains(says) && problem.file().is_some(), "{problem}");
}

#[test]
fn other_files_are_named_as_such() {
    assert_eq!(
        load(b"time_s,knee_angle_deg\n0,1\n").unwrap_err().message(),
        "this is not a gaitrig trace"
    );
    assert!(Trace::load(".".as_ref()).unwrap_err().message().contains("not a regular file"));
}

#[test]
fn a_ragged_trace_is_not_saved() {
    let (mut trace, folder) = (example(20), tempfile::tempdir().unwrap());
    trace.channels[1].values.pop();
    assert!(trace.save(&folder.path().join("walk.mcap")).is_err());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[rstest]
#[case::timing(|it: &mut Trace| it.channels[2].values[0] = 1.0, true)]
#[case::another_nan(|it: &mut Trace| it.channels[0].values[3] = -f32::NAN, true)]
#[case::last_bit(|it: &mut Trace| it.channels[0].values[4999] = it.channels[0].values[4999].next_up(), false)]
#[case::unit(|it: &mut Trace| it.channels[0].signal.unit.clear(), false)]
#[case::label(|it: &mut Trace| it.channels[1].signal.labels.swap(0, 1), false)]
#[case::marker(|it: &mut Trace| it.markers[0].end_tick = None, false)]
fn the_hash_covers_all_but_timing(#[case] change: fn(&mut Trace), #[case] same: bool) {
    let mut changed = example(5000);
    change(&mut changed);
    assert_eq!(changed.hash() == example(5000).hash(), same);
}
