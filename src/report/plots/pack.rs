//! Samples as short text, which `assets/samples.js` reads back.
//!
//! A sample is two numbers: three times the ticks since the sample before, plus one if it has no
//! proper value or two if it is absent; then, if it has a value, its change in counts, with the sign
//! in the lowest bit. A number is written five bits a character, lowest first, and a sixth bit says
//! that more follow.

use gaitrig_trace::is_absent;

const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// The power of ten that is one count, for `digits` significant digits of the samples' span.
pub fn exponent(values: impl Iterator<Item = f32>, digits: i32) -> i32 {
    let proper = values.filter(|value| value.is_finite()).map(f64::from);
    let (lowest, highest) = proper.fold((f64::MAX, f64::MIN), |(a, b), it| (a.min(it), b.max(it)));
    let span = if highest > lowest { highest - lowest } else { lowest.abs() };
    if span == 0.0 || highest < lowest {
        return 0;
    }
    libm::floor(libm::log10(span)) as i32 + 1 - digits
}

pub fn pack(samples: impl Iterator<Item = (usize, f32)>, exponent: i32) -> String {
    let counts_per_unit = libm::pow(10.0, f64::from(-exponent));
    let (mut text, mut last_tick, mut last_counts) = (String::new(), 0, 0);
    for (tick, value) in samples {
        let kind = u64::from(!value.is_finite()) + u64::from(is_absent(value));
        push(&mut text, (tick - last_tick) as u64 * 3 + kind);
        last_tick = tick;
        if value.is_finite() {
            let counts = libm::round(f64::from(value) * counts_per_unit) as i64;
            push(&mut text, counts.abs_diff(last_counts) * 2 + u64::from(counts < last_counts));
            last_counts = counts;
        }
    }
    text.shrink_to_fit();
    text
}

fn push(text: &mut String, mut number: u64) {
    while number >= 32 {
        text.push(DIGITS[32 + (number % 32) as usize].into());
        number /= 32;
    }
    text.push(DIGITS[number as usize].into());
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case(&[-5.0, 60.0], -2)]
    #[case(&[24.0, 24.0], -2)]
    #[case(&[1000.0, 1000.5, f32::INFINITY], -4)]
    #[case(&[f32::MIN, f32::MAX], 35)]
    #[case(&[0.0], 0)]
    #[case(&[f32::NAN], 0)]
    fn a_count_is_a_small_part_of_the_span(#[case] values: &[f32], #[case] expected: i32) {
        assert_eq!(exponent(values.iter().copied(), 4), expected);
    }

    #[test]
    fn samples_are_written_as_the_header_says() {
        // 0 and 30; 3 * 11 + 1 = 2 + 32 * 1; 3 and 2 * 2 + 1; 3 + 2.
        let samples = [(0, 1.5), (11, f32::NAN), (12, 1.3), (13, gaitrig_trace::ABSENT)];
        assert_eq!(pack(samples.into_iter(), -1), "AeiBDFF");
    }
}
