//! A powered ankle. It has the knee's drive and sensors, so the knee's loop and monitor serve it too.

use gaitrig_link::{Drive, Sensors};

use crate::motor::{Envelope, Limiter, Motor, RATED_CURRENT_A};
use crate::sensing::{Knee, Readings, Sensing, Travel};
use crate::supervisor::DriveMonitor;

/// Just beyond the mechanical stops.
const POSSIBLE_DEG: [f32; 2] = [-37.5, 37.5];

#[derive(Clone, Debug)]
pub struct Ankle {
    sensing: Sensing,
    monitor: DriveMonitor,
    has_failed: bool,
    limiter: Limiter,
    motor: Motor,
}

impl Ankle {
    pub const fn new() -> Self {
        Self {
            sensing: Sensing::new(),
            monitor: DriveMonitor::between(POSSIBLE_DEG),
            has_failed: false,
            limiter: Limiter::at(0.0),
            motor: Motor::new(),
        }
    }

    /// `sensors` has the ankle's encoder, joint sensor and current in place of the knee's. With no
    /// `goal_deg` it brakes, and after a fault it does so until a restart.
    pub fn tick(&mut self, sensors: Option<&Sensors>, goal_deg: Option<f32>) -> Drive {
        // It stays far from its stops, so it need not feel for them, nor slow down under load.
        let readings = self.sensing.read(sensors).map(|it| Readings {
            knee: Knee { travel: Travel::KNOWN, ..it.knee },
            foot_load_pct: 0.0,
            ..it
        });
        if let Some(readings) = &readings {
            let status = self.motor.observe(readings, RATED_CURRENT_A);
            self.has_failed |= self.monitor.check(readings, &status).is_some();
        }
        match goal_deg.filter(|_| self.monitor.is_proved() && !self.has_failed) {
            Some(goal_deg) => {
                self.limiter.follow(goal_deg, 0.0, &Envelope::ANKLE);
                if let Some(readings) = &readings {
                    self.motor.follow(&self.limiter, &Envelope::ANKLE, readings);
                }
            }
            None => {
                self.limiter = Limiter::at(self.sensing.knee_deg());
                self.motor.brake();
            }
        }
        self.motor.drive()
    }
}
