use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::process::Command;

use gaitrig_trace::{ABSENT, Channel, Format, Log, Signal, Source, Trace, export, is_absent};
use rstest::rstest;
use serde_json::{Value, json};

use crate::{example, printed};

const TICKS: u32 = 30_000;

fn exported(trace: &Trace, format: Format, suffix: &str) -> tempfile::TempPath {
    let path = tempfile::Builder::new().suffix(suffix).tempfile().unwrap().into_temp_path();
    export(trace, format, &mut File::create(&path).unwrap()).unwrap();
    path
}

/// What the format's own Python library finds in the example.
fn read_back(path: &Path) -> Value {
    let python = std::env::var_os("GAITRIG_PYTHON").unwrap_or("python3".into());
    let output =
        Command::new(python).args(["-c", include_str!("read_back.py")]).arg(path).output().unwrap();
    assert!(
        output.status.success(),
        "GAITRIG_PYTHON must name a Python with xtask/requirements.txt installed:\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let found: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(found["times_s"] == json!((0..TICKS).map(gaitrig_trace::seconds).collect::<Vec<_>>()));
    assert!(found["speeds"] == json!(example(TICKS).channels[0].values));
    found
}

#[rstest]
fn pythons_mcap_reads_an_export_and_a_saved_trace(#[values(false, true)] is_saved: bool) {
    let path = exported(&example(TICKS), Format::Mcap, ".mcap");
    if is_saved {
        example(TICKS).save(&path).unwrap();
    }
    let found = read_back(&path);
    assert_eq!(found["messages"], if is_saved { TICKS / 1000 } else { TICKS });
    assert_eq!(found["hash"], example(TICKS).hash());
    assert_eq!(found["fields"], json!(["knee_speed_deg_s", "state", "tick_time_us"]));
    assert_eq!(found["active"], 0.0);
    let markers = json!([
        [2, "fault", "thigh IMU silent", 8],
        [2, "heel strike", "", 0],
        [4, "write", "a; b: <c>", 0]
    ]);
    assert_eq!(found["markers"], markers);
}

#[test]
fn asammdf_reads_an_export() {
    let found = read_back(&exported(&example(TICKS), Format::Mf4, ".mf4"));
    assert_eq!(
        found["units"],
        json!({"time": "s", "knee speed": "deg/s", "state": "", "tick time": "us"})
    );
    assert_eq!(found["states"], json!(["active", "=1+1", "a,\"ü\"", "active"]));
    let fault = "fault for 8 ms: thigh IMU silent";
    assert_eq!(
        found["events"],
        json!([[2, fault], [10, fault], [2, "heel strike"], [4, "write: a; b: <c>"]])
    );
}

#[test]
fn csv_has_labels_as_text_that_no_spreadsheet_runs() {
    let expected = "time_s,knee speed [deg/s],state,tick time [us],marker\n\
        0.000,-0,active,42.5,\n\
        0.001,-0.33333334,'=1+1,42.5,\n\
        0.002,-0.6666667,\"a,\"\"ü\"\"\",42.5,fault for 8 ms: thigh IMU silent; heel strike\n\
        0.003,NaN,active,42.5,\n\
        0.004,-1.3333334,'=1+1,42.5,write: a; b: <c>\n";
    assert_eq!(
        std::fs::read_to_string(exported(&example(5), Format::Csv, ".csv")).unwrap(),
        expected
    );
}

#[test]
fn a_csv_export_reads_back_to_the_last_bit() {
    let original = example(TICKS);
    let (mut trace, notes) = Log::read(&exported(&original, Format::Csv, ".csv"))
        .map(|log| (log.trace(), log.notes))
        .unwrap();
    assert_eq!(notes, ["the knee speed has no value in 1 row(s); a check that looks there fails"]);
    for (channel, original) in trace.channels.iter_mut().zip(&original.channels) {
        channel.signal.source = original.signal.source;
    }
    assert!(printed(&trace) == printed(&original));
}

/// The toe has a value in ticks 1 and 2, and the hip has one that went wrong in tick 3.
fn with_gaps(ticks: u32) -> Trace {
    let mut trace = example(ticks);
    for (name, from, given) in
        [("toe clearance", 1, [19.0, -2.0]), ("hip drop", 3, [f32::NAN, 7.0])]
    {
        let mut values = vec![ABSENT; ticks as usize];
        values[from..from + 2].copy_from_slice(&given);
        trace
            .channels
            .push(Channel { signal: Signal::quantity(name, Source::Wearer, "mm"), values });
    }
    trace
}

#[test]
fn asammdf_leaves_absent_samples_out() {
    let found = read_back(&exported(&with_gaps(TICKS), Format::Mf4, ".mf4"));
    let expected = json!([[[0.001, 0.002], [19.0, -2.0]], [[0.003, 0.004], [null, 7.0]]]);
    assert_eq!(found["gapped"], expected);
}

#[test]
fn an_absent_sample_is_an_empty_cell_and_reads_back_as_absent() {
    let path = exported(&with_gaps(5), Format::Csv, ".csv");
    let text = std::fs::read_to_string(&path).unwrap();
    assert!(text.contains(",42.5,19,,\n") && text.contains(",42.5,,NaN,\n"), "{text}");
    let mcap = exported(&with_gaps(5), Format::Mcap, ".mcap");
    for trace in [Log::read(&path).unwrap().trace(), Trace::load(&mcap).unwrap()] {
        let absent = |at: usize| trace.channels[at].values.iter().map(|it| is_absent(*it));
        assert!(absent(3).eq([true, false, false, true, true]));
        assert!(absent(4).eq([true, true, true, false, false]));
    }
}

#[test]
fn a_slower_log_has_no_value_from_an_empty_row_to_the_next() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "time_ms,hip drop [mm]\n0,\n2,4\n4,8\n6,\n").unwrap();
    let trace = Log::read(file.path()).unwrap().trace();
    let values = trace.channels[0].values.iter().map(|&it| (!is_absent(it)).then_some(it));
    assert!(values.eq([None, None, Some(4.0), Some(4.0), Some(8.0), Some(8.0), None]));
}

struct FullDisk(usize);

impl Write for FullDisk {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.checked_sub(bytes.len()).ok_or(io::ErrorKind::StorageFull)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[rstest]
fn a_full_disk_is_reported(
    #[values(Format::Csv, Format::Mcap, Format::Mf4)] format: Format,
    #[values((5, 0), (TICKS, 0), (TICKS, 200_000))] ticks_and_room: (u32, usize),
) {
    let error =
        export(&example(ticks_and_room.0), format, &mut FullDisk(ticks_and_room.1)).unwrap_err();
    assert_eq!(error.kind(), io::ErrorKind::StorageFull);
}
