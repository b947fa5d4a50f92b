//! A fault of a sensor. What it does to the counts is for the sensor's kind to say.

use super::{Active, Effect};
use crate::delay::Delay;
use crate::plant::Power;
use crate::sensor::{Failure, Reading, Readings};
use crate::{Role, Scale, Sensor, Settings};

#[derive(Clone)]
pub struct SensorFault {
    sensor: &'static Sensor,
    failure: Box<dyn Failure>,
    /// Of a delay.
    past: Option<Delay<Reading>>,
    /// What the firmware saw last.
    shown: Option<Reading>,
    /// Its scale, if a drive's inner loop reads it too.
    in_a_drive: Option<Scale>,
}

impl SensorFault {
    pub fn new(index: usize, settings: &Settings, delay_ticks: Option<usize>) -> Self {
        let device = settings.device();
        let sensor = &device.sensors[index];
        let is_first = device.sensors[..index].iter().all(|it| it.role != sensor.role);
        let is_in_a_drive = match sensor.role {
            Role::MotorAngle(joint) | Role::Current(joint) => device.joints[joint].has_inner_loop(),
            _ => false,
        };
        Self {
            sensor,
            failure: sensor.kind.failure(settings),
            past: delay_ticks.map(Delay::new),
            shown: None,
            in_a_drive: (is_first && is_in_a_drive)
                .then(|| device.channels[sensor.channels.start].scale),
        }
    }
}

impl Effect for SensorFault {
    fn on_sensors(
        &mut self,
        fault: Option<&mut Active>,
        readings: &mut Readings,
        power: &mut Power,
    ) {
        let counts = &mut readings[self.sensor.channels.clone()];
        let (before, shown) = (counts[0], self.shown.get_or_insert_with(|| Reading::of(counts)));
        let past = self.past.as_mut().map(|delay| delay.pass(Reading::of(counts)));
        let old = past.as_ref().filter(|_| fault.is_some()).unwrap_or(shown);
        self.failure.corrupt(fault, counts, &old.0[..counts.len()]);
        shown.set(counts);
        match (self.in_a_drive, self.sensor.role) {
            (Some(scale), Role::MotorAngle(joint)) => {
                let misread_deg = scale.distance(before, counts[0]) as f64 / scale.per_unit;
                power.motors[joint].misread_rad += misread_deg.to_radians();
            }
            (Some(scale), Role::Current(joint)) => {
                power.motors[joint].misread_a += scale.value(counts[0]) - scale.value(before);
            }
            _ => {}
        }
    }
}
