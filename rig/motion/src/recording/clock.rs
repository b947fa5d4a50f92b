//! When each row was sampled, and values moved onto an even clock.

use std::ops::RangeInclusive;

use gaitrig_text::Problem;

use super::{Remarks, mapping, signal};
use crate::formats::TIME_COLUMNS;
use crate::settings::{Mapping, Settings};
use crate::table::{Table, check_size, too_large};

const RATES_HZ: RangeInclusive<f64> = 5.0..=20_000.0;
const MAX_LENGTH_S: f64 = 4.0 * 3600.0;
/// A longer step than this many usual ones has lost a row.
const GAP_STEPS: f64 = 1.75;

#[derive(Debug)]
pub struct Clock {
    pub rate_hz: f64,
    /// Samples of the even clock.
    pub samples: usize,
    /// Each row that counts, and its time from the first.
    rows: Vec<(usize, f64)>,
}

impl Clock {
    pub fn of(table: &Table, settings: &Settings, remarks: &mut Remarks) -> Result<Self, Problem> {
        let times_s = times_s(table, settings, remarks)?;
        let mut rows: Vec<(usize, f64)> = Vec::with_capacity(times_s.len());
        for (row, time_s) in times_s.iter().map(|time_s| time_s - times_s[0]).enumerate() {
            let last_s = rows.last().map_or(f64::NEG_INFINITY, |&(_, time_s)| time_s);
            if !time_s.is_finite() {
                return Err(table
                    .problem_in_row(row, "this row has no time")
                    .help("fill it in, or remove the row"));
            } else if time_s < last_s {
                let help = "sort the rows by time, and keep one trial in a file";
                return Err(table.problem_in_row(row, "time runs backwards here").help(help));
            } else if time_s > last_s {
                rows.push((row, time_s));
            }
        }
        let repeats = times_s.len() - rows.len();
        if repeats * 50 > times_s.len() || rows.len() < 2 {
            return Err(table
                .problem(format!("{repeats} rows have the same time as the row before"))
                .help("export the time with more decimals, or give `rate_hz` in a motion file"));
        } else if repeats > 0 {
            remarks.warnings.push(format!("rows left out for repeating a time: {repeats}"));
        }
        let length_s = rows[rows.len() - 1].1;
        let rate_hz = match even_rate_hz(&rows) {
            Some(rate_hz) => {
                rows.iter_mut().enumerate().for_each(|(index, row)| row.1 = index as f64 / rate_hz);
                rate_hz
            }
            None => {
                let step_s = signal::median(rows.windows(2).map(|pair| pair[1].1 - pair[0].1));
                let rate_hz = (10.0 / step_s.unwrap_or(length_s)).round() / 10.0;
                remarks.notes.push(format!(
                    "the rows are unevenly spaced, and were resampled to {rate_hz} Hz"
                ));
                rate_hz
            }
        };
        check_rate(table, rate_hz)?;
        if length_s > MAX_LENGTH_S {
            return Err(too_large(&format!("{MAX_LENGTH_S} s")).in_file(&table.path));
        }
        let samples = (rows[rows.len() - 1].1 * rate_hz + 1e-3) as usize + 1;
        check_size(samples, 1).map_err(|problem| problem.in_file(&table.path))?;
        Ok(Self { rate_hz, samples, rows })
    }

    /// Takes a value for each row, and gives one for each sample of `even`: NaN where there is none.
    pub fn resample(&self, values: &[f64], even: &Self) -> Vec<f64> {
        let point = |index: usize| {
            let &(row, time_s) = self.rows.get(index)?;
            Some((time_s, values[row])).filter(|(_, value)| value.is_finite())
        };
        let (mut index, near_s) = (0, 1e-4 / self.rate_hz);
        let samples = (0..even.samples).map(|sample| {
            let time_s = sample as f64 / even.rate_hz;
            while self.rows.get(index + 1).is_some_and(|next| next.1 <= time_s + near_s) {
                index += 1;
            }
            let from = point(index)?;
            if time_s - from.0 <= near_s {
                return Some(from.1);
            }
            let to = point(index + 1).filter(|to| (to.0 - from.0) * self.rate_hz <= GAP_STEPS)?;
            let (before, after) = (index.checked_sub(1).and_then(point), point(index + 2));
            let slopes = [
                signal::slope(before.unwrap_or(from), to),
                signal::slope(from, after.unwrap_or(to)),
            ];
            Some(signal::hermite(from, to, slopes, time_s))
        });
        samples.map(|value| value.unwrap_or(f64::NAN)).collect()
    }
}

fn check_rate(table: &Table, rate_hz: f64) -> Result<(), Problem> {
    if RATES_HZ.contains(&rate_hz) {
        return Ok(());
    }
    let (lowest, highest) = RATES_HZ.into_inner();
    Err(table
        .problem(format!("a rate of {rate_hz:.3} Hz is outside {lowest} to {highest} Hz"))
        .help("in a motion file, give `rate_hz`, or the time's unit: `time = { column = \"…\", unit = \"ms\" }`"))
}

fn times_s(table: &Table, settings: &Settings, remarks: &mut Remarks) -> Result<Vec<f64>, Problem> {
    if let Some(time) = &settings.time {
        if settings.rate_hz.is_some() || time.file.is_some() {
            return Err(Problem::new("`time` goes with neither `rate_hz` nor a `file` of its own")
                .help("remove one"));
        }
        return mapping::time_s(table, time, remarks);
    }
    if let Some(rate_hz) = settings.rate_hz.or(table.rate_hz) {
        check_rate(table, rate_hz)?;
        let frame =
            |row: usize| table.frames.as_ref().map_or(row as f64, |frames| frames[row] - frames[0]);
        return Ok((0..table.rows()).map(|row| frame(row) / rate_hz).collect());
    }
    for (name, unit) in TIME_COLUMNS {
        if let Some(column) = table.find(name)? {
            return mapping::time_s(
                table,
                &Mapping::named(name).with_unit(column.unit.as_deref().or(unit)),
                remarks,
            );
        }
    }
    Err(table.problem("this recording states no rate, and has no column called time_s").help(
        "in a motion file, give `rate_hz = 100`, or `time = { column = \"…\", unit = \"ms\" }`",
    ))
}

/// The rate, if the times are those of an even clock, rounded or a little jittery.
fn even_rate_hz(rows: &[(usize, f64)]) -> Option<f64> {
    let steps = (rows.len() - 1) as f64;
    let rate_hz = steps / rows[rows.len() - 1].1;
    let misses = rows.iter().enumerate().map(|(index, row)| (row.1 * rate_hz - index as f64).abs());
    let worst_miss = misses.fold(0.0, f64::max);
    let has_gap = rows.windows(2).any(|pair| (pair[1].1 - pair[0].1) * rate_hz > GAP_STEPS);
    // The last time is rounded too, which hides a whole rate such as 60 Hz.
    let is_whole = (rate_hz.round() / rate_hz - 1.0).abs() * steps <= worst_miss;
    let rate_hz = if is_whole { rate_hz.round() } else { (rate_hz * 1e6).round() / 1e6 };
    (worst_miss < 0.75 && !has_gap).then_some(rate_hz)
}
