//! A signal as a step names it, and its samples.

use std::borrow::Cow;
use std::cell::Cell;

use gaitrig_trace::{ABSENT, Signal, Source, TICKS_PER_S, is_absent};

use super::reader::{Reader, Samples};
use super::spans::{Span, first_where};
use super::{Limit, Window, boot, energy};
use crate::verdict::Verdict;
use crate::words::token::folded;
use crate::words::units::{self, show, show_tick};
use crate::words::{Args, Flaw};

#[derive(Clone, Debug)]
pub struct Series {
    /// With the unit and the labels of the samples, which may be derived ones.
    pub signal: Signal,
    recipe: Recipe,
}

#[derive(Clone, Debug)]
enum Recipe {
    Recorded,
    /// One that tells of a fault, and is 0 in a run that has none of its kind.
    Injected,
    /// With the names of the motors' currents.
    PowerDrawn(Vec<String>),
    Size(Box<Series>),
    /// The change from the tick before, times this.
    Change(Box<Series>, f32),
    /// The first less the second, which the factor brings to the first's unit.
    Less(Box<[Series; 2]>, f64),
    /// 0 where the two have labels of the same name, and else 1.
    SameLabel(Box<[Series; 2]>),
}

const SIZE_WORDS: [&str; 5] =
    ["size of the ", "size of ", "magnitude of the ", "absolute value of the ", "absolute "];
const RATE_WORDS: [&str; 2] = ["rate of change of the ", "rate of the "];

impl Series {
    pub fn of(signal: Signal) -> Self {
        Self { signal, recipe: Recipe::Recorded }
    }

    pub(super) fn injected(signal: Signal) -> Self {
        Self { signal, recipe: Recipe::Injected }
    }

    pub(super) fn depends_on_firmware(&self) -> bool {
        match &self.recipe {
            Recipe::Recorded | Recipe::Injected | Recipe::PowerDrawn(_) => {
                self.signal.depends_on_firmware()
            }
            Recipe::Size(series) | Recipe::Change(series, _) => series.depends_on_firmware(),
            Recipe::Less(both, _) | Recipe::SameLabel(both) => {
                both.iter().any(Self::depends_on_firmware)
            }
        }
    }

    fn derived(&self, name: String, unit: &str, recipe: Recipe) -> Self {
        Self { signal: Signal::quantity(&name, self.signal.source, unit), recipe }
    }

    pub(super) fn size(&self) -> Self {
        let name = format!("size of {self}");
        self.derived(name, &self.signal.unit, Recipe::Size(Box::new(self.clone())))
    }

    pub(super) fn rate(&self) -> Self {
        let (name, unit) = (format!("rate of {self}"), units::per_second(&self.signal.unit));
        self.derived(name, &unit, Recipe::Change(Box::new(self.clone()), TICKS_PER_S as f32))
    }

    pub(super) fn step(&self) -> Self {
        let name = format!("change in one tick of {self}");
        self.derived(name, &self.signal.unit, Recipe::Change(Box::new(self.clone()), 1.0))
    }

    /// `None` if the two measure different things.
    pub(super) fn less(&self, other: &Self) -> Option<Self> {
        let unit = &self.signal.unit;
        let factor = units::convert(1.0, &other.signal.unit, unit)?;
        let recipe = Recipe::Less(Box::new([self.clone(), other.clone()]), factor);
        Some(self.derived(format!("{} less {other}", self.signal.name), unit, recipe))
    }

    pub(super) fn against_label_of(&self, other: &Self) -> Self {
        let name = format!("{}, against {other},", self.signal.name);
        let signal = Signal::labelled(&name, self.signal.source, &["the same", "different"]);
        Self { signal, recipe: Recipe::SameLabel(Box::new([self.clone(), other.clone()])) }
    }

    /// The whole column, and the part of `window` in which it has a value. Each is a proper one.
    pub fn samples_in<'a, 'w>(
        &self,
        reader: &Reader<'a>,
        window: &'w Window,
    ) -> Result<(Samples<'a>, Cow<'w, Window>), Verdict> {
        let values = self.samples(reader)?;
        let is_odd = |span: Span| self.first_odd(&values[span], |_| false).is_some();
        if !window.spans().any(is_odd) {
            return Ok((values, Cow::Borrowed(window)));
        }
        window.spans().try_for_each(|span| self.expect_proper(&values, span))?;
        if let Some(reason) = boot::unseen(reader, self, &values, window) {
            reader.unseen.borrow_mut().get_or_insert(reason);
        }
        let present = window.where_present(&values);
        let nothing = || Verdict::not_exercised(format!("{self} has no value in the window"));
        Ok((values, Cow::Owned(present.ok_or_else(nothing)?)))
    }

