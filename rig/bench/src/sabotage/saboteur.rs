//! A sabotage, or none, during a run.

use gaitrig_link::{Command, Drive, Sensors, Telemetry};

use super::{Sabotage, Trick, When, find_label, find_signal, find_state};
use crate::delay::Delay;
use crate::fault::Delivery;
use crate::sensors::Scale;
use crate::{Declaration, Device, Settings};

pub struct Saboteur {
    trick: Option<Trick>,
    when: When,
    /// The index and the count that [`When::While`] waits for.
    awaited: Option<(usize, i16)>,
    is_acting: bool,
    /// The index of the signal that the trick changes.
    changed: Option<usize>,
    first_count: Option<i16>,
    supply_counts: u16,
    past_sensors: Delay<Sensors>,
    past_commands: Delay<Command>,
    held_drive: Drive,
}

impl Saboteur {
    pub fn new(
        sabotage: Option<&Sabotage>,
        declaration: &Declaration,
        settings: &Settings,
    ) -> Self {
        let (trick, when) = sabotage.map_or((None, When::Always), |it| (Some(it.trick), it.when));
        let ticks = match trick {
            Some(Trick::Sensors { ticks, .. } | Trick::Command { ticks, .. }) => ticks,
            _ => 0,
        };
        Self {
            trick,
            when,
            awaited: match when {
                When::While(name, label) => find_label(declaration, name, label),
                _ => None,
            },
            is_acting: trick.is_some() && matches!(when, When::Always),
            changed: match trick {
                Some(Trick::FreezeSignal(name)) => find_signal(declaration, name),
                _ => find_state(declaration),
            },
            first_count: None,
            supply_counts: Scale::SUPPLY.counts(settings.supply_v) as u16,
            past_sensors: Delay::new(ticks),
            past_commands: Delay::new(ticks),
            held_drive: Drive::Brake,
        }
    }

    /// `healthy` are the same readings before any fault.
    #[inline]
    pub fn on_sensors(&mut self, healthy: &Sensors, sensors: &mut Sensors) {
        match self.trick {
            Some(Trick::Hide(device)) if self.is_acting => self.hide(device, healthy, sensors),
            Some(Trick::Sensors { change, .. }) => {
                let past = self.past_sensors.pass(*sensors);
                if self.is_acting {
                    change(sensors, &past);
                }
            }
            _ => {}
        }
    }

    #[inline]
    pub fn on_delivery(&self, delivery: Delivery) -> Delivery {
        match self.trick {
            Some(Trick::Hide(Device::Link)) if self.is_acting => Delivery::Intact,
            _ => delivery,
        }
    }

    #[inline]
    pub fn on_command(&mut self, tick: u32, command: &mut Command) {
        if let Some(trick) = self.trick {
            let counts = command.telemetry.counts();
            self.is_acting = match self.when {
                When::Always => true,
                When::While(..) => self.awaited.is_some_and(|(at, it)| counts.get(at) == Some(&it)),
                When::After { tick: from } => tick > from,
            };
            self.tamper(trick, command);
        }
    }

    fn hide(&self, device: Device, healthy: &Sensors, sensors: &mut Sensors) {
        match device {
            Device::ThighImu => sensors.thigh_imu = healthy.thigh_imu,
            Device::ShankImu => sensors.shank_imu = healthy.shank_imu,
            Device::HipGoniometer => sensors.hip_goniometer = healthy.hip_goniometer,
            Device::KneeGoniometer => sensors.knee_goniometer = healthy.knee_goniometer,
            Device::Encoder => sensors.encoder_counts = healthy.encoder_counts,
            Device::JointSensor => sensors.joint_counts = healthy.joint_counts,
            Device::LoadCell => sensors.load_counts = healthy.load_counts,
            Device::CurrentSensor => sensors.current_counts = healthy.current_counts,
            // It really fails, so even a healthy sensor shows it.
            Device::Supply => sensors.supply_counts = self.supply_counts,
            Device::Motor | Device::Link => {}
        }
    }

    fn tamper(&mut self, trick: Trick, command: &mut Command) {
        let past = self.past_commands.pass(*command);
        match (trick, &mut command.drive) {
            _ if !self.is_acting => {}
            (Trick::Command { change, .. }, _) => change(command, &past),
            (Trick::ScaleDuty(factor), Drive::On { duty_counts }) => {
                *duty_counts = (f64::from(*duty_counts) * factor) as i16;
            }
            (Trick::FreezeDuty, drive @ Drive::On { .. })
            | (Trick::SkipBrake, drive @ Drive::Brake) => *drive = self.held_drive,
            (Trick::FreezeSignal(_), _) => {
                command.telemetry = rewritten(&command.telemetry, |at, count| {
                    let is_frozen = Some(at) == self.changed;
                    if is_frozen { *self.first_count.get_or_insert(count) } else { count }
                });
            }
            (Trick::Die { label }, drive) => {
                *drive = Drive::Brake;
                let count = |at, _| if Some(at) == self.changed { label.into() } else { 0 };
                command.telemetry = rewritten(&command.telemetry, count);
            }
            _ => {}
        }
        if command.drive != Drive::Brake {
            self.held_drive = command.drive;
        }
    }
}

fn rewritten(telemetry: &Telemetry, mut count: impl FnMut(usize, i16) -> i16) -> Telemetry {
    let mut rewritten = Telemetry::default();
    for (at, old) in telemetry.counts().iter().enumerate() {
        rewritten.push(count(at, *old));
    }
    rewritten
}
