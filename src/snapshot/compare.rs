//! Holds a trace against its snapshot, and names the first signal and moment that differ.

use std::collections::BTreeSet;

use gaitrig_trace::{Trace, seconds};

use super::Tolerance;
use super::file::{Event, Row, Section, Snapshot};
use super::summary::extremes;
use crate::verdict::Verdict;
use crate::words::units::{convert, show, show_tick};

/// Turns a tick of the compared part into a tick of the whole trace.
type Retime<'a> = &'a dyn Fn(u32) -> u32;

/// `fresh` is the summary of `trace`.
pub fn compare(
    stored: &Snapshot,
    fresh: &Snapshot,
    trace: &Trace,
    tolerance: &Tolerance,
    retime: Retime,
) -> Verdict {
    let (values, shift_ticks) = match tolerance {
        Tolerance::Exact => (None, 0),
        Tolerance::Within { values, ticks } => (Some(values.as_slice()), *ticks),
    };
    if stored.ticks != fresh.ticks {
        let detail = format!(
            "the trace lasts {}, and its snapshot {}",
            show_tick(fresh.ticks),
            show_tick(stored.ticks)
        );
        return Verdict::new(false, retime(stored.ticks.min(fresh.ticks)), detail);
    }
    let subjects: BTreeSet<&String> =
        stored.events.iter().chain(&fresh.events).map(|event| &event.subject).collect();
    let of_events = subjects
        .into_iter()
        .filter_map(|subject| events_differ(stored, fresh, subject, shift_ticks, retime));
    let of_signals = stored.signals.iter().filter_map(|section| {
        let now =
            fresh.signals.iter().find(|it| it.name == section.name && it.unit == section.unit);
        let (Some(now), Some(channel)) = (now, trace.channel(&section.name)) else {
            return Some(Verdict::new(
                false,
                retime(0),
                format!("the trace no longer has the {} in {}", section.name, section.unit),
            ));
        };
        let verdict = match values {
            None => rows_differ(section, now, stored, retime)?,
            Some([]) => Envelope { section, stored, values: &channel.values, shift_ticks }
                .judge(0.0, retime),
            Some(sizes) => {
                let allowed =
                    sizes.iter().find_map(|(size, unit)| convert(*size, unit, &section.unit))?;
                Envelope { section, stored, values: &channel.values, shift_ticks }
                    .judge(allowed, retime)
            }
        };
        Some(with_picture(verdict, section, retime))
    });
    let (held, broken): (Vec<_>, Vec<_>) =
        of_signals.chain(of_events).partition(|verdict| verdict.outcome.is_pass());
    let by = |key: fn(&Verdict) -> Option<f64>| {
        move |a: &Verdict, b: &Verdict| {
            key(a).unwrap_or(f64::MAX).total_cmp(&key(b).unwrap_or(f64::MAX))
        }
    };
    if let Some(first) = broken.into_iter().min_by(by(|verdict| verdict.at_s)) {
        return first;
    }
    let compared = held.len();
    match (values, held.into_iter().min_by(by(|verdict| verdict.relative_margin))) {
        (Some(_), Some(tightest)) => {
            let detail = format!(
                "the events and {compared} of {} quantities match; {}",
                stored.signals.len(),
                tightest.detail
            );
            Verdict { detail, ..tightest }
        }
        (Some(_), None) => {
            Verdict::not_exercised("the snapshot has no signal in the tolerance's unit")
        }
        (None, _) if *stored == Snapshot { seed: stored.seed, ..fresh.clone() } => {
            Verdict::new(true, retime(0), "the trace matches bit for bit".to_owned())
        }
        (None, _) => {
            let added = fresh
                .signals
                .iter()
                .find(|it| stored.signals.iter().all(|old| old.name != it.name));
            let what = added.map_or("a gait event, a label or the hash".to_owned(), |it| {
                format!("the new signal {}", it.name)
            });
            Verdict::new(false, retime(0), format!("the trace differs from its snapshot in {what}"))
        }
    }
}

fn events_differ(
    stored: &Snapshot,
    fresh: &Snapshot,
    subject: &str,
    shift_ticks: u32,
    retime: Retime,
) -> Option<Verdict> {
    let [then, now] = [stored, fresh]
        .map(|it| it.events.iter().filter(|event| event.subject == subject).collect::<Vec<_>>());
    let agree = |(then, now): &(&&Event, &&Event)| {
        then.what == now.what && then.at_ms.abs_diff(now.at_ms) <= shift_ticks
    };
    let index = then.iter().zip(&now).take_while(agree).count();
    let (then, now) = (then.get(index), now.get(index));
    let tick = then.iter().chain(&now).map(|event| event.at_ms).min()?;
    let tell = |event: Option<&&Event>| {
        event.map_or("no further change".to_owned(), |it| {
            format!("\"{}\" at {}", it.what, show_tick(retime(it.at_ms)))
        })
    };
    let detail = format!(
        "the {subject} differs: the trace has {}, and the snapshot {}",
        tell(now),
        tell(then)
    );
    Some(Verdict::new(false, retime(tick), detail).showing(&[subject], Vec::new()))
}

