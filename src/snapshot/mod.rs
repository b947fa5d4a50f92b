//! Snapshots: a trace's accepted summary in a text file, and the check against it.
//!
//! A run never writes one. It leaves a candidate beside it, which `gaitrig snapshot` takes up.

mod compare;
mod file;
mod summary;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::io::Write;
use std::path::{Path, PathBuf};

use gaitrig_text::{read_text, write_atomically};
use gaitrig_trace::{Channel, Marker, Source, Trace};

use crate::check::{Claim, Series, Verdict, Window};
use crate::feature::Scenario;
use crate::language::units::convert;
use crate::language::{Args, Flaw, Form};
use crate::project::Project;
use file::Snapshot;

pub const SUFFIX: &str = ".snap";
pub const CANDIDATE_SUFFIX: &str = ".snap.new";
pub const MAX_FILE_BYTES: u64 = 256 << 20;

#[derive(Clone, Debug, PartialEq)]
pub enum Tolerance {
    Exact,
    /// Only signals of the kinds that `values` name are compared, and those with labels. With no
    /// values, all are, to the digits stored.
    Within {
        values: Vec<(f64, String)>,
        ticks: u32,
    },
}

pub static FORMS: &[Form<Claim>] = &[Form {
    pattern: "the trace matches its snapshot [within {value} [and {value}] [and {value}] [and {value}]]",
    about: "Bit for bit; or, with tolerances, in the labelled signals and those of the units given, \
            each shifted by no more than the time given.",
    example: "the trace matches its snapshot within 0.5 deg and 5 ms",
    build: |args| tolerance(args).map(Claim::Snapshot),
}];

fn tolerance(args: &mut Args) -> Result<Tolerance, Flaw> {
    if !args.present() {
        return Ok(Tolerance::Exact);
    }
    let (mut values, mut ticks, mut units) = (Vec::new(), 0, Vec::<String>::new());
    for index in 0..4 {
        if index > 0 && !args.present() {
            continue;
        }
        let (size, unit) = args.quantity();
        let is_alike = |other: &str| convert(1.0, &unit, other).is_some();
        if size < 0.0 || units.iter().any(|other| is_alike(other)) {
            return Err(args.flaw(
                "this tolerance is negative, or the second of its kind",
                "give one of each kind",
            ));
        }
        units.push(unit.clone());
        match convert(size, &unit, "ms") {
            Some(time_ms) => ticks = (time_ms + 1e-6) as u32,
            None if args
                .vocabulary
                .signals
                .iter()
                .any(|it| it.labels.is_empty() && is_alike(&it.unit))
                && !unit.is_empty() =>
            {
                values.push((size, unit));
            }
            None => {
                return Err(args.flaw(
                    "no signal is measured in this unit",
                    "write a unit such as deg, A or ms",
                ));
            }
        }
    }
    if matches!(&values[..], [(_, unit)] if convert(1.0, unit, "%").is_some()) {
        let message = "this would compare only the signals that are measured in %";
        return Err(
            args.flaw(message, "give a tolerance for each unit, as in `within 0.5 deg and 5 %`")
        );
    }
    Ok(Tolerance::Within { values, ticks })
}

/// Where a scenario's snapshot belongs. `ordinal` counts its earlier snapshot steps.
pub fn path(project: &Project, scenario: &Scenario, ordinal: usize) -> PathBuf {
    let count = if ordinal == 0 { String::new() } else { format!("-{}", ordinal + 1) };
    project.snapshot_folder().join(format!("{}{count}{SUFFIX}", scenario.id))
}

pub struct Place<'a> {
    pub path: &'a Path,
    /// The seed of the trace, where it is known.
    pub seed: Option<u64>,
    /// Whether to leave a candidate if the snapshot differs or is missing.
    pub propose: bool,
}

pub fn judge(
    trace: &Trace,
    window: &Window,
    tolerance: &Tolerance,
    place: &Place,
) -> Result<Verdict, Verdict> {
    for channel in trace.channels.iter().filter(|channel| channel.signal.source != Source::Target) {
        Series::of(channel.signal.clone()).samples_in(trace, window)?;
    }
    let part = part_in(trace, window);
    let fresh = summary::summarise(&part, place.seed);
    let in_whole_trace =
        |tick: u32| window.ticks().nth(tick as usize).map_or(window.last(), |it| it as u32);
    let mut verdict = match stored(place.path) {
        Ok(stored) => {
            let mut verdict = compare::compare(&stored, &fresh, &part, tolerance, &in_whole_trace);
            if let Some((then, now)) = stored
                .seed
                .zip(place.seed)
                .filter(|(then, now)| then != now && !verdict.outcome.is_pass())
            {
                verdict.detail += &format!(
                    " (the snapshot was made with seed {then}, and this run has seed {now})"
                );
            }
            verdict
        }
        Err(reason) => Verdict { at_s: None, ..Verdict::new(false, 0, reason) },
    };
    if place.propose {
        propose(&fresh, place.path, &mut verdict);
    }
    Ok(verdict)
}

fn stored(path: &Path) -> Result<Snapshot, String> {
    if !path.exists() {
        return Err("there is no accepted snapshot".to_owned());
    }
    read_text(path, MAX_FILE_BYTES).and_then(|text| Snapshot::parse(&text)).map_err(|problem| {
        let line = problem.line().map(|line| format!(":{line}")).unwrap_or_default();
        format!("the snapshot {}{line} cannot be read: {}", path.display(), problem.message())
    })
}

fn propose(fresh: &Snapshot, path: &Path, verdict: &mut Verdict) {
    let candidate = path.with_extension(&CANDIDATE_SUFFIX[1..]);
    if verdict.outcome.is_pass() {
        // An old candidate must not be accepted over a snapshot that is right again.
        drop(std::fs::remove_file(candidate));
        return;
    }
    verdict.detail += &match write_atomically(&candidate, |file| write!(file, "{fresh}")) {
        Ok(()) => "; see the change with `gaitrig snapshot review`".to_owned(),
        Err(error) => format!("; {error}"),
    };
}

/// The window's samples, end to end, as a trace of their own.
fn part_in<'a>(trace: &'a Trace, window: &Window) -> Cow<'a, Trace> {
    if window.sample_count() == trace.ticks() as usize {
        return Cow::Borrowed(trace);
    }
    let channel = |whole: &Channel| Channel {
        signal: whole.signal.clone(),
        values: window.ticks().map(|tick| whole.values[tick]).collect(),
    };
    let (mut markers, mut start_in_part) = (Vec::new(), 0);
    for span in window.spans() {
        let from = trace.markers.partition_point(|marker| (marker.tick as usize) < span.start);
        let inside =
            trace.markers[from..].iter().take_while(|marker| (marker.tick as usize) < span.end);
        let moved = |tick: u32| tick - span.start as u32 + start_in_part;
        markers.extend(inside.map(|it| Marker {
            tick: moved(it.tick),
            end_tick: it.end_tick.map(moved),
            ..it.clone()
        }));
        start_in_part += span.len() as u32;
    }
    Cow::Owned(Trace { channels: trace.channels.iter().map(channel).collect(), markers })
}
