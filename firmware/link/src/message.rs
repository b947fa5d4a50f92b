//! The requests and replies, and their layout in a frame.

use crate::frame::{Frame, Packet, Reader, Writer};
use crate::{Sensors, TickReport, VERSION};

/// The most values that one [`Request::Set`] carries.
pub const MAX_VALUES: usize = 24;

const NO_WRITE: u8 = 0xFF;

pub(crate) mod kind {
    pub const HELLO: u8 = 0x01;
    pub const DESCRIBE: u8 = 0x02;
    pub const LABEL: u8 = 0x03;
    pub const SET: u8 = 0x04;
    pub const START: u8 = 0x05;
    pub const TICK: u8 = 0x06;
    pub const STOP: u8 = 0x07;
    pub const RATE: u8 = 0x08;
    pub const CHANNEL: u8 = 0x09;
    pub const JOINT: u8 = 0x0A;

    pub const IDENTITY: u8 = 0x81;
    pub const SIGNAL: u8 = 0x82;
    pub const PARAMETER: u8 = 0x83;
    pub const LABEL_TEXT: u8 = 0x84;
    pub const DONE: u8 = 0x85;
    pub const REPORT: u8 = 0x86;
    pub const STOPPED: u8 = 0x87;
    pub const REFUSED: u8 = 0x88;
    pub const INPUT: u8 = 0x89;
    pub const OUTPUT: u8 = 0x8A;
    pub const COMMANDS: u8 = 0x8B;
    pub const ACCEPTED: u8 = 0x8C;
}

/// Which of the firmware's two declarations a request is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Table {
    Signals = 0,
    Parameters = 1,
}

/// Consecutive elements of a parameter, as they lie on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Values<'a>(pub &'a [[u8; 4]]);

/// A change to the first element of a parameter, made just before a tick.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ParameterWrite {
    pub index: u8,
    pub value: f32,
}

impl ParameterWrite {
    #[inline]
    pub(crate) fn write(write: Option<Self>, writer: &mut Writer) -> &mut Writer {
        let write = write.unwrap_or(Self { index: NO_WRITE, value: 0.0 });
        writer.put(&[write.index]).put(&write.value.to_le_bytes())
    }

    /// `Some(None)` for a tick that writes nothing.
    #[inline]
    pub(crate) fn read(reader: &mut Reader) -> Option<Option<Self>> {
        let write = Self { index: reader.u8()?, value: reader.f32()? };
        Some((write.index != NO_WRITE).then_some(write))
    }
}

/// What the host sends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Request<'a> {
    /// Puts the firmware into its power-on state.
    Hello {
        version: u16,
        nonce: u64,
    },
    Describe {
        table: Table,
        index: u8,
    },
    Label {
        table: Table,
        index: u8,
        label: u8,
    },
    Set {
        index: u8,
        first_element: u16,
        values: Values<'a>,
    },
    /// Begins a run. A paced target queues the ticks, and takes one per period of its own timer
    /// from when the queue is full or holds the whole run.
    Start {
        paced: bool,
        ticks: u32,
    },
    Tick {
        sensors: Sensors,
        write: Option<ParameterWrite>,
    },
    /// Ends the run, with the brake on.
    Stop,
}

/// The answer to [`Request::Hello`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identity<'a> {
    pub version: u16,
    pub nonce: u64,
    /// An ELF's GNU build ID, padded with zeros; all zeros where there is none.
    pub build_id: [u8; 20],
    /// The rate of the cycle counter; 0 if the target measures no timing.
    pub clock_hz: u32,
    /// How many ticks a paced run may have under way; 0 if the target cannot pace itself.
    pub queue_ticks: u16,
    pub signal_count: u8,
    pub parameter_count: u8,
    pub name: &'a str,
}

impl<'a> Identity<'a> {
    pub(crate) fn write<'w>(&self, writer: &'w mut Writer) -> &'w mut Writer {
        writer
            .put(&self.version.to_le_bytes())
            .put(&self.nonce.to_le_bytes())
            .put(&self.build_id)
            .put(&self.clock_hz.to_le_bytes())
            .put(&self.queue_ticks.to_le_bytes())
            .put(&[self.signal_count, self.parameter_count])
            .text(self.name)
    }

    pub(crate) fn read(reader: &mut Reader<'a>) -> Option<Self> {
        Some(Self {
            version: reader.u16()?,
            nonce: u64::from_le_bytes(reader.take()?),
            build_id: reader.take()?,
            clock_hz: reader.u32()?,
            queue_ticks: reader.u16()?,
            signal_count: reader.u8()?,
            parameter_count: reader.u8()?,
            name: reader.text()?,
        })
    }
}

/// The declaration of a telemetry signal, less the text of its labels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SignalInfo<'a> {
    pub scale: f32,
    pub label_count: u8,
    pub name: &'a str,
    pub unit: &'a str,
}

/// The declaration of a parameter, less the text of its labels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ParameterInfo<'a> {
    pub lowest: f32,
    pub highest: f32,
    pub elements: u16,
    pub label_count: u8,
    pub name: &'a str,
    pub unit: &'a str,
}

