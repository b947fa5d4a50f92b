//! The time in which an image at the pins has not come to its tick, and so has no signals.

use gaitrig_bench::{Boot, deeds};
use gaitrig_trace::{Source, Trace, is_absent};

use super::clause::End;
use super::condition::Condition;
use super::spans::{self, Span};
use super::{Clause, Moment, Reader, Series, Window};
use crate::words::units::show_tick;

fn spans_of(trace: &Trace, test: impl Fn(f32) -> bool) -> Vec<Span> {
    let boot = trace.channels.iter().find(|it| deeds::is_boot(&it.signal));
    boot.map_or(Vec::new(), |it| spans::holding(&it.values, 0..it.values.len(), test))
}

/// The ticks in which the chip was reset, or held so.
pub fn resets(trace: &Trace) -> Vec<Span> {
    spans_of(trace, |value| value == Boot::Reset.value())
}

/// From each power-on or reset to the first tick after it.
pub(super) fn gaps(trace: &Trace) -> Vec<Span> {
    spans_of(trace, |value| value != Boot::Done.value() && !is_absent(value))
}

/// Whether a window says when it opens, or how long it lasts. Any other is of the time in which
/// the firmware runs.
pub(super) fn is_timed(clauses: &[Clause]) -> bool {
    clauses.iter().any(|clause| match clause {
        Clause::Between { first: Moment::Tick(0), end: End::Until(end) } => {
            matches!(end, Moment::Tick(_))
        }
        Clause::Between { .. } | Clause::At(_) => true,
        _ => false,
    })
}

/// Why `condition` cannot say, for a boot in `window`, whether its samples are to be judged.
pub(super) fn undecided(reader: &Reader, condition: &Condition, window: &Window) -> Option<String> {
    window.within(&gaps(reader))?;
    let mut all = condition.series().into_iter();
    all.find_map(|series| unseen(reader, series, &series.samples(reader).ok()?, window))
}

/// Why a pass on the samples that `series` has would claim more of `window` than was seen.
pub(super) fn unseen(
    reader: &Reader,
    series: &Series,
    values: &[f32],
    window: &Window,
) -> Option<String> {
    let resets = resets(reader);
    let is_claimed = |gap: &Span| {
        let is_of_a_reset = resets.iter().any(|it| gap.contains(&it.start));
        // A check that leaves out the time with no power leaves out the boot that ends it.
        let spans_a_power_cycle = !is_of_a_reset && gap.start > 0 && window.holds(gap.start - 1);
        // A reset is itself a break in the timing.
        window.is_timed && !spans_a_power_cycle
            || is_of_a_reset && series.signal.source == Source::Target
    };
    gaps(reader).into_iter().filter(is_claimed).find_map(|gap| {
        let first = window.within(std::slice::from_ref(&gap))?.first();
        is_absent(values[first as usize]).then(|| {
            format!(
                "{series} has no value from {} until the firmware's first tick at {}; open the \
                 window after that, or add `while the boot is \"done\"`",
                show_tick(first),
                show_tick(gap.end as u32)
            )
        })
    })
}
