//! All that lies outside the firmware: the plant, its sensors, the faults and the wearer's switches.

use gaitrig_motion::Sample;

use crate::fault::{Delivery, Faults, Showing};
use crate::plant::{Commands, Plant, Power};
use crate::sensor::{MAX_CHANNELS, Readings, Sensing, Truth};
use crate::{Action, Event, Settings};

#[derive(Clone)]
pub(crate) struct World<'a> {
    pub plant: Plant,
    pub power: Power,
    pub sensing: Sensing,
    /// The latest frame. It stands until the next is due.
    pub frame: Frame,
    faults: Faults<'a>,
    /// Presses and requests in order of time, each with its index among the events.
    switches: Vec<(usize, &'a Event)>,
    supply_v: f64,
}

/// What the world tells the firmware in one control period.
#[derive(Clone)]
pub struct Frame {
    /// After the faults.
    pub readings: Readings,
    pub showing: Showing,
    /// `None` while the power is off.
    pub delivery: Option<Delivery>,
}

/// What the firmware does in a tick.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Turn {
    Off,
    Runs,
    /// Its control period is not over.
    Waits,
}

impl Frame {
    pub fn is_intact(&self) -> bool {
        self.delivery == Some(Delivery::Intact)
    }

    /// Whether firmware could tell the two apart.
    pub(crate) fn differs_from(&self, other: &Self) -> bool {
        let kind = |it: &Self| it.delivery.as_ref().map(std::mem::discriminant);
        kind(self) != kind(other) || self.is_intact() && self.readings != other.readings
    }
}

impl<'a> World<'a> {
    pub fn new(events: &'a [Event], settings: &Settings, seed: u64) -> Self {
        let is_switch = |(_, event): &(usize, &Event)| {
            matches!(event.action, Action::EmergencyStop | Action::Request(_))
        };
        let mut switches: Vec<_> = events.iter().enumerate().filter(is_switch).collect();
        switches.sort_by_key(|(_, event)| event.tick);
        Self {
            plant: Plant::new(settings),
            power: Power::healthy(settings.supply_v()),
            sensing: Sensing::new(settings, seed),
            frame: Frame {
                readings: [0; MAX_CHANNELS],
                showing: Showing::default(),
                delivery: None,
            },
            faults: Faults::new(events.iter().enumerate(), settings, seed),
            switches,
            supply_v: settings.supply_v(),
        }
    }

    /// This world as it would go on if the events of these indices did not happen.
    pub fn without(&self, events: &[usize]) -> Self {
        let mut other = self.clone();
        other.faults.leave_out(events);
        other.switches.retain(|(index, _)| !events.contains(index));
        other
    }

    /// Sensors and faults go on in every tick, whether or not the firmware looks.
    #[inline]
    pub fn sense(&mut self, tick: u32, body: &Sample, turn: Turn) {
        self.power = Power::healthy(self.supply_v);
        self.faults.begin_tick(tick, &mut self.power);
        if turn == Turn::Off {
            self.power.supply_v = 0.0;
        }
        let (plant, power) = (&self.plant, &self.power);
        let mut truth = Truth { body, plant, power, is_stop_pressed: false, request: 0 };
        for (_, event) in self.switches.iter().filter(|(_, it)| it.age_ticks(tick).is_some()) {
            match event.action {
                Action::Request(activity) => truth.request = activity as u8 + 1,
                _ => truth.is_stop_pressed = true,
            }
        }
        self.sensing.read(tick, &truth);
        let Self { frame, faults, power, sensing, .. } = self;
        let delivery = faults.delivery();
        if turn == Turn::Waits {
            faults.corrupt(&mut { sensing.healthy }, &mut Showing::default(), power);
            return;
        }
        frame.readings = sensing.healthy;
        faults.corrupt(&mut frame.readings, &mut frame.showing, power);
        frame.delivery = (turn == Turn::Runs).then_some(delivery);
    }

    #[inline]
    pub fn move_on(&mut self, commands: Option<&Commands>, body: &Sample) {
        self.plant.step(commands, &self.power, body);
    }
}
