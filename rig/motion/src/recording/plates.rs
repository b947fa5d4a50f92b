//! Force plates, for the stances that they catch.
//!
//! A plate does not say whose foot is on it, or whether all of the foot is. So a contact is the
//! recorded foot's only if it begins and ends with one of its stances, and carries the body.

use std::ops::Range;

use super::signal::{median, range, runs};
use super::swings::{self, Swing};
use crate::pose::{CONTACT_PCT, GRAVITY_M_S2};

/// How far a contact's end may be from the stance's: this, or this share of the stance.
const REACH_S: f64 = 0.12;
const REACH_SHARE: f64 = 0.12;
/// The mean over the middle of a stance, from a slow walk to a run.
const CARRIED_PCT: Range<f64> = 65.0..300.0;
/// Above any landing.
const HIGHEST_PCT: f64 = 1000.0;
/// A light load that lasts for more of a stance is the other foot's, on the plate's edge.
const LIGHT_SHARE: f64 = 0.09;
/// A plate that never shows more has only noise on it.
const LEAST_PEAK_N: f64 = 50.0;

/// The load in one stance.
pub struct Caught {
    /// It comes before the swing of this index.
    pub stance: usize,
    /// With a row of each swing, so that the load's crossings are in it.
    pub rows: Range<usize>,
    pub load_pct: Vec<f64>,
}

/// The time from each landing to the next lift. The first and the last have no start and no end.
pub fn stances(swings: &[Swing]) -> impl Iterator<Item = Range<f64>> {
    let starts = [f64::NEG_INFINITY].into_iter().chain(swings.iter().map(|swing| swing.strike_s));
    let ends = swings.iter().map(|swing| swing.toe_off_s).chain([f64::INFINITY]);
    starts.zip(ends).map(|(from_s, to_s)| from_s..to_s)
}

/// Takes each plate's load in each row.
pub fn catch(plates_pct: &[Vec<f64>], swings: &[Swing], rate_hz: f64) -> Vec<Caught> {
    let mut contacts: Vec<(&[f64], Range<usize>)> = Vec::new();
    for plate in plates_pct {
        let is_loaded =
            |rows: &Range<usize>| plate[rows.clone()].iter().any(|&it| it > 4.0 * CONTACT_PCT);
        let own = runs(plate.len(), |row| plate[row] > CONTACT_PCT).filter(is_loaded);
        contacts.extend(own.map(|rows| (&plate[..], rows)));
    }
    contacts.sort_by_key(|(_, rows)| rows.start);
    let last_row = plates_pct.first().map_or(0, Vec::len);
    let seconds = |row: usize| row as f64 / rate_hz;
    let caught = stances(swings).enumerate().filter_map(|(stance, times)| {
        let (is_begun, is_ended) = (times.start > 0.0, times.end < seconds(last_row));
        let (from_s, to_s) = (times.start.max(0.0), times.end.min(seconds(last_row)));
        let reach_s = REACH_S.max(REACH_SHARE * (to_s - from_s).min(2.0));
        if from_s >= to_s || !is_begun && !is_ended {
            return None;
        }
        let first = contacts.partition_point(|(_, rows)| seconds(rows.start) < from_s - reach_s);
        let near = contacts[first..].iter().take_while(|(_, rows)| seconds(rows.start) < to_s);
        // A foot may lie across two plates. But where the recording cuts a stance, it cuts the
        // other foot's too, which only the end that is left tells apart.
        let own: Vec<_> = near
            .filter(|(_, rows)| seconds(rows.end) < to_s + reach_s)
            .filter(|(_, rows)| rows.start > 0 || !is_begun && seconds(rows.end) > to_s - reach_s)
            .filter(|(_, rows)| {
                rows.end < last_row || !is_ended && seconds(rows.start) < from_s + reach_s
            })
            .collect();
        let (start, end) = (own.first()?.1.start, own.iter().map(|(_, rows)| rows.end).max()?);
        // A recording that begins just before a landing shows no swing, and nor does one that ends so.
        let rows = if is_begun { start.saturating_sub(1) } else { 0 }..if is_ended {
            last_row.min(end + 1)
        } else {
            last_row
        };
        let load = |row: usize| -> f64 {
            let on = own.iter().filter(|(_, rows)| (rows.start..rows.end + 2).contains(&(row + 1)));
            on.map(|(plate, _)| plate[row].max(0.0)).sum()
        };
        let load_pct: Vec<f64> = rows.clone().map(load).collect();
        let is_timely = seconds(start) < from_s + reach_s && seconds(end) > to_s - reach_s;
        let is_believed = is_timely
            && load_pct.iter().all(|&load| load < HIGHEST_PCT)
            && is_whole(&load_pct, is_begun && is_ended);
        is_believed.then_some(Caught { stance, rows, load_pct })
    });
    caught.collect()
}

