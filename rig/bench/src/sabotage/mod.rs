//! Bugs planted at the link, so that any firmware behaves as if it had them. A good suite fails.

mod catalogue;

use gaitrig_link::{Command, Drive, Sensors, Telemetry};

pub use self::catalogue::SABOTAGES;
use crate::delay::Delay;
use crate::sensors::Scale;
use crate::{Action, Declaration, Device, Event, Settings};

#[derive(Debug)]
pub struct Sabotage {
    pub name: &'static str,
    pub about: &'static str,
    trick: Trick,
}

#[derive(Clone, Copy, Debug)]
enum Trick {
    /// The firmware gets healthy readings in spite of this device's faults.
    Hide(Device),
    /// The supply really fails, and reads as it should be.
    HideSupply,
    /// Changes the readings, knowing those of so many ticks ago.
    Sensors {
        ticks: usize,
        change: fn(now: &mut Sensors, past: &Sensors),
    },
    /// Changes the command, knowing that of so many ticks ago.
    Command {
        ticks: usize,
        change: fn(now: &mut Command, past: &Command),
    },
    ScaleDuty(f64),
    /// The drive keeps the duty of this tick, except to brake.
    FreezeDuty {
        tick: u32,
    },
    /// The last duty goes on in place of the brake.
    SkipBrake,
    /// The windings are shorted while the `state` has this label.
    IdleIn(&'static str),
    /// This signal keeps its first value.
    FreezeSignal(&'static str),
}

impl Sabotage {
    /// False if it needs a signal or a label that this firmware lacks, and so would change nothing.
    pub fn applies_to(&self, declaration: &Declaration) -> bool {
        !matches!(self.trick, Trick::IdleIn(_) | Trick::FreezeSignal(_))
            || self.watched(declaration).is_some()
    }

    /// The index of the signal that it needs, and the count of the label.
    fn watched(&self, declaration: &Declaration) -> Option<(usize, Option<i16>)> {
        let find = |name| {
            declaration.signals.iter().position(|it| it.signal.name.eq_ignore_ascii_case(name))
        };
        match self.trick {
            Trick::FreezeSignal(name) => Some((find(name)?, None)),
            Trick::IdleIn(label) => {
                let index = find("state")?;
                let labels = &declaration.signals[index].signal.labels;
                Some((
                    index,
                    Some(labels.iter().position(|it| it.eq_ignore_ascii_case(label))? as i16),
                ))
            }
            _ => None,
        }
    }
}

/// A sabotage, or none, during a run.
pub(crate) struct Saboteur {
    trick: Option<Trick>,
    watched: Option<(usize, Option<i16>)>,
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
        let trick = sabotage.map(|it| it.trick);
        let ticks = match trick {
            Some(Trick::Sensors { ticks, .. } | Trick::Command { ticks, .. }) => ticks,
            _ => 0,
        };
        Self {
            trick,
            watched: sabotage.and_then(|it| it.watched(declaration)),
            supply_counts: Scale::SUPPLY.counts(settings.supply_v) as u16,
            past_sensors: Delay::new(ticks),
            past_commands: Delay::new(ticks),
            held_drive: Drive::Brake,
        }
    }

    pub fn hides(&self, event: &Event) -> bool {
        matches!((self.trick, &event.action), (Some(Trick::Hide(device)), Action::Fault(fault)) if fault.device == device)
    }

    #[inline]
    pub fn on_sensors(&mut self, sensors: &mut Sensors) {
        match self.trick {
            Some(Trick::HideSupply) => sensors.supply_counts = self.supply_counts,
            Some(Trick::Sensors { change, .. }) => {
                let past = self.past_sensors.pass(*sensors);
                change(sensors, &past);
            }
            _ => {}
        }
    }

    #[inline]
    pub fn on_command(&mut self, tick: u32, command: &mut Command) {
        if let Some(trick) = self.trick {
            self.tamper(trick, tick, command);
        }
    }

    fn tamper(&mut self, trick: Trick, tick: u32, command: &mut Command) {
        let counts = command.telemetry.counts();
        match (trick, &mut command.drive, &mut self.watched) {
            (Trick::Command { change, .. }, ..) => {
                let past = self.past_commands.pass(*command);
                change(command, &past);
            }
            (Trick::ScaleDuty(factor), Drive::On { duty_counts }, _) => {
                *duty_counts = (f64::from(*duty_counts) * factor) as i16;
            }
            (Trick::FreezeDuty { tick: from }, drive @ Drive::On { .. }, _) if tick > from => {
                *drive = self.held_drive
            }
            (Trick::FreezeDuty { .. } | Trick::SkipBrake, drive @ Drive::On { .. }, _) => {
                self.held_drive = *drive
            }
            (Trick::SkipBrake, drive @ Drive::Brake, _) => *drive = self.held_drive,
            (Trick::IdleIn(_), Drive::On { duty_counts }, Some((index, label)))
                if Some(counts[*index]) == *label =>
            {
                *duty_counts = 0;
            }
            (Trick::FreezeSignal(_), _, Some((index, first))) => {
                let first = *first.get_or_insert(counts[*index]);
                let mut frozen = Telemetry::default();
                for (at, counts) in counts.iter().enumerate() {
                    frozen.push(if at == *index { first } else { *counts });
                }
                command.telemetry = frozen;
            }
            _ => {}
        }
    }
}
