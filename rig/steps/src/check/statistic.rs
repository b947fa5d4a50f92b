//! One figure of a signal over the window.

use super::difference::mean;
use super::spans::lowest_by;
use super::{Check, Claim, Judged, Limit, Needs, Reach, Reader, Series, Window};
use crate::verdict::Verdict;
use crate::words::{Args, Flaw, Form};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Figure {
    Mean,
    Rms,
    Highest,
    Lowest,
    Peak,
}

#[derive(Debug)]
struct Statistic {
    figure: Figure,
    series: Series,
    limit: Limit,
    reach: Reach,
}

pub static FORMS: &[Form<Claim>] = &[
    Form {
        pattern: "the (mean|RMS|highest|maximum|lowest|minimum|peak) {signal} (is|stays) {limit}",
        about: "That figure of the window's samples; with `stays`, also of each whole stride, or with no strides, each second. \
                A peak can be negative: the highest sample, the one furthest from zero, and that one's size must all keep to the limit.",
        example: "the highest knee angle is above 30 deg",
        build: |args| {
            let (figure, series) = subject(args)?;
            let reach = Reach::of_figure(args);
            Ok(Statistic { figure, limit: args.figure_limit(&series.signal)?, series, reach }
                .into())
        },
    },
    Form {
        pattern: "the (mean|RMS|highest|maximum|lowest|minimum|peak) {signal} (of|in) every stride is {limit}",
        about: "The same as `in every stride, the …`.",
        example: "from 2 s, the peak knee angle of each stride is between 40 deg and 80 deg",
        build: |args| {
            let ((figure, series), _) = (subject(args)?, args.way());
            let reach = Reach::FigureOfEachStride;
            Ok(Statistic { figure, limit: args.figure_limit(&series.signal)?, series, reach }
                .into())
        },
    },
];

fn subject(args: &mut Args) -> Result<(Figure, Series), Flaw> {
    use Figure::{Highest, Lowest, Mean, Peak, Rms};
    Ok(([Mean, Rms, Highest, Highest, Lowest, Lowest, Peak][args.way()], args.numeric_series()?))
}

impl Check for Statistic {
    fn judge(&self, reader: &Reader, window: &Window) -> Judged {
        let Self { figure, series, limit, .. } = self;
        let (values, window) = series.samples_in(reader, window)?;
        let value = |tick: usize| f64::from(values[tick]);
        let extreme = |sign: f64| {
            let (tick, _) = lowest_by(window.ticks(), |tick| sign * value(tick));
            (value(tick as usize), tick)
        };
        let judge = |name: &str, (figure, tick)| {
            series.draw(limit.judge_figure(&format!("the {name} of {series}"), figure, tick), limit)
        };
        Ok(match figure {
            Figure::Mean => judge("mean", (mean(&window, value), window.last())),
            Figure::Rms => judge(
                "RMS",
                (mean(&window, |tick| value(tick) * value(tick)).sqrt(), window.last()),
            ),
            Figure::Highest => judge("highest value", extreme(-1.0)),
            Figure::Lowest => judge("lowest value", extreme(1.0)),
            Figure::Peak => {
                let (highest, (lowest, at)) = (extreme(-1.0), extreme(1.0));
                let mut readings = vec![judge("peak", highest)];
                if -lowest > highest.0 {
                    readings.extend([
                        judge("size of the negative peak", (-lowest, at)),
                        judge("negative peak", (lowest, at)),
                    ]);
                }
                self.one_of(readings)
            }
        })
    }

    fn needs(&self) -> Needs<'_> {
        Needs::AllRows
    }

    fn subject(&self) -> Option<&Series> {
        Some(&self.series)
    }

    fn reach(&self) -> Reach {
        self.reach
    }

    fn shows_an_answer(&self, _: &Reader, _: u32) -> bool {
        // More samples could not break it.
        let (is_open_above, is_open_below) = self.limit.is_open();
        self.reach == Reach::Figure
            && match self.figure {
                Figure::Highest | Figure::Peak => is_open_above,
                Figure::Lowest => is_open_below,
                Figure::Mean | Figure::Rms => false,
            }
    }
}

impl Statistic {
    /// A peak that is too large in any reading fails. Any other disagreement shows nothing.
    fn one_of(&self, readings: Vec<Verdict>) -> Verdict {
        let agree = readings.iter().all(|it| it.outcome == readings[0].outcome);
        let is_too_large = self.limit.is_open() == (false, true) && self.limit.holds(0.0);
        let mut verdict = Verdict::worst(readings);
        if !agree {
            let name = &self.series.signal.name;
            verdict.detail += &format!(
                "; write `the highest {name}`, `the lowest {name}` or `the highest size of the {name}`"
            );
        }
        if agree || is_too_large { verdict } else { Verdict::not_exercised(verdict.detail) }
    }
}
