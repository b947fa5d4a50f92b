//! Gait measures: figures of the whole strides that lie in the window.

use gaitrig_trace::{MarkerKind, Signal, Source, Trace};

use super::detection::{detected, event_series};
use super::series::lowest_by;
use super::{Check, Claim, Judged, LIMITS, Limit, Series, Window};
use crate::verdict::Verdict;
use crate::words::{Args, Flaw, Form};

#[derive(Debug)]
struct Peak(Series, Limit);

/// A measure of timing, by the firmware's events if there is a series, else by the true ones.
#[derive(Debug)]
struct Cadence(Option<Series>, Limit);

#[derive(Debug)]
struct StanceToSwing(Option<Series>, Limit);

pub static FORMS: &[Form<Claim>] = &[
    Form {
        pattern: "the peak {signal} (of|in) (each|every) stride is {limit}",
        about: "The highest sample of every whole stride in the window.",
        example: "from 2 s, the peak knee angle of each stride is between 40 deg and 80 deg",
        build: |args| {
            let series = args.numeric_series()?;
            args.way();
            args.way();
            let limit = args.about(&series.signal, LIMITS)?;
            Ok(Peak(series, limit).into())
        },
    },
    Form {
        pattern: "the [detected] cadence is {limit}",
        about: "Two steps for each whole stride in the window, by the true heel strikes or the firmware's.",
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
    Ok((events, args.about(&Signal::quantity(name, Source::Motion, unit), LIMITS)?))
}

fn events(
    trace: &Trace,
    window: &Window,
    by: Option<&Series>,
    kind: MarkerKind,
) -> Result<Vec<u32>, Verdict> {
    match by {
        Some(series) => detected(trace, window, series, kind),
        None => Ok(trace.moments(kind).collect()),
    }
}

/// The first tick of each whole stride in the window, and the first tick after it.
fn strides(
    trace: &Trace,
    window: &Window,
    by: Option<&Series>,
) -> Result<Vec<(u32, u32)>, Verdict> {
    let strikes = events(trace, window, by, MarkerKind::HeelStrike)?;
    let pairs = strikes.windows(2).map(|pair| (pair[0], pair[1]));
    let whole: Vec<_> =
        pairs.filter(|(start, end)| start < end && window.covers(*start, end - 1)).collect();
    if whole.is_empty() {
        return Err(Verdict::not_exercised("the window holds no whole stride"));
    }
    Ok(whole)
}

impl Check for Peak {
    fn judge(&self, trace: &Trace, window: &Window) -> Judged {
        let Self(series, limit) = self;
        let values = series.samples_in(trace, window)?;
        let peak = |(start, end): (u32, u32)| {
            lowest_by(start as usize..end as usize, |tick| -f64::from(values[tick])).0
        };
        let peaks: Vec<usize> =
            strides(trace, window, None)?.into_iter().map(|it| peak(it) as usize).collect();
        let (worst, _) = lowest_by(peaks.iter().copied(), |tick| limit.margin(values[tick]));
        let first_broken =
            peaks.iter().find(|tick| !limit.holds(values[**tick])).map(|tick| *tick as u32);
        let what = format!("the worst of {} peaks of {series}", peaks.len());
        Ok(series.draw(
            limit.judge_figure(&what, values[worst as usize].into(), first_broken.unwrap_or(worst)),
            limit,
        ))
    }
}

impl Check for Cadence {
    fn judge(&self, trace: &Trace, window: &Window) -> Judged {
        let strides = strides(trace, window, self.0.as_ref())?;
        let total_ms: u32 = strides.iter().map(|(start, end)| end - start).sum();
        let steps_per_min = 2.0 * strides.len() as f64 * 60_000.0 / f64::from(total_ms);
        Ok(self.1.judge_figure("the cadence", steps_per_min, window.last()))
    }
}

impl Check for StanceToSwing {
    fn judge(&self, trace: &Trace, window: &Window) -> Judged {
        let toe_offs = events(trace, window, self.0.as_ref(), MarkerKind::ToeOff)?;
        let (mut stance_ms, mut swing_ms) = (0.0, 0.0);
        for (start, end) in strides(trace, window, self.0.as_ref())? {
            let next = toe_offs.get(toe_offs.partition_point(|tick| *tick <= start));
            let Some(toe_off) = next.filter(|tick| **tick < end) else {
                return Err(Verdict::new(false, start, "a stride has no toe off".to_owned()));
            };
            stance_ms += f64::from(toe_off - start);
            swing_ms += f64::from(end - toe_off);
        }
        Ok(self.1.judge_figure("the stance-to-swing ratio", stance_ms / swing_ms, window.last()))
    }
}
