//! What a scenario makes happen, and when.

use std::collections::VecDeque;

use gaitrig_link::{ParameterWrite, Sensors};
use gaitrig_trace::{Marker, MarkerKind};

use crate::Fault;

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
    EmergencyStop,
    Request(Activity),
    /// It goes out with the first intact frame from its tick on; `text` names it in the trace.
    Write {
        write: ParameterWrite,
        text: String,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub tick: u32,
    /// `None`: to the end of the run. A write has no duration.
    pub duration_ticks: Option<u32>,
    pub action: Action,
}

impl Event {
    #[inline]
    pub(crate) fn covers(&self, tick: u32) -> bool {
        tick.checked_sub(self.tick).is_some_and(|age| self.duration_ticks.is_none_or(|it| age < it))
    }

    /// What would leave a marker with nothing behind it, if anything.
    pub(crate) fn flaw(&self) -> Option<String> {
        match (&self.action, self.duration_ticks) {
            (_, Some(0)) => Some("an event must last at least 1 ms".into()),
            (Action::Write { .. }, Some(_)) => {
                Some("a parameter write cannot have a duration".into())
            }
            (Action::Fault(fault), _) => fault.flaw(),
            _ => None,
        }
    }

    fn marker(&self, tick: u32) -> Marker {
        let (kind, text) = match &self.action {
            Action::Fault(fault) => (MarkerKind::Fault, fault.to_string()),
            Action::EmergencyStop => (MarkerKind::EmergencyStop, String::new()),
            Action::Request(activity) => (MarkerKind::Request, activity.name().into()),
            Action::Write { text, .. } => (MarkerKind::Write, text.clone()),
        };
        Marker {
            end_tick: self.duration_ticks.map(|it| tick.saturating_add(it)),
            text,
            ..Marker::at(kind, tick)
        }
    }
}

/// Plays the events in order of time, and marks each when it happens.
pub(crate) struct Timeline<'a> {
    coming: VecDeque<&'a Event>,
    /// Presses and requests that have begun.
    held: Vec<&'a Event>,
    writes: VecDeque<(&'a Event, ParameterWrite)>,
}

impl<'a> Timeline<'a> {
    pub fn new(events: &'a [Event]) -> Self {
        let mut coming: Vec<_> = events.iter().collect();
        coming.sort_by_key(|event| event.tick);
        Self { coming: coming.into(), held: Vec::new(), writes: VecDeque::new() }
    }

    /// Begins this tick's events, and works the stop button and the selector.
    #[inline]
    pub fn operate(&mut self, tick: u32, sensors: &mut Sensors, markers: &mut Vec<Marker>) {
        while let Some(event) = self.coming.pop_front_if(|event| event.tick == tick) {
            match event.action {
                Action::Write { write, .. } => {
                    self.writes.push_back((event, write));
                    continue;
                }
                Action::EmergencyStop | Action::Request(_) => self.held.push(event),
                Action::Fault(_) => {}
            }
            markers.push(event.marker(tick));
        }
        for event in self.held.iter().filter(|event| event.covers(tick)) {
            match event.action {
                Action::Request(activity) => sensors.request = activity as u8 + 1,
                _ => sensors.stop_pressed = true,
            }
        }
    }

    /// The write that has waited longest. A frame carries one.
    #[inline]
    pub fn take_write(&mut self, tick: u32, markers: &mut Vec<Marker>) -> Option<ParameterWrite> {
        let (event, write) = self.writes.pop_front()?;
        markers.push(event.marker(tick));
        Some(write)
    }
}
