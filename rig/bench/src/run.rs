//! One scenario's run: the closed loop, in lockstep with the firmware.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use gaitrig_link::Command;
use gaitrig_motion::{Motion, Playback, Sample};
use gaitrig_trace::Trace;

use crate::deeds::Deeds;
use crate::fault::Delivery;
use crate::line::Line;
use crate::realtime::Tape;
use crate::recorder::Recorder;
use crate::sabotage::Saboteur;
use crate::timeline::{PowerOn, Timeline, power_ons};
use crate::witness::Witness;
use crate::world::{Sensed, World};
use crate::{Declaration, Event, Sabotage, Session, Settings, Target, TargetError};

/// Everything but the firmware that decides a trace.
#[derive(Clone)]
pub struct Setup<'a> {
    pub motion: &'a Motion,
    pub speed_m_s: Option<f64>,
    pub seed: u64,
    pub ticks: u32,
    pub settings: Settings,
    /// The index and the elements of each parameter to write before the start, in this order.
    pub parameters: Vec<(u8, Vec<f32>)>,
    pub events: Vec<Event>,
    pub sabotage: Option<&'static Sabotage>,
    /// Adds a second pass, paced by the target's own timer.
    pub realtime: bool,
}

impl<'a> Setup<'a> {
    /// The nominal rig, with seed 0 and nothing on the timeline.
    pub fn new(motion: &'a Motion, ticks: u32) -> Self {
        Self {
            motion,
            speed_m_s: None,
            seed: 0,
            ticks,
            settings: Settings::default(),
            parameters: Vec::new(),
            events: Vec::new(),
            sabotage: None,
            realtime: false,
        }
    }

    fn flaw(&self, declaration: &Declaration) -> Option<String> {
        if self.realtime && (declaration.queue_ticks == 0 || declaration.clock_hz == 0) {
            return Some(
                "this target has no timer of its own, so it cannot run in real time".into(),
            );
        }
        self.settings.flaw().or_else(|| self.events.iter().find_map(Event::flaw))
    }
}

#[derive(Clone, Debug)]
pub struct Run {
    /// After an error, the ticks that were completed.
    pub trace: Trace,
    pub error: Option<TargetError>,
    /// The stack's high-water mark, where the target measures it.
    pub stack_bytes: Option<u32>,
}

/// Resets `target`, which must be the firmware of `declaration`, and runs `setup` on it.
pub fn run(
    setup: &Setup,
    declaration: &Declaration,
    target: &mut dyn Target,
    cancel: &AtomicBool,
) -> Run {
    if let Some(flaw) = setup.flaw(declaration) {
        return Run {
            trace: Trace::default(),
            error: Some(TargetError::Rig(flaw)),
            stack_bytes: None,
        };
    }
    let Setup { seed, speed_m_s, ref settings, ref events, .. } = *setup;
    let mut bench = Bench {
        setup,
        declaration,
        cancel,
        motion: setup.motion.play(Playback { seed, speed_m_s }),
        world: World::new(events, settings, seed),
        timeline: Timeline::new(events),
        witness: Witness::new(events),
        saboteur: Saboteur::new(setup.sabotage, declaration, settings),
        recorder: Recorder::new(declaration, setup.realtime),
        deeds: Deeds::new(events, declaration),
        was_powered: false,
    };
    let outcome = bench.passes(target);
    let Bench { motion, mut recorder, timeline, witness, deeds, .. } = bench;
    timeline.mark_hidden(&mut recorder.markers, |event| witness.has_ever_met(event));
    let mut trace = recorder.finish(setup.motion.has_recorded_knee());
    let rest_of_motion = outcome.is_ok().then_some(motion).into_iter().flatten();
    crate::wearer::add_channels(&mut trace, setup, declaration, rest_of_motion);
    trace.channels.extend(deeds.finish(trace.ticks()));
    Run { trace, stack_bytes: outcome.clone().ok().flatten(), error: outcome.err() }
}

struct Bench<'a, M> {
    setup: &'a Setup<'a>,
    declaration: &'a Declaration,
    cancel: &'a AtomicBool,
    motion: M,
    world: World<'a>,
    timeline: Timeline<'a>,
    witness: Witness<'a>,
    saboteur: Saboteur,
    recorder: Recorder<'a>,
    deeds: Deeds<'a>,
    was_powered: bool,
}

