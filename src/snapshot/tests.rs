use gaitrig_trace::{Channel, Marker, MarkerKind, Signal, Source, Trace};
use rstest::rstest;

use super::file::Snapshot;
use super::{Tolerance, compare, summary};
use crate::verdict::Outcome::{self, Failed, Passed};
use crate::verdict::Verdict;

/// A knee that rises by 0.1° a tick for 200 ms and falls back, and a stop at 300 ms; all `late_ms` late.
fn trace(late_ms: i32) -> Trace {
    let column = |of: &dyn Fn(i32) -> f32| (0..500).map(|tick| of(tick - late_ms)).collect();
    let quantity = |name, unit, values| Channel {
        signal: Signal::quantity(name, Source::Plant, unit),
        values,
    };
    let state = Signal::labelled("state", Source::Firmware, &["active", "stopped"]);
    let marker = Marker::at;
    Trace {
        channels: vec![
            quantity(
                "knee angle",
                "deg",
                column(&|tick| (200 - (tick - 220).abs()).max(0) as f32 / 10.0),
            ),
            quantity("motor current", "A", column(&|_| -2.0)),
            Channel { signal: state, values: column(&|tick| f32::from(u8::from(tick >= 300))) },
        ],
        markers: vec![
            marker(MarkerKind::HeelStrike, 10),
            marker(MarkerKind::EmergencyStop, 300),
            marker(MarkerKind::HeelStrike, 450),
        ],
    }
}

fn stored_text() -> String {
    summary::summarise(&trace(0), Some(1)).to_string()
}

fn judge(text: &str, trace: &Trace, tolerance: &Tolerance) -> Verdict {
    compare::compare(
        &Snapshot::parse(text).unwrap(),
        &summary::summarise(trace, Some(1)),
        trace,
        tolerance,
        &|tick| tick,
    )
}

fn within(size_deg: f64, ticks: u32) -> Tolerance {
    Tolerance::Within { values: vec![(size_deg, "deg".to_owned())], ticks }
}

#[test]
fn the_file_keeps_its_layout_and_reads_back() {
    insta::assert_snapshot!(stored_text());
    assert_eq!(judge(&stored_text(), &trace(0), &Tolerance::Exact).outcome, Passed);
}

#[test]
fn one_bit_breaks_an_exact_match_and_is_placed() {
    let mut changed = trace(0);
    changed.channels[1].values[250] = (-2.0_f32).next_up();
    changed.channels[0].values[420] = 9.0;
    let verdict = judge(&stored_text(), &changed, &Tolerance::Exact);
    assert_eq!((verdict.outcome, verdict.at_s), (Failed, Some(0.2)));
    assert!(verdict.detail.contains("motor current"), "{}", verdict.detail);
}

#[test]
fn a_file_edited_by_hand_does_not_match() {
    let edited = stored_text().replacen("20.00", "21.00", 1);
    assert_eq!(judge(&edited, &trace(0), &Tolerance::Exact).outcome, Failed);
}

#[rstest]
#[case(4, within(0.01, 4), Passed)]
#[case(5, within(0.5, 4), Failed)]
#[case(0, within(0.0, 0), Passed)]
fn a_shift_in_time_passes_only_within_its_tolerance(
    #[case] late_ms: i32,
    #[case] tolerance: Tolerance,
    #[case] outcome: Outcome,
) {
    assert_eq!(judge(&stored_text(), &trace(late_ms), &tolerance).outcome, outcome);
}

#[rstest]
#[case(0.4, Passed)]
#[case(0.6, Failed)]
fn a_spike_between_two_rows_is_seen(#[case] spike_deg: f32, #[case] outcome: Outcome) {
    let mut changed = trace(0);
    changed.channels[0].values[222] = 20.0 + spike_deg;
    let verdict = judge(&stored_text(), &changed, &within(0.5, 0));
    assert_eq!((verdict.outcome, verdict.at_s), (outcome, Some(0.222)));
}

#[test]
fn a_peak_that_is_cut_off_is_seen() {
    let mut changed = trace(0);
    changed.channels[0].values.iter_mut().for_each(|value| *value = value.min(19.0));
    assert_eq!(judge(&stored_text(), &changed, &within(0.5, 0)).outcome, Failed);
}

#[test]
fn a_later_format_is_refused() {
    let problem = Snapshot::parse(&stored_text().replace("format = 1", "format = 2")).unwrap_err();
    assert!(problem.message().contains("format 2"));
}
