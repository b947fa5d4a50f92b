use gaitrig_text::Problem;
use gaitrig_trace::{Between, Log, MarkerKind, Trace};
use rstest::rstest;

use crate::printed;

fn read(content: impl AsRef<[u8]>) -> Result<(Trace, Vec<String>), Problem> {
    log(content).map(|log| (log.trace(), log.notes))
}

fn log(content: impl AsRef<[u8]>) -> Result<Log, Problem> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    Log::read(file.path())
}

fn values(text: &str) -> (Vec<f32>, String) {
    let (mut trace, notes) = read(text).unwrap();
    (trace.channels.remove(0).values, notes.join("\n"))
}

#[rstest]
#[case::plain(b"time_s,knee_angle_deg,state\n0,1.5,on\n0.002,2.5,off\n")]
#[case::bracketed(b"Time [ms], Knee Angle [deg], State\n500, 1.5, on\n502, 2.5, off")]
#[case::european(
    b"sep=;\r\ntime (s);knee angle (\xb0);state;\r\n0;1,5;on;\r\n0,002;2,5;off;\r\n;;;\r\n"
)]
#[case::tabs(
    b"\xef\xbb\xbfLogger 3\n\nknee_angle_deg\tstate\tt_us\n1.5\ton\t0\n# note\n\n2.5\toff\t2000\n"
)]
#[case::pandas(
    b",timestamp,knee_angle_deg,state\n0,1700000000.001,1.5,on\n1,1700000000.003,2.5,off\n"
)]
#[case::listed_labels(b"tick,knee_angle_deg,state [on|off]\n0,1.5,0\n2,2.5,OFF\n")]
fn logs_are_read_as_people_save_them(#[case] content: &[u8]) {
    let (trace, notes) = read(content).unwrap();
    let (knee, state) = (trace.channel("knee angle").unwrap(), trace.channel("state").unwrap());
    assert_eq!((&*knee.signal.unit, &knee.values[..]), ("deg", &[1.5, 1.5, 2.5][..]));
    assert_eq!(
        (state.signal.labels.join(" "), &state.values[..]),
        ("on off".into(), &[0.0, 0.0, 1.0][..])
    );
    assert_eq!(trace.channels.len(), 2);
    assert!(
        notes[0].contains("500 rows a second") && notes[0].contains("nothing between"),
        "{notes:?}"
    );
}

#[rstest]
#[case("knee_speed_deg_s", "knee speed", "deg/s")]
#[case("motor_current_A", "motor current", "A")]
#[case("foot_load_pct", "foot load", "%")]
#[case("winding temperature [°C]", "winding temperature", "degC")]
#[case("step_count", "step count", "")]
#[case("größe", "größe", "")]
fn a_heading_gives_a_name_and_a_unit(
    #[case] heading: &str,
    #[case] name: &str,
    #[case] unit: &str,
) {
    let signal = read(format!("time_s,{heading}\n0,1\n")).unwrap().0.channels.remove(0).signal;
    assert_eq!((&*signal.name, &*signal.unit), (name, unit));
}

#[test]
fn a_gap_and_an_empty_cell_are_never_bridged() {
    let (values, notes) = values("time_ms,x_deg\n0,1\n1,1\n2,\n3,inf\n4,1\n10,1\n11,1\n");
    assert_eq!(printed(&values), "[1.0, 1.0, NaN, NaN, 1.0, NaN, NaN, NaN, NaN, NaN, 1.0, 1.0]");
    assert!(
        notes.contains("the first of 6 ms from 0.004 s") && notes.contains("no value in 2 row"),
        "{notes}"
    );
}

#[test]
fn each_row_is_whole_in_some_reading_and_no_value_is_made_up() {
    let log =
        log("time_us,x_A,y_A,marker\n0,1,10,\n500,2,20,fault\n1000,3,30,\n3000,4,40,\n").unwrap();
    let read = |nth, between| {
        let Trace { channels, markers } = log.reading(nth, between).trace;
        assert!(channels[0].values.iter().zip(&channels[1].values).all(|(x, y)| x * 10.0 == *y));
        (channels[0].values.clone(), markers[0].tick)
    };
    assert_eq!(log.reading_count(), 2);
    assert_eq!(read(0, Between::Earlier), (vec![1.0, 3.0, 3.0, 4.0], 1));
    assert_eq!(read(1, Between::Later), (vec![2.0, 3.0, 4.0, 4.0], 0));
}

