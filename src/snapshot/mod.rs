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
use gaitrig_trace::{Channel, Marker, Trace};

use crate::check::{Check, Judged, Reach, Reader, Series, Tolerance, Window};
use crate::feature::Scenario;
use crate::project::Project;
use crate::verdict::Verdict;
use file::Snapshot;

pub const SUFFIX: &str = ".snap";
pub const CANDIDATE_SUFFIX: &str = ".snap.new";
pub const MAX_FILE_BYTES: u64 = 256 << 20;

/// Where a scenario's snapshot belongs. `ordinal` counts its earlier snapshot steps.
pub fn path(project: &Project, scenario: &Scenario, ordinal: usize) -> PathBuf {
    let count = if ordinal == 0 { String::new() } else { format!("-{}", ordinal + 1) };
    project.snapshot_folder().join(format!("{}{count}{SUFFIX}", scenario.id))
}

#[derive(Debug)]
pub struct Comparison<'a> {
    pub tolerance: &'a Tolerance,
    pub path: &'a Path,
    /// The seed of the trace, where it is known.
    pub seed: Option<u64>,
    /// Whether to leave a candidate if the snapshot differs or is missing.
    pub propose: bool,
}

impl Check for Comparison<'_> {
    fn judge(&self, reader: &Reader, window: &Window) -> Judged {
        // The firmware's signals have no value while the power is off, so those ticks are left out.
        let mut window = window.clone();
        for channel in reader.channels.iter().filter(|channel| channel.signal.source.is_pinned()) {
            window = Series::of(channel.signal.clone()).samples_in(reader, &window)?.1.into_owned();
        }
        Ok(compared(reader, &window, self))
    }

    fn reach(&self) -> Reach {
        Reach::Samples
    }

    /// It claims only that the run is as it was.
    fn shows_an_answer(&self, _: &Reader, _: u32) -> bool {
        true
    }
}

fn compared(trace: &Trace, window: &Window, place: &Comparison) -> Verdict {
    let part = part_in(trace, window);
    let fresh = summary::summarise(&part, place.seed);
    let in_whole_trace =
        |tick: u32| window.ticks().nth(tick as usize).map_or(window.last(), |it| it as u32);
    let mut verdict = match stored(place.path) {
        Ok(stored) => {
            let mut verdict =
                compare::compare(&stored, &fresh, &part, place.tolerance, &in_whole_trace);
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
    verdict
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
