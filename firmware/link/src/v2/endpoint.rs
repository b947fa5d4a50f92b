//! The target's side of version 2, around any [`Firmware`].

use super::{
    Command, Device, Input, Inputs, Introduction, MAX_INPUTS, MAX_OUTPUTS, Output, Reply, Report,
    Request, VERSION,
};
use crate::conversation::{Conversation, Dialect};
use crate::frame::Reader;
use crate::{
    Decoder, Frame, Identity, Packet, Parameter, ParameterWrite, Platform, Signal, Step, Timing,
};

/// Control logic for any device that has its inputs and outputs.
pub trait Firmware {
    const NAME: &'static str;
    const INPUTS: &'static [Input<'static>];
    const OUTPUTS: &'static [Output<'static>];
    const SIGNALS: &'static [Signal] = &[];
    const PARAMETERS: &'static [Parameter] = &[];

    /// Returns to the power-on state, with every parameter at its default.
    fn reset(&mut self);

    /// Called only with an index, an element and a value that the declaration allows.
    fn set_parameter(&mut self, _index: u8, _element: u16, _value: f32) {}

    /// A run begins, on a device that has every input and output that is not optional.
    fn start(&mut self, _device: &Device) {}

    /// Runs one control period. `inputs` is `None` when no valid frame came.
    fn tick(&mut self, inputs: Option<&Inputs>) -> Command;
}

/// One tick as it came off the wire, to run now or to queue.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TickInput {
    pub sequence: u16,
    bound_counts: Option<[i32; MAX_INPUTS]>,
    write: Option<ParameterWrite>,
}

/// Answers the host's requests on behalf of `F`.
#[derive(Clone, Debug)]
pub struct Endpoint<F>(Conversation<Version2<F>>);

impl<F: Firmware> Endpoint<F> {
    pub const fn new(firmware: F, platform: Platform) -> Self {
        const {
            assert!(F::INPUTS.len() <= MAX_INPUTS, "the link takes at most 48 inputs");
            assert!(F::OUTPUTS.len() <= MAX_OUTPUTS, "the link takes at most 2 outputs");
        }
        let inputs = Inputs::new();
        Self(Conversation::new(Version2 { firmware, inputs, bound_count: 0 }, platform))
    }

    /// Serves `input` in lockstep, for a platform that measures nothing.
    #[inline]
    pub fn serve(&mut self, decoder: &mut Decoder, input: &[u8], send: impl FnMut(&[u8])) {
        self.0.serve(decoder, input, send, |conversation, tick| {
            run(conversation, tick.bound_counts(), tick.write).encode(tick.sequence)
        });
    }

    /// Takes what one delimiter ended.
    #[inline]
    pub fn accept(&mut self, packet: Option<Packet>) -> Step<TickInput> {
        self.0.accept(packet)
    }

    /// Runs the firmware for one tick. The platform fills in the report's timing.
    #[inline]
    pub fn tick(&mut self, input: &TickInput) -> Report {
        run(&mut self.0, input.bound_counts(), input.write)
    }

    /// Runs the next tick on the counts of the bound inputs, as their frame would, for a host in
    /// the same process. `None` if no run is under way, or the counts are too few or too many.
    #[inline]
    pub fn tick_unframed(
        &mut self,
        counts: &[i32],
        write: Option<ParameterWrite>,
    ) -> Option<Report> {
        if counts.len() != self.0.dialect.bound_count {
            return None;
        }
        self.0.count_tick()?;
        Some(run(&mut self.0, Some(counts), write))
    }

    /// What the host has announced. A platform that paces a run takes its timer's rate from here.
    pub const fn device(&self) -> &Device {
        self.0.dialect.inputs.device()
    }
}

impl TickInput {
    #[inline]
    fn bound_counts(&self) -> Option<&[i32]> {
        self.bound_counts.as_ref().map(|counts| counts.as_slice())
    }
}

