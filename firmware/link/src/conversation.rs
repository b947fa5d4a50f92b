//! The rules by which a target answers, which are the same in every version of the link.

use crate::message::kind;
use crate::{
    Decoder, Frame, Identity, Packet, Parameter, ParameterInfo, ParameterWrite, Platform, Reply,
    Request, Signal, SignalInfo, Step, Table,
};

/// Firmware, and what its version of the link does in its own way.
pub(crate) trait Dialect {
    /// A tick as it came off the wire.
    type Tick;

    const VERSION: u16;
    const NAME: &'static str;
    const SIGNALS: &'static [Signal];
    const PARAMETERS: &'static [Parameter];

    fn reset(&mut self);

    fn set_parameter(&mut self, index: u8, element: u16, value: f32);

    fn introduce(identity: Identity, sequence: u16) -> Frame;

    /// Answers a request that only this version knows. `None` if the packet is none.
    fn answer(&mut self, packet: Packet) -> Option<Frame>;

    /// False if a run cannot begin.
    fn start(&mut self) -> bool;

    /// `None` if the payload is no tick's.
    fn read_tick(&self, sequence: u16, payload: &[u8]) -> Option<Self::Tick>;

    fn lost_tick(sequence: u16) -> Self::Tick;
}

#[derive(Clone, Debug)]
pub(crate) struct Conversation<D> {
    pub dialect: D,
    platform: Platform,
    /// The sequence number of the next tick, while a run is under way.
    next_tick: Option<u16>,
}

impl<D: Dialect> Conversation<D> {
    pub const fn new(dialect: D, platform: Platform) -> Self {
        Self { dialect, platform, next_tick: None }
    }

    #[inline]
    pub fn serve(
        &mut self,
        decoder: &mut Decoder,
        mut input: &[u8],
        mut send: impl FnMut(&[u8]),
        mut run: impl FnMut(&mut Self, &D::Tick) -> Frame,
    ) {
        while let Some(packet) = decoder.feed(&mut input) {
            let frame = match self.accept(packet) {
                Step::Ignore => continue,
                Step::Reply(reply) | Step::Start { reply, .. } => reply,
                Step::Tick(tick) => run(self, &tick),
                Step::Stop { sequence } => Reply::Stopped { stack_bytes: 0 }.encode(sequence),
            };
            send(frame.as_bytes());
        }
    }

    #[inline]
    pub fn accept(&mut self, packet: Option<Packet>) -> Step<D::Tick> {
        let other = packet.filter(|packet| packet.kind != kind::TICK);
        let request = other.and_then(|packet| Some((packet.sequence, Request::decode(packet)?)));
        match request {
            Some((sequence, Request::Hello { nonce, .. })) => {
                self.next_tick = None;
                self.dialect.reset();
                return Step::Reply(D::introduce(self.identity(nonce), sequence));
            }
            Some((sequence, Request::Stop)) => {
                self.next_tick = None;
                return Step::Stop { sequence };
            }
            _ => {}
        }
        let tick = packet.filter(|packet| packet.kind == kind::TICK);
        if let Some(sequence) = self.count_tick() {
            let tick = tick.filter(|packet| packet.sequence == sequence);
            let tick = tick.and_then(|packet| self.dialect.read_tick(sequence, packet.payload));
            return Step::Tick(tick.unwrap_or_else(|| D::lost_tick(sequence)));
        }
        let reply = match (request, tick) {
            (Some((sequence, Request::Start { paced, ticks })), _)
                if (!paced || self.platform.queue_ticks > 0) && self.dialect.start() =>
            {
                self.next_tick = Some(0);
                return Step::Start { reply: Reply::Done.encode(sequence), paced, ticks };
            }
            (Some((sequence, request)), _) => {
                Some(self.answer(request).unwrap_or(Reply::Refused).encode(sequence))
            }
            (None, Some(Packet { sequence, payload, .. })) => {
                self.dialect.read_tick(sequence, payload).map(|_| Reply::Refused.encode(sequence))
            }
            (None, None) => other.and_then(|packet| self.dialect.answer(packet)),
        };
        reply.map_or(Step::Ignore, Step::Reply)
    }

    /// Takes the next tick's sequence number. `None` if no run is under way.
    #[inline]
    pub fn count_tick(&mut self) -> Option<u16> {
        let sequence = self.next_tick?;
        self.next_tick = Some(sequence.wrapping_add(1));
        Some(sequence)
    }

    /// Makes a tick's parameter write, if it has one. True if the write is refused.
    #[inline]
    pub fn refuses(&mut self, write: Option<ParameterWrite>) -> bool {
        write.is_some_and(|write| self.set(write.index, 0, write.value).is_none())
    }

    fn identity(&self, nonce: u64) -> Identity<'static> {
        Identity {
            version: D::VERSION,
            nonce,
            build_id: self.platform.build_id,
            clock_hz: self.platform.clock_hz,
            queue_ticks: self.platform.queue_ticks,
            signal_count: D::SIGNALS.len() as u8,
            parameter_count: D::PARAMETERS.len() as u8,
            name: D::NAME,
        }
    }

    fn answer(&mut self, request: Request) -> Option<Reply<'static>> {
        match request {
            Request::Describe { table: Table::Signals, index } => {
                let Signal { name, unit, scale, labels } = *D::SIGNALS.get(usize::from(index))?;
                Some(Reply::Signal(SignalInfo {
                    scale,
                    label_count: labels.len() as u8,
                    name,
                    unit,
                }))
            }
            Request::Describe { table: Table::Parameters, index } => {
                let Parameter { name, unit, lowest, highest, elements, labels } =
                    *D::PARAMETERS.get(usize::from(index))?;
                let label_count = labels.len() as u8;
                let info = ParameterInfo { lowest, highest, elements, label_count, name, unit };
                Some(Reply::Parameter(info))
            }
            Request::Label { table, index, label } => {
                let labels = match table {
                    Table::Signals => D::SIGNALS.get(usize::from(index))?.labels,
                    Table::Parameters => D::PARAMETERS.get(usize::from(index))?.labels,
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
        let parameter = D::PARAMETERS.get(usize::from(index))?;
        let in_range = (parameter.lowest..=parameter.highest).contains(&value);
        (in_range && element < parameter.elements)
            .then(|| self.dialect.set_parameter(index, element, value))
    }
}
