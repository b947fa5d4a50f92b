//! CLME's regression, by the normalised least squares of Vallery et al. (equations 2 to 6).

use gaitrig_bench::Activity;
use gaitrig_text::Problem;
use nalgebra::{Matrix4, SMatrix, SVector, Vector4};

use crate::report::REFERENCE;
use crate::score::mean;
use crate::{Error, Fit, Kind, Model, Row, Runner, Walk, speeds};

const COLUMNS: [&str; 6] = [
    "sound hip angle",
    "sound knee angle",
    "sound hip velocity",
    "sound knee velocity",
    "recorded knee angle",
    "recorded knee velocity",
];
/// In degrees, or degrees a second. Less than this is a sensor's noise.
const LEAST_DEVIATION: f64 = 1.0;
/// The least eigenvalue of the inputs' correlations; gait has about 0.02 or more.
const LEAST_INDEPENDENCE: f64 = 0.002;
/// Walks closer than this in cadence share a regression.
const SAME_CADENCE_SPM: f64 = 5.0;

/// One sample of [`COLUMNS`]: four inputs, then two outputs.
type Observation = SVector<f64, 6>;

#[derive(Clone, Copy, Debug)]
pub struct ClmeOptions {
    pub activity: Activity,
    /// Noise that each input is taken to have, as a share of its variance. It trades accuracy on
    /// this wearer for smaller weights, which suit others better. The paper has 0.
    pub ridge: f64,
}

pub fn fit_clme(walks: &[Walk], options: ClmeOptions, runner: &mut Runner) -> Result<Fit, Error> {
    let regressions = regress_walks(&walks.iter().collect::<Vec<_>>(), options.ridge)?;
    let mut model = Model::new(Kind::Clme);
    set_rows(&mut model, options.activity.name(), &[&regressions]);
    scored(model, walks, options.activity, runner)
}

/// Level walking, with a regression for each of up to five speeds. Each walk is taken to be at one.
pub fn fit_clme_by_speed(walks: &[Walk], ridge: f64, runner: &mut Runner) -> Result<Fit, Error> {
    let timed = walks.iter().map(|walk| Ok((walk.cadence_spm()?, walk)));
    let mut timed = timed.collect::<Result<Vec<_>, Problem>>()?;
    timed.sort_by(|a, b| a.0.total_cmp(&b.0));
    let fit_group = |group: &[(f64, &Walk)]| {
        let walks: Vec<_> = group.iter().map(|it| it.1).collect();
        Ok((mean(group.iter().map(|it| it.0)), regress_walks(&walks, ridge)?))
    };
    let groups = speeds::group(&timed, |it| it.0, SAME_CADENCE_SPM).into_iter().map(fit_group);
    let groups = groups.collect::<Result<Vec<_>, Problem>>()?;
    if groups.len() < 2 {
        let why =
            format!("a fit by speed needs cadences {SAME_CADENCE_SPM} steps/min or more apart");
        return Err(Problem::new(why)
            .help("add a slower or a faster walk, or drop --by-speed")
            .into());
    }
    let mut model = Model::new(Kind::Clme);
    model.set("clme by speed cadence", speeds::rows(&groups).map(|it| it.0), 1);
    set_rows(&mut model, "by speed", &speeds::rows(&groups).map(|it| &it.1).collect::<Vec<_>>());
    scored(model, walks, Activity::Level, runner)
}

fn regress_walks(walks: &[&Walk], ridge: f64) -> Result<[Regression; 2], Problem> {
    let observations: Vec<_> = walks.iter().flat_map(|walk| observations(walk)).collect();
    regress(&observations, ridge).map_err(|problem| match walks {
        [walk] => problem.in_file(&walk.name),
        _ => problem,
    })
}

fn set_rows(model: &mut Model, name: &str, all: &[&[Regression; 2]]) {
    model.set(&format!("clme {name} angle"), all.iter().flat_map(|it| it[0].weights), 4);
    model.set(&format!("clme {name} velocity"), all.iter().flat_map(|it| it[1].weights), 4);
    // A perfect fit would have the filter divide by zero.
    let noise = all.iter().flat_map(|it| it.iter().map(|row| row.residual.max(0.1)));
    model.set(&format!("clme {name} noise"), noise, 2);
}

fn scored(
    model: Model,
    walks: &[Walk],
    activity: Activity,
    runner: &mut Runner,
) -> Result<Fit, Error> {
    let (mut rows, mut notes) = (Vec::new(), Vec::new());
    for walk in walks {
        let outcome = runner.run(&model, activity, walk)?;
        for (estimate, signal) in [("regression", "clme angle"), (REFERENCE, "knee reference")] {
            rows.push(Row {
                recording: walk.name.clone(),
                estimate,
                score_deg: outcome.score(signal)?,
            });
        }
        notes.extend(outcome.trip());
    }
    Ok(Fit::new(model, rows, notes))
}

