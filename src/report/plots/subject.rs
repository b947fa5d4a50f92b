//! What a check's margin is a margin of, which only its trace can tell.

use gaitrig_trace::{Channel, Source, TICKS_PER_S, Trace};

use crate::results::ScenarioResult;
use crate::verdict::Verdict;

/// A signal that stops dead for so long, having moved this share of its span in as long before,
/// has met a clamp. A true peak is rounded.
const CLAMP_TICKS: usize = 10;
const CLAMP_APPROACH_SHARE: f32 = 0.002;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Wearer,
    /// An output that the firmware holds at a limit of its own, so that it can come no closer.
    Clamp,
    /// The motion alone, which no firmware changes.
    Motion,
    Device,
}

impl Subject {
    /// One for each of [`ScenarioResult::checks_and_near_rules`].
    pub fn all(result: &ScenarioResult, trace: &Trace) -> Vec<Self> {
        result.checks_and_near_rules().map(|check| Self::of(&check.verdict, trace)).collect()
    }

    fn of(verdict: &Verdict, trace: &Trace) -> Self {
        let names = verdict.picture.iter().flat_map(|it| &it.signals);
        let channels: Vec<_> = names.filter_map(|name| trace.channel(name)).collect();
        match channels[..] {
            [] => Self::Device,
            [first, ..] if first.signal.source == Source::Wearer => Self::Wearer,
            [only] if is_clamped(only, verdict) => Self::Clamp,
            _ if channels.iter().all(|it| it.signal.source == Source::Motion) => Self::Motion,
            _ => Self::Device,
        }
    }
}

fn is_clamped(Channel { signal, values }: &Channel, verdict: &Verdict) -> bool {
    let (Some(at_s), Some(margin)) = (verdict.at_s, verdict.margin) else { return false };
    if signal.source != Source::Firmware || signal.unit.is_empty() || signal.unit != verdict.unit {
        return false;
    }
    let tick = (at_s * f64::from(TICKS_PER_S)).round() as usize;
    let Some([worst, after @ ..]) = values.get(tick..tick.saturating_add(CLAMP_TICKS)) else {
        return margin == 0.0;
    };
    let [lowest, highest] =
        [f32::min, f32::max].map(|pick| values.iter().copied().fold(f32::NAN, pick));
    let approach = (worst - values[tick.saturating_sub(CLAMP_TICKS)]).abs();
    let stops_dead = after.iter().all(|value| value == worst)
        && approach > CLAMP_APPROACH_SHARE * (highest - lowest);
    margin == 0.0 || stops_dead
}
