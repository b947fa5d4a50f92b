//! A signal that seldom changes, as runs of one value. Rules ask much of such signals, and each
//! answer then costs as much as their changes, not their samples.

use super::Series;
use super::spans::{self, Span, first_where};

/// With shorter runs than this on average, the samples are as quick to read.
const LEAST_MEAN_TICKS: usize = 32;

pub struct Runs(Vec<(Span, f32)>);

impl Runs {
    pub fn constant(value: f32, ticks: usize) -> Self {
        Self(vec![(0..ticks, value)])
    }

    /// `None` if the values change often, or if one of them is improper.
    pub fn of(series: &Series, values: &[f32]) -> Option<Self> {
        let (mut runs, mut from) = (Vec::new(), 0);
        while let Some(value) = values.get(from) {
            if runs.len() > 4 + from / LEAST_MEAN_TICKS {
                return None;
            }
            series.expect_proper(values, from..from + 1).ok()?;
            let length = first_where(&values[from..], |it| it.to_bits() != value.to_bits());
            let end = length.map_or(values.len(), |it| from + it);
            runs.push((from..end, *value));
            from = end;
        }
        Some(Self(runs))
    }

    pub fn holding(&self, test: impl Fn(f32) -> bool) -> Vec<Span> {
        let held = self.0.iter().filter(|(_, value)| test(*value));
        spans::joined(held.map(|(span, _)| span.clone()).collect())
    }
}
