//! All that lies outside the firmware: the plant, its sensors, the faults and the wearer's switches.

use gaitrig_link::{Drive, Sensors};
use gaitrig_motion::Sample;

use crate::fault::{Delivery, Faults, Showing};
use crate::plant::{Plant, Power};
use crate::sensors::SensorModel;
use crate::{Action, Event, Settings};

#[derive(Clone)]
pub(crate) struct World<'a> {
    pub plant: Plant,
    sensor_model: SensorModel,
    faults: Faults<'a>,
    /// Presses and requests in order of time, each with its index among the events.
    switches: Vec<(usize, &'a Event)>,
    supply_v: f64,
}

/// One tick of the world, on its way to the firmware.
pub(crate) struct Sensed {
    pub power: Power,
    /// The readings before the faults.
    pub healthy: Sensors,
    pub sensors: Sensors,
    pub showing: Showing,
    /// `None` while the power is off.
    pub delivery: Option<Delivery>,
}

impl Sensed {
    pub fn is_intact(&self) -> bool {
        self.delivery == Some(Delivery::Intact)
    }

    /// Whether firmware could tell the two apart.
    pub fn differs_from(&self, other: &Self) -> bool {
        let kind = |it: &Self| it.delivery.as_ref().map(std::mem::discriminant);
        kind(self) != kind(other) || self.is_intact() && self.sensors != other.sensors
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
            sensor_model: SensorModel::new(settings, seed),
            faults: Faults::new(events.iter().enumerate(), settings, seed),
            switches,
            supply_v: settings.supply_v,
        }
    }

    /// This world as it would go on if the event of that index did not happen.
    pub fn without(&self, event: usize) -> Self {
        let mut other = self.clone();
        other.faults.leave_out(event);
        other.switches.retain(|(index, _)| *index != event);
        other
    }

    #[inline]
    pub fn sense(&mut self, tick: u32, body: &Sample, is_powered: bool) -> Sensed {
        let mut power = self.faults.power(tick, Power::healthy(self.supply_v));
        if !is_powered {
            power.supply_v = 0.0;
        }
        let mut healthy = self.sensor_model.read(tick, body, &self.plant.state, &power);
        for (_, event) in self.switches.iter().filter(|(_, it)| it.age_ticks(tick).is_some()) {
            match event.action {
                Action::Request(activity) => healthy.request = activity as u8 + 1,
                _ => healthy.stop_pressed = true,
            }
        }
        let mut sensors = healthy;
        let showing = self.faults.corrupt(tick, &mut sensors);
        let delivery = Some(self.faults.delivery(tick)).filter(|_| is_powered);
        Sensed { power, healthy, sensors, showing, delivery }
    }

    #[inline]
    pub fn move_on(&mut self, drive: Drive, power: &Power, body: &Sample) {
        self.plant.step(drive, power, body);
    }
}
