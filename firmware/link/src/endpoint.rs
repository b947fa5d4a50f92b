//! The target's side of the protocol, around any [`Firmware`].

use crate::{
    Command, Decoder, Frame, Identity, Packet, ParameterInfo, ParameterWrite, Reply, Request,
    Sensors, SignalInfo, Table, TickReport, Timing, VERSION,
};

/// A telemetry signal: a quantity of `scale` units per count, or an index into `labels`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Signal {
    pub name: &'static str,
    pub unit: &'static str,
    pub scale: f32,
    pub labels: &'static [&'static str],
}

/// A setting: one number, an array of them, or an index into `labels`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameter {
    pub name: &'static str,
    pub unit: &'static str,
    pub lowest: f32,
    pub highest: f32,
    pub elements: u16,
    pub labels: &'static [&'static str],
}

/// Control logic that the link can drive.
pub trait Firmware {
    const NAME: &'static str;
    const SIGNALS: &'static [Signal];
    const PARAMETERS: &'static [Parameter];

    /// Returns to the power-on state, with every parameter at its default.
    fn reset(&mut self);

    /// Called only with an index, an element and a value that the declaration allows.
    fn set_parameter(&mut self, index: u8, element: u16, value: f32);

    /// Runs 1 ms. `sensors` is `None` when no valid frame came.
    fn tick(&mut self, sensors: Option<&Sensors>) -> Command;
}

/// What the machine under the firmware can do; see [`Identity`]. The default can do nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Platform {
    pub build_id: [u8; 20],
    pub clock_hz: u32,
    pub queue_ticks: u16,
}

/// One tick as it came off the wire, to run now or to queue.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TickInput {
    pub sequence: u16,
    sensors: Option<Sensors>,
    write: Option<ParameterWrite>,
}

/// What the platform must do about a frame.
#[derive(Clone, Debug)]
pub enum Step {
    Ignore,
    /// No run is under way any more: brake, and send this.
    Reply(Frame),
    /// A run begins: send `reply`.
    Start {
        reply: Frame,
        paced: bool,
        ticks: u32,
    },
    /// Pass this to [`Endpoint::tick`], and send its report.
    Tick(TickInput),
    /// Brake, and send [`Reply::Stopped`] under this sequence number.
    Stop {
        sequence: u16,
    },
}

/// Answers the host's requests on behalf of `F`.
#[derive(Clone, Debug)]
pub struct Endpoint<F> {
    firmware: F,
    platform: Platform,
    /// The sequence number of the next tick, while a run is under way.
    next_tick: Option<u16>,
}

impl<F: Firmware> Endpoint<F> {
    pub const fn new(firmware: F, platform: Platform) -> Self {
        Self { firmware, platform, next_tick: None }
    }

    /// Serves `input` in lockstep, for a platform that measures nothing.
    #[inline]
    pub fn serve(&mut self, decoder: &mut Decoder, mut input: &[u8], mut send: impl FnMut(&[u8])) {
        while let Some(packet) = decoder.feed(&mut input) {
            let frame = match self.accept(packet) {
                Step::Ignore => continue,
                Step::Reply(reply) | Step::Start { reply, .. } => reply,
                Step::Tick(tick) => Reply::Report(self.tick(&tick)).encode(tick.sequence),
                Step::Stop { sequence } => Reply::Stopped { stack_bytes: 0 }.encode(sequence),
            };
            send(frame.as_bytes());
        }
    }

