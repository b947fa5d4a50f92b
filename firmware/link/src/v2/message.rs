//! The messages that version 2 adds or changes, and their layout in a frame.

use super::{Channel, Input, Joint, Modes, Output, Width};
use crate::frame::{Reader, Writer};
use crate::message::kind;
use crate::{Frame, Identity, Packet, ParameterWrite, Sensors};

const INPUTS_TABLE: u8 = 2;
const OUTPUTS_TABLE: u8 = 3;

/// A Tick of either version, from each bound input's counts and width.
#[inline]
pub fn encode_tick(
    inputs: impl IntoIterator<Item = (i32, Width)>,
    write: Option<ParameterWrite>,
    sequence: u16,
) -> Frame {
    let mut writer = Writer::new(kind::TICK, sequence);
    for (counts, width) in inputs {
        match width.bytes() {
            1 => writer.put(&[counts as u8]),
            2 => writer.put(&(counts as u16).to_le_bytes()),
            _ => writer.put(&counts.to_le_bytes()),
        };
    }
    ParameterWrite::write(write, &mut writer).finish()
}

/// The Identity of any version, with what version 2 adds to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Introduction<'a> {
    pub identity: Identity<'a>,
    /// In version 1, those of [`Sensors::INPUTS`]. 0 in a version that this crate does not know.
    pub input_count: u8,
    pub output_count: u8,
}

impl<'a> Introduction<'a> {
    /// As version 2 sends it.
    pub fn encode(&self, sequence: u16) -> Frame {
        let mut writer = Writer::new(kind::IDENTITY, sequence);
        self.identity.write(&mut writer).put(&[self.input_count, self.output_count]).finish()
    }

    /// `None` for any other packet.
    pub fn decode(packet: Packet<'a>) -> Option<Self> {
        let reader = &mut Reader(packet.payload);
        let identity = Identity::read(reader).filter(|_| packet.kind == kind::IDENTITY)?;
        let (input_count, output_count) = match (identity.version, reader.0) {
            (crate::VERSION, []) => (Sensors::INPUTS.len() as u8, 1),
            (super::VERSION, &[inputs, outputs]) => (inputs, outputs),
            (crate::VERSION | super::VERSION, _) => return None,
            _ => (0, 0),
        };
        Some(Self { identity, input_count, output_count })
    }
}

/// What the host sends only to firmware of version 2, before a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Request {
    DescribeInput {
        index: u8,
    },
    DescribeOutput {
        index: u8,
    },
    /// This and the two below are answered by [`crate::Reply::Done`], and hold until the next Hello.
    Rate {
        rate_hz: f32,
    },
    /// Binds an input, or says that the device lacks it.
    Channel {
        index: u8,
        channel: Option<Channel>,
    },
    /// Binds an output, or says that the device lacks it.
    Joint {
        index: u8,
        joint: Option<Joint>,
    },
}

impl Request {
    pub fn encode(&self, sequence: u16) -> Frame {
        let frame = |kind, bytes: &[u8], values: &[f32]| {
            let mut writer = Writer::new(kind, sequence);
            writer.put(bytes);
            for value in values {
                writer.put(&value.to_le_bytes());
            }
            writer.finish()
        };
        match *self {
            Self::DescribeInput { index } => frame(kind::DESCRIBE, &[INPUTS_TABLE, index], &[]),
            Self::DescribeOutput { index } => frame(kind::DESCRIBE, &[OUTPUTS_TABLE, index], &[]),
            Self::Rate { rate_hz } => frame(kind::RATE, &[], &[rate_hz]),
            Self::Channel { index, channel: None } => frame(kind::CHANNEL, &[index], &[]),
            Self::Channel {
                index,
                channel: Some(Channel { width, wraps, scale, zero_counts }),
            } => {
                let bytes = [index, width.bytes() as u8, bits([width.signed(), wraps])];
                frame(kind::CHANNEL, &bytes, &[scale, zero_counts])
            }
            Self::Joint { index, joint: None } => frame(kind::JOINT, &[index], &[]),
            Self::Joint { index, joint: Some(it) } => {
                let Modes { duty, coast, current, torque, impedance } = it.modes;
                let bytes = [index, bits([duty, coast, current, torque, impedance])];
                let values = [it.gear_ratio, it.torque_constant_nm_per_a, it.current_limit_a];
                frame(kind::JOINT, &bytes, &values)
            }
        }
    }

    /// `None` for any other kind, or a payload that is not exactly that kind's.
    pub fn decode(packet: Packet) -> Option<Self> {
        let reader = &mut Reader(packet.payload);
        let request = match (packet.kind, packet.payload) {
            (kind::DESCRIBE, _) => match reader.take()? {
                [INPUTS_TABLE, index] => Self::DescribeInput { index },
                [OUTPUTS_TABLE, index] => Self::DescribeOutput { index },
                _ => return None,
            },
            (kind::RATE, _) => Self::Rate { rate_hz: reader.f32()? },
            (kind::CHANNEL, [_]) => Self::Channel { index: reader.u8()?, channel: None },
            (kind::CHANNEL, _) => {
                let [index, bytes, flags] = reader.take()?;
                let [signed, wraps] = from_bits(flags);
                let width = Width::new(bytes.into(), signed)?;
                let (scale, zero_counts) = (reader.f32()?, reader.f32()?);
                Self::Channel { index, channel: Some(Channel { width, wraps, scale, zero_counts }) }
            }
            (kind::JOINT, [_]) => Self::Joint { index: reader.u8()?, joint: None },
            (kind::JOINT, _) => {
                let [index, modes] = reader.take()?;
                let [duty, coast, current, torque, impedance] = from_bits(modes);
                let joint = Joint {
                    modes: Modes { coast, duty, current, torque, impedance },
                    gear_ratio: reader.f32()?,
                    torque_constant_nm_per_a: reader.f32()?,
                    current_limit_a: reader.f32()?,
                };
                Self::Joint { index, joint: Some(joint) }
            }
            _ => return None,
        };
        reader.0.is_empty().then_some(request)
    }
}

/// The first flag is bit 0.
fn bits<const N: usize>(flags: [bool; N]) -> u8 {
    flags.iter().rev().fold(0, |bits, flag| bits << 1 | u8::from(*flag))
}

fn from_bits<const N: usize>(bits: u8) -> [bool; N] {
    core::array::from_fn(|bit| bits >> bit & 1 == 1)
}

/// The answers to [`Request::DescribeInput`] and [`Request::DescribeOutput`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reply<'a> {
    Input(Input<'a>),
    Output(Output<'a>),
}

impl<'a> Reply<'a> {
    pub fn encode(&self, sequence: u16) -> Frame {
        match *self {
            Self::Input(Input { name, unit, optional }) => {
                let mut writer = Writer::new(kind::INPUT, sequence);
                writer.put(&[optional.into()]).text(name).text(unit).finish()
            }
            Self::Output(Output { name, optional }) => {
                Writer::new(kind::OUTPUT, sequence).put(&[optional.into()]).text(name).finish()
            }
        }
    }

    /// `None` for any other kind, or a payload that is not exactly that kind's.
    pub fn decode(packet: Packet<'a>) -> Option<Self> {
        let reader = &mut Reader(packet.payload);
        let (optional, name) = (reader.flag()?, reader.text()?);
        let reply = match packet.kind {
            kind::INPUT => Self::Input(Input { name, unit: reader.text()?, optional }),
            kind::OUTPUT => Self::Output(Output { name, optional }),
            _ => return None,
        };
        reader.0.is_empty().then_some(reply)
    }
}