fn observations<'a>(walk: &'a Walk) -> impl Iterator<Item = Observation> + 'a {
    walk.training().iter().map(|&index| {
        let it = &walk.samples[index];
        let [hip, knee, hip_dps, knee_dps, recorded] = [
            it.sound_hip_deg,
            it.sound_knee_deg,
            it.sound_hip_dps,
            it.sound_knee_dps,
            it.recorded_knee_deg,
        ]
        .map(f64::from);
        [hip, knee, hip_dps, knee_dps, recorded, walk.recorded_knee_dps(index)].into()
    })
}

#[derive(Debug)]
struct Regression {
    /// A row of the paper's K, and then of its k.
    weights: [f64; 5],
    /// RMS.
    residual: f64,
}

fn regress(observations: &[Observation], ridge: f64) -> Result<[Regression; 2], Problem> {
    let count = observations.len() as f64;
    let means = observations.iter().sum::<Observation>() / count;
    let products = observations.iter().map(|it| (it - means) * (it - means).transpose());
    let covariance = products.sum::<SMatrix<f64, 6, 6>>() / count;
    let deviations = covariance.diagonal().map(f64::sqrt);
    let still = |deviation: &f64| deviation.is_nan() || *deviation < LEAST_DEVIATION;
    if let Some(column) = deviations.iter().position(still) {
        return Err(Problem::new(format!("the {} is standing still", COLUMNS[column]))
            .help("check that column, and its unit, with `gaitrig inspect`"));
    }
    let correlations = covariance.component_div(&(deviations * deviations.transpose()));
    let inputs: Matrix4<f64> = correlations.fixed_view::<4, 4>(0, 0).into();
    check_independent(inputs)?;

    let factors = (inputs + Matrix4::identity() * ridge).cholesky();
    let factors = factors.ok_or_else(|| Problem::new("the inputs are collinear"))?;
    let solve = |output: usize| {
        let shared: Vector4<f64> = correlations.fixed_view::<4, 1>(0, output).into();
        let normalised = factors.solve(&shared);
        let k = normalised.component_div(&deviations.fixed_rows::<4>(0)) * deviations[output];
        let constant = means[output] - k.dot(&means.fixed_rows::<4>(0));
        let errors =
            observations.iter().map(|it| k.dot(&it.fixed_rows::<4>(0)) + constant - it[output]);
        let residual = mean(errors.map(|error| error * error)).sqrt();
        Regression { weights: [k[0], k[1], k[2], k[3], constant], residual }
    };
    Ok([solve(4), solve(5)])
}

fn check_independent(correlations: Matrix4<f64>) -> Result<(), Problem> {
    let eigen = correlations.symmetric_eigen();
    let (weakest, independence) = eigen.eigenvalues.argmin();
    if independence >= LEAST_INDEPENDENCE {
        return Ok(());
    }
    let shares = eigen.eigenvectors.column(weakest);
    let tied = COLUMNS.iter().zip(&shares).filter(|(_, share)| share.abs() > 0.1);
    let tied: Vec<_> = tied.map(|(name, _)| format!("the {name}")).collect();
    Err(Problem::new(format!(
        "the inputs are collinear: {} follow from one another",
        tied.join(" and ")
    ))
    .note("their weights would be set by noise, and be huge")
    .help("check that hip and knee are different columns, and real gait rather than one sine"))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The paper's matrices for level gait.
    const ROWS: [[f64; 5]; 2] =
        [[-0.050, 0.105, -0.125, 0.012, 21.73], [18.481, 7.911, -1.78, 0.67, -573.82]];

    /// The inputs are four harmonics, which are uncorrelated.
    fn exact_observations() -> Vec<Observation> {
        let observe = |step: u32| {
            let wave = |order: f64| {
                10.0 * order
                    + 20.0 * libm::sin(order * f64::from(step) * std::f64::consts::TAU / 100.0)
            };
            let inputs = [wave(1.0), wave(2.0), wave(3.0), wave(4.0), 1.0];
            let [angle, velocity] =
                ROWS.map(|row| row.iter().zip(inputs).map(|(a, b)| a * b).sum());
            [inputs[0], inputs[1], inputs[2], inputs[3], angle, velocity].into()
        };
        (0..100).map(observe).collect()
    }

    #[test]
    fn recovers_the_matrices_that_made_the_data() {
        for (found, row) in regress(&exact_observations(), 0.0).unwrap().iter().zip(ROWS) {
            assert!(found.weights.iter().zip(row).all(|(a, b)| (a - b).abs() < 1e-9), "{found:?}");
            assert!(found.residual < 1e-9);
        }
    }

    #[test]
    fn noise_as_large_as_the_inputs_halves_their_weights() {
        let [angle, _] = regress(&exact_observations(), 1.0).unwrap();
        assert!((0..4).all(|input| (angle.weights[input] - ROWS[0][input] / 2.0).abs() < 1e-9));
    }
}
