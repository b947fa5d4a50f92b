//! One conversation with a target, from reset to stop.

use std::hash::{BuildHasher, RandomState};

use gaitrig_link::v2::{self, Introduction, Report};
use gaitrig_link::{
    Decoder, Frame, MAX_VALUES, Packet, ParameterWrite, Reply, Request, Table, VERSION, Values,
    credit,
};

use super::{
    Binding, Declaration, DeclaredInput, DeclaredOutput, DeclaredParameter, DeclaredSignal, Target,
    TargetError,
};

/// Boot messages and an earlier run's replies may come before the identity, but not without end.
const MAX_NOISE_BYTES: usize = 64 << 10;
/// Once the two sides are in step, this much with no delimiter is no frame.
const MAX_UNFRAMED_BYTES: usize = 1 << 10;

/// A target that has been reset and has answered this session's nonce.
pub struct Session<'a> {
    target: &'a mut dyn Target,
    decoder: Decoder,
    inbox: Vec<u8>,
    read_bytes: usize,
    next_sequence: u16,
    /// The identity's part of the declaration; [`Session::declaration`] asks for the rest.
    identity: Declaration,
    signal_count: u8,
    parameter_count: u8,
    input_count: u8,
    output_count: u8,
}

impl<'a> Session<'a> {
    pub fn open(target: &'a mut dyn Target) -> Result<Self, TargetError> {
        target.reset()?;
        // The nonce only tells this session's replies from stale ones; it never reaches the trace.
        let nonce = RandomState::new().hash_one(0);
        // The zero in front ends whatever half of a frame the target holds.
        let hello = Request::Hello { version: VERSION, nonce }.encode(0);
        target.send(&[&[0], hello.as_bytes()].concat())?;
        let (mut decoder, mut inbox, mut read_bytes) = (Decoder::new(), Vec::new(), 0);
        while inbox.len() <= MAX_NOISE_BYTES {
            target.receive(&mut inbox)?;
            let mut unread = &inbox[read_bytes..];
            while let Some(packet) = decoder.feed(&mut unread) {
                let Some(Introduction { identity, input_count, output_count }) =
                    packet.and_then(Introduction::decode)
                else {
                    continue;
                };
                if identity.nonce != nonce {
                    continue;
                }
                check_identity(target, identity.version, identity.build_id)?;
                let (signal_count, parameter_count) =
                    (identity.signal_count, identity.parameter_count);
                let identity = Declaration {
                    name: identity.name.to_owned(),
                    build_id: identity.build_id,
                    clock_hz: identity.clock_hz,
                    queue_ticks: identity.queue_ticks,
                    version: identity.version,
                    ..Declaration::default()
                };
                return Ok(Self {
                    target,
                    decoder: Decoder::new(),
                    inbox: unread.to_vec(),
                    read_bytes: 0,
                    next_sequence: 1,
                    identity,
                    signal_count,
                    parameter_count,
                    input_count,
                    output_count,
                });
            }
            read_bytes = inbox.len();
        }
        let sample = inbox[..40].escape_ascii();
        Err(target.blame(format!("the firmware sent no identity, but \"{sample}…\"")))
    }

    /// Asks for every signal, parameter and label.
    pub fn declaration(&mut self) -> Result<Declaration, TargetError> {
        let mut declaration = self.identity.clone();
        for index in 0..self.signal_count {
            let table = Table::Signals;
            let (name, unit, scale, label_count) =
                self.ask(Request::Describe { table, index }, |reply| match reply {
                    Reply::Signal(it) => {
                        Some((it.name.into(), it.unit.into(), it.scale, it.label_count))
                    }
                    _ => None,
                })?;
            let labels = self.labels(table, index, label_count)?;
            declaration.signals.push(DeclaredSignal::new(name, unit, scale, labels));
        }
        for index in 0..self.parameter_count {
            let table = Table::Parameters;
            let (mut parameter, label_count) =
                self.ask(Request::Describe { table, index }, |reply| {
                    let Reply::Parameter(it) = reply else { return None };
                    let (name, unit, labels) = (it.name.into(), it.unit.into(), Vec::new());
                    let (lowest, highest, elements) = (it.lowest, it.highest, it.elements);
                    Some((
                        DeclaredParameter { name, unit, lowest, highest, elements, labels },
                        it.label_count,
                    ))
                })?;
            parameter.labels = self.labels(table, index, label_count)?;
            declaration.parameters.push(parameter);
        }
        match declaration.version {
            VERSION => declaration.imply_version_1(),
            _ => self.ask_for_ports(&mut declaration)?,
        }
        match declaration.flaw() {
            Some(flaw) => Err(TargetError::Firmware(format!("the firmware declares {flaw}"))),
            None => Ok(declaration),
        }
    }

