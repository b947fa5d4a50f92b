//! The target's side of version 1, around any [`Firmware`].

use crate::conversation::{Conversation, Dialect};
use crate::message::kind;
use crate::v2::Report;
use crate::{
    Command, Decoder, Frame, Identity, Packet, ParameterWrite, Reply, Request, Sensors, TickReport,
    Timing, VERSION,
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
pub enum Step<T = TickInput> {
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
    Tick(T),
    /// Brake, and send [`Reply::Stopped`] under this sequence number.
    Stop {
        sequence: u16,
    },
}

/// Answers the host's requests on behalf of `F`.
#[derive(Clone, Debug)]
pub struct Endpoint<F>(Conversation<Version1<F>>);

impl<F: Firmware> Endpoint<F> {
    pub const fn new(firmware: F, platform: Platform) -> Self {
        Self(Conversation::new(Version1(firmware), platform))
    }

    /// Serves `input` in lockstep, for a platform that measures nothing.
    #[inline]
    pub fn serve(&mut self, decoder: &mut Decoder, input: &[u8], send: impl FnMut(&[u8])) {
        self.0.serve(decoder, input, send, |conversation, tick| {
            Reply::Report(run(conversation, tick)).encode(tick.sequence)
        });
    }

    /// Takes what one delimiter ended.
    #[inline]
    pub fn accept(&mut self, packet: Option<Packet>) -> Step {
        self.0.accept(packet)
    }

    /// What [`Self::accept`] makes of the next tick's frame if it is intact, for a host in the same
    /// process. `None` if no run is under way.
    #[inline]
    pub fn accept_unframed(
        &mut self,
        sensors: Sensors,
        write: Option<ParameterWrite>,
    ) -> Option<TickInput> {
        Some(TickInput { sequence: self.0.count_tick()?, sensors: Some(sensors), write })
    }

    /// Runs the firmware for one tick. The platform fills in the report's timing.
    #[inline]
    pub fn tick(&mut self, input: &TickInput) -> TickReport {
        run(&mut self.0, input)
    }

    /// Runs the next tick on the counts of [`Sensors::INPUTS`], as their frame would. `None` if no
    /// run is under way, or the counts are too few or too many.
    #[inline]
    pub fn tick_unframed(
        &mut self,
        counts: &[i32],
        write: Option<ParameterWrite>,
    ) -> Option<Report> {
        let input = self.accept_unframed(Sensors::from_counts(counts.try_into().ok()?), write)?;
        Some(self.tick(&input).into())
    }
}

#[inline]
fn run<F: Firmware>(conversation: &mut Conversation<Version1<F>>, input: &TickInput) -> TickReport {
    TickReport {
        frame_accepted: input.sensors.is_some(),
        write_refused: conversation.refuses(input.write),
        timing: Timing::default(),
        command: conversation.dialect.0.tick(input.sensors.as_ref()),
    }
}

#[derive(Clone, Debug)]
struct Version1<F>(F);

impl<F: Firmware> Dialect for Version1<F> {
    type Tick = TickInput;

    const VERSION: u16 = VERSION;
    const NAME: &'static str = F::NAME;
    const SIGNALS: &'static [Signal] = F::SIGNALS;
    const PARAMETERS: &'static [Parameter] = F::PARAMETERS;

    fn reset(&mut self) {
        self.0.reset();
    }

    fn set_parameter(&mut self, index: u8, element: u16, value: f32) {
        self.0.set_parameter(index, element, value);
    }

    fn introduce(identity: Identity, sequence: u16) -> Frame {
        Reply::Identity(identity).encode(sequence)
    }

    fn answer(&mut self, _: Packet) -> Option<Frame> {
        None
    }

    fn start(&mut self) -> bool {
        true
    }

    #[inline]
    fn read_tick(&self, sequence: u16, payload: &[u8]) -> Option<TickInput> {
        match Request::decode(Packet { kind: kind::TICK, sequence, payload })? {
            Request::Tick { sensors, write } => {
                Some(TickInput { sequence, sensors: Some(sensors), write })
            }
            _ => None,
        }
    }

    #[inline]
    fn lost_tick(sequence: u16) -> TickInput {
        TickInput { sequence, sensors: None, write: None }
    }
}