impl<M: Iterator<Item = Sample>> Bench<'_, M> {
    fn passes(&mut self, target: &mut dyn Target) -> Result<Option<u32>, TargetError> {
        self.recorder.reserve(self.setup.ticks)?;
        let mut stack_bytes = None;
        for PowerOn { on, off } in power_ons(&self.setup.events, self.setup.ticks) {
            if !on.is_empty() {
                stack_bytes = stack_bytes.max(self.power_on(target, on)?);
            }
            self.recorder.record_no_firmware(off.clone());
            off.into_iter().try_for_each(|tick| self.tick(tick, None).map_err(|it| it.at(tick)))?;
        }
        Ok(stack_bytes)
    }

    fn power_on(
        &mut self,
        target: &mut dyn Target,
        ticks: Range<u32>,
    ) -> Result<Option<u32>, TargetError> {
        let (first_tick, count) = (ticks.start, ticks.end - ticks.start);
        let (session, tape) =
            (self.start(target, false, count)?, self.setup.realtime.then(Tape::default));
        let mut line = Line::new(session, first_tick, tape);
        let outcome = ticks
            .into_iter()
            .try_for_each(|tick| self.tick(tick, Some(&mut line)).map_err(|it| it.at(tick)));
        let stack_bytes = line.session.finish(outcome)?;
        let Some(tape) = line.tape else { return Ok(stack_bytes) };

        let mut session = self.start(target, true, count)?;
        let outcome = tape.replay(
            &mut session,
            first_tick,
            self.declaration,
            &mut self.recorder,
            self.cancel,
        );
        Ok(session.finish(outcome)?.max(stack_bytes))
    }

    fn start<'t>(
        &self,
        target: &'t mut dyn Target,
        paced: bool,
        ticks: u32,
    ) -> Result<Session<'t>, TargetError> {
        let mut session = Session::open(target)?;
        session.expect(self.declaration)?;
        for (index, values) in &self.setup.parameters {
            session.set(*index, values)?;
        }
        session.start(paced, ticks)?;
        Ok(session)
    }

    /// Once round the loop. With no `line` the power is off, and the bridge shorts the windings.
    #[inline]
    fn tick(&mut self, tick: u32, line: Option<&mut Line>) -> Result<(), TargetError> {
        check_not_cancelled(self.cancel)?;
        let body = self.motion.next().ok_or_else(|| TargetError::Rig("the motion ended".into()))?;
        self.timeline.begin_events(tick, &mut self.recorder.markers);
        self.witness.begin_events(tick, &self.world, self.was_powered);
        self.was_powered = line.is_some();

        let mut sensed = self.world.sense(tick, &body, line.is_some());
        self.witness.compare(tick, &body, &sensed);
        self.deeds.record(tick, &sensed, &self.witness);
        let command = match line.zip(sensed.delivery) {
            Some((line, delivery)) => self.exchange(tick, line, &mut sensed, delivery)?,
            None => self.recorder.no_command(),
        };

        self.recorder.record(tick, &body, &self.world.plant, &sensed.power, &command);
        self.world.move_on(command.drive, &sensed.power, &body);
        self.witness.move_on(command.drive, &body);
        match self.world.plant.is_finite() {
            true => Ok(()),
            false => Err(TargetError::Rig("the plant's state is no longer a number".into())),
        }
    }

    /// Sends the firmware its frame, and takes its command.
    #[inline]
    fn exchange(
        &mut self,
        tick: u32,
        line: &mut Line,
        Sensed { healthy, sensors, .. }: &mut Sensed,
        delivery: Delivery,
    ) -> Result<Command, TargetError> {
        self.saboteur.on_sensors(healthy, sensors);
        let delivery = self.saboteur.on_delivery(delivery);
        let write = match delivery {
            Delivery::Intact => self.timeline.take_write(tick, &mut self.recorder.markers),
            _ => None,
        };
        let uptime_ticks = tick - line.first_tick;
        let mut report = line.exchange(uptime_ticks, sensors, write, delivery)?;
        if line.tape.is_none() {
            self.recorder.record_timing(&report.timing);
        }
        self.saboteur.on_command(uptime_ticks, &mut report.command);
        Ok(report.command)
    }
}

#[inline]
pub(crate) fn check_not_cancelled(cancel: &AtomicBool) -> Result<(), TargetError> {
    match cancel.load(Ordering::Relaxed) {
        true => Err(TargetError::Rig("the run was interrupted".into())),
        false => Ok(()),
    }
}
