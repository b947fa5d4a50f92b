//! How the tick time and the period are spread, counted over every tick.

use gaitrig_trace::Trace;
use maud::{Markup, html};

use crate::results::Timing;
use crate::words::units::show;

const BINS: usize = 41;
/// The axis has a round number under every so many.
const BINS_PER_LABEL: usize = 10;
const FINEST_LABEL_US: f64 = 0.1;
const BAR_WIDTH: usize = 9;
const LEFT: usize = 56;
const RIGHT: usize = LEFT + BINS * BAR_WIDTH;
const TOP: f64 = 10.0;
const BOTTOM: f64 = 110.0;

#[derive(Clone, Default)]
pub struct Histograms(Vec<Histogram>);

#[derive(Clone)]
struct Histogram {
    signal: &'static str,
    /// The middle of the first bin, and of the last.
    span_us: (f64, f64),
    /// The shortest and the longest that were counted.
    seen_us: (f32, f32),
    counts: [u64; BINS],
    unmeasured: u64,
}

impl Histograms {
    /// Empty bins for all that `timings` measured.
    pub fn spanning(timings: impl IntoIterator<Item = Timing> + Clone) -> Self {
        let extreme = |of: fn(Timing) -> Option<f32>, pick: fn(f32, f32) -> f32| {
            let values = timings.clone().into_iter().filter_map(of);
            values.filter(|it| it.is_finite()).reduce(pick).map(f64::from)
        };
        let tick = extreme(|it| Some(it.worst_tick_us), f32::max).map(|worst| (0.0, worst));
        let period = extreme(|it| it.shortest_period_us, f32::min)
            .zip(extreme(|it| it.longest_period_us, f32::max));
        let empty = |(signal, span): (&'static str, Option<(f64, f64)>)| {
            let (from, to) = span?;
            Some(Histogram {
                signal,
                span_us: round_span(from, to)?,
                seen_us: (f32::INFINITY, f32::NEG_INFINITY),
                counts: [0; BINS],
                unmeasured: 0,
            })
        };
        Self([("tick time", tick), ("tick period", period)].into_iter().filter_map(empty).collect())
    }

    pub fn counting(mut self, trace: &Trace) -> Self {
        for histogram in &mut self.0 {
            let values = trace.channel(histogram.signal).into_iter().flat_map(|it| &it.values);
            values.for_each(|value| histogram.count(*value));
        }
        self
    }

    /// The sum of histograms with the same bins, or with none.
    pub fn sum<'a>(all: impl Iterator<Item = &'a Self>) -> Self {
        let mut all = all.filter(|it| !it.0.is_empty());
        let mut sum = all.next().cloned().unwrap_or_default();
        for other in all {
            for (sum, other) in sum.0.iter_mut().zip(&other.0) {
                sum.counts.iter_mut().zip(other.counts).for_each(|(sum, count)| *sum += count);
                sum.seen_us =
                    (sum.seen_us.0.min(other.seen_us.0), sum.seen_us.1.max(other.seen_us.1));
                sum.unmeasured += other.unmeasured;
            }
        }
        sum
    }

    pub fn figures(&self) -> Markup {
        let counted: Vec<_> = self.0.iter().filter(|it| it.ticks() > 0).collect();
        html! {
            @if !counted.is_empty() {
                .histograms { @for histogram in counted { (histogram.figure()) } }
            }
        }
    }
}

/// The narrowest span with round labels that holds `from` and `to`.
fn round_span(from: f64, to: f64) -> Option<(f64, f64)> {
    let decades = (0..42).map(|decade| FINEST_LABEL_US * libm::pow(10.0, decade.into()));
    let steps = decades.flat_map(|decade| [1.0, 2.0, 5.0].map(|it| it * decade));
    let mut spans = steps.map(|step| {
        let start = (from / step).floor() * step;
        (start, start + step * (BINS / BINS_PER_LABEL) as f64)
    });
    spans.find(|(_, end)| *end >= to)
}

impl Histogram {
    fn count(&mut self, value_us: f32) {
        if !value_us.is_finite() {
            self.unmeasured += 1;
            return;
        }
        let (from, to) = self.span_us;
        let place = (f64::from(value_us) - from) / (to - from) * (BINS - 1) as f64;
        self.counts[(place.round() as usize).min(BINS - 1)] += 1;
        self.seen_us = (self.seen_us.0.min(value_us), self.seen_us.1.max(value_us));
    }

    fn ticks(&self) -> u64 {
        self.counts.iter().sum()
    }

    /// On a logarithmic scale, so that one slow tick in a million shows.
    fn figure(&self) -> Markup {
        let decades = self.counts.iter().max().map_or(0, |most| most.max(&1).ilog10()) + 1;
        let y_of = |count: u64| {
            let share = (libm::log10(count as f64) + 0.5) / (f64::from(decades) + 0.5);
            (BOTTOM - share * (BOTTOM - TOP)).round()
        };
        let filled = self.counts.iter().enumerate().filter(|(_, count)| **count > 0);
        let bar = |(bin, count): (usize, &u64)| {
            let x = LEFT + bin * BAR_WIDTH;
            format!("M{x} {BOTTOM}V{}h{}V{BOTTOM}z", y_of(*count), BAR_WIDTH - 1)
        };
        let (from, to) = self.span_us;
        let micros = |value: f32| show(value.into(), "us");
        html! {
            figure {
                figcaption {
                    b { (self.signal) } " " (micros(self.seen_us.0)) " to " (micros(self.seen_us.1))
                    ", " (self.ticks()) " ticks"
                    @if self.unmeasured > 0 { ", and " (self.unmeasured) " not measured" }
                }
                svg viewBox="0 0 460 130" role="img" aria-label={ "Histogram of the " (self.signal) } {
                    @for count in (0..=decades).map(|decade| 10_u64.pow(decade)) {
                        path.grid d={ "M" (LEFT) " " (y_of(count)) "H" (RIGHT) } {}
                        text x=(LEFT - 5) y=(y_of(count) + 3.0) text-anchor="end" { (count) }
                    }
                    path.bars d=(filled.map(bar).collect::<String>()) {}
                    @for bin in (0..BINS).step_by(BINS_PER_LABEL) {
                        text x=(LEFT + bin * BAR_WIDTH + 4) y=(BOTTOM + 14.0) text-anchor="middle" {
                            (show(from + (to - from) * bin as f64 / (BINS - 1) as f64, "us"))
                        }
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use gaitrig_trace::{Channel, Signal, Source};

    use super::*;

    #[test]
    fn every_tick_is_counted_and_one_slow_tick_has_a_bar() {
        let mut values = vec![10.0; 5000];
        (values[7], values[8]) = (390.0, f32::NAN);
        let signal = Signal::quantity("tick time", Source::Target, "us");
        let trace = Trace { channels: vec![Channel { signal, values }], markers: Vec::new() };
        let one = Histograms::spanning(Timing::of(&trace, None)).counting(&trace);
        let sum = Histograms::sum([&Histograms::default(), &one, &one].into_iter());
        assert_eq!((sum.0[0].counts[1], sum.0[0].counts[39]), (9996, 2));
        let html = sum.figures().into_string();
        assert!(html.contains("10 us to 390 us, 9998 ticks, and 2 not measured"), "{html}");
        assert_eq!(html.matches("V110z").count(), 2);
    }
}
