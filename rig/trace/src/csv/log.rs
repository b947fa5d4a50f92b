//! A log: rows at their own times, and the traces that can be read from them.
//!
//! Checks judge a sample for each tick. A *reading* gives each tick one whole row, so that no value
//! is made up and none is parted from its row. Every row is in some reading.

use std::ops::Range;

use super::clock::Clock;
use crate::{Channel, Marker, Signal, Trace, is_absent};

#[derive(Debug)]
pub struct Log {
    /// With a value for each row.
    pub(super) columns: Vec<Channel>,
    /// Each with its row. Its own ticks count from that row's.
    pub(super) markers: Vec<(usize, Marker)>,
    pub(super) clock: Clock,
    /// It has a run's columns and a row for each tick, so [`Self::trace`] is all that there is to it.
    pub is_export: bool,
    /// What was assumed or left out. They belong beside the verdict.
    pub notes: Vec<String>,
}

/// Which row a tick with none of its own gets. In a gap it gets none, and its values are NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Between {
    /// Every change comes as late as it can have.
    Earlier,
    /// Every change comes as early as it can have.
    Later,
}

pub struct Reading {
    pub trace: Trace,
    /// The ticks that have a row of their own, each with the row that it got.
    pub rows: Vec<(u32, usize)>,
    /// The row of each of the trace's markers.
    pub marker_rows: Vec<usize>,
    /// The ticks of each gap, in order.
    pub gaps: Vec<Range<u32>>,
}

impl Log {
    /// A log shows only the labels that occurred, and `is never "lockout"` is about one that did not.
    /// Gives each column the labels that `declared` has for it, in that order.
    pub fn complete_labels(&mut self, declared: impl Fn(&Signal) -> Option<Vec<String>>) {
        for Channel { signal, values } in &mut self.columns {
            let Some(mut labels) = declared(signal) else { continue };
            let place = |own: &String| labels.iter().position(|it| it.eq_ignore_ascii_case(own));
            // Not for a log with labels of its own: one that says "locked out" would never be in "lockout".
            let Some(places) = signal.labels.iter().map(place).collect::<Option<Vec<_>>>() else {
                continue;
            };
            if places.is_empty() && !values.iter().all(|it| is_absent(*it)) {
                continue;
            }
            for value in values.iter_mut().filter(|it| !it.is_nan()) {
                *value = places.get(*value as usize).map_or(f32::NAN, |it| *it as f32);
            }
            for (own, place) in signal.labels.drain(..).zip(places) {
                labels[place] = own;
            }
            signal.labels = labels;
        }
    }

    /// How many readings it takes to meet every row.
    pub fn reading_count(&self) -> usize {
        self.clock.most_rows_in_a_tick
    }

    pub fn has_a_row_in_every_tick(&self) -> bool {
        self.clock.ticks.windows(2).all(|pair| pair[1] - pair[0] <= 1)
    }

    /// Of each row, in ticks.
    pub fn times(&self) -> &[f64] {
        &self.clock.times
    }

    pub fn tick_of(&self, row: usize) -> u32 {
        self.clock.ticks[row]
    }

    /// The earliest time at which a log with a row in every tick could have shown what this row is
    /// the first to show.
    pub fn earliest_time_of(&self, row: usize) -> f64 {
        let after_last = row.checked_sub(1).map(|last| self.times()[last] + 1.0);
        after_last.map_or(0.0, |time| time.min(self.times()[row]))
    }

    /// Gives each tick its `nth` row, or its last.
    pub fn reading(&self, nth: usize, between: Between) -> Reading {
        let pick =
            |rows: Range<usize>| (self.tick_of(rows.start), (rows.start + nth).min(rows.end - 1));
        let rows: Vec<(u32, usize)> = self.rows_by_tick().map(pick).collect();
        let ticks = rows.last().map_or(0, |(tick, _)| *tick as usize + 1);
        let spread = |Channel { signal, values: of_rows }: &Channel| {
            let mut values = Vec::with_capacity(ticks);
            for (own, (tick, row)) in self.rows_by_tick().zip(&rows) {
                let filler = match between {
                    _ if self.clock.is_gap(tick + 1 - values.len() as u32) => f32::NAN,
                    Between::Earlier => of_rows[own.start.saturating_sub(1)],
                    Between::Later => of_rows[own.start],
                };
                values.resize(*tick as usize, filler);
                values.push(of_rows[*row]);
            }
            Channel { signal: signal.clone(), values }
        };
        // As in a run, a marker lies at the first tick that shows it.
        let place = |(row, marker): &(usize, Marker)| {
            let own = rows[rows.partition_point(|(tick, _)| *tick < self.tick_of(*row))];
            let tick = own.0 + u32::from(own.1 < *row);
            Marker {
                tick,
                end_tick: marker.end_tick.map(|it| it.saturating_add(tick)),
                ..marker.clone()
            }
        };
        let trace = Trace {
            channels: self.columns.iter().map(spread).collect(),
            markers: self.markers.iter().map(place).collect(),
        };
        let steps = rows.windows(2).map(|pair| (pair[0].0, pair[1].0));
        let gaps = steps.filter(|(last, next)| self.clock.is_gap(next - last));
        let gaps = gaps.map(|(last, next)| last + 1..next).collect();
        Reading {
            trace,
            gaps,
            marker_rows: self.markers.iter().map(|(row, _)| *row).collect(),
            rows,
        }
    }

    /// The reading to show and to hash. Of an exported trace, it is that trace.
    pub fn trace(&self) -> Trace {
        self.reading(usize::MAX / 2, Between::Earlier).trace
    }

    /// Every row, one to a tick, whatever its time.
    pub fn by_row(&self) -> Trace {
        Trace { channels: self.columns.clone(), markers: Vec::new() }
    }

    fn rows_by_tick(&self) -> impl Iterator<Item = Range<usize>> {
        self.clock.ticks.chunk_by(|a, b| a == b).scan(0, |next, rows| {
            *next += rows.len();
            Some(*next - rows.len()..*next)
        })
    }
}