    fn ask_for_ports(&mut self, declaration: &mut Declaration) -> Result<(), TargetError> {
        let inputs = (0..self.input_count).map(|index| v2::Request::DescribeInput { index });
        let outputs = (0..self.output_count).map(|index| v2::Request::DescribeOutput { index });
        for request in inputs.chain(outputs) {
            self.exchange(
                |sequence| request.encode(sequence),
                |packet| {
                    match (request, v2::Reply::decode(packet)?) {
                        (v2::Request::DescribeInput { .. }, v2::Reply::Input(it)) => {
                            let (name, unit) = (it.name.into(), it.unit.into());
                            declaration.inputs.push(DeclaredInput {
                                name,
                                unit,
                                optional: it.optional,
                                width: None,
                            });
                        }
                        (v2::Request::DescribeOutput { .. }, v2::Reply::Output(it)) => {
                            declaration.outputs.push(DeclaredOutput {
                                name: it.name.into(),
                                optional: it.optional,
                            });
                        }
                        _ => return None,
                    }
                    Some(())
                },
            )?;
        }
        Ok(())
    }

    /// Tells the firmware of the device that it runs on.
    pub fn announce(&mut self, binding: &Binding) -> Result<(), TargetError> {
        binding.announcements.iter().try_for_each(|request| {
            let is_done = |packet: Packet| (Reply::decode(packet)? == Reply::Done).then_some(());
            self.exchange(|sequence| request.encode(sequence), is_done)
        })
    }

    /// Checks that this is still the firmware that gave `declaration`.
    pub(crate) fn expect(&self, declaration: &Declaration) -> Result<(), TargetError> {
        let bare = Declaration {
            signals: Vec::new(),
            parameters: Vec::new(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            name: declaration.name.clone(),
            ..*declaration
        };
        let counts = [self.signal_count, self.parameter_count, self.input_count, self.output_count]
            .map(usize::from);
        let Declaration { signals, parameters, inputs, outputs, .. } = declaration;
        if bare == self.identity
            && counts == [signals.len(), parameters.len(), inputs.len(), outputs.len()]
        {
            return Ok(());
        }
        Err(TargetError::Rig("the firmware is no longer the one that answered first".into()))
    }

    fn labels(&mut self, table: Table, index: u8, count: u8) -> Result<Vec<String>, TargetError> {
        let text =
            |reply: Reply| if let Reply::Label(text) = reply { Some(text.into()) } else { None };
        (0..count).map(|label| self.ask(Request::Label { table, index, label }, text)).collect()
    }

    /// Writes a parameter's elements, from its first.
    pub fn set(&mut self, index: u8, values: &[f32]) -> Result<(), TargetError> {
        let bytes: Vec<_> = values.iter().map(|value| value.to_le_bytes()).collect();
        for (chunk, values) in bytes.chunks(MAX_VALUES).enumerate() {
            let first_element = (chunk * MAX_VALUES) as u16;
            self.order(Request::Set { index, first_element, values: Values(values) })?;
        }
        Ok(())
    }

    /// Just before a paced start. False for firmware that sends its reports regardless.
    pub(crate) fn offer_window(&mut self, window_reports: u16) -> Result<bool, TargetError> {
        self.exchange(
            |sequence| credit::offer(window_reports, sequence),
            |packet| match Reply::decode(packet) {
                Some(Reply::Done | Reply::Refused) => Some(false),
                _ => credit::is_acceptance(packet).then_some(true),
            },
        )
    }

    pub fn start(&mut self, paced: bool, ticks: u32) -> Result<(), TargetError> {
        self.order(Request::Start { paced, ticks })
    }

    /// Sends the bytes of ticks, each with one delimiter.
    #[inline]
    pub fn send(&mut self, wire_bytes: &[u8]) -> Result<(), TargetError> {
        self.target.send(wire_bytes)
    }

    /// Takes the report of `tick`. `intact` says whether the frame that was sent for it was valid.
    #[inline]
    pub fn report(&mut self, tick: u32, intact: bool) -> Result<Report, TargetError> {
        let report =
            self.next_reply(tick as u16, "a report of the declared signals", Report::decode)?;
        self.check(&report, intact).map(|()| report)
    }

    /// Sends an intact tick and takes its report. False if the target needs the frames.
    #[inline]
    pub(crate) fn tick_unframed(
        &mut self,
        counts: &[i32],
        write: Option<ParameterWrite>,
        report: &mut Report,
    ) -> Result<bool, TargetError> {
        if !self.target.tick_unframed(counts, write, report)? {
            return Ok(false);
        }
        self.check(report, true).map(|()| true)
    }

    #[inline]
    fn check(&mut self, report: &Report, intact: bool) -> Result<(), TargetError> {
        let counts = [report.command.telemetry.counts().len(), report.joints().len()];
        match (intact, report.frame_accepted, report.write_refused) {
            _ if counts != [self.signal_count, self.output_count].map(usize::from) => Err(self.target.blame(
                "expected a report of the declared signals and outputs from the firmware, but got others".into(),
            )),
            // Whatever else is wrong with this tick may follow from the wait.
            _ if report.timing.starved => Err(TargetError::Rig(
                "the host let the target's queue run dry; try again on a less busy machine".into(),
            )),
            (true, false, _) => {
                Err(self.target.blame("the firmware rejected a valid frame".into()))
            }
            (false, true, _) => {
                Err(TargetError::Firmware("the firmware accepted a bad frame".into()))
            }
            (_, _, true) => Err(TargetError::Firmware("the firmware refused a parameter".into())),
            _ => Ok(()),
        }
    }

    /// Ends the run with the brake on. Gives the stack's high-water mark in bytes, if measured.
    pub fn stop(&mut self) -> Result<Option<u32>, TargetError> {
        self.ask(Request::Stop, |reply| match reply {
            Reply::Stopped { stack_bytes } => Some((stack_bytes > 0).then_some(stack_bytes)),
            _ => None,
        })
    }

    /// Stops a run however it went. After an error the brake is asked for but not waited for, since
    /// the target may be dead, or have reports under way.
    pub(crate) fn finish(
        &mut self,
        outcome: Result<(), TargetError>,
    ) -> Result<Option<u32>, TargetError> {
        if let Err(error) = outcome {
            // The first error is the one to report.
            let _ = self.target.send(Request::Stop.encode(self.next_sequence).as_bytes());
            return Err(error);
        }
        self.stop()
    }

    pub(crate) fn into_target(self) -> &'a mut dyn Target {
        self.target
    }

