//! Sorts walks into the rows of a table by speed.

/// The rows of the firmware's tables.
const SPEEDS: usize = 5;

/// Cuts walks that are in order of `pace` at the widest gaps, into at most [`SPEEDS`] groups that
/// are on average `apart` or more.
pub fn group<T>(all: &[T], pace: impl Fn(&T) -> f64, apart: f64) -> Vec<&[T]> {
    let gap = |cut: usize| pace(&all[cut]) - pace(&all[cut - 1]);
    let mut cuts: Vec<_> = (1..all.len()).collect();
    cuts.sort_by(|&a, &b| gap(b).total_cmp(&gap(a)));
    let span: f64 = cuts.iter().map(|&cut| gap(cut)).sum();
    cuts.truncate(((span / apart) as usize).min(SPEEDS - 1));
    cuts.retain(|&cut| gap(cut) > 0.0);
    cuts.extend([0, all.len()]);
    cuts.sort_unstable();
    cuts.dedup();
    cuts.windows(2).map(|ends| &all[ends[0]..ends[1]]).collect()
}

/// A table with fewer groups than rows repeats its fastest.
pub fn rows<T>(groups: &[T]) -> impl Iterator<Item = &T> {
    groups.iter().chain(groups.last().into_iter().cycle()).take(SPEEDS)
}
