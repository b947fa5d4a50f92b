//! The samples that the clauses in front of a check select.

use gaitrig_trace::is_absent;

use super::clause::End;
use super::spans::{self, Span};
use super::{Clause, Moment, Reader, Timeline, boot};
use crate::verdict::{Outcome, Verdict};
use crate::words::units::show_tick;

/// Some samples of a trace, at least one, as stretches in order of time.
#[derive(Clone, Debug)]
pub struct Window {
    spans: Vec<Span>,
    /// Why part of what the step asks for is not in the trace, if it is not.
    pub(super) shortfall: Option<String>,
    /// The first tick after each `to`, `until` and `for`, in order.
    closings: Vec<usize>,
    /// From each time that a `from when` comes, in order, also where the window is open already.
    openings: Vec<Span>,
    /// The step has said when it opens or how long it lasts, so a boot in it is not passed over.
    pub(super) is_timed: bool,
}

impl Window {
    pub(super) fn whole(ticks: u32) -> Self {
        Self {
            spans: std::iter::once(0..ticks as usize).collect(),
            shortfall: None,
            closings: Vec::new(),
            openings: Vec::new(),
            is_timed: false,
        }
    }

    /// What the clauses that name moments select.
    pub(super) fn in_time(reader: &Reader, clauses: &[Clause]) -> Result<Self, Verdict> {
        let ticks = reader.ticks() as usize;
        let last_sample =
            format!("the last sample is at {}", show_tick(reader.ticks().saturating_sub(1)));
        let mut window = Self::whole(reader.ticks());
        // Wider than the trace, so that the clauses together show whether they reach past it.
        let mut asked: Vec<_> = std::iter::once(0..usize::MAX).collect();
        for clause in clauses {
            let spans = match clause {
                Clause::Between { first, end } => {
                    let spans = window.stretches(reader, first, end)?;
                    window
                        .closings
                        .extend(spans.iter().map(|span| span.end).filter(|end| *end < ticks));
                    spans
                }
                Clause::At(moment) => spans::instants(
                    moment.occasions(Timeline::of(reader))?.into_iter().map(|it| it.start),
                ),
                _ => continue,
            };
            asked = spans::both(&asked, &spans);
        }
        window.closings.sort_unstable();
        window.openings.sort_unstable_by_key(|it| it.start);
        window.is_timed = boot::is_timed(clauses);
        let (Some(first), Some(last)) = (asked.first(), asked.last()) else {
            return Err(Verdict::not_exercised("the window closes before it opens"));
        };
        if first.start >= ticks {
            let opening = show_tick(u32::try_from(first.start).unwrap_or(u32::MAX));
            return Err(Verdict::not_exercised(format!(
                "the window opens at {opening}, but {last_sample}"
            )));
        }
        if last.end > ticks && last.end != usize::MAX {
            window.shortfall =
                Some(format!("the window reaches past the end of the run: {last_sample}"));
        }
        window.spans = spans::both(&asked, &window.spans);
        Ok(window)
    }

    /// From each time that `first` comes to the end that follows it.
    fn stretches(
        &mut self,
        reader: &Reader,
        first: &Moment,
        end: &End,
    ) -> Result<Vec<Span>, Verdict> {
        let timeline = Timeline::of(reader);
        let starts = first.occasions(timeline)?.into_iter().map(|it| it.start);
        if first.depends_on_signals() {
            let length = if let End::After { ticks } = end { *ticks as usize } else { usize::MAX };
            self.openings.extend(starts.clone().map(|it| it..it.saturating_add(length)));
        }
        let (moment, is_included) = match end {
            End::Never => return Ok(starts.take(1).map(|start| start..usize::MAX).collect()),
            End::After { ticks } => {
                return Ok(spans::joined(starts.map(|it| it..it + *ticks as usize).collect()));
            }
            End::To(moment) => (moment, true),
            End::Until(moment) => (moment, false),
        };
        // With an end that never comes, the samples can still show a violation.
        let (ends, reason) = match moment.occasions(timeline) {
            Ok(ends) => (ends, "the end of the window never came".to_owned()),
            Err(verdict) if verdict.outcome == Outcome::NotExercised => {
                (Vec::new(), verdict.detail)
            }
            Err(verdict) => return Err(verdict),
        };
        let end_after = |start: usize| {
            let from = start + usize::from(first.depends_on_signals() && !is_included);
            let last = match moment.depends_on_signals() {
                true => ends.get(ends.partition_point(|it| it.end <= from))?.start.max(from),
                false => ends.first()?.start,
            };
            // `to 4 s` in a run of 4 s means all of it, though the last sample is 1 ms earlier.
            Some(last + usize::from(is_included && last != timeline.ticks as usize))
        };
        let spans: Vec<Span> =
            starts.map(|start| start..end_after(start).unwrap_or(usize::MAX)).collect();
        if spans[0].end == usize::MAX {
            self.shortfall = Some(reason);
        }
        Ok(spans::joined(spans))
    }

