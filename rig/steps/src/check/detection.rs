//! The firmware's gait events against the motion's true ones.

use gaitrig_trace::MarkerKind;

use super::{Check, Claim, Judged, Needs, Reach, Reader, Series, Window};
use crate::verdict::Verdict;
use crate::words::units::show_tick;
use crate::words::{Args, Flaw, Form};

/// The signal that holds the latest event that the firmware detected.
const SIGNAL: &str = "gait event";

#[derive(Debug)]
struct Detection {
    series: Series,
    kind: MarkerKind,
    within_ticks: u32,
}

pub static FORMS: &[Form<Claim>] = &[Form {
    pattern: "the detected (heel strikes|toe offs|mid swings) come within {time} of the true ones",
    about: "Each true event in the window has one change of `gait event` that near, early or late, \
            and there is no other. Events nearer than that to the end of the run are left out.",
    example: "from 3 s, the detected heel strikes come within 150 ms of the true ones",
    build: |args| {
        let kind = [MarkerKind::HeelStrike, MarkerKind::ToeOff, MarkerKind::MidSwing][args.way()];
        Ok(Detection { series: event_series(args)?, kind, within_ticks: args.ticks()? }.into())
    },
}];

pub(super) fn event_series(args: &mut Args) -> Result<Series, Flaw> {
    args.series_named(SIGNAL)
}

/// The ticks at which the signal changes to the label of `kind`.
pub(super) fn detected(
    reader: &Reader,
    window: &Window,
    series: &Series,
    kind: MarkerKind,
) -> Result<Vec<u32>, Verdict> {
    let (values, _) = series.samples_in(reader, window)?;
    let changes = super::condition::changes(&values).into_iter();
    let is_kind = |tick: &usize| {
        series.signal.label(values[*tick]).is_some_and(|it| it.eq_ignore_ascii_case(kind.name()))
    };
    Ok(changes.filter(is_kind).map(|tick| tick as u32).collect())
}

impl Check for Detection {
    fn judge(&self, reader: &Reader, window: &Window) -> Judged {
        let (name, within_ms) = (self.kind.name(), self.within_ticks);
        let true_ticks: Vec<u32> = reader.moments(self.kind).collect();
        let detected_ticks = detected(reader, window, &self.series, self.kind)?;
        let counts = |tick: &&u32| {
            window.holds(**tick as usize) && tick.saturating_add(within_ms) < reader.ticks()
        };
        if !true_ticks.iter().any(|tick| counts(&tick)) {
            return Err(Verdict::not_exercised(format!("the window holds no true {name}")));
        }
        // Each event of either list must be the nearest to its own nearest in the other.
        let gap_ms = |tick: u32, own: &[u32], other: &[u32]| match nearest(other, tick) {
            Some(partner) if nearest(own, partner) == Some(tick) => partner.abs_diff(tick),
            partner => partner.map_or(reader.ticks(), |it| it.abs_diff(tick)).max(within_ms + 1),
        };
        let missed = true_ticks
            .iter()
            .filter(counts)
            .map(|&it| (it, gap_ms(it, &true_ticks, &detected_ticks), "true"));
        let extra = detected_ticks
            .iter()
            .filter(counts)
            .map(|&it| (it, gap_ms(it, &detected_ticks, &true_ticks), "detected"));
        let gaps: Vec<_> = missed.chain(extra).collect();
        let (worst, worst_ms, _) =
            gaps.iter().copied().rev().max_by_key(|(_, gap_ms, _)| *gap_ms).unwrap_or_default();
        let verdict = match gaps.iter().filter(|(_, gap_ms, _)| *gap_ms > within_ms).min() {
            Some((tick, _, side)) => {
                let detail = format!(
                    "the {side} {name} at {} has no partner within {within_ms} ms",
                    show_tick(*tick)
                );
                Verdict::new(false, *tick, detail)
            }
            None => {
                Verdict::new(true, worst, format!("every {name} is detected within {worst_ms} ms"))
            }
        };
        Ok(verdict.with_time_margin(within_ms, worst_ms).showing(&[SIGNAL], Vec::new()))
    }

    fn needs(&self) -> Needs<'_> {
        Needs::Deadline(None)
    }

    fn reach(&self) -> Reach {
        Reach::Samples
    }
}

fn nearest(sorted_ticks: &[u32], to: u32) -> Option<u32> {
    let after = sorted_ticks.partition_point(|tick| *tick < to);
    sorted_ticks[after.saturating_sub(1)..]
        .iter()
        .take(2)
        .copied()
        .min_by_key(|tick| tick.abs_diff(to))
}
