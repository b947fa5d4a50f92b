//! How closely one signal follows another.

use gaitrig_trace::Signal;

use super::spans::lowest_by;
use super::{Check, Claim, Judged, Limit, Needs, Reach, Reader, Series, Window};
use crate::verdict::Verdict;
use crate::words::{Args, Flaw, Form, units};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Measure {
    Rms,
    Mean,
    Largest,
    RSquared,
}

#[derive(Debug)]
struct Difference {
    measure: Measure,
    /// The estimate less the truth.
    error: Series,
    truth: Series,
    limit: Limit,
    reach: Reach,
}

pub static FORMS: &[Form<Claim>] = &[
    Form {
        pattern: "the (RMS|mean|largest|maximum) difference between the {signal} and the {signal} (is|stays) {limit}",
        about: "A figure of the absolute difference over the window; with `stays`, also over each whole stride.",
        example: "from 1 s, the RMS difference between the knee angle and the knee reference is below 5 deg",
        build: |args| {
            let measure =
                [Measure::Rms, Measure::Mean, Measure::Largest, Measure::Largest][args.way()];
            read(args, measure)
        },
    },
    Form {
        pattern: "the (R²|R2|R^2|R squared) of the {signal} against the {signal} (is|stays) {limit}",
        about: "One less the squared error of the first signal, over the variance of the second.",
        example: "from 1 s, the R² of the knee angle against the knee reference is above 0.8",
        build: |args| {
            args.way();
            read(args, Measure::RSquared)
        },
    },
];

fn read(args: &mut Args, measure: Measure) -> Result<Claim, Flaw> {
    let (estimate, truth) = (args.numeric_series()?, args.numeric_series()?);
    let (reach, error) = (Reach::of_figure(args), args.compared(&estimate, &truth)?);
    let Signal { unit, source, .. } = &estimate.signal;
    let subject = match measure {
        Measure::RSquared => Signal::quantity("R²", *source, ""),
        _ => Signal::quantity("difference", *source, unit),
    };
    Ok(Difference { measure, limit: args.figure_limit(&subject)?, error, truth, reach }.into())
}

impl Check for Difference {
    fn judge(&self, reader: &Reader, window: &Window) -> Judged {
        let truth = &self.truth;
        let (errors, window) = self.error.samples_in(reader, window)?;
        let error = |tick: usize| f64::from(errors[tick].abs());
        let (worst, _) = lowest_by(window.ticks(), |tick| -error(tick));
        let mean_square = || mean(&window, |tick| error(tick) * error(tick));
        let (name, figure) = match self.measure {
            Measure::Rms => ("RMS difference", mean_square().sqrt()),
            Measure::Mean => ("mean difference", mean(&window, error)),
            Measure::Largest => ("largest difference", error(worst as usize)),
            Measure::RSquared => {
                let truths = truth.samples(reader)?;
                if window.ticks().all(|tick| truths[tick] == truths[worst as usize]) {
                    return Err(Verdict::not_exercised(format!(
                        "{truth} never changes, so there is no R²"
                    )));
                }
                let factor = units::convert(1.0, &truth.signal.unit, &self.error.signal.unit)
                    .unwrap_or(f64::NAN);
                let true_value = |tick: usize| f64::from(truths[tick]) * factor;
                let centre = mean(&window, true_value);
                let variance =
                    mean(&window, |tick| (true_value(tick) - centre) * (true_value(tick) - centre));
                ("R²", 1.0 - mean_square() / variance)
            }
        };
        Ok(self
            .error
            .showing(self.limit.judge_figure(&format!("the {name}"), figure, worst), Vec::new()))
    }

    fn needs(&self) -> Needs<'_> {
        Needs::AllRows
    }

    fn subject(&self) -> Option<&Series> {
        Some(&self.error)
    }

    fn reach(&self) -> Reach {
        self.reach
    }
}

pub(super) fn mean(window: &Window, of: impl Fn(usize) -> f64) -> f64 {
    window.ticks().map(of).sum::<f64>() / window.sample_count() as f64
}
