//! A signal that was outside a limit comes within it, in time.

use gaitrig_trace::is_absent;

use super::series::last_before;
use super::{Bound, Check, Claim, Judged, MOMENTS, Moment, Needs, Reach, Reader, Window};
use crate::verdict::{Outcome, Verdict};
use crate::words::units::show_tick;
use crate::words::{Args, Flaw, Form};

#[derive(Debug)]
struct Becomes {
    bound: Bound,
    /// Whether it must come from below, or from above.
    is_rising: Option<bool>,
    /// With none, the window's end is the deadline.
    within_ticks: Option<u32>,
    /// With none, the start of each stretch of the window.
    anchor: Option<Moment>,
}

pub static FORMS: &[Form<Claim>] = &[
    Form {
        pattern: "the {signal} (becomes|rises|falls) {limit} [within {time} [(of|after) {moment}]]",
        about: "The signal is outside the limit just before the moment, and within it or through it by the deadline. \
                `rises` comes from below, and `falls` from above. \
                With no moment, each start of the window is one; with no deadline, the window's end is.",
        example: "the state becomes \"lockout\" within 20 ms of the fault",
        build: |args| {
            let (series, is_rising) = (args.series()?, [None, Some(true), Some(false)][args.way()]);
            let bound = args.bound_on(series)?;
            let (verb, side) =
                if is_rising == Some(true) { ("rise", "above") } else { ("fall", "below") };
            let (is_open_above, is_open_below) = bound.limit.is_open();
            let is_backwards = |rising: bool| (is_open_above, is_open_below) == (!rising, rising);
            if is_rising.is_some_and(|rising| bound.limit.is_label() || is_backwards(rising)) {
                let help =
                    format!("write `becomes {}`, or `{verb}s {side}` and a value", bound.limit);
                return Err(args.flaw(format!("nothing can {verb} {}", bound.limit), help));
            }
            with_deadline(args, bound, is_rising)
        },
    },
    Form {
        pattern: "the {signal} (rises|falls) to {value} [within {time} [(of|after) {moment}]]",
        about: "The same as `rises at least` and `falls at most`: it gets that far, or further.",
        example: "the knee angle rises to 30 deg",
        build: |args| {
            let (series, is_rising) = (args.numeric_series()?, args.way() == 0);
            let bound = args.bound_at(series, if is_rising { 3 } else { 2 })?;
            with_deadline(args, bound, Some(is_rising))
        },
    },
    Form {
        pattern: "the {signal} exceeds {value} [within {time} [(of|after) {moment}]]",
        about: "The same as `rises above`. It needs a deadline, as it could also mean `stays above`.",
        example: "the knee angle exceeds 30 deg within 2 s",
        build: |args| {
            let series = args.numeric_series()?;
            let bound = args.bound_at(series, 1)?;
            let Bound { series, limit } = &bound;
            let help = format!("write `{series} rises {limit}`, or `{series} stays {limit}`");
            match read(args, bound, Some(true))? {
                Becomes { within_ticks: None, .. } => {
                    Err(args.flaw("this could mean at some time, or all the time", help))
                }
                check => Ok(check.into()),
            }
        },
    },
];

fn with_deadline(args: &mut Args, bound: Bound, is_rising: Option<bool>) -> Result<Claim, Flaw> {
    read(args, bound, is_rising).map(Claim::from)
}

/// Reads `[within {time} [(of|after) {moment}]]`.
fn read(args: &mut Args, bound: Bound, is_rising: Option<bool>) -> Result<Becomes, Flaw> {
    let within_ticks = args.present().then(|| args.ticks()).transpose()?;
    let anchor = if within_ticks.is_some() { anchor(args)? } else { None };
    Ok(Becomes { bound, is_rising, within_ticks, anchor })
}

/// Reads `[(of|after) {moment}]`.
pub(super) fn anchor(args: &mut Args) -> Result<Option<Moment>, Flaw> {
    if !args.present() {
        return Ok(None);
    }
    args.way();
    args.nested(MOMENTS).map(Some)
}

