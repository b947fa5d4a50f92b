//! Judges a check on a whole trace, or on each stretch between its power cycles and resets.

use gaitrig_trace::{Channel, Marker, TICKS_PER_S, Trace, seconds};

use super::spans::{self, Span};
use super::{Check, Clause, Reader, boot, scope};
use crate::verdict::{Outcome, Verdict};
use crate::words::units::show_tick;

/// A trace, cut at its power cycles and resets. A chip in reset counts as one with no power.
pub struct PowerOns<'a> {
    whole: &'a Trace,
    /// The first tick of each stretch, whether the power is on in it, and its samples. None, if the
    /// power is on throughout.
    parts: Vec<(u32, bool, Trace)>,
}

impl<'a> PowerOns<'a> {
    pub fn of(whole: &'a Trace) -> Self {
        let ticks = whole.ticks() as usize;
        let off = Reader::of(whole)
            .power_off()
            .map_or(Vec::new(), |it| spans::holding(it, 0..ticks, |is_off| is_off != 0.0));
        let off = spans::joined([off, boot::resets(whole)].concat());
        let on = if off.is_empty() { Vec::new() } else { spans::outside(&off, ticks) };
        let both = on.into_iter().map(|it| (it, true)).chain(off.into_iter().map(|it| (it, false)));
        let mut parts: Vec<_> =
            both.map(|(span, is_on)| (span.start as u32, is_on, part_of(whole, span))).collect();
        parts.sort_by_key(|(first_tick, ..)| *first_tick);
        Self { whole, parts }
    }
}

/// Gives verdicts on one trace.
pub struct Judge<'a> {
    whole: Reader<'a>,
    parts: Vec<(u32, bool, Reader<'a>)>,
}

impl<'a> Judge<'a> {
    pub fn of(PowerOns { whole, parts }: &'a PowerOns) -> Self {
        let parts =
            parts.iter().map(|(first_tick, is_on, part)| (*first_tick, *is_on, Reader::of(part)));
        Self { whole: Reader::of(whole), parts: parts.collect() }
    }

    /// Of a check for each power-on: the worst of those in which it has a window.
    pub fn verdict(&self, clauses: &[Clause], check: &dyn Check) -> Verdict {
        let also_while_off = clauses.iter().find_map(|clause| match clause {
            Clause::AtEachPowerOn { also_while_off } if !self.parts.is_empty() => {
                Some(*also_while_off)
            }
            _ => None,
        });
        let Some(also_while_off) = also_while_off else {
            return scope::judge(&self.whole, clauses, check).unwrap_or_else(|early| early);
        };
        let parts = self.parts.iter().filter(|(_, is_on, _)| *is_on || also_while_off);
        let (mut verdicts, mut with_no_window) = (Vec::new(), Vec::new());
        for (tick, is_on, part) in parts {
            let judged = scope::judge(part, clauses, check);
            let had_a_window = judged.is_ok() && *is_on;
            let verdict =
                later_by(judged.unwrap_or_else(|early| early), *tick, self.turn(*tick, *is_on));
            let counts = had_a_window || verdict.outcome != Outcome::NotExercised;
            if counts { &mut verdicts } else { &mut with_no_window }.push(verdict);
        }
        Verdict::worst(if verdicts.is_empty() { with_no_window } else { verdicts })
    }

    /// What begins the stretch from `tick`.
    fn turn(&self, tick: u32, is_on: bool) -> &'static str {
        let resets = boot::resets(&self.whole);
        match is_on {
            _ if resets.iter().any(|it| (it.start..=it.end).contains(&(tick as usize))) => {
                "the reset"
            }
            true => "power-on",
            false => "power-off",
        }
    }
}

fn part_of(whole: &Trace, span: Span) -> Trace {
    let channel = |it: &Channel| Channel {
        signal: it.signal.clone(),
        values: it.values[span.clone()].to_vec(),
    };
    let first = span.start as u32;
    let moved = |it: &Marker| Marker {
        tick: it.tick - first,
        end_tick: it.end_tick.map(|end| end - first),
        ..it.clone()
    };
    let markers = whole.markers.iter().filter(|it| span.contains(&(it.tick as usize))).map(moved);
    Trace { channels: whole.channels.iter().map(channel).collect(), markers: markers.collect() }
}

/// The verdict on a stretch that begins at `first_tick`, in the times of the whole run.
fn later_by(mut verdict: Verdict, first_tick: u32, turn: &str) -> Verdict {
    if first_tick == 0 {
        return verdict;
    }
    let later =
        |time_s: f64| seconds((time_s * f64::from(TICKS_PER_S)).round() as u32 + first_tick);
    verdict.at_s = verdict.at_s.map(later);
    if let Some(picture) = &mut verdict.picture {
        picture.during_s = picture.during_s.map(|times_s| times_s.map(later));
    }
    let at = show_tick(first_tick);
    verdict.detail = format!("counting from {turn} at {at}, {}", verdict.detail);
    verdict
}
