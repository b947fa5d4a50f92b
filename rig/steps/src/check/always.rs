//! A signal keeps to a limit at every sample of the window.

use gaitrig_trace::Source;

use super::runs::Runs;
use super::spans::{extremes, first_where, lowest_by};
use super::{Bound, Check, Claim, Judged, Reach, Reader, Window, boot};
use crate::verdict::Verdict;
use crate::words::Form;
use crate::words::units::show_tick;

#[derive(Debug)]
pub(super) struct Always(pub Bound, pub Reach);

pub static FORMS: &[Form<Claim>] = &[
    Form {
        pattern: "the {signal} (stays|is always|is) {limit}",
        about: "The limit holds at every sample of the window. `stays` and `is always` need a stretch of time, not single samples.",
        example: "the knee angle stays between -5 deg and 100 deg",
        build: |args| {
            let (series, reach) =
                (args.series()?, [Reach::Stays, Reach::Throughout, Reach::Samples][args.way()]);
            Ok(Always(args.bound_on(series)?, reach).into())
        },
    },
    Form {
        pattern: "the {signal} (is never|never becomes|never goes) {limit}",
        about: "The limit holds at no sample of the window, which must be a stretch of time.",
        example: "the state is never \"lockout\"",
        build: |args| {
            let (series, _) = (args.series()?, args.way());
            let Bound { series, limit } = args.bound_on(series)?;
            Ok(Always(Bound { series, limit: limit.negated(args)? }, Reach::Throughout).into())
        },
    },
];

impl Check for Always {
    fn judge(&self, reader: &Reader, asked: &Window) -> Judged {
        let Bound { series, limit } = &self.0;
        let broken = |runs: &Runs| runs.holding(|value| !limit.holds(value));
        let runs = limit.is_label().then(|| reader.runs(series)).flatten();
        if runs.is_some_and(|it| asked.within(&broken(&it)).is_none()) {
            return Ok(self.0.draw(self.held_throughout(asked)));
        }
        let judged = series
            .samples_in(reader, asked)
            .map(|(values, window)| self.judge_present(&values, &window));
        // Firmware with no power, or in reset, is in no state, so it does not stay in one.
        let wants_a_state =
            limit.is_label() && !limit.is_negated() && series.signal.source == Source::Firmware;
        let off = reader.power_off().filter(|_| wants_a_state).and_then(|is_off| {
            let values = series.samples(reader).ok()?;
            let first = asked
                .spans()
                .find_map(|it| Some(it.start + first_where(&is_off[it], |off| off != 0.0)?))?;
            Some(first as u32).filter(|_| gaitrig_trace::is_absent(values[first]))
        });
        let reset = || {
            let first = asked.within(&boot::resets(reader))?.first();
            gaitrig_trace::is_absent(series.samples(reader).ok()?[first as usize]).then_some(first)
        };
        let reset = wants_a_state.then(reset).flatten().map(|tick| (tick, "the chip is reset"));
        match (off.map(|tick| (tick, "the power is off")).or(reset), judged) {
            (_, Ok(verdict) | Err(verdict))
                if verdict.outcome == crate::verdict::Outcome::Failed =>
            {
                Ok(verdict)
            }
            (Some((tick, cause)), _) => {
                let detail =
                    format!("{cause} at {}, and {series} {}", show_tick(tick), limit.demand());
                Ok(self.0.draw(Verdict::new(false, tick, detail)))
            }
            (None, judged) => judged,
        }
    }

    fn subject(&self) -> Option<&super::Series> {
        Some(&self.0.series)
    }

    fn reach(&self) -> Reach {
        self.1
    }

    fn shows_an_answer(&self, reader: &Reader, tick: u32) -> bool {
        self.0.was_outside(reader, tick)
    }
}

impl Always {
    fn held_throughout(&self, window: &Window) -> Verdict {
        let Bound { series, limit } = &self.0;
        Verdict::new(true, window.first(), format!("{series} is {limit} throughout"))
    }

    fn judge_present(&self, values: &[f32], window: &Window) -> Verdict {
        let Bound { series, limit } = &self.0;
        let broken = first_in(values, window, |value| !limit.holds(value));
        let seen =
            |tick: u32| format!("{} at {}", series.show(values[tick as usize]), show_tick(tick));
        let crossings = limit
            .forbidden_levels()
            .into_iter()
            .filter_map(|it| Some((crossing(values, window, it)?, it)));
        let crossing = crossings
            .min_by_key(|(tick, _)| *tick)
            .filter(|(tick, _)| broken.is_none_or(|it| *tick < it));
        let verdict = match (crossing, limit.is_label(), broken) {
            (Some((tick, level)), ..) => {
                let detail = format!(
                    "{series} {}, and passes that on its way to {}",
                    limit.demand(),
                    seen(tick)
                );
                limit.measure(Verdict::new(false, tick, detail), level, 0.0)
            }
            (_, true, None) => self.held_throughout(window),
            (_, true, Some(tick)) => {
                let broken_ms =
                    window.ticks().filter(|tick| !limit.holds(values[*tick])).count() as f64;
                let detail = format!("{series} is {}, and {}", seen(tick), limit.demand());
                Verdict::new(false, tick, detail).with_margin(
                    -broken_ms,
                    "ms",
                    window.sample_count() as f64,
                )
            }
            (_, false, _) => {
                let (lowest, highest) = extremes_in(values, window);
                let least = limit.margin(lowest).min(limit.margin(highest));
                let at_an_extreme = || first_in(values, window, |it| limit.margin(it) <= least);
                let worst =
                    limit.is_one_band().then(at_an_extreme).flatten().unwrap_or_else(|| {
                        lowest_by(window.ticks(), |tick| limit.margin(values[tick])).0
                    });
                let tick = broken.unwrap_or(worst);
                let mut detail = format!("{series} is {}, and {}", seen(tick), limit.demand());
                if tick != worst {
                    detail += &format!("; at its worst it is {}", seen(worst));
                }
                let verdict = Verdict::new(broken.is_none(), tick, detail);
                limit.measure(
                    verdict,
                    values[worst as usize],
                    f64::from(highest) - f64::from(lowest),
                )
            }
        };
        self.0.draw(verdict)
    }
}

/// The first tick at which the signal has stepped over `level`.
fn crossing(values: &[f32], window: &Window, level: f32) -> Option<u32> {
    let mut ticks = window.spans().flat_map(|span| span.start + 1..span.end);
    ticks.find(|tick| (values[tick - 1] < level) != (values[*tick] < level)).map(|tick| tick as u32)
}

/// From the lowest sample to the highest.
pub(super) fn spread(values: &[f32], window: &Window) -> f64 {
    let (lowest, highest) = extremes_in(values, window);
    f64::from(highest) - f64::from(lowest)
}

fn extremes_in(values: &[f32], window: &Window) -> (f32, f32) {
    let each = window.spans().map(|span| extremes(&values[span]));
    each.fold(extremes(&[]), |all, one| (all.0.min(one.0), all.1.max(one.1)))
}

fn first_in(values: &[f32], window: &Window, test: impl Fn(f32) -> bool) -> Option<u32> {
    window.spans().find_map(|it| Some((it.start + first_where(&values[it], &test)?) as u32))
}
