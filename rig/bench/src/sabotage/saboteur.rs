//! A sabotage, or none, during a run.

use gaitrig_link::v2::JointCommand;

use super::{Misreading, Sabotage, Trick, When, find_label, find_signal, find_state};
use crate::delay::Delay;
use crate::fault::Delivery;
use crate::plant::Commands;
use crate::sensor::{Reading, Readings};
use crate::{Answer, Declaration, Device, Frame, MAX_JOINTS, PartKind, Role, Settings, Telemetry};

pub struct Saboteur {
    trick: Option<&'static Trick>,
    when: When,
    device: &'static Device,
    /// The index and the count that [`When::While`] waits for.
    awaited: Option<(usize, i16)>,
    is_acting: bool,
    /// The index of the signal that the trick changes.
    changed: Option<usize>,
    first_value: Option<f32>,
    supply_v: f64,
    frame: Option<Frame>,
    past_readings: Delay<Reading>,
    past_answers: Delay<Answer>,
    /// For each joint, the last that was no brake.
    held: Commands,
    /// For each joint, whether the trick changes its commands.
    is_hit: [bool; MAX_JOINTS],
}

impl Saboteur {
    pub fn new(
        sabotage: Option<&'static Sabotage>,
        declaration: &Declaration,
        settings: &Settings,
    ) -> Self {
        let (trick, when) = sabotage.map_or((None, When::Always), |it| (Some(&it.trick), it.when));
        let late_ticks = match trick {
            Some(
                Trick::Misread(_, Misreading::Late { ticks })
                | Trick::LateCommands { ticks }
                | Trick::LateBrake { ticks }
                | Trick::LateTelemetry { ticks },
            ) => *ticks,
            _ => 0,
        };
        let device = settings.device();
        let late_periods = device.control_pace().count(late_ticks) as usize;
        Self {
            trick,
            when,
            device,
            awaited: match when {
                When::While(name, label) => find_label(declaration, name, label),
                _ => None,
            },
            is_acting: trick.is_some() && matches!(when, When::Always),
            changed: match trick {
                Some(Trick::FreezeSignal(name)) => find_signal(declaration, name),
                _ => find_state(declaration),
            },
            first_value: None,
            supply_v: settings.supply_v(),
            frame: None,
            past_readings: Delay::new(late_periods),
            past_answers: Delay::new(late_periods),
            held: Commands::default(),
            is_hit: std::array::from_fn(|at| {
                sabotage.and_then(|it| it.joint).is_none_or(|it| device.joint(it) == Some(at))
            }),
        }
    }

    /// `healthy` are the same readings before any fault.
    #[inline]
    pub fn on_frame<'a>(&'a mut self, healthy: &Readings, frame: &'a Frame) -> &'a Frame {
        let mut changed = match self.trick {
            Some(Trick::Hide(_) | Trick::Misread(..)) => frame.clone(),
            _ => return frame,
        };
        match self.trick {
            Some(Trick::Hide(name)) if self.is_acting => self.hide(name, healthy, &mut changed),
            Some(Trick::Misread(name, how)) => self.misread(name, *how, &mut changed.readings),
            _ => {}
        }
        self.frame.insert(changed)
    }

    #[inline]
    pub fn on_answer(&mut self, uptime_ticks: u32, answer: &mut Answer) {
        if let Some(trick) = self.trick {
            let values = answer.telemetry.values();
            self.is_acting = match self.when {
                When::Always => true,
                When::While(..) => {
                    self.awaited.is_some_and(|(at, it)| values.get(at) == Some(&it.into()))
                }
                When::After { tick } => uptime_ticks > tick,
            };
            self.tamper(trick, answer);
        }
    }

