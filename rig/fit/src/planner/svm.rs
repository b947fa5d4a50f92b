//! Support vector regression with a linear kernel, by smartcore. Its solver draws no random numbers.

use gaitrig_text::Problem;
use smartcore::linalg::basic::matrix::DenseMatrix;
use smartcore::svm::Kernels;
use smartcore::svm::svr::{SVR, SVRParameters};

use crate::score::mean;

pub const FEATURES: usize = 3;
pub type Features = [f64; FEATURES];

/// Errors below this cost nothing: strides at one speed differ by as much.
const TUBE_M_S: f64 = 0.03;
const COST: f64 = 1.0;
/// The solver keeps a kernel row for each example, and more strides than this teach it nothing new.
const MOST_EXAMPLES: usize = 1000;
/// A feature that varies less than this is not blown up to the others' size.
const LEAST_DEVIATION: f64 = 0.01;

/// The weight of each feature, and then the constant.
pub fn linear_weights(examples: &[(Features, f64)]) -> Result<[f64; FEATURES + 1], Problem> {
    let kept = || examples.iter().step_by(examples.len().div_ceil(MOST_EXAMPLES).max(1));
    let means: Features = std::array::from_fn(|it| mean(kept().map(|example| example.0[it])));
    let deviations: Features = std::array::from_fn(|it| {
        let offsets = kept().map(|example| example.0[it] - means[it]);
        mean(offsets.map(|offset| offset * offset)).sqrt().max(LEAST_DEVIATION)
    });
    let matrix = |rows: Vec<Features>| {
        let standardised = |row: &Features| {
            (0..FEATURES).map(|it| (row[it] - means[it]) / deviations[it]).collect()
        };
        DenseMatrix::from_2d_vec(&rows.iter().map(standardised).collect::<Vec<Vec<f64>>>())
    };
    let solve = || {
        let inputs = matrix(kept().map(|example| example.0).collect())?;
        let speeds: Vec<_> = kept().map(|example| example.1).collect();
        let parameters =
            SVRParameters::default().with_eps(TUBE_M_S).with_c(COST).with_kernel(Kernels::linear());
        // A linear machine is known by its answers at each unit vector and at the origin.
        let corner = |axis| std::array::from_fn(|it| f64::from(it == axis));
        let corners = matrix((0..=FEATURES).map(corner).collect())?;
        SVR::fit(&inputs, &speeds, &parameters)?.predict(&corners)
    };
    let answers = solve().map_err(|error| {
        Problem::new(format!("the support vector machine found no fit: {error}"))
    })?;
    let constant = answers[FEATURES];
    Ok(std::array::from_fn(|it| if it < FEATURES { answers[it] - constant } else { constant }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_a_plane_to_within_its_tube_and_ignores_an_outlier() {
        let plane =
            |[rate, deviation, range]: Features| 1.5 * rate + 2.0 * deviation - 0.2 * range - 0.5;
        let grid =
            (0..64).map(|n| [n % 4, n / 4 % 4, n / 16].map(|step| 0.5 + 0.2 * f64::from(step)));
        let mut examples: Vec<_> =
            grid.clone().map(|features| (features, plane(features))).collect();
        examples.push(([0.7; FEATURES], 9.0));
        let [a, b, c, constant] = linear_weights(&examples).unwrap();
        for features in grid {
            let speed = a * features[0] + b * features[1] + c * features[2] + constant;
            assert!((speed - plane(features)).abs() < TUBE_M_S + 0.005, "{features:?}: {speed}");
        }
    }
}
