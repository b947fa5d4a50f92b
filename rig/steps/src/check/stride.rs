//! Gait timing: figures of the whole strides that lie in the window.

use gaitrig_trace::{MarkerKind, Signal, Source};

use super::detection::{detected, event_series};
use super::spans::{self, Span};
use super::{Check, Claim, Judged, Limit, Reach, Reader, Series, Window, gait};
use crate::verdict::Verdict;
use crate::words::units::show_tick;
use crate::words::{Args, Flaw, Form};

/// In strides of the usual length. A window can begin and end with most of a stride, but no more.
const LONGEST_WITHOUT_A_STRIDE: f64 = 2.0;

/// A measure of timing, by the firmware's events if there is a series, else by the true ones.
#[derive(Debug)]
struct Cadence(Option<Series>, Limit);

#[derive(Debug)]
struct StanceToSwing(Option<Series>, Limit);

pub static FORMS: &[Form<Claim>] = &[
    Form {
        pattern: "the [detected] cadence is {limit}",
        about: "Two steps for each whole stride in the window, by the true heel strikes or the firmware's. \
                The window must have strides throughout.",
        example: "the detected cadence is between 90 steps/min and 125 steps/min",
        build: |args| {
            timing(args, "cadence", "steps/min")
                .map(|(events, limit)| Cadence(events, limit).into())
        },
    },
    Form {
        pattern: "the [detected] stance-to-swing ratio is {limit}",
        about: "The time in stance over the time in swing, in the window's whole strides.",
        example: "the stance-to-swing ratio is between 1.2 and 2",
        build: |args| {
            timing(args, "ratio", "").map(|(events, limit)| StanceToSwing(events, limit).into())
        },
    },
];

fn timing(args: &mut Args, name: &str, unit: &str) -> Result<(Option<Series>, Limit), Flaw> {
    let events = args.present().then(|| event_series(args)).transpose()?;
    Ok((events, args.figure_limit(&Signal::quantity(name, Source::Motion, unit))?))
}

fn events(
    reader: &Reader,
    window: &Window,
    by: Option<&Series>,
    kind: MarkerKind,
) -> Result<Vec<u32>, Verdict> {
    match by {
        Some(series) => detected(reader, window, series, kind),
        None => Ok(reader.moments(kind).collect()),
    }
}

/// The whole strides in the window.
fn strides(reader: &Reader, window: &Window, by: Option<&Series>) -> Result<Vec<Span>, Verdict> {
    let mut strides = gait::strides(events(reader, window, by, MarkerKind::HeelStrike)?);
    strides.retain(|stride| window.covers(stride));
    if strides.is_empty() {
        return Err(Verdict::not_exercised("the window holds no whole stride"));
    }
    Ok(strides)
}

/// A pass on some strides says nothing of a part of the window that has none.
fn if_throughout(verdict: Verdict, reader: &Reader, window: &Window, strides: &[Span]) -> Verdict {
    let mut lengths: Vec<usize> = strides.iter().map(Span::len).collect();
    lengths.sort_unstable();
    let is_too_long = |span: &Span| {
        span.len() as f64 > LONGEST_WITHOUT_A_STRIDE * lengths[(lengths.len() - 1) / 2] as f64
    };
    let ends = window.within(&spans::outside(strides, reader.ticks() as usize));
    let gap = ends.iter().flat_map(Window::spans).chain(strides.iter().cloned()).find(is_too_long);
    match gap.filter(|_| verdict.outcome.is_pass()) {
        Some(gap) => Verdict::not_exercised(format!(
            "no stride begins in the {} ms after {}, so the figure is not of the whole window",
            gap.len(),
            show_tick(gap.start as u32)
        )),
        None => verdict,
    }
}

impl Check for Cadence {
    fn judge(&self, reader: &Reader, window: &Window) -> Judged {
        let strides = strides(reader, window, self.0.as_ref())?;
        let total_ms: usize = strides.iter().map(Span::len).sum();
        let steps_per_min = 2.0 * strides.len() as f64 * 60_000.0 / total_ms as f64;
        let verdict = self.1.judge_figure("the cadence", steps_per_min, window.last());
        Ok(if_throughout(verdict, reader, window, &strides))
    }

    fn reach(&self) -> Reach {
        Reach::Figure
    }
}

impl Check for StanceToSwing {
    fn judge(&self, reader: &Reader, window: &Window) -> Judged {
        let toe_offs = events(reader, window, self.0.as_ref(), MarkerKind::ToeOff)?;
        let strides = strides(reader, window, self.0.as_ref())?;
        let (mut stance_ms, mut swing_ms) = (0.0, 0.0);
        for (start, end) in strides.iter().map(|it| (it.start as u32, it.end as u32)) {
            let next = toe_offs.get(toe_offs.partition_point(|tick| *tick <= start));
            let Some(toe_off) = next.filter(|tick| **tick < end) else {
                return Err(Verdict::new(false, start, "a stride has no toe off".to_owned()));
            };
            stance_ms += f64::from(toe_off - start);
            swing_ms += f64::from(end - toe_off);
        }
        let verdict =
            self.1.judge_figure("the stance-to-swing ratio", stance_ms / swing_ms, window.last());
        Ok(if_throughout(verdict, reader, window, &strides))
    }

    fn reach(&self) -> Reach {
        Reach::Figure
    }
}
