//! From every sample of the window, a signal is within a limit before long.

use gaitrig_trace::Trace;

use super::becomes::anchor;
use super::series::first_where;
use super::{Check, Claim, Judged, LIMITS, Limit, Moment, Series, Window};
use crate::verdict::Verdict;
use crate::words::Form;
use crate::words::units::show_tick;

#[derive(Debug)]
struct Response {
    series: Series,
    limit: Limit,
    within_ticks: u32,
    anchor: Option<Moment>,
}

pub static FORMS: &[Form<Claim>] = &[Form {
    pattern: "the {signal} is {limit} within {time} [(of|after) {moment}]",
    about: "From each sample of the window, or from the moment, the limit holds at once or by the deadline. \
            The wait may go on past the window; one that the end of the run cuts short is not exercised.",
    example: "from 200 ms, whenever the foot load is above 20 %, the drive is \"on\" within 5 ms",
    build: |args| {
        let series = args.series()?;
        let limit = args.about(&series.signal, LIMITS)?;
        Ok(Response { series, limit, within_ticks: args.ticks()?, anchor: anchor(args)? }.into())
    },
}];

impl Check for Response {
    fn judge(&self, trace: &Trace, window: &Window) -> Judged {
        let Self { series, limit, within_ticks, anchor } = self;
        let at_anchor = anchor.as_ref().map(|moment| window.at(trace, moment)).transpose()?;
        let window = at_anchor.as_ref().unwrap_or(window);
        let values = series.samples_in(trace, window)?;
        let allowed = *within_ticks as usize;
        let (mut longest, mut first_late, mut cut_short) =
            ((0, window.first() as usize), None, None);
        // Within one stretch outside the limit the earliest trigger waits longest, so the rest of
        // that stretch is passed over.
        let mut answered_until = 0;
        for span in window.spans() {
            while let Some(trigger) =
                next(&values[..span.end], answered_until.max(span.start), limit, false)
            {
                answered_until = next(&values, trigger, limit, true).unwrap_or(values.len());
                series.expect_proper(
                    &values,
                    trigger..(answered_until.min(trigger + allowed) + 1).min(values.len()),
                )?;
                let wait = answered_until - trigger;
                if wait > allowed {
                    first_late.get_or_insert(trigger);
                } else if answered_until == values.len() {
                    cut_short = Some(trigger);
                }
                if wait > longest.0 {
                    longest = (wait, trigger);
                }
            }
        }
        let (wait_ms, trigger) = (longest.0 as u32, longest.1 as u32);
        let verdict = match (first_late, cut_short) {
            (Some(late), _) => {
                let (from, value) = (show_tick(late as u32), series.show(values[late + allowed]));
                let detail = format!(
                    "{within_ticks} ms after {from} {series} is {value}, and has not been {limit}"
                );
                Verdict::new(false, (late + allowed) as u32, detail)
                    .with_time_margin(*within_ticks, wait_ms)
            }
            (None, Some(trigger)) => Verdict::not_exercised(format!(
                "the run ends before the deadline of the sample at {}; close the window earlier with `until`",
                show_tick(trigger as u32)
            )),
            (None, None) => {
                let detail = format!(
                    "{series} is {limit} after at most {wait_ms} ms, and has {within_ticks} ms"
                );
                Verdict::new(true, trigger + wait_ms, detail)
                    .with_time_margin(*within_ticks, wait_ms)
            }
        };
        Ok(series.draw(verdict, limit))
    }
}

/// The first tick from `from` on at which the limit holds, or does not.
fn next(values: &[f32], from: usize, limit: &Limit, holds: bool) -> Option<usize> {
    first_where(values.get(from..)?, |value| limit.holds(value) == holds)
        .map(|offset| from + offset)
}
