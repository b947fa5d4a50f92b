//! For how long a signal is within a limit: no longer than some time, or at least that long.

use super::always::Always;
use super::spans::{self, Span};
use super::{Bound, Check, Claim, Judged, Needs, Reach, Reader, Window};
use crate::verdict::Verdict;
use crate::words::Form;
use crate::words::units::show_tick;

#[derive(Debug)]
struct AtMost(Bound, u32);

#[derive(Debug)]
struct AtLeast(Always, u32);

pub static FORMS: &[Form<Claim>] = &[
    Form {
        pattern: "the {signal} (is never|is not|never stays|never goes) {limit} for longer than {time}",
        about: "No unbroken stretch of the window within the limit is longer than that.",
        example: "the size of the motor current never exceeds 13 A for longer than 50 ms",
        build: |args| {
            let (series, _) = (args.series()?, args.way());
            let bound = args.bound_on(series)?;
            // For its refusal of a value that no sample would hit.
            bound.limit.clone().negated(args)?;
            Ok(AtMost(bound, args.ticks()?).into())
        },
    },
    Form {
        pattern: "the {signal} stays {limit} for [at least|longer than] {time}",
        about: "From each start of the window, the limit holds for that long.",
        example: "whenever the state becomes \"active\", the state stays \"active\" for at least 1 s",
        build: |args| {
            let series = args.series()?;
            let always = Always(args.bound_on(series)?, Reach::Samples);
            let extra_ticks = u32::from(args.way() == 1);
            Ok(AtLeast(always, args.duration()? + extra_ticks).into())
        },
    },
];

impl Check for AtMost {
    fn judge(&self, reader: &Reader, window: &Window) -> Judged {
        let Self(bound @ Bound { series, limit }, allowed_ms) = self;
        let (values, window) = series.samples_in(reader, window)?;
        if window.spans().all(|span| span.len() <= *allowed_ms as usize) {
            return Err(Verdict::not_exercised(format!(
                "no stretch of the window is longer than {allowed_ms} ms"
            )));
        }
        let stretches: Vec<Span> = window
            .spans()
            .flat_map(|it| spans::holding(&values, it, |value| limit.holds(value)))
            .collect();
        let first = window.first() as usize;
        let longest =
            stretches.iter().rev().max_by_key(|it| it.len()).cloned().unwrap_or(first..first);
        let too_long = stretches.iter().find(|it| it.len() > *allowed_ms as usize);
        if too_long.is_none() && stretches.last().is_some_and(|it| it.end == values.len()) {
            let reason = format!(
                "{series} is still {limit} when the run ends; close the window earlier with `until`"
            );
            return Err(bound.draw(Verdict::not_exercised(reason)));
        }
        let shown = too_long.unwrap_or(&longest);
        let (from, for_ms) = (shown.start as u32, shown.len());
        let detail = match for_ms {
            0 => format!("{series} is never {limit}"),
            _ => format!(
                "{series} is {limit} for {for_ms} ms from {}, and may be for {allowed_ms} ms",
                show_tick(from)
            ),
        };
        let verdict =
            Verdict::new(too_long.is_none(), too_long.map_or(from, |_| from + allowed_ms), detail);
        let is_open_ended = stretches.last().is_some_and(|it| it.end == values.len());
        let verdict = Verdict { is_open_ended, ..verdict };
        Ok(bound.draw(verdict.with_time_margin(*allowed_ms, longest.len() as u32)))
    }

    fn needs(&self) -> Needs<'_> {
        Needs::Deadline(None)
    }

    fn subject(&self) -> Option<&super::Series> {
        Some(&self.0.series)
    }

    fn reach(&self) -> Reach {
        Reach::Stays
    }
}

impl Check for AtLeast {
    fn judge(&self, reader: &Reader, window: &Window) -> Judged {
        let Self(always, ticks) = self;
        let asked =
            spans::joined(window.starts().map(|it| it.start..it.start + *ticks as usize).collect());
        let nothing = || Verdict::not_exercised("the window is empty");
        let mut window = Window::whole(reader.ticks()).within(&asked).ok_or_else(nothing)?;
        window.is_timed = true;
        let verdict = always.judge(reader, &window)?;
        if verdict.outcome.is_pass()
            && asked.last().is_some_and(|it| it.end > reader.ticks() as usize)
        {
            return Err(Verdict::not_exercised(format!(
                "the run ends before {ticks} ms have passed"
            )));
        }
        Ok(verdict)
    }

    fn needs(&self) -> Needs<'_> {
        Needs::Stretch
    }

    fn subject(&self) -> Option<&super::Series> {
        Some(&self.0.0.series)
    }

    fn reach(&self) -> Reach {
        Reach::Change
    }

    fn shows_an_answer(&self, reader: &Reader, tick: u32) -> bool {
        self.0.shows_an_answer(reader, tick)
    }
}
