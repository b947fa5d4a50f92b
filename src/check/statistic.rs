//! One figure of a signal over the window.

use gaitrig_trace::Trace;

use super::difference::mean;
use super::series::lowest_by;
use super::{Check, Claim, Judged, LIMITS, Limit, Series, Window};
use crate::words::Form;

#[derive(Clone, Copy, Debug)]
enum Figure {
    Mean,
    Rms,
    Highest,
    Lowest,
}

#[derive(Debug)]
struct Statistic {
    figure: Figure,
    series: Series,
    limit: Limit,
}

pub static FORMS: &[Form<Claim>] = &[Form {
    pattern: "the (mean|RMS|highest|maximum|peak|lowest|minimum) {signal} (is|stays) {limit}",
    about: "That figure of the window's samples.",
    example: "the highest knee angle is above 30 deg",
    build: |args| {
        let figure = match args.way() {
            0 => Figure::Mean,
            1 => Figure::Rms,
            2..=4 => Figure::Highest,
            _ => Figure::Lowest,
        };
        let series = args.numeric_series()?;
        args.way();
        Ok(Statistic { figure, limit: args.about(&series.signal, LIMITS)?, series }.into())
    },
}];

impl Check for Statistic {
    fn judge(&self, trace: &Trace, window: &Window) -> Judged {
        let Self { figure, series, limit } = self;
        let values = series.samples_in(trace, window)?;
        let value = |tick: usize| f64::from(values[tick]);
        let extreme = |sign: f64| {
            let (tick, _) = lowest_by(window.ticks(), |tick| sign * value(tick));
            (value(tick as usize), tick)
        };
        let (name, (figure, tick)) = match figure {
            Figure::Mean => ("mean", (mean(window, value), window.last())),
            Figure::Rms => {
                ("RMS", (mean(window, |tick| value(tick) * value(tick)).sqrt(), window.last()))
            }
            Figure::Highest => ("highest value", extreme(-1.0)),
            Figure::Lowest => ("lowest value", extreme(1.0)),
        };
        Ok(series.draw(limit.judge_figure(&format!("the {name} of {series}"), figure, tick), limit))
    }
}
