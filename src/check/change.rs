//! How much a signal moves, in one tick or over the whole window.

use gaitrig_trace::Trace;

use super::always::spread;
use super::series::lowest_by;
use super::{Check, Claim, Judged, Limit, Series, Window};
use crate::verdict::Verdict;
use crate::words::units::{show, show_tick};
use crate::words::{Args, Flaw, Form};

#[derive(Debug)]
struct PerTick(Series, Limit);

#[derive(Debug)]
struct InAll(Series, Limit);

pub static FORMS: &[Form<Claim>] = &[
    Form {
        pattern: "the {signal} changes by less than {value} per tick",
        about: "Each sample of the window is that close to the sample before it.",
        example: "the knee reference changes by less than 1 deg per tick",
        build: |args| read(args).map(|(series, limit)| PerTick(series, limit).into()),
    },
    Form {
        pattern: "the {signal} changes by less than {value} in all",
        about: "The highest and the lowest sample of the window are that close.",
        example: "the winding temperature changes by less than 20 degC in all",
        build: |args| read(args).map(|(series, limit)| InAll(series, limit).into()),
    },
];

fn read(args: &mut Args) -> Result<(Series, Limit), Flaw> {
    let series = args.numeric_series()?;
    let limit = Limit::below(args.tolerance(&series.signal)?, &series.signal.unit);
    Ok((series, limit))
}

impl Check for PerTick {
    fn judge(&self, trace: &Trace, window: &Window) -> Judged {
        let Self(series, limit) = self;
        let values = series.samples(trace)?;
        window.spans().try_for_each(|span| {
            series.expect_proper(&values, span.start.saturating_sub(1)..span.end)
        })?;
        if window.last() == 0 {
            return Err(Verdict::not_exercised("the first sample has none before it"));
        }
        let ticks = window.spans().flat_map(|span| span.start.max(1)..span.end);
        let change = |tick: usize| (values[tick] - values[tick - 1]).abs();
        let (worst, _) = lowest_by(ticks.clone(), |tick| -f64::from(change(tick)));
        let largest = change(worst as usize);
        let held = limit.holds(largest);
        let first_broken =
            || ticks.clone().find(|tick| !limit.holds(change(*tick))).map(|tick| tick as u32);
        let tick = if held { worst } else { first_broken().unwrap_or(worst) };
        let by = show(change(tick as usize).into(), &series.signal.unit);
        let detail =
            format!("{series} changes by {by} at {}, which must be {limit}", show_tick(tick));
        Ok(limit
            .measure(Verdict::new(held, tick, detail), largest, 0.0)
            .showing(&[&series.signal.name], Vec::new()))
    }
}

impl Check for InAll {
    fn judge(&self, trace: &Trace, window: &Window) -> Judged {
        let Self(series, limit) = self;
        let values = series.samples_in(trace, window)?;
        if window.sample_count() < 2 {
            return Err(Verdict::not_exercised("one sample shows no change"));
        }
        let start = values[window.first() as usize];
        let (furthest, _) =
            lowest_by(window.ticks(), |tick| -f64::from((values[tick] - start).abs()));
        let verdict = limit.judge_figure(
            &format!("the change in {series}"),
            spread(&values, window),
            furthest,
        );
        Ok(verdict.showing(&[&series.signal.name], Vec::new()))
    }
}
