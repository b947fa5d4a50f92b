//! Picks the ticks of a signal that a plot shows. Nothing is averaged: each point is a true sample
//! at its true time.

use std::borrow::Cow;
use std::ops::Range;

use gaitrig_trace::{Channel, is_absent};

use crate::check::{extremes, first_where};

/// About `points` ticks in order, and all those in `whole`.
pub fn ticks_to_keep(channel: &Channel, points: usize, whole: &[Range<usize>]) -> Vec<usize> {
    let Channel { signal, values } = channel;
    let all = || without_repeats(values, 0..values.len());
    if values.len() <= points {
        return all();
    }
    // A label seldom changes, so that all of it mostly fits.
    let changes = || values.windows(2).filter(|it| it[0].to_bits() != it[1].to_bits()).count();
    if !signal.labels.is_empty() && 2 * changes() <= points {
        return all();
    }
    let mut kept = vec![0, values.len() - 1];
    kept.extend(whole.iter().flat_map(|span| span.start..span.end.min(values.len())));
    let width = values.len().div_ceil((points / 2).max(1));
    for (index, bucket) in values.chunks(width).enumerate() {
        let keep = |offset| kept.push(index * width + offset);
        match signal.labels.is_empty() {
            true => ends_of(bucket, keep),
            false => each_label(bucket, |value| signal.label(value).is_some(), keep),
        }
    }
    // A plain sort would be linked from a dependency that is not optimised.
    kept.sort_unstable_by_key(|tick| *tick);
    kept.dedup();
    without_repeats(values, kept.into_iter())
}

/// The lowest and the highest sample, and the first and the last that is absent, and that is no
/// finite number otherwise.
fn ends_of(bucket: &[f32], mut keep: impl FnMut(usize)) {
    let mut proper = Cow::Borrowed(bucket);
    if first_where(bucket, |value| !value.is_finite()).is_some() {
        for is_wanted_absent in [true, false] {
            let is_one = |value: &f32| !value.is_finite() && is_absent(*value) == is_wanted_absent;
            let ends = [bucket.iter().position(is_one), bucket.iter().rposition(is_one)];
            ends.into_iter().flatten().for_each(&mut keep);
        }
        proper.to_mut().retain(|value| value.is_finite());
    }
    if !proper.is_empty() {
        let first = |extreme: f32| bucket.iter().position(|value| *value == extreme);
        <[f32; 2]>::from(extremes(&proper)).into_iter().filter_map(first).for_each(keep);
    }
}

/// The first sample of each label, the first that stands for none, and the last sample.
fn each_label(bucket: &[f32], is_label: impl Fn(f32) -> bool, mut keep: impl FnMut(usize)) {
    let mut seen = Vec::new();
    for (offset, &value) in bucket.iter().enumerate() {
        let label = is_label(value).then_some(value);
        if !seen.contains(&label) {
            seen.push(label);
            keep(offset);
        }
    }
    keep(bucket.len() - 1);
}

/// Leaves only the two ends of a level stretch.
fn without_repeats(values: &[f32], ticks: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut kept: Vec<usize> = Vec::new();
    for tick in ticks {
        let is_same = |other: usize| values[other].to_bits() == values[tick].to_bits();
        match &mut kept[..] {
            [.., before, last] if is_same(*before) && is_same(*last) => *last = tick,
            _ => kept.push(tick),
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use gaitrig_trace::{Signal, Source};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn wave(ticks: usize) -> Channel {
        let values = (0..ticks).map(|tick| libm::sinf(tick as f32 / 40.0)).collect();
        Channel { signal: Signal::quantity("x", Source::Plant, ""), values }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 64,
            rng_seed: RngSeed::Fixed(7),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn one_tick_of_anything_unusual_is_kept(
            ticks in 3..5000_usize,
            place in 0.0..1.0_f64,
            points in 0..400_usize,
        ) {
            // Side by side, so that they compete for one bucket.
            let at = (place * (ticks - 2) as f64) as usize;
            let mut channel = wave(ticks);
            channel.values[at..at + 3].copy_from_slice(&[1.01, f32::NAN, -1.01]);
            let kept = ticks_to_keep(&channel, points, &[]);
            prop_assert!((at..at + 3).all(|tick| kept.contains(&tick)));
            prop_assert!(kept.is_sorted_by(|a, b| a < b) && kept.len() <= points + 5);
            prop_assert_eq!((kept[0], kept[kept.len() - 1]), (0, ticks - 1));
        }

        #[test]
        fn a_label_that_lasts_one_tick_is_kept_among_flicker(at in 0..3000_usize) {
            let signal = Signal::labelled("x", Source::Firmware, &["a", "b", "c"]);
            let mut values: Vec<f32> = (0..3000).map(|tick| (tick % 2 * 2) as f32).collect();
            values[at] = 1.0;
            let kept = ticks_to_keep(&Channel { signal, values }, 50, &[]);
            prop_assert!(kept.contains(&at) && kept.len() <= 80);
        }
    }

    #[test]
    fn a_nan_among_absent_samples_is_kept() {
        let mut channel = wave(9000);
        channel.values[1000..8000].fill(gaitrig_trace::ABSENT);
        channel.values[4321] = f32::NAN;
        assert!(ticks_to_keep(&channel, 10, &[]).contains(&4321));
    }

    #[test]
    fn every_tick_around_a_violation_is_kept() {
        let kept = ticks_to_keep(&wave(9000), 40, &[4000..4100, 8990..9050]);
        assert!((4000..4100).chain(8990..9000).all(|tick| kept.contains(&tick)));
    }

    #[test]
    fn a_label_changes_at_its_exact_tick() {
        let signal = Signal::labelled("x", Source::Firmware, &["a", "b"]);
        let values = (0..9000).map(|tick| f32::from((3001..3004).contains(&tick))).collect();
        let kept = ticks_to_keep(&Channel { signal, values }, 10, &[]);
        assert_eq!(kept, [0, 3000, 3001, 3003, 3004, 8999]);
    }
}