fn rows_differ(
    then: &Section,
    now: &Section,
    stored: &Snapshot,
    retime: Retime,
) -> Option<Verdict> {
    let mut starts = (0..stored.ticks).step_by(stored.row_ms as usize);
    let tick = starts.find(|tick| then.row_at(*tick).digest != now.row_at(*tick).digest)?;
    let tell = |row: &Row| format!("{} to {}", row.lowest, show(row.highest, &then.unit));
    let (was, is) = (tell(then.row_at(tick)), tell(now.row_at(tick)));
    let how = if was == is {
        "by less than the digits stored".to_owned()
    } else {
        format!("with {is}, where the snapshot has {was}")
    };
    let detail = format!(
        "the {} first differs in the {} ms from {}, {how}",
        then.name,
        stored.row_ms,
        show_tick(retime(tick))
    );
    Some(Verdict::new(false, retime(tick), detail))
}

fn with_picture(verdict: Verdict, section: &Section, retime: Retime) -> Verdict {
    let mut verdict = verdict.showing(&[&section.name], Vec::new());
    if let Some(picture) = verdict.picture.as_mut().filter(|_| !verdict.outcome.is_pass()) {
        picture.snapshot = section
            .rows
            .iter()
            .map(|it| [seconds(retime(it.at_ms)), it.first, it.lowest, it.highest])
            .collect();
    }
    verdict
}

/// Every sample of a signal against the rows stored for it, so that no spike falls between them.
struct Envelope<'a> {
    section: &'a Section,
    stored: &'a Snapshot,
    values: &'a [f32],
    shift_ticks: u32,
}

impl Envelope<'_> {
    fn judge(&self, allowed: f64, retime: Retime) -> Verdict {
        let Section { name, unit, decimals, .. } = self.section;
        // What rounding took from the stored numbers, and a hair for the arithmetic.
        let rounding = 0.500_001 * libm::pow(10.0, -f64::from(*decimals));
        let (mut worst, mut first_broken) = ((0, 0.0), None::<u32>);
        for (tick, distance) in self.distances() {
            let distance = distance - rounding;
            if distance > allowed {
                first_broken = Some(first_broken.map_or(tick, |first| first.min(tick)));
            }
            if distance > worst.1 {
                worst = (tick, distance);
            }
        }
        let tick = retime(first_broken.unwrap_or(worst.0));
        let (by, may) = (show(worst.1, unit), show(allowed, unit));
        let detail = match first_broken {
            Some(_) => format!(
                "the {name} leaves its snapshot at {}, by up to {by} where {may} is allowed",
                show_tick(tick)
            ),
            None => format!("the {name} is within {by} of its snapshot"),
        };
        Verdict::new(first_broken.is_none(), tick, detail).with_margin(
            allowed - worst.1,
            unit,
            allowed,
        )
    }

    /// How far each sample lies outside the rows near it, and each stored number outside the samples
    /// near it.
    fn distances(&self) -> impl Iterator<Item = (u32, f64)> {
        let (row_ms, last_tick) = (self.stored.row_ms, self.stored.ticks - 1);
        let near = move |first: u32, last: u32| {
            (
                first.saturating_sub(self.shift_ticks),
                last.saturating_add(self.shift_ticks).min(last_tick),
            )
        };
        let outside =
            |value: f64, (lowest, highest): (f64, f64)| (lowest - value).max(value - highest);
        let of_samples = (0..=last_tick).map(move |tick| {
            let (first, last) = near(tick, tick);
            let rows =
                (first / row_ms..=last / row_ms).map(|index| self.section.row_at(index * row_ms));
            let envelope = rows
                .fold((f64::MAX, f64::MIN), |(a, b), row| (a.min(row.lowest), b.max(row.highest)));
            (tick, outside(self.values[tick as usize].into(), envelope))
        });
        let of_rows = (0..=last_tick).step_by(row_ms as usize).map(move |tick| {
            let samples =
                |(first, last): (u32, u32)| extremes(&self.values[first as usize..=last as usize]);
            let (row, in_row) =
                (self.section.row_at(tick), samples(near(tick, tick.saturating_add(row_ms - 1))));
            let unreached = (row.highest - in_row.1).max(in_row.0 - row.lowest);
            (tick, outside(row.first, samples(near(tick, tick))).max(unreached))
        });
        of_samples.chain(of_rows)
    }
}