    /// The whole column. Pass the part that decides a verdict through [`Self::expect_proper`].
    pub fn samples<'a>(&self, reader: &Reader<'a>) -> Result<Samples<'a>, Verdict> {
        let name = &self.signal.name;
        let recorded = || reader.trace.channel(name).map(|it| Samples::Recorded(&it.values));
        match &self.recipe {
            Recipe::Recorded => recorded().ok_or_else(|| self.missing()),
            Recipe::Injected => recorded().map_or_else(
                || reader.derived("no fault", || Ok(vec![0.0; reader.expect_deeds()?.len()])),
                Ok,
            ),
            Recipe::PowerDrawn(_) => reader.derived(name, || energy::power_drawn_w(reader)),
            Recipe::Size(inner) => reader
                .derived(name, || Ok(inner.samples(reader)?.iter().map(|it| it.abs()).collect())),
            Recipe::Change(inner, factor) => reader.derived(name, || {
                let values = inner.samples(reader)?;
                let change = |before: f32, now: f32| (now - before) * factor;
                let mut changes = Vec::with_capacity(values.len());
                changes.extend(values.first().map(|_| ABSENT));
                let pairs = values.iter().zip(values.get(1..).unwrap_or_default());
                changes.extend(pairs.map(|(before, now)| unless_absent(*before, *now, change)));
                Ok(reader.per_tick(changes))
            }),
            Recipe::Less(pair, factor) => reader.derived(name, || {
                pairwise(pair, reader, |own, other| {
                    (f64::from(own) - f64::from(other) * factor) as f32
                })
            }),
            Recipe::SameLabel(pair) => reader.derived(name, || {
                let differ = |own, other| {
                    let labels = pair[0].signal.label(own).zip(pair[1].signal.label(other));
                    labels.map_or(f32::NAN, |(own, other)| {
                        f32::from(!own.eq_ignore_ascii_case(other))
                    })
                };
                // Labels seldom change, and their names are slow to compare.
                let last = Cell::new(([f32::NAN; 2], f32::NAN));
                pairwise(pair, reader, |own, other| {
                    if last.get().0 != [own, other] {
                        last.set(([own, other], differ(own, other)));
                    }
                    last.get().1
                })
            }),
        }
    }

    /// Whether it tells of a fault that this run did not inject.
    pub(super) fn is_of_no_fault(&self, reader: &Reader) -> bool {
        match &self.recipe {
            Recipe::Injected => {
                reader.channel(&self.signal.name).is_none() && reader.expect_deeds().is_ok()
            }
            Recipe::Size(inner) => inner.is_of_no_fault(reader),
            _ => false,
        }
    }

    fn missing(&self) -> Verdict {
        let name = &self.signal.name;
        Verdict::not_exercised(match self.signal.source {
            Source::Target => format!(
                "the {name} is not measured in this run: timing needs the emu or board target, \
                 and all of it but the tick time needs real time"
            ),
            _ => format!("this trace has no {name}"),
        })
    }

    /// The first sample that is no number or stands for no label, and that `is_excused` does not excuse.
    fn first_odd(&self, values: &[f32], is_excused: impl Fn(f32) -> bool) -> Option<usize> {
        let label_count = self.signal.labels.len() as f32;
        match self.signal.labels.is_empty() {
            true => first_where(values, |value| !value.is_finite() & !is_excused(value)),
            false => first_where(values, |value| {
                let is_label =
                    (value >= 0.0) & (value < label_count) & (value as i32 as f32 == value);
                !is_label & !is_excused(value)
            }),
        }
    }

    /// Fails on a NaN, an infinity, or a number that stands for no label.
    pub fn expect_proper(&self, values: &[f32], span: Span) -> Result<(), Verdict> {
        let Some(offset) = self.first_odd(&values[span.clone()], is_absent) else { return Ok(()) };
        let tick = span.start + offset;
        let detail =
            format!("{self} has no proper value at {}: {}", show_tick(tick as u32), values[tick]);
        Err(self.showing(Verdict::new(false, tick as u32, detail), Vec::new()))
    }

    /// The recorded signals behind it.
    fn names(&self) -> Vec<&str> {
        match &self.recipe {
            Recipe::Recorded | Recipe::Injected => vec![&self.signal.name],
            Recipe::PowerDrawn(currents) => currents.iter().map(String::as_str).collect(),
            Recipe::Size(inner) | Recipe::Change(inner, _) => inner.names(),
            Recipe::Less(pair, _) | Recipe::SameLabel(pair) => {
                pair.iter().flat_map(Self::names).collect()
            }
        }
    }

    pub(super) fn showing(&self, verdict: Verdict, levels: Vec<f64>) -> Verdict {
        verdict.showing(&self.names(), levels)
    }

    /// Adds this signal and the ends of `limit` as the verdict's picture.
    pub fn draw(&self, verdict: Verdict, limit: &Limit) -> Verdict {
        let levels = match &self.recipe {
            Recipe::Recorded => limit.levels(),
            Recipe::Size(inner) if matches!(inner.recipe, Recipe::Recorded) => {
                [limit.levels(), limit.levels().into_iter().map(|level| -level).collect()].concat()
            }
            _ => Vec::new(),
        };
        self.showing(verdict, levels)
    }

    /// A sample, as a step would write it.
    pub fn show(&self, value: f32) -> String {
        match self.signal.label(value) {
            Some(label) => format!("\"{label}\""),
            None if is_absent(value) => "without a value".to_owned(),
            None => show(value.into(), &self.signal.unit),
        }
    }
}

