//! Whether the firmware met an event.
//!
//! When an event begins, a copy of the world goes on without it, under the same commands. The
//! firmware has met the event once the two give it different frames. Until then it would have
//! answered both alike, so the copy is exact. At the pins, its core must also have loaded a value in which
//! they differ. A fault's own clock does not wait for that, or firmware that seldom reads a sensor
//! would meet any deadline: it runs from when the part shows the fault.
//!
//! Faults of one kind on one part can cover for each other, so that leaving out one changes nothing.
//! None of them is then met, but the part shows that kind of fault if leaving out all of them does.

use std::collections::VecDeque;

use gaitrig_motion::Sample;

use crate::world::{Turn, World};
use crate::{Action, Commands, Device, Event, Fetched, Frame, PartKind, Role, Shown};

/// Longer than a reading can wait in a sensor's filter and queue.
const REMEMBERED_TICKS: usize = 4096;

pub(crate) struct Witness<'a> {
    events: &'a [Event],
    /// The first tick at which an event may begin, or begin again.
    next_start_tick: u32,
    device: &'static Device,
    is_at_pins: bool,
    watched: Vec<Watched<'a>>,
    /// For each event: ever, and since it last began.
    met: Vec<(bool, bool)>,
    /// For each event: whether it has been there to be read since it last began.
    offered: Vec<bool>,
}

/// An event that has begun and is not met yet.
struct Watched<'a> {
    event: usize,
    without: World<'a>,
    /// `without` lacks the event's twins too.
    is_of_twins: bool,
    /// At the pins: each tick in which channels have differed, and a bit for each of those.
    differences: VecDeque<(u32, u64)>,
}

impl<'a> Witness<'a> {
    pub fn new(events: &'a [Event], device: &'static Device, is_at_pins: bool) -> Self {
        Self {
            events,
            device,
            is_at_pins,
            offered: vec![false; events.len()],
            next_start_tick: 0,
            watched: Vec::new(),
            met: vec![(false, false); events.len()],
        }
    }

    /// Call it before `world` senses this tick. `was_powered` is of the tick before.
    #[inline]
    pub fn begin_events(&mut self, tick: u32, world: &World<'a>, was_powered: bool) {
        if tick < self.next_start_tick {
            return;
        }
        self.next_start_tick = u32::MAX;
        for (index, event) in self.events.iter().enumerate() {
            let again = event.repeat.map_or(u32::MAX, |_| tick + 1);
            self.next_start_tick =
                self.next_start_tick.min(if event.tick > tick { event.tick } else { again });
            if event.age_ticks(tick) != Some(0) {
                continue;
            }
            match event.action {
                // A write has a marker only once it has gone out.
                Action::Write { .. } => self.met[index] = (true, true),
                Action::PowerCycle => self.met[index] = (was_powered, was_powered),
                Action::Fault(fault) if fault.kind.is_only_at_pins() => {
                    (self.met[index].1, self.offered[index]) = (false, true)
                }
                _ => {
                    (self.met[index].1, self.offered[index]) = (false, false);
                    self.watch(index, world, &[index]);
                    let twins = self.twins(index, tick);
                    if twins.len() > 1 {
                        self.watch(index, world, &twins);
                    }
                }
            }
        }
    }

    fn watch(&mut self, event: usize, world: &World<'a>, left_out: &[usize]) {
        let is_of_twins = left_out.len() > 1;
        if self.watched.iter().all(|it| (it.event, it.is_of_twins) != (event, is_of_twins)) {
            let (without, differences) = (world.without(left_out), VecDeque::new());
            self.watched.push(Watched { event, without, is_of_twins, differences });
        }
    }

