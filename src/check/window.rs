//! The clauses in front of a check, and the samples that they select.

use std::ops::Range;

use gaitrig_trace::Trace;

use super::series::first_where;
use super::{LIMITS, Limit, MOMENTS, Moment, Series, Timeline};
use crate::verdict::Verdict;
use crate::words::units::show_tick;
use crate::words::{Args, Flaw, Form};

#[derive(Clone, Debug)]
pub enum Clause {
    Between { first: Moment, end: Option<Moment>, includes_end: bool },
    While(Vec<Condition>),
}

#[derive(Clone, Debug)]
pub struct Condition {
    series: Series,
    limit: Limit,
    /// Only the first tick of each stretch in which the limit holds.
    is_edge: bool,
}

pub static CLAUSES: &[Form<Clause>] = &[
    Form {
        pattern: "(from|after) {moment} [to {moment}|until {moment}|for {time}]",
        about: "From that sample on. `to` includes its moment, and `until` stops just before it.",
        example: "from 2 s to 3 s",
        build: |args| {
            args.way();
            let (first, ending) = (args.nested(MOMENTS)?, args.way());
            let end = match ending {
                0 | 1 => Some(args.nested(MOMENTS)?),
                2 => Some(Moment::Shifted {
                    by_ticks: args.duration()?.into(),
                    from: Box::new(first.clone()),
                }),
                _ => None,
            };
            Ok(Clause::Between { first, end, includes_end: ending == 0 })
        },
    },
    Form {
        pattern: "between {moment} and {moment}",
        about: "The same as `from … to …`.",
        example: "between 2 s and 3 s",
        build: |args| {
            Ok(Clause::Between {
                first: args.nested(MOMENTS)?,
                end: Some(args.nested(MOMENTS)?),
                includes_end: true,
            })
        },
    },
    Form {
        pattern: "(until|before) {moment}",
        about: "Every sample before that one.",
        example: "until the fault",
        build: |args| {
            args.way();
            let end = Some(args.nested(MOMENTS)?);
            Ok(Clause::Between { first: Moment::Tick(0), end, includes_end: false })
        },
    },
    Form {
        pattern: "at {moment}",
        about: "That one sample.",
        example: "at 2 s",
        build: |args| {
            let first = args.nested(MOMENTS)?;
            Ok(Clause::Between { end: Some(first.clone()), first, includes_end: true })
        },
    },
    Form {
        pattern: "(while|whenever) {condition} [and {condition}]",
        about: "Every sample at which the conditions hold.",
        example: "while the state is \"active\"",
        build: |args| {
            args.way();
            let mut conditions = vec![args.nested(CONDITIONS)?];
            if args.present() {
                conditions.push(args.nested(CONDITIONS)?);
            }
            Ok(Clause::While(conditions))
        },
    },
];

pub static CONDITIONS: &[Form<Condition>] = &[
    Form {
        pattern: "the {signal} is {limit}",
        about: "Holds at every sample within the limit.",
        example: "the foot load is above 20 %",
        build: |args| condition(args, false),
    },
    Form {
        pattern: "the {signal} becomes {limit}",
        about: "Holds only at a sample within the limit that follows one outside it.",
        example: "the state becomes \"active\"",
        build: |args| condition(args, true),
    },
];

fn condition(args: &mut Args, is_edge: bool) -> Result<Condition, Flaw> {
    let series = args.series()?;
    Ok(Condition { limit: args.about(&series.signal, LIMITS)?, series, is_edge })
}

/// Some samples of a trace, at least one, as stretches in order of time.
#[derive(Clone, Debug)]
pub struct Window {
    spans: Vec<Range<usize>>,
    /// Why part of what the step asks for is not in the trace, if it is not.
    pub(super) shortfall: Option<String>,
    /// The first tick after its `to` or `until`, or after the trace.
    pub(super) closes_at: usize,
}