impl Check for Becomes {
    fn judge(&self, reader: &Reader, window: &Window) -> Judged {
        let Bound { series, limit } = &self.bound;
        let values = series.samples(reader)?;
        let at_anchor = self.anchor.as_ref().map(|moment| window.at(reader, moment)).transpose()?;
        let mut search = Search { check: self, values: &values, arrival: None, proper_until: 0 };
        let (mut verdicts, mut already) = (Vec::new(), None);
        for span in at_anchor.as_ref().unwrap_or(window).starts() {
            let anchor = span.start as u32;
            let deadline =
                self.within_ticks.map_or(span.end as u32 - 1, |it| anchor.saturating_add(it));
            // The firmware can answer in the anchor's own tick, so "before" is the tick before it.
            let mut was_within = false;
            if let Some((before, value)) = last_before(&values, span.start.max(1)) {
                series.expect_proper(&values, before..before + 1)?;
                was_within = limit.holds(value);
            }
            // One that leaves the limit at the moment itself shows nothing by returning, but can fail.
            let now = values[span.start];
            let verdict = (!was_within || !limit.holds(now) && !is_absent(now))
                .then(|| search.judge(anchor, deadline, window.closing_after(span.start)))
                .transpose()?;
            let has_failed = verdict.as_ref().is_some_and(|it| it.outcome == Outcome::Failed);
            let Some(verdict) = verdict.filter(|_| has_failed || !was_within) else {
                already.get_or_insert(anchor);
                continue;
            };
            verdicts.push(self.bound.draw(verdict).during(anchor, deadline));
            if has_failed {
                break;
            }
        }
        if let Some(anchor) = already.filter(|_| verdicts.is_empty()) {
            let reason = format!("{series} was {limit} already at {}", show_tick(anchor));
            return Err(self.bound.draw(Verdict::not_exercised(reason)));
        }
        Ok(Verdict::worst(verdicts))
    }

    fn needs(&self) -> Needs<'_> {
        self.within_ticks.map_or(Needs::Rows, |_| Needs::Deadline(self.anchor.as_ref()))
    }

    fn reach(&self) -> Reach {
        Reach::Change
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
    /// Nothing at or after `closing` counts.
    fn judge(&mut self, anchor: u32, deadline: u32, closing: usize) -> Judged {
        let (Bound { series, limit }, values) = (&self.check.bound, self.values);
        let arrival = self.arrival.filter(|tick| *tick >= anchor).unwrap_or_else(|| {
            self.check.bound.arrival(values, anchor as usize).unwrap_or(values.len()) as u32
        });
        self.arrival = Some(arrival);
        let ticks = values.len().min(closing) as u32;
        let arrival = arrival.min(ticks);
        let read_until = arrival.min(deadline).min(ticks - 1) as usize + 1;
        series.expect_proper(
            values,
            self.proper_until.max(anchor as usize).min(read_until)..read_until,
        )?;
        self.proper_until = read_until;

        let (allowed_ms, taken_ms, from) = (deadline - anchor, arrival - anchor, show_tick(anchor));
        let detail = if arrival < ticks {
            let rose =
                last_before(values, arrival as usize).map(|(_, it)| it < values[arrival as usize]);
            if let Some(wanted) = self.check.is_rising.filter(|wanted| rose != Some(*wanted)) {
                let verb = if wanted { "rise" } else { "fall" };
                let detail = format!(
                    "{series} becomes {limit} at {}, but does not {verb} there",
                    show_tick(arrival)
                );
                return Ok(Verdict::new(false, arrival.min(deadline), detail));
            }
            format!("{series} becomes {limit} {taken_ms} ms after {from}, and has {allowed_ms} ms")
        } else if deadline < ticks {
            let value = series.show(values[deadline as usize]);
            format!("{series} does not become {limit}: {allowed_ms} ms after {from} it is {value}")
        } else {
            let deadline = show_tick(deadline);
            return Ok(Verdict::not_exercised(format!(
                "the window or the run ends before the deadline at {deadline}"
            )));
        };
        let verdict = Verdict::new(arrival <= deadline, arrival.min(deadline), detail);
        Ok(Verdict {
            is_open_ended: arrival >= ticks,
            ..verdict.with_time_margin(allowed_ms, taken_ms)
        })
    }
}
