//! A signal keeps to a limit at every sample of the window.

use gaitrig_trace::Trace;

use super::series::{first_where, lowest_by};
use super::{Check, Claim, Judged, LIMITS, Limit, Series, Window};
use crate::verdict::Verdict;
use crate::words::Form;
use crate::words::units::show_tick;

#[derive(Debug)]
struct Always {
    series: Series,
    limit: Limit,
}

pub static FORMS: &[Form<Claim>] = &[
    Form {
        pattern: "the {signal} (stays|is) {limit}",
        about: "The limit holds at every sample of the window.",
        example: "the knee angle stays between -5 deg and 100 deg",
        build: |args| {
            let series = args.series()?;
            args.way();
            Ok(Always { limit: args.about(&series.signal, LIMITS)?, series }.into())
        },
    },
    Form {
        pattern: "the {signal} (is never|never becomes|never goes) {limit}",
        about: "The limit holds at no sample of the window.",
        example: "the state is never \"lockout\"",
        build: |args| {
            let series = args.series()?;
            args.way();
            Ok(Always { limit: args.about(&series.signal, LIMITS)?.negated(args)?, series }.into())
        },
    },
];

impl Check for Always {
    fn judge(&self, trace: &Trace, window: &Window) -> Judged {
        let Self { series, limit } = self;
        let values = series.samples_in(trace, window)?;
        let broken = window.spans().find_map(|span| {
            first_where(&values[span.clone()], |value| !limit.holds(value))
                .map(|it| (span.start + it) as u32)
        });
        let seen =
            |tick: u32| format!("{} at {}", series.show(values[tick as usize]), show_tick(tick));
        if let Some(tick) =
            crossing(&values, window, limit).filter(|tick| broken.is_none_or(|it| *tick < it))
        {
            let detail = format!(
                "{series} {}, and passes that on its way to {}",
                limit.demand(),
                seen(tick)
            );
            let verdict = Verdict::new(false, tick, detail);
            return Ok(series.draw(
                limit.measure(verdict, limit.forbidden_level().unwrap_or_default(), 0.0),
                limit,
            ));
        }
        let verdict = match (limit.is_label(), broken) {
            (true, None) => {
                Verdict::new(true, window.first(), format!("{series} is {limit} throughout"))
            }
            (true, Some(tick)) => {
                let broken_ms =
                    window.ticks().filter(|tick| !limit.holds(values[*tick])).count() as f64;
                let detail = format!("{series} is {}, and {}", seen(tick), limit.demand());
                Verdict::new(false, tick, detail).with_margin(
                    -broken_ms,
                    "ms",
                    window.sample_count() as f64,
                )
            }
            (false, _) => {
                let (worst, _) = lowest_by(window.ticks(), |tick| limit.margin(values[tick]));
                let tick = broken.unwrap_or(worst);
                let mut detail = format!("{series} is {}, and {}", seen(tick), limit.demand());
                if tick != worst {
                    detail += &format!("; at its worst it is {}", seen(worst));
                }
                let verdict = Verdict::new(broken.is_none(), tick, detail);
                limit.measure(verdict, values[worst as usize], spread(&values, window))
            }
        };
        Ok(series.draw(verdict, limit))
    }
}

/// The first tick at which the signal has stepped over a band that it must keep out of.
fn crossing(values: &[f32], window: &Window, limit: &Limit) -> Option<u32> {
    let level = limit.forbidden_level()?;
    let mut ticks = window.spans().flat_map(|span| span.start + 1..span.end);
    ticks.find(|tick| (values[tick - 1] < level) != (values[*tick] < level)).map(|tick| tick as u32)
}

/// From the lowest sample to the highest.
pub(super) fn spread(values: &[f32], window: &Window) -> f64 {
    let widen = |(lowest, highest): (f32, f32), tick: usize| {
        let value = values[tick];
        (if value < lowest { value } else { lowest }, if value > highest { value } else { highest })
    };
    let (lowest, highest) = window.ticks().fold((f32::INFINITY, f32::NEG_INFINITY), widen);
    f64::from(highest) - f64::from(lowest)
}