impl Window {
    pub(super) fn select(trace: &Trace, clauses: &[Clause]) -> Result<Self, Verdict> {
        let ticks = trace.ticks();
        let (mut start, mut end, mut shortfall) = (0, None::<u32>, None);
        for clause in clauses {
            let Clause::Between { first, end: last, includes_end } = clause else { continue };
            let resolve = |moment: &Moment| {
                moment.resolve(Timeline::of(trace)).map_err(Verdict::not_exercised)
            };
            start = start.max(resolve(first)?);
            if let Some(last) = last {
                // `to 4 s` in a run of 4 s means all of it, though the last sample is 1 ms earlier.
                let last = resolve(last)?;
                let after = last.saturating_add(u32::from(*includes_end && last != ticks));
                end = Some(end.map_or(after, |end| end.min(after)));
            }
        }
        let last_sample = format!("the last sample is at {}", show_tick(ticks.saturating_sub(1)));
        if start >= ticks {
            let reason = format!("the window opens at {}, but {last_sample}", show_tick(start));
            return Err(Verdict::not_exercised(reason));
        }
        if end.is_some_and(|end| end <= start) {
            let reason = format!("the window closes before it opens at {}", show_tick(start));
            return Err(Verdict::not_exercised(reason));
        }
        if end.is_some_and(|end| end > ticks) {
            shortfall = Some(format!("the window reaches past the end of the run: {last_sample}"));
        }
        let whole = start as usize..end.unwrap_or(ticks).min(ticks) as usize;
        // `at` names where to start looking, and closes nothing.
        let closes = |clause: &Clause| matches!(clause, Clause::Between { first, end: Some(end), .. } if first != end);
        let closes_at = if clauses.iter().any(closes) { whole.end } else { ticks as usize };
        let mut window = Self { spans: vec![whole], shortfall, closes_at };
        for clause in clauses {
            let Clause::While(conditions) = clause else { continue };
            conditions.iter().try_for_each(|condition| window.narrow(trace, condition))?;
        }
        Ok(window)
    }

    fn narrow(
        &mut self,
        trace: &Trace,
        Condition { series, limit, is_edge }: &Condition,
    ) -> Result<(), Verdict> {
        let values = series.samples_in(trace, self)?;
        let mut spans = Vec::new();
        for span in self.spans() {
            let next = |from: usize, wanted: bool| {
                first_where(&values[from..span.end], |value| limit.holds(value) == wanted)
                    .map(|it| from + it)
            };
            let mut from = span.start;
            while let Some(start) = next(from, true) {
                from = next(start, false).unwrap_or(span.end);
                if !is_edge {
                    spans.push(start..from);
                } else if start > 0 {
                    series.expect_proper(&values, start - 1..start)?;
                    spans.extend((!limit.holds(values[start - 1])).then_some(start..start + 1));
                }
            }
        }
        if spans.is_empty() {
            let verb = if *is_edge { "never became" } else { "was never" };
            let verdict = Verdict::not_exercised(format!("{series} {verb} {limit} in the window"));
            return Err(series.draw(verdict, limit));
        }
        self.spans = spans;
        Ok(())
    }

    /// The one sample at `moment`, which must lie in this window.
    pub(super) fn at(&self, trace: &Trace, moment: &Moment) -> Result<Self, Verdict> {
        let tick = moment.resolve(Timeline::of(trace)).map_err(Verdict::not_exercised)?;
        if !self.covers(tick, tick) {
            let reason =
                format!("the moment, {}, lies outside the window or the run", show_tick(tick));
            return Err(Verdict::not_exercised(reason));
        }
        let sample = tick as usize..tick as usize + 1;
        Ok(Self { spans: vec![sample], shortfall: None, closes_at: self.closes_at })
    }

    pub fn spans(&self) -> impl Iterator<Item = Range<usize>> + Clone + '_ {
        self.spans.iter().cloned()
    }

    pub fn ticks(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        self.spans().flatten()
    }

    pub fn sample_count(&self) -> usize {
        self.spans().map(|span| span.len()).sum()
    }

    pub fn first(&self) -> u32 {
        self.spans.first().map_or(0, |span| span.start as u32)
    }

    pub fn last(&self) -> u32 {
        self.spans.last().map_or(0, |span| span.end as u32 - 1)
    }

    /// Whether it holds every tick from `first` to `last`.
    pub fn covers(&self, first: u32, last: u32) -> bool {
        let index = self.spans.partition_point(|span| span.end <= first as usize);
        self.spans
            .get(index)
            .is_some_and(|span| span.start <= first as usize && (last as usize) < span.end)
    }
}
