//! How much a signal moves: in one tick, for each second, or over the whole window.

use super::always::{Always, spread};
use super::spans::lowest_by;
use super::{Bound, Check, Claim, Judged, Limit, Needs, Reach, Reader, Series, Window};
use crate::words::{Args, Flaw, Form, units};

#[derive(Debug)]
struct InAll(Series, Limit);

pub static FORMS: &[Form<Claim>] = &[
    Form {
        pattern: "the {signal} (changes|rises|falls) by (less than|at most) {value} [per tick|per second]",
        about: "Each sample of the window against the sample before it. A rate such as `900 deg/s` is 0.9 deg in each tick.",
        example: "the knee reference changes by less than 1 deg per tick",
        build: |args| {
            let (series, direction, side) = (args.numeric_series()?, args.way(), 2 * args.way());
            let (series, most) = step_or_rate(args, &series)?;
            let unit = series.signal.unit.clone();
            let bound = match direction {
                0 => Bound { series: series.size(), limit: Limit::one_sided(side, most, &unit) },
                1 => Bound { series, limit: Limit::one_sided(side, most, &unit) },
                _ => Bound { series, limit: Limit::one_sided(side + 1, -most, &unit) },
            };
            Ok(Always(bound, Reach::Samples).into())
        },
    },
    Form {
        pattern: "the {signal} changes by (less than|at most) {value} in all",
        about: "The highest and the lowest sample of the window are that close.",
        example: "the winding temperature changes by less than 20 degC in all",
        build: |args| {
            let (series, side) = (args.numeric_series()?, 2 * args.way());
            let limit =
                Limit::one_sided(side, args.tolerance(&series.signal)?, &series.signal.unit);
            Ok(InAll(series, limit).into())
        },
    },
];

/// Reads `{value} [per tick|per second]`: what it limits, and the limit in that series' unit.
fn step_or_rate(args: &mut Args, series: &Series) -> Result<(Series, f64), Flaw> {
    let (signal, rate) = (&series.signal, series.rate());
    let (value, written) = args.quantity();
    let as_step = units::convert(value, &written, &signal.unit);
    let found = match args.way() {
        0 => as_step.map(|most| (series.step(), most)),
        1 => as_step.map(|most| (rate.clone(), most)),
        _ if as_step.is_some() => {
            let most = units::show(value, &written);
            let help = format!(
                "write `{most} per tick`, `{most} per second` or `changes by … {most} in all`"
            );
            return Err(args.flaw("this does not say in what time", help));
        }
        _ => units::convert(value, &written, &rate.signal.unit).map(|most| (rate.clone(), most)),
    };
    match found {
        Some(_) if value < 0.0 => {
            Err(args.flaw("this cannot be negative", "leave out the minus sign"))
        }
        Some(found) => Ok(found),
        None => Err(args.flaw(
            format!("{series} does not change in this unit"),
            format!(
                "write `{} per tick`, or `{}`",
                units::show(value, &signal.unit),
                units::show(value, &rate.signal.unit)
            ),
        )),
    }
}

impl Check for InAll {
    fn judge(&self, reader: &Reader, window: &Window) -> Judged {
        let Self(series, limit) = self;
        let (values, window) = series.samples_in(reader, window)?;
        let start = values[window.first() as usize];
        let (furthest, _) =
            lowest_by(window.ticks(), |tick| -f64::from((values[tick] - start).abs()));
        let verdict = limit.judge_figure(
            &format!("the change in {series}"),
            spread(&values, &window),
            furthest,
        );
        Ok(series.showing(verdict, Vec::new()))
    }

    fn needs(&self) -> Needs<'_> {
        Needs::AllRows
    }

    fn subject(&self) -> Option<&Series> {
        Some(&self.0)
    }

    fn reach(&self) -> Reach {
        Reach::Count
    }
}
