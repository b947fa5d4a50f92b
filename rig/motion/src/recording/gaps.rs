//! Cuts a recording to the time range, trims its empty ends, and bridges its short gaps.

use std::ops::Range;

use gaitrig_text::Problem;

use super::signal::{hermite, runs, slope};
use super::{Channels, Remarks};
use crate::settings::Settings;

pub const USUAL_MAX_GAP_S: f64 = 0.1;

/// Leaves two or more samples and no NaN. Gives the time in the file of what is now the first.
pub fn close(
    channels: &mut Channels,
    rate_hz: f64,
    settings: &Settings,
    remarks: &mut Remarks,
) -> Result<f64, Problem> {
    let seconds = |row: usize| row as f64 / rate_hz;
    let rows = channels.values().map(Vec::len).min().unwrap_or(0);
    let wanted = time_range(rows, rate_hz, settings)?;
    let is_whole = |row: &usize| channels.values().all(|values| !values[*row].is_nan());
    let kept = match (wanted.clone().find(is_whole), wanted.clone().rfind(is_whole)) {
        (Some(first), Some(last)) if first < last => first..last + 1,
        _ => {
            let is_empty =
                |values: &[f64]| values[wanted.clone()].iter().all(|value| value.is_nan());
            let message = match channels.iter().find(|(_, values)| is_empty(values)) {
                Some((channel, _)) => format!("{} has no values", channel.name()),
                None => "there are not two samples that have every channel".to_owned(),
            };
            return Err(Problem::new(message).help("check the columns, `from_s` and `to_s`"));
        }
    };
    if kept != wanted {
        let (from_s, to_s) = (seconds(kept.start), seconds(kept.end - 1));
        remarks.notes.push(format!(
            "empty ends were trimmed: it plays from {from_s:.2} s to {to_s:.2} s of the file"
        ));
    }
    let max_gap_s = settings.max_gap_s.unwrap_or(USUAL_MAX_GAP_S);
    for (channel, values) in channels {
        let name = channel.name();
        *values = values[kept.clone()].to_vec();
        let gaps: Vec<Range<usize>> = runs(values.len(), |row| values[row].is_nan()).collect();
        let Some(longest) = gaps.iter().max_by_key(|gap| gap.len()) else { continue };
        let (length_s, at_s) = (seconds(longest.len()), seconds(kept.start + longest.start));
        if length_s > max_gap_s + 1e-9 {
            let (before_s, after_s) = (at_s - seconds(1), at_s + length_s);
            return Err(Problem::new(format!("{name} has a gap of {length_s:.2} s, at {at_s:.2} s of the file"))
                .note(format!("gaps are bridged up to {max_gap_s} s"))
                .help(format!(
                    "in a motion file, keep one side of it with `to_s = {before_s:.2}` or `from_s = {after_s:.2}`, or raise `max_gap_s`"
                )));
        }
        gaps.iter().for_each(|gap| bridge(values, gap));
        let (count, length_ms) = (gaps.len(), length_s * 1e3);
        remarks.warnings.push(format!(
            "{name} had gaps, which were bridged: {count}, the longest {length_ms:.0} ms at {at_s:.2} s of the file"
        ));
    }
    Ok(seconds(kept.start))
}

fn time_range(rows: usize, rate_hz: f64, settings: &Settings) -> Result<Range<usize>, Problem> {
    let row = |time_s: f64| (time_s * rate_hz).round() as usize;
    let (first, last) =
        (settings.from_s.map_or(0, row), settings.to_s.map_or(rows.saturating_sub(1), row));
    if first >= last || last > rows {
        let length_s = rows.saturating_sub(1) as f64 / rate_hz;
        return Err(Problem::new(format!(
            "the time range is empty, or outside this recording's {length_s:.2} s"
        ))
        .help("`from_s` and `to_s` count from the file's first row"));
    }
    Ok(first..rows.min(last + 1))
}

/// Takes a gap with a value on each side.
pub fn bridge(values: &mut [f64], gap: &Range<usize>) {
    let point =
        |row: usize| Some((row as f64, *values.get(row)?)).filter(|(_, value)| !value.is_nan());
    let (from, to) =
        (((gap.start - 1) as f64, values[gap.start - 1]), (gap.end as f64, values[gap.end]));
    let slopes = [
        point(gap.start.wrapping_sub(2)).map_or(slope(from, to), |before| slope(before, from)),
        point(gap.end + 1).map_or(slope(from, to), |after| slope(to, after)),
    ];
    for row in gap.clone() {
        values[row] = hermite(from, to, slopes, row as f64);
    }
}
