//! Strides, stances and swings, by the motion's true events.

use gaitrig_trace::{MarkerKind, Trace};

use super::spans::{self, Span};

/// Of body weight. With no gait event at all, a foot that carries this much is in stance.
const STANDING_LOAD_PCT: f32 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Stance,
    Swing,
}

impl Phase {
    pub fn name(self) -> &'static str {
        match self {
            Self::Stance => "stance",
            Self::Swing => "swing",
        }
    }

    /// Its stretches, with those that the start or the end of the trace cuts.
    pub fn spans(self, trace: &Trace) -> Vec<Span> {
        let ticks = trace.ticks() as usize;
        let mut turns = trace.markers.iter().filter_map(|it| match it.kind {
            MarkerKind::HeelStrike => Some((it.tick as usize, Self::Stance)),
            MarkerKind::ToeOff => Some((it.tick as usize, Self::Swing)),
            _ => None,
        });
        let Some(first) = turns.next() else {
            let load = trace.channel("foot load").filter(|_| self == Self::Stance);
            return load.map_or(Vec::new(), |it| {
                spans::holding(&it.values, 0..ticks, |load| load >= STANDING_LOAD_PCT)
            });
        };
        let mut found = Vec::from_iter((first.1 != self).then_some(0..first.0));
        let mut last = first;
        for turn in turns.chain([(ticks, self)]) {
            found.extend((last.1 == self).then_some(last.0..turn.0.min(ticks)));
            last = turn;
        }
        spans::joined(found)
    }
}

/// From each of `strikes` until the next.
pub fn strides(strikes: impl IntoIterator<Item = u32>) -> Vec<Span> {
    let strikes = Vec::from_iter(strikes);
    let pairs = strikes.windows(2).map(|pair| pair[0] as usize..pair[1] as usize);
    pairs.filter(|stride| !stride.is_empty()).collect()
}
