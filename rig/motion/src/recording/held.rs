//! Gaps that a lab filled with zeros or with the last value. They become gaps again.

use std::ops::Range;

use super::signal::{range, runs};
use super::{Channels, Remarks};
use crate::units::Quantity;

/// A shorter one is a spike, or a sensor that is slower than the file.
const SHORTEST_HOLD_S: f64 = 0.05;
/// How many times a jump is longer than the step beside it.
const JUMP_STEPS: f64 = 3.0;
/// A joint that turns this fast cannot stop dead, or start so.
const BRISK_DPS: f64 = 100.0;
const BRISK_FOR_S: f64 = 0.03;

/// The stretches of `shortest` rows or more in which nothing changes. `step` is the distance
/// between two rows.
pub fn stills(
    rows: usize,
    shortest: usize,
    step: impl Fn(usize, usize) -> f64,
) -> Vec<Range<usize>> {
    let repeats = runs(rows, |row| row > 0 && step(row - 1, row) == 0.0);
    repeats.map(|rows| rows.start - 1..rows.end).filter(|rows| rows.len() >= shortest).collect()
}

/// Whether movement jumps into a still stretch, and whether out of it, by more than `least`.
pub fn jumps(
    still: &Range<usize>,
    rows: usize,
    least: f64,
    step: impl Fn(usize, usize) -> f64,
) -> [bool; 2] {
    let (first, last) = (still.start, still.end - 1);
    let is_jump = |[inside, edge, beyond]: [usize; 3]| {
        let (jump, usual) = (step(inside, edge), step(edge, beyond));
        jump > least && usual > 0.0 && jump > JUMP_STEPS * usual
    };
    [
        first >= 2 && is_jump([first, first - 1, first - 2]),
        last + 2 < rows && is_jump([last, last + 1, last + 2]),
    ]
}

pub fn to_gaps(channels: &mut Channels, rate_hz: f64, remarks: &mut Remarks) {
    for (&channel, values) in channels {
        let quantity = Quantity::of(channel);
        let least = match quantity {
            Quantity::Angle => 5.0,
            Quantity::AngularRate => 100.0,
            Quantity::Acceleration => 0.5,
            // These rest at zero.
            _ => continue,
        };
        let Some((lowest, highest)) = range(values.iter()) else { continue };
        let step = |a: usize, b: usize| (values[a] - values[b]).abs();
        let shortest = ((SHORTEST_HOLD_S * rate_hz).ceil() as usize).max(3);
        let mut held = stills(values.len(), shortest, step);
        held.retain(|still| {
            let value = values[still.start];
            let [jumps_in, jumps_out] = jumps(still, values.len(), least, step);
            if quantity != Quantity::Angle {
                return value == 0.0 && (jumps_in || jumps_out);
            }
            // At the end of its range it is clipped, which is only warned of.
            let is_extreme = (value - lowest).min(highest - value) < (highest - lowest) / 100.0;
            jumps_out
                || (jumps_in && value == 0.0)
                || !is_extreme && stops_dead(values, still, rate_hz)
        });
        if let Some(first) = held.first() {
            remarks.warnings.push(format!(
                "{} stands still while the leg moves, which is taken for a gap: {}, the first at {:.2} s of the file",
                channel.name(),
                held.len(),
                first.start as f64 / rate_hz
            ));
        }
        held.into_iter().for_each(|rows| values[rows].fill(f64::NAN));
    }
}

/// Whether the joint turns briskly right up to the stretch, and from it. An end of the file hides one.
fn stops_dead(values: &[f64], still: &Range<usize>, rate_hz: f64) -> bool {
    let reach = ((BRISK_FOR_S * rate_hz).ceil() as usize).max(2);
    let sides = [
        still.start.checked_sub(reach).map(|from| &values[from..=still.start]),
        values.get(still.end - 1..still.end + reach),
    ];
    let is_brisk = |side: &&[f64]| {
        let is_moving = side.windows(2).filter(|pair| pair[0] != pair[1]).count() > 1;
        is_moving && (side[reach] - side[0]).abs() * rate_hz / reach as f64 > BRISK_DPS
    };
    sides.iter().any(Option::is_some) && sides.iter().flatten().all(is_brisk)
}
