//! A signal with a limit on it, and the ticks at which it comes within that limit.

use gaitrig_trace::is_absent;

use super::series::last_before;
use super::spans::first_where;
use super::{LIMITS, Limit, Reader, Series};
use crate::verdict::Verdict;
use crate::words::{Args, Flaw};

/// How far to look on each side of a step to tell a passage from a jump. Two samples of a slow sensor.
const PASSAGE_TICKS: usize = 10;

#[derive(Clone, Debug)]
pub struct Bound {
    pub series: Series,
    pub limit: Limit,
}

impl Args<'_> {
    /// The next limit, on `series`.
    pub(super) fn bound_on(&mut self, series: Series) -> Result<Bound, Flaw> {
        let mut limit = self.about(&series.signal, LIMITS)?;
        let Some(other) = limit.against.take() else { return Ok(Bound { series, limit }) };
        Ok(Bound { series: self.compared(&series, &other)?, limit })
    }

    /// `own` less `other`, or whether their labels differ.
    pub(super) fn compared(&self, own: &Series, other: &Series) -> Result<Series, Flaw> {
        if own.signal.name == other.signal.name {
            return Err(
                self.flaw("a signal never differs from itself", "name two different signals")
            );
        }
        let (labels, other_labels) = (&own.signal.labels, &other.signal.labels);
        let is_shared =
            |label: &String| other_labels.iter().any(|it| it.eq_ignore_ascii_case(label));
        let (compared, kind) = match labels.is_empty() {
            true if own.signal.unit.is_empty() => (own.less(other), "with no unit".to_owned()),
            true => (own.less(other), format!("in {}", own.signal.unit)),
            false => (
                labels.iter().any(is_shared).then(|| own.against_label_of(other)),
                "with the same labels".to_owned(),
            ),
        };
        compared.filter(|_| labels.is_empty() == other_labels.is_empty()).ok_or_else(|| {
            self.flaw(
                format!("{other} cannot be compared with {own}"),
                format!("name a signal {kind}"),
            )
        })
    }
}

impl Bound {
    pub fn draw(&self, verdict: Verdict) -> Verdict {
        self.series.draw(verdict, &self.limit)
    }

    /// Whether the signal was outside the limit just before `tick`.
    pub fn was_outside(&self, reader: &Reader, tick: u32) -> bool {
        let before =
            self.series.samples(reader).ok().and_then(|it| last_before(&it, tick as usize));
        before.is_some_and(|(_, value)| !self.limit.holds(value))
    }

    /// The first tick from `from` on at which the signal is within the limit, or has just passed
    /// through it.
    pub fn arrival(&self, values: &[f32], from: usize) -> Option<usize> {
        let levels = self.limit.allowed_levels();
        if levels.is_empty() {
            return first_where(values.get(from..)?, |value| self.limit.holds(value))
                .map(|it| from + it);
        }
        let passes =
            |tick: usize| tick > 0 && levels.iter().any(|it| passes_through(values, tick, *it));
        (from..values.len()).find(|tick| {
            self.limit.holds(values[*tick]) || passes(*tick) && !self.limit.holds(values[tick - 1])
        })
    }

    /// Each tick at which it comes within the limit from outside.
    pub fn arrivals(&self, values: &[f32]) -> Vec<usize> {
        let is_outside = |value: f32| !self.limit.holds(value) & !is_absent(value);
        let (mut ticks, mut from) = (Vec::new(), 0);
        while let Some(tick) = first_where(&values[from..], is_outside)
            .and_then(|outside| self.arrival(values, from + outside + 1))
        {
            ticks.push(tick);
            from = tick;
        }
        ticks
    }
}

/// Whether the step into `tick` crosses `level` as part of a movement. A lone jump skips the level.
fn passes_through(values: &[f32], tick: usize, level: f32) -> bool {
    let (before, now) = (values[tick - 1], values[tick]);
    let crosses = before < level && level < now || now < level && level < before;
    let earlier = values[(tick - 1).saturating_sub(PASSAGE_TICKS)];
    let later = values[(tick + PASSAGE_TICKS).min(values.len() - 1)];
    crosses && [before - earlier, later - now].iter().any(|moved| moved / (now - before) >= 0.5)
}