#[inline]
fn run<F: Firmware>(
    conversation: &mut Conversation<Version2<F>>,
    bound_counts: Option<&[i32]>,
    write: Option<ParameterWrite>,
) -> Report {
    let write_refused = conversation.refuses(write);
    let Version2 { firmware, inputs, .. } = &mut conversation.dialect;
    if let Some(counts) = bound_counts {
        inputs.update(F::INPUTS.len(), counts);
    }
    Report {
        frame_accepted: bound_counts.is_some(),
        write_refused,
        timing: Timing::default(),
        output_count: F::OUTPUTS.len() as u8,
        command: firmware.tick(bound_counts.map(|_| &*inputs)),
    }
}

#[derive(Clone, Debug)]
struct Version2<F> {
    firmware: F,
    inputs: Inputs,
    bound_count: usize,
}

impl<F: Firmware> Version2<F> {
    /// `None` if the request must be refused.
    fn grant(&mut self, request: Request, sequence: u16) -> Option<Frame> {
        let Device { rate_hz: rate, channels, joints } = &mut self.inputs.device;
        match request {
            Request::DescribeInput { index } => {
                return Some(Reply::Input(*F::INPUTS.get(usize::from(index))?).encode(sequence));
            }
            Request::DescribeOutput { index } => {
                return Some(Reply::Output(*F::OUTPUTS.get(usize::from(index))?).encode(sequence));
            }
            Request::Rate { rate_hz } => {
                *rate = Some(rate_hz).filter(|it| *it > 0.0 && it.is_finite())?;
            }
            Request::Channel { index, channel } => {
                *channels.get_mut(..F::INPUTS.len())?.get_mut(usize::from(index))? = channel;
            }
            Request::Joint { index, joint } => {
                *joints.get_mut(..F::OUTPUTS.len())?.get_mut(usize::from(index))? = joint;
            }
        }
        Some(crate::Reply::Done.encode(sequence))
    }
}

impl<F: Firmware> Dialect for Version2<F> {
    type Tick = TickInput;

    const VERSION: u16 = VERSION;
    const NAME: &'static str = F::NAME;
    const SIGNALS: &'static [Signal] = F::SIGNALS;
    const PARAMETERS: &'static [Parameter] = F::PARAMETERS;

    fn reset(&mut self) {
        self.inputs = Inputs::new();
        self.firmware.reset();
    }

    fn set_parameter(&mut self, index: u8, element: u16, value: f32) {
        self.firmware.set_parameter(index, element, value);
    }

    fn introduce(identity: Identity, sequence: u16) -> Frame {
        let (input_count, output_count) = (F::INPUTS.len() as u8, F::OUTPUTS.len() as u8);
        Introduction { identity, input_count, output_count }.encode(sequence)
    }

    fn answer(&mut self, packet: Packet) -> Option<Frame> {
        let reply = self.grant(Request::decode(packet)?, packet.sequence);
        Some(reply.unwrap_or_else(|| crate::Reply::Refused.encode(packet.sequence)))
    }

    fn start(&mut self) -> bool {
        let device = self.inputs.device();
        let complete = device.rate_hz > 0.0
            && F::INPUTS.iter().zip(&device.channels).all(|(it, to)| it.optional || to.is_some())
            && F::OUTPUTS.iter().zip(&device.joints).all(|(it, to)| it.optional || to.is_some());
        if complete {
            self.bound_count = device.channels.iter().flatten().count();
            self.firmware.start(device);
            self.inputs.start();
        }
        complete
    }

    #[inline]
    fn read_tick(&self, sequence: u16, payload: &[u8]) -> Option<TickInput> {
        let reader = &mut Reader(payload);
        let mut bound_counts = [0; MAX_INPUTS];
        let channels = self.inputs.device.channels.iter().take(F::INPUTS.len()).flatten();
        for (counts, channel) in bound_counts.iter_mut().zip(channels) {
            *counts = match channel.width.bytes() {
                1 => reader.u8()?.into(),
                2 => reader.u16()?.into(),
                _ => reader.u32()?.cast_signed(),
            };
        }
        let write = ParameterWrite::read(reader)?;
        let input = TickInput { sequence, bound_counts: Some(bound_counts), write };
        reader.0.is_empty().then_some(input)
    }

    #[inline]
    fn lost_tick(sequence: u16) -> TickInput {
        TickInput { sequence, bound_counts: None, write: None }
    }
}