    fn order(&mut self, request: Request) -> Result<(), TargetError> {
        self.ask(request, |reply| (reply == Reply::Done).then_some(()))
    }

    fn ask<T>(
        &mut self,
        request: Request,
        pick: impl FnOnce(Reply) -> Option<T>,
    ) -> Result<T, TargetError> {
        self.exchange(|sequence| request.encode(sequence), |packet| pick(Reply::decode(packet)?))
    }

    fn exchange<T>(
        &mut self,
        encode: impl FnOnce(u16) -> Frame,
        pick: impl FnOnce(Packet) -> Option<T>,
    ) -> Result<T, TargetError> {
        let sequence = self.next_sequence;
        self.next_sequence = sequence.wrapping_add(1);
        self.target.send(encode(sequence).as_bytes())?;
        self.next_reply(sequence, "the answer to a request", pick)
    }

    /// The very next frame must be the wanted one: nothing is ever skipped.
    #[inline]
    fn next_reply<T>(
        &mut self,
        sequence: u16,
        wanted: &str,
        pick: impl FnOnce(Packet) -> Option<T>,
    ) -> Result<T, TargetError> {
        let mut unframed_bytes = 0;
        let found = loop {
            if self.read_bytes == self.inbox.len() {
                self.inbox.clear();
                self.read_bytes = 0;
                self.target.receive(&mut self.inbox)?;
            }
            let mut unread = &self.inbox[self.read_bytes..];
            unframed_bytes += unread.len();
            let packet = self.decoder.feed(&mut unread);
            self.read_bytes = self.inbox.len() - unread.len();
            match packet {
                None if unframed_bytes <= MAX_UNFRAMED_BYTES => {}
                None | Some(None) => break "bytes that are no valid frame".to_owned(),
                Some(Some(packet)) if packet.sequence != sequence => {
                    break format!("frame {} in place of frame {sequence}", packet.sequence);
                }
                Some(Some(packet)) => match pick(packet) {
                    Some(answer) => return Ok(answer),
                    None if Reply::decode(packet) == Some(Reply::Refused) => {
                        break "a refusal".to_owned();
                    }
                    None => {
                        let (kind, length) = (packet.kind, packet.payload.len());
                        break format!("a frame of kind {kind:#04x} with {length} bytes");
                    }
                },
            }
        };
        Err(self.target.blame(format!("expected {wanted} from the firmware, but got {found}")))
    }
}

fn check_identity(
    target: &dyn Target,
    version: u16,
    build_id: [u8; 20],
) -> Result<(), TargetError> {
    if !(VERSION..=v2::VERSION).contains(&version) {
        return Err(TargetError::Firmware(format!(
            "the firmware speaks link version {version}, and this gaitrig speaks {VERSION} to {}",
            v2::VERSION
        )));
    }
    match target.build_id() {
        Some(expected) if expected != build_id => Err(TargetError::Rig(format!(
            "the firmware that answers is build {}, but the image is build {}",
            hex::encode(build_id),
            hex::encode(expected)
        ))),
        _ => Ok(()),
    }
}
