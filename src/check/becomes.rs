//! A signal that was outside a limit comes within it, in time.

use gaitrig_trace::Trace;

use super::series::first_where;
use super::{Check, Claim, Judged, LIMITS, Limit, MOMENTS, Moment, Series, Window};
use crate::verdict::Verdict;
use crate::words::units::show_tick;
use crate::words::{Args, Flaw, Form};

#[derive(Debug)]
struct Becomes {
    series: Series,
    limit: Limit,
    /// With none, the window's end is the deadline.
    within_ticks: Option<u32>,
    /// With none, the start of each stretch of the window.
    anchor: Option<Moment>,
}

pub static FORMS: &[Form<Claim>] = &[Form {
    pattern: "the {signal} (becomes|rises|falls) {limit} [within {time} [(of|after) {moment}]]",
    about: "The signal is outside the limit just before the moment, and within it by the deadline. \
            With no moment, each start of the window is one; with no deadline, the window's end is.",
    example: "the state becomes \"lockout\" within 20 ms of the fault",
    build: |args| {
        let series = args.series()?;
        args.way();
        let limit = args.about(&series.signal, LIMITS)?;
        let within_ticks = args.present().then(|| args.ticks()).transpose()?;
        let anchor = if within_ticks.is_some() { anchor(args)? } else { None };
        Ok(Becomes { series, limit, within_ticks, anchor }.into())
    },
}];

/// Reads `[(of|after) {moment}]`.
pub(super) fn anchor(args: &mut Args) -> Result<Option<Moment>, Flaw> {
    if !args.present() {
        return Ok(None);
    }
    args.way();
    args.nested(MOMENTS).map(Some)
}

impl Check for Becomes {
    fn judge(&self, trace: &Trace, window: &Window) -> Judged {
        let Self { series, limit, .. } = self;
        let values = series.samples(trace)?;
        let mut search = Search {
            check: self,
            values: &values[..window.closes_at],
            arrival: None,
            proper_until: 0,
        };
        let mut worst: Option<Verdict> = None;
        let mut already = None;
        for (anchor, deadline) in self.deadlines(trace, window)? {
            // The firmware can answer in the anchor's own tick, so "before" is the tick before it.
            let before = anchor.saturating_sub(1) as usize;
            series.expect_proper(&values, before..before + 1)?;
            if limit.holds(values[before]) {
                already.get_or_insert(anchor);
                continue;
            }
            let verdict =
                series.draw(search.judge(anchor, deadline)?, limit).during(anchor, deadline);
            if !verdict.outcome.is_pass() {
                return Ok(verdict);
            }
            worst = Some(worst.filter(|worst| worst.margin <= verdict.margin).unwrap_or(verdict));
        }
        worst.ok_or_else(|| {
            let at = show_tick(already.unwrap_or_default());
            series.draw(
                Verdict::not_exercised(format!("{series} was {limit} already at {at}")),
                limit,
            )
        })
    }
}

impl Becomes {
    /// Each anchor, with the last tick that is in time for it.
    fn deadlines(&self, trace: &Trace, window: &Window) -> Result<Vec<(u32, u32)>, Verdict> {
        let deadline = |anchor: u32, end: u32| {
            (anchor, self.within_ticks.map_or(end, |it| anchor.saturating_add(it)))
        };
        let Some(moment) = &self.anchor else {
            return Ok(window
                .spans()
                .map(|span| deadline(span.start as u32, span.end as u32 - 1))
                .collect());
        };
        let anchor = window.at(trace, moment)?.first();
        Ok(vec![deadline(anchor, anchor)])
    }
}

/// Looks ahead from anchors that come in order, and reads no sample twice.
struct Search<'a> {
    check: &'a Becomes,
    values: &'a [f32],
    /// The first tick within the limit from the latest anchor on, or the length of the trace.
    arrival: Option<u32>,
    proper_until: usize,
}

impl Search<'_> {
    fn judge(&mut self, anchor: u32, deadline: u32) -> Judged {
        let (Becomes { series, limit, .. }, values) = (self.check, self.values);
        let ticks = values.len() as u32;
        let arrival = self.arrival.filter(|tick| *tick >= anchor).unwrap_or_else(|| {
            first_where(&values[anchor as usize..], |value| limit.holds(value))
                .map_or(ticks, |it| anchor + it as u32)
        });
        self.arrival = Some(arrival);
        let read_until = arrival.min(deadline).min(ticks - 1) as usize + 1;
        series.expect_proper(
            values,
            self.proper_until.max(anchor as usize).min(read_until)..read_until,
        )?;
        self.proper_until = read_until;

        let (allowed_ms, taken_ms, from) = (deadline - anchor, arrival - anchor, show_tick(anchor));
        let detail = if arrival < ticks {
            format!("{series} becomes {limit} {taken_ms} ms after {from}, and has {allowed_ms} ms")
        } else if deadline < ticks {
            let value = series.show(values[deadline as usize]);
            format!("{series} does not become {limit}: {allowed_ms} ms after {from} it is {value}")
        } else {
            let reason = format!(
                "the window or the run ends before the deadline at {}",
                show_tick(deadline)
            );
            return Ok(Verdict::not_exercised(reason));
        };
        Ok(Verdict::new(arrival <= deadline, arrival.min(deadline), detail)
            .with_time_margin(allowed_ms, taken_ms))
    }
}
