//! What firmware asks for, and what the host says that the device has.

use super::{JointCommand, MAX_INPUTS, MAX_OUTPUTS};

/// A channel that firmware reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Input<'a> {
    pub name: &'a str,
    /// The unit that its values shall have, or empty for the channel's own.
    pub unit: &'a str,
    /// The firmware also runs on a device that lacks it.
    pub optional: bool,
}

impl<'a> Input<'a> {
    pub const fn new(name: &'a str, unit: &'a str) -> Self {
        Self { name, unit, optional: false }
    }

    pub const fn optional(name: &'a str, unit: &'a str) -> Self {
        Self { name, unit, optional: true }
    }
}

/// A joint that firmware drives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Output<'a> {
    pub name: &'a str,
    /// The firmware also runs on a device that lacks it.
    pub optional: bool,
}

impl<'a> Output<'a> {
    pub const fn new(name: &'a str) -> Self {
        Self { name, optional: false }
    }

    pub const fn optional(name: &'a str) -> Self {
        Self { name, optional: true }
    }
}

/// How a channel's counts lie on the wire. A `U32` travels in an `i32` as its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
}

impl Width {
    /// `None` unless `bytes` is 1, 2 or 4.
    pub const fn new(bytes: usize, signed: bool) -> Option<Self> {
        Some(match (bytes, signed) {
            (1, false) => Self::U8,
            (1, true) => Self::I8,
            (2, false) => Self::U16,
            (2, true) => Self::I16,
            (4, false) => Self::U32,
            (4, true) => Self::I32,
            _ => return None,
        })
    }

    #[inline]
    pub const fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::U32 | Self::I32 => 4,
        }
    }

    #[inline]
    pub const fn signed(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32)
    }

    /// What is left of `counts` after the wire.
    #[inline]
    pub const fn cut(self, counts: i32) -> i32 {
        match self {
            Self::U8 => counts as u8 as i32,
            Self::I8 => counts as i8 as i32,
            Self::U16 => counts as u16 as i32,
            Self::I16 => counts as i16 as i32,
            Self::U32 | Self::I32 => counts,
        }
    }
}

/// The channel that an input is bound to. Its value is `(counts − zero_counts) × scale`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Channel {
    pub width: Width,
    /// It is a counter, which goes on from one end of its width at the other.
    pub wraps: bool,
    /// In the unit that the input asked for.
    pub scale: f32,
    pub zero_counts: f32,
}

/// The commands that a drive takes, besides brake and hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Modes {
    pub coast: bool,
    pub duty: bool,
    pub current: bool,
    pub torque: bool,
    pub impedance: bool,
}

impl Modes {
    #[inline]
    pub const fn takes(&self, command: &JointCommand) -> bool {
        match command {
            JointCommand::Brake | JointCommand::Hold => true,
            JointCommand::Coast => self.coast,
            JointCommand::Duty { .. } => self.duty,
            JointCommand::Current { .. } => self.current,
            JointCommand::Torque { .. } => self.torque,
            JointCommand::Impedance { .. } => self.impedance,
        }
    }
}

/// The joint that an output is bound to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Joint {
    pub modes: Modes,
    /// Turns of the motor for one of the joint.
    pub gear_ratio: f32,
    /// At the motor's shaft.
    pub torque_constant_nm_per_a: f32,
    pub current_limit_a: f32,
}

/// All that the host has announced, in the order of the firmware's declarations.
#[derive(Clone, Debug, PartialEq)]
pub struct Device {
    pub(super) rate_hz: f32,
    pub(super) channels: [Option<Channel>; MAX_INPUTS],
    pub(super) joints: [Option<Joint>; MAX_OUTPUTS],
}

impl Device {
    pub(super) const UNKNOWN: Self =
        Self { rate_hz: 0.0, channels: [None; MAX_INPUTS], joints: [None; MAX_OUTPUTS] };

    /// Ticks per second.
    pub const fn rate_hz(&self) -> f32 {
        self.rate_hz
    }

    /// `None` for an optional input that the device lacks.
    #[inline]
    pub fn channel(&self, input: usize) -> Option<&Channel> {
        self.channels.get(input)?.as_ref()
    }

    /// `None` for an optional output that the device lacks.
    #[inline]
    pub fn joint(&self, output: usize) -> Option<&Joint> {
        self.joints.get(output)?.as_ref()
    }
}
