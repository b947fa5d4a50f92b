//! Arithmetic on evenly sampled signals.

use std::f64::consts::{PI, SQRT_2};
use std::ops::Range;

/// The lowest and the highest, NaN aside.
pub fn range<'a>(values: impl IntoIterator<Item = &'a f64>) -> Option<(f64, f64)> {
    let numbers = values.into_iter().filter(|value| !value.is_nan());
    numbers.map(|&value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// As [`range`], without the few values at each end that a spike could give.
pub fn bulk(values: &[f64]) -> Option<(f64, f64)> {
    let mut values: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
    let last = values.len().checked_sub(1)?;
    let few = (last / 500).max(5).min(last / 10);
    let mut nth = |index| *values.select_nth_unstable_by(index, f64::total_cmp).1;
    Some((nth(few), nth(last - few)))
}

/// NaN aside.
pub fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.filter(|value| !value.is_nan()).collect();
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The longest stretches of `0..length` in which `holds`.
pub fn runs(length: usize, holds: impl Fn(usize) -> bool) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = (end..length).find(|&index| holds(index))?;
        end = (start..length).find(|&index| !holds(index)).unwrap_or(length);
        Some(start..end)
    })
}

/// Far below any sensor's noise, and short to print.
pub fn round(value: f64) -> f64 {
    (value * 1e6).round() / 1e6 + 0.0
}

pub fn slope(from: (f64, f64), to: (f64, f64)) -> f64 {
    (to.1 - from.1) / (to.0 - from.0)
}

/// The cubic through two points with these slopes.
pub fn hermite(from: (f64, f64), to: (f64, f64), slopes: [f64; 2], at: f64) -> f64 {
    let (span, rise) = (to.0 - from.0, to.1 - from.1);
    let t = (at - from.0) / span;
    let (early, late) = (slopes[0] * span - rise, rise - slopes[1] * span);
    from.1 + t * (rise + (1.0 - t) * ((1.0 - t) * early + t * late))
}

/// Takes two or more values.
pub fn derivative(values: &[f64], rate_hz: f64) -> Vec<f64> {
    let slopes = (0..values.len()).map(|index| {
        let (from, to) = (index.saturating_sub(1), (index + 1).min(values.len() - 1));
        (values[to] - values[from]) * rate_hz / (to - from) as f64
    });
    slopes.collect()
}

/// An angle from a gyroscope. What is slower than any stride is taken for drift, and gives way to
/// `mean`. NaN stays NaN.
pub fn integral(rates: &[f64], rate_hz: f64, mean: f64) -> Vec<f64> {
    const DRIFT_HZ: f64 = 0.15;
    let (mut sum, mut last) = (0.0, 0.0);
    let sums = rates.iter().map(|&rate| {
        let rate = if rate.is_nan() { last } else { rate };
        sum += (std::mem::replace(&mut last, rate) + rate) / (2.0 * rate_hz);
        sum
    });
    let sums: Vec<f64> = sums.collect();
    let drift = low_pass(&sums, rate_hz, DRIFT_HZ);
    (0..rates.len())
        .map(|i| if rates[i].is_nan() { f64::NAN } else { sums[i] - drift[i] + mean })
        .collect()
}

/// A second-order Butterworth filter, run both ways so that it delays nothing.
pub fn low_pass(values: &[f64], rate_hz: f64, cutoff_hz: f64) -> Vec<f64> {
    if cutoff_hz > 0.4 * rate_hz || values.len() < 3 {
        return values.to_vec();
    }
    // Mirroring the signal about each end point lets the filter settle outside it.
    let last = values.len() - 1;
    let margin = ((2.0 * rate_hz / cutoff_hz) as usize).min(last);
    let before = (1..=margin).rev().map(|index| 2.0 * values[0] - values[index]);
    let after = (1..=margin).map(|index| 2.0 * values[last] - values[last - index]);
    let mut padded: Vec<f64> = before.chain(values.iter().copied()).chain(after).collect();
    let k = libm::tan(PI * cutoff_hz / rate_hz);
    let norm = 1.0 / (1.0 + SQRT_2 * k + k * k);
    let (b, a1, a2) = (k * k * norm, 2.0 * (k * k - 1.0) * norm, (1.0 - SQRT_2 * k + k * k) * norm);
    for _ in 0..2 {
        let (mut inputs, mut outputs) = ([padded[0]; 2], [padded[0]; 2]);
        for value in &mut padded {
            let output =
                b * (*value + 2.0 * inputs[0] + inputs[1]) - a1 * outputs[0] - a2 * outputs[1];
            (inputs, outputs) = ([*value, inputs[0]], [output, outputs[0]]);
            *value = output;
        }
        padded.reverse();
    }
    padded[margin..=margin + last].to_vec()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use rstest::rstest;

    use super::*;

    fn sine(hz: f64) -> Vec<f64> {
        (0..2000).map(|index| libm::sin(TAU * hz * f64::from(index) / 100.0)).collect()
    }

    /// Two passes of a Butterworth filter give half at the cutoff.
    #[rstest]
    #[case(0.5, 1.0)]
    #[case(8.0, 0.5)]
    #[case(40.0, 0.0)]
    fn the_filter_has_its_gain_and_no_delay(#[case] hz: f64, #[case] gain: f64) {
        let (input, output) = (sine(hz), low_pass(&sine(hz), 100.0, 8.0));
        assert!((100..1900).all(|index| (output[index] - gain * input[index]).abs() < 1e-3));
    }

    #[test]
    fn integration_drops_a_gyroscopes_bias() {
        let biased: Vec<f64> = sine(1.0).iter().map(|rate| 20.0 * TAU * rate + 5.0).collect();
        let angles = integral(&biased, 100.0, 10.0);
        let expected = |index: usize| 10.0 - 20.0 * libm::cos(TAU * index as f64 / 100.0);
        assert!((700..1300).all(|index| (angles[index] - expected(index)).abs() < 0.5));
    }
}