    /// Takes what one delimiter ended.
    #[inline]
    pub fn accept(&mut self, packet: Option<Packet>) -> Step {
        let request = packet.and_then(|packet| Some((packet.sequence, Request::decode(packet)?)));
        match (request, self.next_tick) {
            (Some((sequence, Request::Hello { nonce, .. })), _) => {
                self.next_tick = None;
                self.firmware.reset();
                Step::Reply(Reply::Identity(self.identity(nonce)).encode(sequence))
            }
            (Some((sequence, Request::Stop)), _) => {
                self.next_tick = None;
                Step::Stop { sequence }
            }
            (request, Some(sequence)) => {
                self.next_tick = Some(sequence.wrapping_add(1));
                Step::Tick(match request {
                    Some((sent, Request::Tick { sensors, write })) if sent == sequence => {
                        TickInput { sequence, sensors: Some(sensors), write }
                    }
                    _ => TickInput { sequence, sensors: None, write: None },
                })
            }
            (Some((sequence, Request::Start { paced, ticks })), None)
                if !paced || self.platform.queue_ticks > 0 =>
            {
                self.next_tick = Some(0);
                Step::Start { reply: Reply::Done.encode(sequence), paced, ticks }
            }
            (Some((sequence, request)), None) => {
                Step::Reply(self.answer(request).unwrap_or(Reply::Refused).encode(sequence))
            }
            (None, None) => Step::Ignore,
        }
    }

    /// What [`Self::accept`] makes of the next tick's frame if it is intact, for a host in the same
    /// process. `None` if no run is under way.
    #[inline]
    pub fn accept_unframed(
        &mut self,
        sensors: Sensors,
        write: Option<ParameterWrite>,
    ) -> Option<TickInput> {
        let sequence = self.next_tick?;
        self.next_tick = Some(sequence.wrapping_add(1));
        Some(TickInput { sequence, sensors: Some(sensors), write })
    }

    /// Runs the firmware for one tick. The platform fills in the report's timing.
    #[inline]
    pub fn tick(&mut self, input: &TickInput) -> TickReport {
        let write_refused =
            input.write.is_some_and(|write| self.set(write.index, 0, write.value).is_none());
        TickReport {
            frame_accepted: input.sensors.is_some(),
            write_refused,
            timing: Timing::default(),
            command: self.firmware.tick(input.sensors.as_ref()),
        }
    }

    fn identity(&self, nonce: u64) -> Identity<'static> {
        Identity {
            version: VERSION,
            nonce,
            build_id: self.platform.build_id,
            clock_hz: self.platform.clock_hz,
            queue_ticks: self.platform.queue_ticks,
            signal_count: F::SIGNALS.len() as u8,
            parameter_count: F::PARAMETERS.len() as u8,
            name: F::NAME,
        }
    }

    fn answer(&mut self, request: Request) -> Option<Reply<'static>> {
        match request {
            Request::Describe { table: Table::Signals, index } => {
                let Signal { name, unit, scale, labels } = *F::SIGNALS.get(usize::from(index))?;
                Some(Reply::Signal(SignalInfo {
                    scale,
                    label_count: labels.len() as u8,
                    name,
                    unit,
                }))
            }
            Request::Describe { table: Table::Parameters, index } => {
                let Parameter { name, unit, lowest, highest, elements, labels } =
                    *F::PARAMETERS.get(usize::from(index))?;
                let label_count = labels.len() as u8;
                let info = ParameterInfo { lowest, highest, elements, label_count, name, unit };
                Some(Reply::Parameter(info))
            }
            Request::Label { table, index, label } => {
                let labels = match table {
                    Table::Signals => F::SIGNALS.get(usize::from(index))?.labels,
                    Table::Parameters => F::PARAMETERS.get(usize::from(index))?.labels,
                };
                labels.get(usize::from(label)).copied().map(Reply::Label)
            }
            Request::Set { index, first_element, values } => {
                for (offset, value) in values.0.iter().enumerate() {
                    let element = first_element.checked_add(offset as u16)?;
                    self.set(index, element, f32::from_le_bytes(*value))?;
                }
                Some(Reply::Done)
            }
            _ => None,
        }
    }

    fn set(&mut self, index: u8, element: u16, value: f32) -> Option<()> {
        let parameter = F::PARAMETERS.get(usize::from(index))?;
        let in_range = (parameter.lowest..=parameter.highest).contains(&value);
        (in_range && element < parameter.elements)
            .then(|| self.firmware.set_parameter(index, element, value))
    }
}
