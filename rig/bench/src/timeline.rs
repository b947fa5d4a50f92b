//! What a scenario makes happen, and when.

use std::collections::VecDeque;
use std::ops::Range;

use gaitrig_link::ParameterWrite;
use gaitrig_trace::{Marker, MarkerKind};

use crate::{Fault, Part, SupplyChange};

named! {
    /// A position of the wearer's selector.
    Activity {
        Level = "level",
        StairAscent = "stair ascent",
        StairDescent = "stair descent",
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Fault(Fault),
    Supply(SupplyChange),
    EmergencyStop,
    Request(Activity),
    /// It goes out with the first intact frame from its tick on; `text` names it in the trace.
    Write {
        write: ParameterWrite,
        text: String,
    },
    /// The power is off for the event's duration, and the firmware then starts anew.
    PowerCycle,
}

impl Action {
    /// The part that it makes fail, if it is a fault.
    pub fn part(&self) -> Option<Part> {
        match self {
            Self::Fault(fault) => Some(fault.part),
            Self::Supply(change) => Some(change.supply),
            _ => None,
        }
    }

    pub fn marker_kind(&self) -> MarkerKind {
        match self {
            Self::Fault(_) | Self::Supply(_) => MarkerKind::Fault,
            Self::EmergencyStop => MarkerKind::EmergencyStop,
            Self::Request(_) => MarkerKind::Request,
            Self::Write { .. } => MarkerKind::Write,
            Self::PowerCycle => MarkerKind::PowerCycle,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub tick: u32,
    /// `None`: to the end of the run. A write has no duration.
    pub duration_ticks: Option<u32>,
    pub repeat: Option<Repeat>,
    pub action: Action,
}

/// An event that comes again and again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Repeat {
    pub period_ticks: u32,
    /// The first tick at which it is over for good.
    pub end_tick: Option<u32>,
}

impl Event {
    pub fn once(tick: u32, duration_ticks: Option<u32>, action: Action) -> Self {
        Self { tick, duration_ticks, repeat: None, action }
    }

    /// For how long it has been acting this time, if it is acting.
    #[inline]
    pub fn age_ticks(&self, tick: u32) -> Option<u32> {
        let mut age_ticks = tick.checked_sub(self.tick)?;
        if let Some(Repeat { period_ticks, end_tick }) = self.repeat {
            age_ticks = end_tick.is_none_or(|end| tick < end).then(|| age_ticks % period_ticks)?;
        }
        self.duration_ticks.is_none_or(|it| age_ticks < it).then_some(age_ticks)
    }

    /// What would leave a marker with nothing behind it, if anything.
    pub(crate) fn flaw(&self) -> Option<String> {
        let flaw = match (&self.action, self.duration_ticks, self.repeat) {
            (_, Some(0), _) => "an event must last at least 1 ms",
            (_, duration, Some(repeat)) if duration.is_none_or(|it| it >= repeat.period_ticks) => {
                "an event that repeats must end before it comes again"
            }
            (Action::Write { .. }, Some(_), _) => "a parameter write cannot have a duration",
            (Action::PowerCycle, None, _) | (Action::PowerCycle, _, Some(_)) => {
                "a power cycle has a duration, and does not repeat"
            }
            (Action::Fault(fault), ..) => return fault.flaw(),
            _ => return None,
        };
        Some(flaw.into())
    }

    fn marker(&self, tick: u32) -> Marker {
        let mut text = match &self.action {
            Action::Fault(fault) => fault.to_string(),
            Action::Supply(change) => change.to_string(),
            Action::EmergencyStop | Action::PowerCycle => String::new(),
            Action::Request(activity) => activity.name().into(),
            Action::Write { text, .. } => text.clone(),
        };
        let ramp_ticks = match self.action {
            Action::Supply(change) => Some(change.ramp_ticks).filter(|it| *it > 0),
            _ => None,
        };
        let mut end_tick = self.duration_ticks.or(ramp_ticks).map(|it| tick.saturating_add(it));
        if let Some((repeat, each_ms)) = self.repeat.zip(self.duration_ticks) {
            text = format!("{text} {each_ms} ms in every {} ms", repeat.period_ticks).trim().into();
            end_tick = repeat.end_tick;
        }
        Marker { end_tick, text, ..Marker::at(self.action.marker_kind(), tick) }
    }
}

/// A stretch with the power on, and the one after it with the power off. Either may be empty.
pub(crate) struct PowerOn {
    pub on: Range<u32>,
    pub off: Range<u32>,
}

/// Splits a run of so many ticks at its power cycles.
pub(crate) fn power_ons(events: &[Event], ticks: u32) -> Vec<PowerOn> {
    let mut cycles: Vec<_> = events.iter().filter(|it| it.action == Action::PowerCycle).collect();
    cycles.sort_by_key(|event| event.tick);
    let (mut stretches, mut from) = (Vec::new(), 0);
    for cycle in cycles {
        let off_at = cycle.tick.clamp(from, ticks);
        let on_at =
            cycle.tick.saturating_add(cycle.duration_ticks.unwrap_or(0)).clamp(off_at, ticks);
        stretches.push(PowerOn { on: from..off_at, off: off_at..on_at });
        from = on_at;
    }
    stretches.push(PowerOn { on: from..ticks, off: ticks..ticks });
    stretches
}

/// Marks each event when it happens, and holds writes back until a frame can carry them.
pub(crate) struct Timeline<'a> {
    events: &'a [Event],
    /// Indices of events, in order of time.
    coming: VecDeque<usize>,
    writes: VecDeque<(usize, ParameterWrite)>,
    /// The index of each event that has a marker, and that of its marker.
    marked: Vec<(usize, usize)>,
}

impl<'a> Timeline<'a> {
    pub fn new(events: &'a [Event]) -> Self {
        let mut coming: Vec<_> = (0..events.len()).collect();
        coming.sort_by_key(|index| events[*index].tick);
        Self { events, coming: coming.into(), writes: VecDeque::new(), marked: Vec::new() }
    }

    #[inline]
    pub fn begin_events(&mut self, tick: u32, markers: &mut Vec<Marker>) {
        while let Some(index) = self.coming.pop_front_if(|it| self.events[*it].tick == tick) {
            match self.events[index].action {
                Action::Write { write, .. } => self.writes.push_back((index, write)),
                _ => self.mark(index, tick, markers),
            }
        }
    }

    /// The write that has waited longest. A frame carries one.
    #[inline]
    pub fn take_write(&mut self, tick: u32, markers: &mut Vec<Marker>) -> Option<ParameterWrite> {
        let (index, write) = self.writes.pop_front()?;
        self.mark(index, tick, markers);
        Some(write)
    }

    fn mark(&mut self, index: usize, tick: u32, markers: &mut Vec<Marker>) {
        self.marked.push((index, markers.len()));
        markers.push(self.events[index].marker(tick));
    }

    /// Notes in the markers which events the firmware never met.
    pub fn mark_hidden(&self, markers: &mut [Marker], was_met: impl Fn(usize) -> bool) {
        for &(index, marker) in &self.marked {
            markers[marker].is_hidden = !was_met(index);
        }
    }
}
