//! How well an estimate follows the truth.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Score {
    pub rms: f64,
    /// Of the error's size, so that errors of opposite sign do not cancel.
    pub mean: f64,
    pub largest: f64,
    /// The share of the truth's variance that the estimate explains. Negative if the truth's mean
    /// would have done better.
    pub r_squared: f64,
}

impl Score {
    /// Takes pairs of estimate and truth. With none, or with a NaN among them, all is NaN.
    pub fn of(pairs: &[(f64, f64)]) -> Self {
        let sizes = || pairs.iter().map(|(estimate, truth)| (estimate - truth).abs());
        let mean_square = mean(sizes().map(|size| size * size));
        let mean_truth = mean(pairs.iter().map(|pair| pair.1));
        let variance = mean(pairs.iter().map(|pair| (pair.1 - mean_truth) * (pair.1 - mean_truth)));
        Self {
            rms: mean_square.sqrt(),
            mean: mean(sizes()),
            largest: if mean_square.is_nan() { f64::NAN } else { sizes().fold(0.0, f64::max) },
            r_squared: 1.0 - mean_square / variance,
        }
    }
}

pub(crate) fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_a_sum_by_hand() {
        let score = Score::of(&[(3.0, 0.0), (6.0, 10.0)]);
        assert_eq!(score, Score { rms: 12.5_f64.sqrt(), mean: 3.5, largest: 4.0, r_squared: 0.5 });
    }

    #[test]
    fn nothing_and_nan_never_look_good() {
        for pairs in [&[][..], &[(1.0, 1.0), (f64::NAN, 2.0)]] {
            let Score { rms, mean, largest, r_squared } = Score::of(pairs);
            assert!([rms, mean, largest, r_squared].iter().all(|value| value.is_nan()));
        }
    }
}