fn pairwise(
    [own, other]: &[Series; 2],
    reader: &Reader,
    combine: impl Fn(f32, f32) -> f32,
) -> Result<Vec<f32>, Verdict> {
    let (own, other) = (own.samples(reader)?, other.samples(reader)?);
    Ok(own.iter().zip(other.iter()).map(|(a, b)| unless_absent(*a, *b, &combine)).collect())
}

#[inline]
fn unless_absent(first: f32, second: f32, combine: impl Fn(f32, f32) -> f32) -> f32 {
    // With no branch, so that a loop over it is vector code.
    let is_lost = |value: f32| !value.is_finite() & !is_absent(value);
    let stand_in = if is_lost(first) | is_lost(second) { f32::NAN } else { ABSENT };
    let combined = combine(first, second);
    if is_absent(first) | is_absent(second) { stand_in } else { combined }
}

/// The last value before `tick` that is not absent, and its tick.
pub fn last_before(values: &[f32], tick: usize) -> Option<(usize, f32)> {
    values[..tick.min(values.len())].iter().copied().enumerate().rfind(|(_, it)| !is_absent(*it))
}

impl Args<'_> {
    /// The next signal, or its size or its rate.
    pub fn series(&mut self) -> Result<Series, Flaw> {
        let name = self.text();
        self.series_named(&name)
    }

    pub fn series_named(&mut self, name: &str) -> Result<Series, Flaw> {
        let (name, vocabulary) = (folded(name), self.vocabulary);
        if let Some(signal) = vocabulary.signal(&name) {
            self.signals_read.push(signal.name.clone());
            return Ok(Series::of(signal.clone()));
        }
        if let Some(inner) = SIZE_WORDS.iter().find_map(|words| name.strip_prefix(words)) {
            return self.numeric_series_named(inner).map(|it| it.size());
        }
        if let Some(inner) = RATE_WORDS.iter().find_map(|words| name.strip_prefix(words)) {
            return self.numeric_series_named(inner).map(|it| it.rate());
        }
        if name == energy::POWER_DRAWN {
            let inputs = energy::inputs(|name| vocabulary.signal(name).is_some());
            let currents = inputs.iter().map(|(_, [.., current])| current.clone()).collect();
            inputs
                .iter()
                .flat_map(|(_, signals)| signals)
                .try_for_each(|input| self.series_named(input).map(drop))?;
            let signal = Signal::quantity(&name, Source::Plant, "W");
            return Ok(Series { signal, recipe: Recipe::PowerDrawn(currents) });
        }
        self.find(&name, "signal", &vocabulary.signals, |it| &it.name)
            .map(|it| Series::of(it.clone()))
    }

    /// The next signal, which must be a quantity.
    pub fn numeric_series(&mut self) -> Result<Series, Flaw> {
        let name = self.text();
        self.numeric_series_named(&name)
    }

    pub(super) fn numeric_series_named(&mut self, name: &str) -> Result<Series, Flaw> {
        let series = self.series_named(name)?;
        self.expect_number(&series.signal.name, &series.signal.labels).map(|()| series)
    }
}

impl std::fmt::Display for Series {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "the {}", self.signal.name)
    }
}
