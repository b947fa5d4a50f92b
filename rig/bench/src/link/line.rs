//! The link as the loop's [`Interface`]: a frame and a report in each control period.

use gaitrig_link::v2::Report;
use gaitrig_link::{ParameterWrite, Timing};

use super::realtime::Tape;
use super::wire::Wire;
use super::{Binding, Session};
use crate::fault::Delivery;
use crate::run::PoweredRun;
use crate::sensor::MAX_CHANNELS;
use crate::{Answer, Frame, Interface, Target, TargetError};

pub(crate) struct Line<'a> {
    run: PoweredRun<'a>,
    binding: Binding,
    session: Session<'a>,
    wire: Wire,
    /// The latest.
    report: Report,
    /// How many frames have gone.
    periods: u32,
    /// What went each way, for a second pass in real time.
    tape: Option<Tape>,
}

impl<'a> Line<'a> {
    /// Resets the target, and starts a run on it.
    pub fn open(target: &'a mut dyn Target, run: PoweredRun<'a>) -> Result<Self, TargetError> {
        let binding = Binding::new(run.declaration, run.setup.settings.device())
            .map_err(|misfit| TargetError::Rig(misfit.message().to_owned()))?;
        let mut session = prepare(target, &run, &binding)?;
        session.start(false, run.due_ticks().count() as u32)?;
        Ok(Self {
            session,
            wire: Wire::new(binding.widths.clone()),
            tape: run.setup.realtime.then(Tape::default),
            report: Report::default(),
            periods: 0,
            binding,
            run,
        })
    }
}

/// Resets the target, and tells it all that it must know before a run.
fn prepare<'t>(
    target: &'t mut dyn Target,
    run: &PoweredRun,
    binding: &Binding,
) -> Result<Session<'t>, TargetError> {
    let mut session = Session::open(target)?;
    session.expect(run.declaration)?;
    session.announce(binding)?;
    for (index, values) in &run.setup.parameters {
        session.set(*index, values)?;
    }
    Ok(session)
}

impl Interface for Line<'_> {
    fn exchange(
        &mut self,
        frame: &Frame,
        write: Option<ParameterWrite>,
        answer: &mut Answer,
    ) -> Result<(), TargetError> {
        let (period, delivery) = (self.periods, frame.delivery.unwrap_or(Delivery::Lost));
        self.periods += 1;
        let counts = self.binding.channels.iter().map(|at| frame.readings[*at % MAX_CHANNELS]);
        let has_run = delivery == Delivery::Intact && {
            let counts = self.wire.load(period, counts.clone(), write);
            self.tape.is_none() && self.session.tick_unframed(counts, write, &mut self.report)?
        };
        if !has_run {
            let sent = self.wire.carry(period, counts, delivery);
            self.session.send(sent.bytes)?;
            self.report = self.session.report(period, sent.intact)?;
            self.tape.iter_mut().for_each(|tape| tape.keep(sent, self.report));
        }
        let report = &self.report;
        self.binding.route(report.joints(), &mut answer.commands).map_err(TargetError::Firmware)?;
        let counts = report.command.telemetry.counts().iter().zip(&self.run.declaration.signals);
        answer.boot = crate::Boot::Done;
        answer.telemetry.set(counts.map(|(counts, declared)| declared.value(*counts)));
        answer.timing = self.tape.is_none().then_some(report.timing);
        Ok(())
    }

    fn finish(
        self: Box<Self>,
        outcome: Result<(), TargetError>,
        timed: &mut dyn FnMut(&Timing),
    ) -> Result<Option<u32>, TargetError> {
        let Self { run, binding, mut session, tape, .. } = *self;
        let stack_bytes = session.finish(outcome)?;
        let Some(tape) = tape else { return Ok(stack_bytes) };
        let mut session = prepare(session.into_target(), &run, &binding)?;
        let outcome = tape.replay(&mut session, &run, timed);
        Ok(session.finish(outcome)?.max(stack_bytes))
    }
}