#[rstest]
fn an_error_cell_is_a_missing_value_and_no_comment_or_label(
    #[values("#N/A", "#DIV/0!", "#NAME?", "#WERT!", "#¡REF!", "#####")] cell: &str,
) {
    let text =
        format!("x_deg,time_ms,state\n1,0,on\n{cell},1,{cell}\n# a note, in passing\n1,2,on\n");
    let (trace, _) = read(text).unwrap();
    assert_eq!(printed(&trace.channels[0].values), "[1.0, NaN, 1.0]");
    assert_eq!(printed(&trace.channels[1].values), "[0.0, NaN, 0.0]");
}

#[test]
fn a_count_is_held() {
    assert_eq!(values("time_ms,step_count\n0,1\n3,2\n").0, [1.0, 1.0, 1.0, 2.0]);
}

#[test]
fn markers_are_optional_in_each_row() {
    let (trace, _) =
        read("time_ms,x,marker\n0,1\n10,1,Heel_Strike\n20,1,fault: cable; emergency stop\n")
            .unwrap();
    let found: Vec<_> = trace.markers.iter().map(|it| (it.kind, it.tick, &*it.text)).collect();
    assert_eq!(
        found,
        [
            (MarkerKind::HeelStrike, 10, ""),
            (MarkerKind::Fault, 20, "cable"),
            (MarkerKind::EmergencyStop, 20, "")
        ]
    );
}

#[rstest]
#[case("", None, "no row of headings")]
#[case("a,b\n1,2\n", None, "no row of headings")]
#[case("time_s,x\n", None, "no rows")]
#[case("time_s,marker\n0,\n", Some(1), "no column of values")]
#[case("time_s,x_deg,X [rad]\n0,1,1\n", Some(1), "two columns")]
#[case("# log\ntime_s,x_deg\n0,1\n\n0.01,1O\n", Some(5), "\"1O\", which is no number")]
#[case("time_s,x,y\n0,1,1\n0.01,1\n", Some(3), "2 cells")]
#[case("time_s,x\n0,1\n0,01,1,5\n", Some(3), "4 cells")]
#[case("time_s,x\n0,1\n0.02,1\n0.01,1\n", Some(4), "backwards")]
#[case("time_s,x\n0,1\n,1\n", Some(3), "the time is")]
#[case("time_s,x\n0,1\n0,2\n", None, "never moves")]
#[case("time,x\n0,1\n10,1\n20,1\n", None, "10 s apart")]
#[case("time_s,x\n0,1\n0.01,1\n0.02,1\n1e308,1\n", None, "too long")]
#[case("time_s,x\n0,1\n0.001,1\n0.002,1\n200000,1\n", None, "too long")]
#[case("time_ms,x\n0,1\n#REF!,40\n2,1\n", Some(3), "the time is")]
#[case("time_ms,x,marker\n0,1,\"fault: a\n1,40,\n2,1,\n", Some(2), "quotation mark")]
#[case("time_ms,x\n0,1\n# a,\"b\n1,40\n", Some(3), "quotation mark")]
#[case("time_s,x,marker\n0,1,heal strike\n", Some(2), "did you mean \"heel strike\"")]
#[case("time_s,state [on|off]\n0,of\n", Some(2), "did you mean \"off\"")]
#[case("time_ms;x [mA]\n0;800\n1;15,000\n", Some(1), "may mark thousands")]
#[case("time_ms;x [mA]\n0;800,5\n1;15.000\n", Some(1), "may mark thousands")]
fn a_bad_log_is_refused_at_its_line(
    #[case] text: &str,
    #[case] line: Option<usize>,
    #[case] says: &str,
) {
    let problem = read(text).unwrap_err();
    assert!(problem.to_string().contains(says) && problem.file().is_some(), "{problem}");
    assert_eq!(problem.line(), line);
}