/// What the target sends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reply<'a> {
    Identity(Identity<'a>),
    Signal(SignalInfo<'a>),
    Parameter(ParameterInfo<'a>),
    Label(&'a str),
    Done,
    Report(TickReport),
    /// `stack_bytes` is the stack's high-water mark, or 0 if it is not measured.
    Stopped {
        stack_bytes: u32,
    },
    Refused,
}

impl<'a> Request<'a> {
    #[inline]
    pub fn encode(&self, sequence: u16) -> Frame {
        let mut writer = Writer::new(self.kind(), sequence);
        match *self {
            Self::Hello { version, nonce } => {
                writer.put(&version.to_le_bytes()).put(&nonce.to_le_bytes())
            }
            Self::Describe { table, index } => writer.put(&[table as u8, index]),
            Self::Label { table, index, label } => writer.put(&[table as u8, index, label]),
            Self::Set { index, first_element, values } => {
                writer.put(&[index]).put(&first_element.to_le_bytes()).put(values.0.as_flattened())
            }
            Self::Start { paced, ticks } => writer.put(&[paced.into()]).put(&ticks.to_le_bytes()),
            Self::Tick { ref sensors, write } => {
                sensors.write(&mut writer);
                ParameterWrite::write(write, &mut writer)
            }
            Self::Stop => &mut writer,
        };
        writer.finish()
    }

    #[inline]
    fn kind(&self) -> u8 {
        match self {
            Self::Hello { .. } => kind::HELLO,
            Self::Describe { .. } => kind::DESCRIBE,
            Self::Label { .. } => kind::LABEL,
            Self::Set { .. } => kind::SET,
            Self::Start { .. } => kind::START,
            Self::Tick { .. } => kind::TICK,
            Self::Stop => kind::STOP,
        }
    }

    /// `None` for an unknown kind, or a payload that is not exactly that kind's.
    #[inline]
    pub fn decode(packet: Packet<'a>) -> Option<Self> {
        let reader = &mut Reader(packet.payload);
        let request = match packet.kind {
            kind::HELLO => {
                Self::Hello { version: reader.u16()?, nonce: u64::from_le_bytes(reader.take()?) }
            }
            kind::DESCRIBE => Self::Describe { table: read_table(reader)?, index: reader.u8()? },
            kind::LABEL => {
                Self::Label { table: read_table(reader)?, index: reader.u8()?, label: reader.u8()? }
            }
            kind::SET => {
                let (index, first_element) = (reader.u8()?, reader.u16()?);
                let (values, rest) = reader.0.as_chunks();
                reader.0 = rest;
                Self::Set { index, first_element, values: Values(values) }
            }
            kind::START => Self::Start { paced: reader.flag()?, ticks: reader.u32()? },
            kind::TICK => {
                let sensors = Sensors::read(reader)?;
                Self::Tick { sensors, write: ParameterWrite::read(reader)? }
            }
            kind::STOP => Self::Stop,
            _ => return None,
        };
        reader.0.is_empty().then_some(request)
    }
}

fn read_table(reader: &mut Reader) -> Option<Table> {
    reader.flag().map(|second| if second { Table::Parameters } else { Table::Signals })
}

impl<'a> Reply<'a> {
    #[inline]
    pub fn encode(&self, sequence: u16) -> Frame {
        let mut writer = Writer::new(self.kind(), sequence);
        match self {
            Self::Identity(identity) => identity.write(&mut writer),
            Self::Signal(signal) => writer
                .put(&signal.scale.to_le_bytes())
                .put(&[signal.label_count])
                .text(signal.name)
                .text(signal.unit),
            Self::Parameter(parameter) => writer
                .put(&parameter.lowest.to_le_bytes())
                .put(&parameter.highest.to_le_bytes())
                .put(&parameter.elements.to_le_bytes())
                .put(&[parameter.label_count])
                .text(parameter.name)
                .text(parameter.unit),
            Self::Label(text) => writer.text(text),
            Self::Report(report) => {
                report.write(&mut writer);
                &mut writer
            }
            Self::Stopped { stack_bytes } => writer.put(&stack_bytes.to_le_bytes()),
            Self::Done | Self::Refused => &mut writer,
        };
        writer.finish()
    }

    #[inline]
    fn kind(&self) -> u8 {
        match self {
            Self::Identity(_) => kind::IDENTITY,
            Self::Signal(_) => kind::SIGNAL,
            Self::Parameter(_) => kind::PARAMETER,
            Self::Label(_) => kind::LABEL_TEXT,
            Self::Done => kind::DONE,
            Self::Report(_) => kind::REPORT,
            Self::Stopped { .. } => kind::STOPPED,
            Self::Refused => kind::REFUSED,
        }
    }

    /// `None` for an unknown kind, or a payload that is not exactly that kind's.
    #[inline]
    pub fn decode(packet: Packet<'a>) -> Option<Self> {
        let reader = &mut Reader(packet.payload);
        let reply = match packet.kind {
            kind::IDENTITY => {
                let identity = Identity::read(reader)?;
                // Later versions add fields, and a host must still learn which version it met.
                if identity.version > VERSION {
                    reader.0 = &[];
                }
                Self::Identity(identity)
            }
            kind::SIGNAL => Self::Signal(SignalInfo {
                scale: reader.f32()?,
                label_count: reader.u8()?,
                name: reader.text()?,
                unit: reader.text()?,
            }),
            kind::PARAMETER => Self::Parameter(ParameterInfo {
                lowest: reader.f32()?,
                highest: reader.f32()?,
                elements: reader.u16()?,
                label_count: reader.u8()?,
                name: reader.text()?,
                unit: reader.text()?,
            }),
            kind::LABEL_TEXT => Self::Label(reader.text()?),
            kind::DONE => Self::Done,
            kind::REPORT => Self::Report(TickReport::read(reader)?),
            kind::STOPPED => Self::Stopped { stack_bytes: reader.u32()? },
            kind::REFUSED => Self::Refused,
            _ => return None,
        };
        reader.0.is_empty().then_some(reply)
    }
}