/// Whether the body's weight is on the plates throughout the middle of a stance, and comes and
/// goes briskly.
fn is_whole(load_pct: &[f64], has_both_ends: bool) -> bool {
    let middle = &load_pct[load_pct.len() / 4..load_pct.len() - load_pct.len() / 4];
    let mean_pct = middle.iter().sum::<f64>() / middle.len() as f64;
    let is_held = middle.iter().all(|&load| load > CARRIED_PCT.start / 2.0);
    let is_light = |load: &&f64| **load < 4.0 * CONTACT_PCT;
    let light_ends = [
        load_pct.iter().take_while(is_light).count(),
        load_pct.iter().rev().take_while(is_light).count(),
    ];
    let is_held = is_held
        && light_ends.iter().all(|&rows| rows as f64 <= 2.0 + LIGHT_SHARE * load_pct.len() as f64);
    if has_both_ends {
        CARRIED_PCT.contains(&mean_pct) && is_held
    } else {
        mean_pct < CARRIED_PCT.end
    }
}

/// As [`catch`], from newtons of either sign. Also gives the mass, which may be estimated.
pub fn catch_newtons(
    plates_n: &[Vec<f64>],
    body_mass_kg: Option<f64>,
    swings: &[Swing],
    rate_hz: f64,
) -> Option<(Vec<Caught>, f64)> {
    let plates_n: Vec<Vec<f64>> = plates_n.iter().filter_map(|plate| upwards(plate)).collect();
    let with_weight = |weight_n: f64| {
        let in_pct =
            |plate: &Vec<f64>| plate.iter().map(|force_n| 100.0 * force_n / weight_n).collect();
        catch(&plates_n.iter().map(in_pct).collect::<Vec<_>>(), swings, rate_hz)
    };
    let weight_n = match body_mass_kg {
        Some(mass_kg) => mass_kg * GRAVITY_M_S2,
        None => {
            // Over a stride, each foot carries half of the weight on average.
            let guess_n = range(plates_n.iter().flatten())?.1 / 1.2;
            let half_stride_rows = swings::stride_s(swings)? * rate_hz / 2.0;
            let rows = plates_n[0].len();
            let whole = with_weight(guess_n)
                .into_iter()
                .filter(|it| it.rows.start > 0 && it.rows.end < rows);
            median(
                whole
                    .map(|it| it.load_pct.iter().sum::<f64>() / 100.0 * guess_n / half_stride_rows),
            )?
        }
    };
    Some((with_weight(weight_n), weight_n / GRAVITY_M_S2))
}

/// Positive under a foot, and zero without one.
fn upwards(force_n: &[f64]) -> Option<Vec<f64>> {
    let (lowest, highest) = range(force_n)?;
    let peak_n = if highest > -lowest { highest } else { lowest };
    let unloaded = force_n.iter().copied().filter(|force_n| force_n.abs() < peak_n.abs() / 10.0);
    let zero_n = median(unloaded).unwrap_or(0.0);
    let zeroed = force_n.iter().map(|force_n| (force_n - zero_n) * peak_n.signum());
    (peak_n.abs() > LEAST_PEAK_N).then(|| zeroed.collect())
}
