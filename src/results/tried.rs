//! Which events the firmware has met in which of its states.

use std::collections::BTreeMap;

use gaitrig_bench::{Action, Activity, Device, Event, PartKind, Role};
use gaitrig_trace::{Signal, Source, Trace};
use serde::{Deserialize, Serialize};

/// A signal of the firmware that has labels.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct State {
    pub name: String,
    pub labels: Vec<String>,
}

/// An event, and the label of each [`State`] in the tick before it, where it had one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Meeting {
    pub event: String,
    pub labels: Vec<Option<u16>>,
}

/// For each event, how often it met each label of each state.
pub type Tried = BTreeMap<String, Vec<Vec<u32>>>;

const PRESS: &str = "stop button";
const FORCING: &str = "parameter write";
const POWER_CYCLE: &str = "power cycle";
const SUPPLY_CHANGE: &str = "supply set to a voltage";

fn is_state(signal: &Signal) -> bool {
    signal.source == Source::Firmware && !signal.labels.is_empty()
}

impl State {
    pub fn all_of(signals: &[Signal]) -> Vec<Self> {
        signals
            .iter()
            .filter(|it| is_state(it))
            .map(|it| Self { name: it.name.clone(), labels: it.labels.clone() })
            .collect()
    }

    /// The columns of the states, in their order.
    pub fn columns(trace: &Trace) -> Vec<&gaitrig_trace::Channel> {
        trace.channels.iter().filter(|it| is_state(&it.signal)).collect()
    }

    pub fn labels_at(columns: &[&gaitrig_trace::Channel], tick: Option<u32>) -> Vec<Option<u16>> {
        let index = |column: &&gaitrig_trace::Channel| {
            let value = *column.values.get(tick? as usize)?;
            column.signal.label(value).map(|_| value as u16)
        };
        columns.iter().map(index).collect()
    }
}

impl Meeting {
    /// One for each of `events` that the firmware met in `trace`.
    pub fn all_in(trace: &Trace, events: &[Event]) -> Vec<Self> {
        let columns = State::columns(trace);
        let mut markers: Vec<_> =
            trace.markers.iter().filter(|it| !it.kind.is_gait_event()).collect();
        let met = events.iter().filter_map(|event| {
            let is_its = |it: &&gaitrig_trace::Marker| {
                it.kind == event.action.marker_kind() && it.tick >= event.tick
            };
            let marker = Some(markers.remove(markers.iter().position(is_its)?))
                .filter(|it| !it.is_hidden)?;
            let labels = State::labels_at(&columns, marker.tick.checked_sub(1));
            Some(Self { event: event_name(&event.action), labels })
        });
        met.collect()
    }

    pub fn count_in(&self, tried: &mut Tried, states: &[State]) {
        let untried = || states.iter().map(|it| vec![0; it.labels.len()]).collect();
        let counts = tried.entry(self.event.clone()).or_insert_with(untried);
        for (counts, label) in counts.iter_mut().zip(&self.labels) {
            label
                .and_then(|it| counts.get_mut(usize::from(it)))
                .into_iter()
                .for_each(|count| *count += 1);
        }
    }
}

fn event_name(action: &Action) -> String {
    match action {
        Action::Fault(fault) => fault.to_string(),
        Action::Request(activity) => request(*activity),
        Action::Supply(_) => SUPPLY_CHANGE.to_owned(),
        Action::EmergencyStop => PRESS.to_owned(),
        Action::Write { .. } => FORCING.to_owned(),
        Action::PowerCycle => POWER_CYCLE.to_owned(),
    }
}

fn request(activity: Activity) -> String {
    format!("request for {}", activity.name())
}

/// Every event that there could be, in groups: a part's faults together, and any other alone.
/// The default is the usual device's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Events(pub Vec<(String, Vec<String>)>);

impl Default for Events {
    fn default() -> Self {
        Self::of([Device::usual()])
    }
}

impl Events {
    pub fn of(devices: impl IntoIterator<Item = &'static Device>) -> Self {
        let mut groups = Vec::new();
        for group in devices.into_iter().flat_map(groups_of) {
            if !groups.contains(&group) {
                groups.push(group);
            }
        }
        Self(groups)
    }

    /// How many pairs of an event and a label have been tried, and how many there are.
    pub fn cell_counts(&self, tried: &Tried, states: &[State]) -> (usize, usize) {
        let events: usize = self.0.iter().map(|(_, events)| events.len()).sum();
        let filled = tried.values().flatten().flatten().filter(|count| **count > 0).count();
        (filled, events * states.iter().map(|it| it.labels.len()).sum::<usize>())
    }
}

fn groups_of(device: &'static Device) -> impl Iterator<Item = (String, Vec<String>)> {
    let presses = device.has(Role::StopButton).then(|| PRESS.to_owned());
    let requests = Activity::ALL.map(request).into_iter().filter(|_| device.has(Role::Selector));
    let others =
        presses.into_iter().chain(requests).chain([POWER_CYCLE, FORCING].map(String::from));
    let faults = device.parts().map(|part| {
        let names = part.faults().iter().map(|kind| format!("{} {}", part.name(), kind.name()));
        let names =
            names.chain((part.kind() == PartKind::Supply).then(|| SUPPLY_CHANGE.to_owned()));
        (format!("{} fault", part.name()), names.collect())
    });
    others.map(|name| (name.clone(), vec![name])).chain(faults)
}
