//! What the target answers to a tick. Positive flexes a knee, and dorsiflexes an ankle.

use super::MAX_OUTPUTS;
use crate::command::{flags, write_ending};
use crate::frame::{Reader, Writer};
use crate::message::kind;
use crate::{Drive, Frame, Packet, Telemetry, TickReport, Timing};

const FULL_DUTY_COUNTS: f32 = i16::MAX as f32;

/// What one joint's drive shall do.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum JointCommand {
    /// Short the windings.
    #[default]
    Brake,
    /// Open the windings.
    Coast,
    /// Apply this share of the supply, from −1 to 1.
    Duty {
        duty: f32,
    },
    Current {
        current_a: f32,
    },
    /// At the joint.
    Torque {
        torque_nm: f32,
    },
    /// At the joint: `stiffness × (equilibrium − angle) − damping × speed + feed-forward`.
    Impedance {
        stiffness_nm_per_rad: f32,
        damping_nm_s_per_rad: f32,
        equilibrium_rad: f32,
        feed_forward_nm: f32,
    },
    /// Send the drive nothing: it keeps its last command until its time-out.
    Hold,
}

/// The nearest of version 1's counts. It undoes `JointCommand::from` exactly.
#[inline]
pub fn duty_counts(duty: f32) -> i16 {
    (duty * FULL_DUTY_COUNTS + 0.5_f32.copysign(duty)) as i16
}

impl From<Drive> for JointCommand {
    #[inline]
    fn from(drive: Drive) -> Self {
        match drive {
            Drive::Brake => Self::Brake,
            Drive::On { duty_counts } => {
                Self::Duty { duty: f32::from(duty_counts) / FULL_DUTY_COUNTS }
            }
        }
    }
}

impl JointCommand {
    /// False if it holds NaN or an infinity, which no drive can follow.
    #[inline]
    pub fn is_finite(&self) -> bool {
        self.fields().1.iter().flatten().all(|value| value.is_finite())
    }

    #[inline]
    fn fields(&self) -> (u8, [Option<f32>; 4]) {
        let one = |value| [Some(value), None, None, None];
        match *self {
            Self::Brake => (0, [None; 4]),
            Self::Duty { duty } => (1, one(duty)),
            Self::Coast => (2, [None; 4]),
            Self::Current { current_a } => (3, one(current_a)),
            Self::Torque { torque_nm } => (4, one(torque_nm)),
            Self::Impedance {
                stiffness_nm_per_rad: stiffness,
                damping_nm_s_per_rad: damping,
                equilibrium_rad,
                feed_forward_nm,
            } => (5, [stiffness, damping, equilibrium_rad, feed_forward_nm].map(Some)),
            Self::Hold => (6, [None; 4]),
        }
    }

    #[inline]
    fn read(reader: &mut Reader) -> Option<Self> {
        Some(match reader.u8()? {
            0 => Self::Brake,
            1 => Self::Duty { duty: reader.f32()? },
            2 => Self::Coast,
            3 => Self::Current { current_a: reader.f32()? },
            4 => Self::Torque { torque_nm: reader.f32()? },
            5 => Self::Impedance {
                stiffness_nm_per_rad: reader.f32()?,
                damping_nm_s_per_rad: reader.f32()?,
                equilibrium_rad: reader.f32()?,
                feed_forward_nm: reader.f32()?,
            },
            6 => Self::Hold,
            _ => return None,
        })
    }
}

/// What the firmware decided in one tick. The default brakes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Command {
    /// In the order of the declared outputs.
    pub joints: [JointCommand; MAX_OUTPUTS],
    pub telemetry: Telemetry,
}

/// The target's whole answer to a tick, in either version.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Report {
    /// The tick's frame was valid and in sequence.
    pub frame_accepted: bool,
    /// The tick carried a parameter write that the firmware did not take.
    pub write_refused: bool,
    pub timing: Timing,
    /// How many of the command's joints count: one for each declared output, bound or not.
    pub output_count: u8,
    pub command: Command,
}

impl From<TickReport> for Report {
    #[inline]
    fn from(report: TickReport) -> Self {
        let TickReport { frame_accepted, write_refused, timing, command } = report;
        let joints = [command.drive.into(), JointCommand::Brake];
        let command = Command { joints, telemetry: command.telemetry };
        Self { frame_accepted, write_refused, timing, output_count: 1, command }
    }
}

impl Report {
    /// The commands of the declared outputs.
    #[inline]
    pub fn joints(&self) -> &[JointCommand] {
        self.command.joints.get(..self.output_count.into()).unwrap_or_default()
    }

    /// As version 2 sends it.
    #[inline]
    pub fn encode(&self, sequence: u16) -> Frame {
        let mut writer = Writer::new(kind::COMMANDS, sequence);
        let flags = flags(self.frame_accepted, self.write_refused, &self.timing);
        writer.put(&[flags, self.joints().len() as u8]);
        for (mode, values) in self.joints().iter().map(JointCommand::fields) {
            writer.put(&[mode]);
            for value in values.iter().flatten() {
                writer.put(&value.to_le_bytes());
            }
        }
        write_ending(&self.timing, &self.command.telemetry, &mut writer);
        writer.finish()
    }

    /// Reads the report of either version. `None` for any other packet.
    #[inline]
    pub fn decode(packet: Packet) -> Option<Self> {
        let reader = &mut Reader(packet.payload);
        let report = match packet.kind {
            kind::REPORT => TickReport::read(reader)?.into(),
            kind::COMMANDS => {
                let (flags, output_count) = (reader.u8()?, reader.u8()?);
                let mut joints = [JointCommand::Brake; MAX_OUTPUTS];
                for joint in joints.get_mut(..output_count.into())? {
                    *joint = JointCommand::read(reader)?;
                }
                let rest = Self::from(TickReport::read_ending(flags, reader)?);
                Self { output_count, command: Command { joints, ..rest.command }, ..rest }
            }
            _ => return None,
        };
        reader.0.is_empty().then_some(report)
    }
}