    fn hide(&self, part: &str, healthy: &Readings, frame: &mut Frame) {
        let Device { sensors, channels, .. } = self.device;
        match self.device.part(part).map(|it| it.kind()) {
            Some(PartKind::Sensor(at)) => {
                let own = &sensors[at].channels;
                frame.readings[own.clone()].copy_from_slice(&healthy[own.clone()]);
            }
            // It really fails, so even a healthy sensor shows it.
            Some(PartKind::Supply) => {
                for at in
                    sensors.iter().filter(|it| it.role == Role::Supply).map(|it| it.channels.start)
                {
                    frame.readings[at] = channels[at].scale.counts(self.supply_v);
                }
            }
            Some(PartKind::Link) => frame.delivery = Some(Delivery::Intact),
            _ => {}
        }
    }

    fn misread(&mut self, sensor: &str, how: Misreading, readings: &mut Readings) {
        let Some(sensor) = self.device.sensors.iter().find(|it| it.name == sensor) else { return };
        let scale = self.device.channels[sensor.channels.start].scale;
        let counts = &mut readings[sensor.channels.clone()];
        let past = self.past_readings.pass(Reading::of(counts));
        match how {
            _ if !self.is_acting => {}
            Misreading::Zero => counts[0] = 0,
            Misreading::Late { .. } => counts.copy_from_slice(&past.0[..counts.len()]),
            // The noise stays, so that the cell looks alive.
            Misreading::Unloaded => counts[0] = counts[0].min(scale.zero + counts[0].rem_euclid(8)),
            Misreading::Off { error_deg } => {
                let off_counts = (error_deg * scale.per_unit) as i32;
                counts[0] = counts[0].saturating_add(off_counts).clamp(scale.lowest, scale.highest);
            }
        }
    }

    fn tamper(&mut self, trick: &Trick, answer: &mut Answer) {
        let past = self.past_answers.pass(*answer);
        let is_idle = |it: &JointCommand| matches!(it, JointCommand::Brake | JointCommand::Coast);
        for (((command, held), past), is_hit) in
            answer.commands.iter_mut().zip(&mut self.held).zip(past.commands).zip(self.is_hit)
        {
            *command = match *trick {
                _ if !(self.is_acting && is_hit) => *command,
                Trick::LateCommands { .. } => past,
                Trick::LateBrake { .. } if is_idle(command) => past,
                Trick::Scale(factor) => scaled(*command, factor),
                Trick::FreezeCommands if !is_idle(command) => *held,
                Trick::SkipBrake if is_idle(command) => *held,
                Trick::Die { .. } => JointCommand::Brake,
                _ => *command,
            };
            if !is_idle(command) {
                *held = *command;
            }
        }
        let telemetry = answer.telemetry;
        answer.telemetry = match *trick {
            _ if !self.is_acting => return,
            Trick::LateTelemetry { .. } => past.telemetry,
            Trick::FreezeSignal(_) => rewritten(&telemetry, |at, value| {
                if Some(at) == self.changed {
                    *self.first_value.get_or_insert(value)
                } else {
                    value
                }
            }),
            Trick::Die { label } => {
                rewritten(
                    &telemetry,
                    |at, _| if Some(at) == self.changed { label.into() } else { 0.0 },
                )
            }
            _ => return,
        };
    }
}

/// A command for that many times the effort.
fn scaled(mut command: JointCommand, factor: f32) -> JointCommand {
    match &mut command {
        JointCommand::Duty { duty: effort }
        | JointCommand::Current { current_a: effort }
        | JointCommand::Torque { torque_nm: effort } => *effort *= factor,
        JointCommand::Impedance {
            stiffness_nm_per_rad,
            damping_nm_s_per_rad,
            feed_forward_nm,
            ..
        } => {
            for effort in [stiffness_nm_per_rad, damping_nm_s_per_rad, feed_forward_nm] {
                *effort *= factor;
            }
        }
        JointCommand::Brake | JointCommand::Coast | JointCommand::Hold => {}
    }
    command
}

fn rewritten(telemetry: &Telemetry, mut value: impl FnMut(usize, f32) -> f32) -> Telemetry {
    telemetry.values().iter().enumerate().map(|(at, old)| value(at, *old)).collect()
}
