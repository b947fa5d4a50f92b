//! From every sample of the window, a signal is within a limit before long.

use super::becomes::anchor;
use super::spans::{self, first_where};
use super::{Bound, Check, Claim, Judged, Moment, Needs, Reach, Reader, Window, boot};
use crate::verdict::Verdict;
use crate::words::Form;
use crate::words::units::show_tick;

#[derive(Debug)]
struct Response {
    bound: Bound,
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
        Ok(Response {
            bound: args.bound_on(series)?,
            within_ticks: args.ticks()?,
            anchor: anchor(args)?,
        }
        .into())
    },
}];

impl Check for Response {
    fn judge(&self, reader: &Reader, window: &Window) -> Judged {
        let Self { bound: bound @ Bound { series, limit }, within_ticks, anchor } = self;
        // The wait from a moment starts there, also if the signal has no value then.
        let (values, window) = match anchor {
            Some(moment) => {
                (series.samples(reader)?, std::borrow::Cow::Owned(window.at(reader, moment)?))
            }
            None => {
                let (values, present) = series.samples_in(reader, window)?;
                // A wait that begins while the firmware boots counts too, so none is unseen.
                reader.unseen.take();
                let triggers = spans::joined(present.spans().chain(boot::gaps(reader)).collect());
                (values, window.within(&triggers).map_or(present, std::borrow::Cow::Owned))
            }
        };
        let allowed = *within_ticks as usize;
        let (mut longest, mut first_late, mut cut_short) =
            ((0, window.first() as usize), None, None);
        // Within one stretch outside the limit the earliest trigger waits longest, so the rest of
        // that stretch is passed over.
        let mut answered_until = 0;
        for span in window.spans() {
            let next_trigger = |from: usize| {
                Some(from + first_where(values.get(from..span.end)?, |value| !limit.holds(value))?)
            };
            while let Some(trigger) = next_trigger(answered_until.max(span.start)) {
                let answer = bound.arrival(&values, trigger + 1).unwrap_or(values.len());
                series.expect_proper(
                    &values,
                    trigger..(answer.min(trigger + allowed) + 1).min(values.len()),
                )?;
                let wait = answer - trigger;
                if wait > allowed {
                    first_late.get_or_insert(trigger);
                } else if answer == values.len() {
                    cut_short = Some(trigger);
                }
                if wait > longest.0 {
                    longest = (wait, trigger);
                }
                answered_until = answer;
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
        let is_open_ended = first_late.is_some() && answered_until == values.len();
        Ok(bound.draw(Verdict { is_open_ended, ..verdict }))
    }

    fn needs(&self) -> Needs<'_> {
        Needs::Deadline(self.anchor.as_ref())
    }

    fn subject(&self) -> Option<&super::Series> {
        Some(&self.bound.series)
    }

    fn reach(&self) -> Reach {
        Reach::Samples
    }

    fn shows_an_answer(&self, reader: &Reader, tick: u32) -> bool {
        self.bound.was_outside(reader, tick)
    }
}