    /// The faults of this one's kind that act on its part, itself among them.
    fn twins(&self, event: usize, tick: u32) -> Vec<usize> {
        let fault = |at: usize| match self.events[at].action {
            Action::Fault(it) => self.events[at].age_ticks(tick).map(|_| (it.part, it.kind)),
            _ => None,
        };
        let is_twin = |at: &usize| fault(event).is_some() && fault(*at) == fault(event);
        (0..self.events.len()).filter(is_twin).collect()
    }

    #[inline]
    pub fn compare(&mut self, tick: u32, body: &Sample, turn: Turn, frame: &Frame) {
        let Self { events, device, watched, met, offered, is_at_pins, .. } = self;
        watched.retain_mut(|Watched { event, without, is_of_twins, differences }| {
            without.sense(tick, body, turn);
            // A dip inside a gap in the link leaves its mark on the leg, but was never seen.
            let part = events[*event].action.part().filter(|it| it.is_physical());
            let is_over = part.is_some_and(|it| frame.showing.of(it) == Shown::Sound);
            // It acts on the way back, so it has happened once a command is lost.
            if let Some(drive) = part.filter(|it| matches!(it.kind(), PartKind::Drive(_))) {
                let lost = Shown::Alone { event: *event as u32, is_out: true };
                let is_met = turn == Turn::Runs && frame.showing.of(drive) == lost;
                met[*event] = (met[*event].0 || is_met, is_met);
                return !is_met;
            }
            let is_met = turn == Turn::Runs && !is_over && frame.differs_from(&without.frame);
            // A switch that the wearer moves has reached the firmware once it is at the pin.
            if is_met && *is_at_pins && events[*event].action.part().is_some() {
                let pairs = frame.readings.iter().zip(without.frame.readings).enumerate();
                offered[*event] |= imu_of(&events[*event], device).is_none();
                differences.truncate(REMEMBERED_TICKS);
                differences
                    .push_front((tick, pairs.map(|(at, (a, b))| u64::from(*a != b) << at).sum()));
                return true;
            }
            if is_met && *is_of_twins {
                offered[*event] = true;
            } else if is_met {
                met[*event] = (true, true);
            }
            !is_met
        });
    }

    /// Whether an event that has begun is not met yet.
    pub fn is_waiting(&self, tick: u32) -> bool {
        let waits = |(event, met): (&Event, &(bool, bool))| event.tick <= tick && !met.1;
        self.events.iter().zip(&self.met).any(waits)
    }

    pub fn observe(&mut self, Fetched { channels, events, sampled }: &Fetched) {
        events.iter().for_each(|event| self.met[*event] = (true, true));
        self.watched.retain(|Watched { event, differences, is_of_twins, .. }| {
            let differing_in = |tick: &u32| {
                let at = differences.binary_search_by(|(own, _)| tick.cmp(own));
                at.ok().map(|at| differences[at].1)
            };
            let imu = imu_of(&self.events[*event], self.device);
            self.offered[*event] |= sampled
                .iter()
                .any(|(sensor, tick)| Some(*sensor) == imu && differing_in(tick).is_some());
            let is_met = channels.iter().any(|(channel, tick)| {
                differing_in(tick).is_some_and(|bits| bits >> channel & 1 == 1)
            });
            if is_met && !is_of_twins {
                self.met[*event] = (true, true);
            }
            !is_met
        });
    }

    #[inline]
    pub fn move_on(&mut self, commands: Option<&Commands>, body: &Sample) {
        self.watched.iter_mut().for_each(|it| it.without.move_on(commands, body));
    }

    pub fn has_ever_met(&self, event: usize) -> bool {
        self.met[event].0
    }

    /// Whether the firmware could have known of the event since it last began.
    pub fn has_shown(&self, event: usize) -> bool {
        self.met[event].1 || self.offered[event]
    }
}

/// An IMU shows a fault only with its next sample.
fn imu_of(event: &Event, device: &Device) -> Option<usize> {
    match event.action.part()?.kind() {
        PartKind::Sensor(at) if device.sensors[at].role == Role::Imu => Some(at),
        _ => None,
    }
}
