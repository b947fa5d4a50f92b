//! Whether the firmware met an event.
//!
//! When an event begins, a copy of the world goes on without it, under the same commands. The
//! firmware has met the event once the two give it different frames. Until then it would have
//! answered both alike, so the copy is exact.

use gaitrig_link::Drive;
use gaitrig_motion::Sample;

use crate::fault::{Shown, device_of};
use crate::plant::Power;
use crate::world::{Sensed, World};
use crate::{Action, Device, Event};

pub(crate) struct Witness<'a> {
    events: &'a [Event],
    /// The first tick at which an event may begin, or begin again.
    next_start_tick: u32,
    watched: Vec<Watched<'a>>,
    /// For each event: ever, and since it last began.
    met: Vec<(bool, bool)>,
}

/// An event that has begun and is not met yet.
struct Watched<'a> {
    event: usize,
    without: World<'a>,
    power: Option<Power>,
}

impl<'a> Witness<'a> {
    pub fn new(events: &'a [Event]) -> Self {
        Self {
            events,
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
                _ => {
                    self.met[index].1 = false;
                    if self.watched.iter().all(|it| it.event != index) {
                        let without = world.without(index);
                        self.watched.push(Watched { event: index, without, power: None });
                    }
                }
            }
        }
    }

    #[inline]
    pub fn compare(&mut self, tick: u32, body: &Sample, sensed: &Sensed) {
        let Self { events, watched, met, .. } = self;
        watched.retain_mut(|Watched { event, without, power }| {
            let other = without.sense(tick, body, sensed.delivery.is_some());
            *power = Some(other.power);
            // A dip inside a gap in the link leaves its mark on the knee, but was never seen.
            let is_over = match device_of(&events[*event].action) {
                Some(device @ (Device::Supply | Device::Motor)) => {
                    sensed.showing.of(device) == Shown::Sound
                }
                _ => false,
            };
            let is_met = !is_over && sensed.differs_from(&other);
            if is_met {
                met[*event] = (true, true);
            }
            !is_met
        });
    }

    #[inline]
    pub fn move_on(&mut self, drive: Drive, body: &Sample) {
        for Watched { without, power, .. } in &mut self.watched {
            if let Some(power) = power {
                without.move_on(drive, power, body);
            }
        }
    }

    pub fn has_ever_met(&self, event: usize) -> bool {
        self.met[event].0
    }

    /// Since the event last began.
    pub fn has_met(&self, event: usize) -> bool {
        self.met[event].1
    }
}
