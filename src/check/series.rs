//! A signal as a step names it, and its samples.

use std::borrow::Cow;
use std::ops::Range;

use gaitrig_trace::{Signal, Source, Trace};

use super::{Limit, Window};
use crate::verdict::Verdict;
use crate::words::token::folded;
use crate::words::units::{show, show_tick};
use crate::words::{Args, Flaw};

#[derive(Clone, Debug)]
pub struct Series {
    pub signal: Signal,
    /// Whether the step speaks of the absolute value.
    is_size: bool,
}

impl Series {
    pub fn of(signal: Signal) -> Self {
        Self { signal, is_size: false }
    }

    pub fn size(self) -> Self {
        Self { is_size: true, ..self }
    }

    /// The whole column, of which every sample in `window` is a proper value.
    pub fn samples_in<'a>(
        &self,
        trace: &'a Trace,
        window: &Window,
    ) -> Result<Cow<'a, [f32]>, Verdict> {
        let values = self.samples(trace)?;
        window.spans().try_for_each(|span| self.expect_proper(&values, span))?;
        Ok(values)
    }

    /// The whole column. Pass the part that decides a verdict through [`Self::expect_proper`].
    pub fn samples<'a>(&self, trace: &'a Trace) -> Result<Cow<'a, [f32]>, Verdict> {
        let name = &self.signal.name;
        let Some(channel) = trace.channel(name) else {
            return Err(Verdict::not_exercised(match self.signal.source {
                Source::Target => format!(
                    "the {name} is not measured in this run: timing needs the emu or board target, \
                     and all of it but the tick time needs real time"
                ),
                _ => format!("this trace has no {name}"),
            }));
        };
        Ok(match self.is_size {
            true => channel.values.iter().map(|value| value.abs()).collect(),
            false => Cow::Borrowed(&channel.values),
        })
    }

    /// Fails on a NaN, an infinity, or a number that stands for no label.
    pub fn expect_proper(&self, values: &[f32], span: Range<usize>) -> Result<(), Verdict> {
        let label_count = self.signal.labels.len() as f32;
        let values = &values[span.clone()];
        let improper = match self.signal.labels.is_empty() {
            true => first_where(values, |value| !value.is_finite()),
            false => first_where(values, |value| {
                !((value >= 0.0) & (value < label_count) & (value as i32 as f32 == value))
            }),
        };
        let Some(offset) = improper else { return Ok(()) };
        let (name, tick) = (&self.signal.name, (span.start + offset) as u32);
        let detail =
            format!("the {name} has no proper value at {}: {}", show_tick(tick), values[offset]);
        Err(Verdict::new(false, tick, detail).showing(&[name], Vec::new()))
    }

    /// Adds this signal and the ends of `limit` as the verdict's picture.
    pub fn draw(&self, verdict: Verdict, limit: &Limit) -> Verdict {
        let mut levels = limit.levels();
        if self.is_size {
            levels.extend(limit.levels().into_iter().map(|level| -level));
        }
        verdict.showing(&[&self.signal.name], levels)
    }

    /// A sample, as a step would write it.
    pub fn show(&self, value: f32) -> String {
        match self.signal.label(value) {
            Some(label) => format!("\"{label}\""),
            None => show(value.into(), &self.signal.unit),
        }
    }
}

impl Args<'_> {
    /// The next signal, or its size.
    pub fn series(&mut self) -> Result<Series, Flaw> {
        let name = folded(&self.text());
        let inner = name.strip_prefix("size of the ");
        let series = self.series_named(inner.unwrap_or(&name))?;
        match inner {
            Some(_) => self.numeric(series).map(Series::size),
            None => Ok(series),
        }
    }

    pub fn series_named(&mut self, name: &str) -> Result<Series, Flaw> {
        let signal = self.find(name, "signal", &self.vocabulary.signals, |signal| &signal.name)?;
        self.signals_read.push(signal.name.clone());
        Ok(Series::of(signal.clone()))
    }

    /// The next signal, which must be a quantity.
    pub fn numeric_series(&mut self) -> Result<Series, Flaw> {
        let series = self.series()?;
        self.numeric(series)
    }

    fn numeric(&self, series: Series) -> Result<Series, Flaw> {
        self.expect_number(&series.signal.name, &series.signal.labels).map(|()| series)
    }
}

impl std::fmt::Display for Series {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let size = if self.is_size { "the size of " } else { "" };
        write!(formatter, "{size}the {}", self.signal.name)
    }
}

/// `position`, in blocks with no early exit, which the compiler turns into vector code.
pub fn first_where(values: &[f32], test: impl Fn(f32) -> bool) -> Option<usize> {
    const BLOCK: usize = 64;
    let any = |block: &[f32]| block.iter().fold(false, |any, value| any | test(*value));
    let start = values.chunks(BLOCK).position(any)? * BLOCK;
    values[start..].iter().position(|value| test(*value)).map(|offset| start + offset)
}

/// The first of the ticks at which `key` is lowest, and the key there. `ticks` is not empty.
pub fn lowest_by(ticks: impl Iterator<Item = usize>, key: impl Fn(usize) -> f64) -> (u32, f64) {
    ticks.fold((0, f64::INFINITY), |lowest, tick| {
        let value = key(tick);
        if value < lowest.1 { (tick as u32, value) } else { lowest }
    })
}