    /// The part that the other clauses select.
    pub(super) fn narrowed(&self, reader: &Reader, clauses: &[Clause]) -> Result<Self, Verdict> {
        let lacks = |what: &str| Verdict::not_exercised(format!("the window holds no {what}"));
        clauses.iter().try_fold(self.clone(), |window, clause| match clause {
            Clause::While(condition) => {
                let held = window.within(&condition.spans(reader, &window)?);
                let mut held = held.ok_or_else(|| condition.never_held())?;
                let unseen = || boot::undecided(reader, condition, &window);
                held.shortfall = held.shortfall.or_else(unseen);
                Ok(held)
            }
            Clause::Unless(condition) => {
                let others =
                    spans::outside(&condition.spans(reader, &window)?, reader.ticks() as usize);
                window.within(&others).ok_or_else(|| {
                    Verdict::not_exercised(format!("it was always so that {condition}"))
                })
            }
            Clause::AtEvery(kind) => {
                let mut ticks: Vec<usize> =
                    reader.moments(*kind).map(|tick| tick as usize).collect();
                ticks.dedup();
                window.within(&spans::instants(ticks)).ok_or_else(|| lacks(kind.name()))
            }
            Clause::During(phase) => {
                window.within(&phase.spans(reader)).ok_or_else(|| lacks(phase.name()))
            }
            _ => Ok(window),
        })
    }

    /// Its samples that lie in `spans`, if any do.
    pub(super) fn within(&self, spans: &[Span]) -> Option<Self> {
        let spans = spans::both(spans, &self.spans);
        (!spans.is_empty()).then(|| Self {
            spans,
            shortfall: self.shortfall.clone(),
            closings: self.closings.clone(),
            openings: self.openings.clone(),
            is_timed: self.is_timed,
        })
    }

    /// Its samples in `part`, after which nothing can come in time.
    pub(super) fn part(&self, part: &Span) -> Option<Self> {
        let spans = spans::both(std::slice::from_ref(part), &self.spans);
        let closings = vec![self.closing_after(part.start).min(part.end)];
        (!spans.is_empty()).then_some(Self {
            spans,
            shortfall: None,
            closings,
            openings: self.openings.clone(),
            is_timed: self.is_timed,
        })
    }

    /// Its samples at which `values` has one.
    pub fn where_present(&self, values: &[f32]) -> Option<Self> {
        let present =
            self.spans().flat_map(|span| spans::holding(values, span, |it| !is_absent(it)));
        self.within(&present.collect::<Vec<_>>())
    }

    /// The sample at each time that `moment` comes in this window.
    pub(super) fn at(&self, reader: &Reader, moment: &Moment) -> Result<Self, Verdict> {
        let ticks = moment.occasions(Timeline::of(reader))?.into_iter().map(|it| it.start);
        let instants = spans::instants(ticks);
        self.within(&instants).ok_or_else(|| {
            let first = show_tick(u32::try_from(instants[0].start).unwrap_or(u32::MAX));
            Verdict::not_exercised(format!(
                "the moment, {first}, lies outside the window or the run"
            ))
        })
    }

    /// The first tick after `tick` that a `to`, an `until` or a `for` shuts out.
    pub(super) fn closing_after(&self, tick: usize) -> usize {
        self.closings
            .get(self.closings.partition_point(|it| *it <= tick))
            .copied()
            .unwrap_or(usize::MAX)
    }

    pub fn spans(&self) -> impl Iterator<Item = Span> + Clone + '_ {
        self.spans.iter().cloned()
    }

    /// Each stretch, and then the rest of it from each time that it opens anew.
    pub(super) fn starts(&self) -> impl Iterator<Item = Span> + '_ {
        self.spans().flat_map(|Span { start, end }| {
            let later = &self.openings[self.openings.partition_point(|it| it.start < start)..];
            let anew = later.iter().take_while(move |it| it.start < end);
            std::iter::once(start..end).chain(anew.map(move |it| it.start..it.end.min(end)))
        })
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

    /// Whether it holds every tick of `part`.
    pub fn covers(&self, part: &Span) -> bool {
        let index = self.spans.partition_point(|span| span.end <= part.start);
        self.spans.get(index).is_some_and(|span| span.start <= part.start && part.end <= span.end)
    }

    pub fn holds(&self, tick: usize) -> bool {
        self.covers(&(tick..tick + 1))
    }
}
