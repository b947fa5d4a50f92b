//! All of a device's sensors during a run, each at its own rate and with its own delay.

use super::{Dealer, Model, Sensor, Truth};
use crate::Settings;
use crate::delay::Delay;

pub const MAX_CHANNELS: usize = 64;

/// The counts of each of a device's channels, and zeros after them.
pub type Readings = [i32; MAX_CHANNELS];

/// The counts of one sensor's channels, and zeros after them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reading(pub [i32; 8]);

impl Reading {
    pub fn of(counts: &[i32]) -> Self {
        let mut reading = Self::default();
        reading.set(counts);
        reading
    }

    #[inline]
    pub fn set(&mut self, counts: &[i32]) {
        // Most sensors have one channel, and a copy of any length is a call.
        match counts {
            [only] => self.0[0] = *only,
            _ => self.0[..counts.len()].copy_from_slice(counts),
        }
    }
}

#[derive(Clone)]
struct Running {
    sensor: &'static Sensor,
    model: Box<dyn Model>,
    /// Of a sensor that has a delay: its latest sample, and those on their way.
    late: Option<(Reading, Delay<Reading>)>,
}

#[derive(Clone)]
pub(crate) struct Sensing {
    running: Vec<Running>,
    /// Before any fault.
    pub healthy: Readings,
}

impl Sensing {
    pub fn new(settings: &Settings, seed: u64) -> Self {
        let dealer = Dealer { seed, rig: settings.rig() };
        let start = |sensor: &'static Sensor| Running {
            sensor,
            model: sensor.kind.model(&sensor.name, &dealer, settings),
            late: (sensor.delay_ticks > 0)
                .then(|| (Reading::default(), Delay::new(sensor.delay_ticks as usize))),
        };
        let running = settings.device().sensors.iter().map(start).collect();
        Self { running, healthy: [0; MAX_CHANNELS] }
    }

    #[inline]
    pub fn read(&mut self, tick: u32, truth: &Truth) {
        for Running { sensor, model, late } in &mut self.running {
            let (counts, is_due) =
                (&mut self.healthy[sensor.channels.clone()], sensor.pace.is_due(tick));
            match late {
                None if is_due => model.sample(truth, counts),
                None => {}
                Some((latest, delay)) => {
                    if is_due {
                        model.sample(truth, &mut latest.0[..counts.len()]);
                    }
                    counts.copy_from_slice(&delay.pass(*latest).0[..counts.len()]);
                }
            }
        }
    }
}
