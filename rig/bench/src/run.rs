//! One scenario's run: the closed loop, in lockstep with the firmware.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use gaitrig_link::v2::JointCommand;
use gaitrig_motion::{Motion, Playback, Sample};
use gaitrig_trace::Trace;

use crate::deeds::Deeds;
use crate::link::Line;
use crate::recorder::Recorder;
use crate::sabotage::Saboteur;
use crate::timeline::{PowerOn, Timeline, power_ons};
use crate::witness::Witness;
use crate::world::{Turn, World};
use crate::{
    Answer, Declaration, Event, Interface, MAX_JOINTS, Remarks, Sabotage, Settings, Target,
    TargetError,
};

/// Everything but the firmware that decides a trace.
#[derive(Clone)]
pub struct Setup<'a> {
    pub motion: &'a Motion,
    pub speed_m_s: Option<f64>,
    pub seed: u64,
    pub ticks: u32,
    /// With the device.
    pub settings: Settings,
    /// The index and the elements of each parameter to write before the start, in this order.
    pub parameters: Vec<(u8, Vec<f32>)>,
    pub events: Vec<Event>,
    pub sabotage: Option<&'static Sabotage>,
    /// Adds a second pass, paced by the target's own timer.
    pub realtime: bool,
}

impl<'a> Setup<'a> {
    /// The nominal `re40-knee`, with seed 0 and nothing on the timeline.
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
        if self.realtime && (!declaration.keeps_time() || declaration.clock_hz == 0) {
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
    pub remarks: Remarks,
}

impl Run {
    /// One that never began.
    pub fn refused(error: TargetError) -> Self {
        Self {
            trace: Trace::default(),
            error: Some(error),
            stack_bytes: None,
            remarks: Remarks::default(),
        }
    }
}

/// The part of a run from one power-on to the power-off after it.
#[derive(Clone)]
pub struct PoweredRun<'a> {
    pub setup: &'a Setup<'a>,
    pub declaration: &'a Declaration,
    pub ticks: Range<u32>,
    cancel: &'a AtomicBool,
}

impl PoweredRun<'_> {
    /// The ticks in which the firmware runs.
    pub fn due_ticks(&self) -> impl Iterator<Item = u32> + use<> {
        let (pace, first) = (self.setup.settings.device().control_pace(), self.ticks.start);
        self.ticks.clone().filter(move |tick| pace.is_due(tick - first))
    }

    #[inline]
    pub fn check_not_cancelled(&self) -> Result<(), TargetError> {
        match self.cancel.load(Ordering::Relaxed) {
            true => Err(TargetError::Rig("the run was interrupted".into())),
            false => Ok(()),
        }
    }
}

/// Resets `target`, which must be the firmware of `declaration`, and runs `setup` on it.
pub fn run(
    setup: &Setup,
    declaration: &Declaration,
    target: &mut dyn Target,
    cancel: &AtomicBool,
) -> Run {
    if let Some(flaw) = setup.flaw(declaration) {
        return Run::refused(TargetError::Rig(flaw));
    }
    let Setup { seed, speed_m_s, ref settings, ref events, .. } = *setup;
    let mut bench = Bench {
        run: PoweredRun { setup, declaration, ticks: 0..0, cancel },
        motion: setup.motion.play(Playback { seed, speed_m_s }),
        world: World::new(events, settings, seed),
        timeline: Timeline::new(events),
        witness: Witness::new(events, settings.device(), declaration.is_at_pins),
        saboteur: Saboteur::new(setup.sabotage, declaration, settings),
        recorder: Recorder::new(setup, declaration),
        deeds: Deeds::new(events, declaration, settings.device()),
        answer: Answer {
            telemetry: declaration.signals.iter().map(|_| 0.0).collect(),
            ..Answer::default()
        },
        was_powered: false,
        remarks: None,
    };
    let outcome = bench.passes(target);
    let Bench { motion, mut recorder, timeline, witness, deeds, remarks, .. } = bench;
    let mut remarks = remarks.unwrap_or_default();
    if matches!(outcome, Err(TargetError::Rig(_))) {
        // What the firmware had not yet set up is no flaw of its own.
        remarks = Remarks { log: remarks.log, ..Remarks::default() };
    }
    let outcome = outcome.and_then(|it| remarks.unstarted.clone().map_or(Ok(it), Err));
    timeline.mark_hidden(&mut recorder.markers, |event| witness.has_ever_met(event));
    let mut trace = recorder.finish(setup.motion);
    let rest_of_motion = outcome.is_ok().then_some(motion).into_iter().flatten();
    crate::wearer::add_channels(&mut trace, setup, declaration, rest_of_motion);
    trace.channels.extend(deeds.finish(trace.ticks()));
    Run { trace, stack_bytes: outcome.clone().ok().flatten(), error: outcome.err(), remarks }
}

struct Bench<'a, M> {
    run: PoweredRun<'a>,
    motion: M,
    world: World<'a>,
    timeline: Timeline<'a>,
    witness: Witness<'a>,
    saboteur: Saboteur,
    recorder: Recorder<'a>,
    deeds: Deeds<'a>,
    /// The firmware's latest. Its telemetry stands until the next.
    answer: Answer,
    was_powered: bool,
    remarks: Option<Remarks>,
}

impl<M: Iterator<Item = Sample>> Bench<'_, M> {
    fn passes(&mut self, target: &mut dyn Target) -> Result<Option<u32>, TargetError> {
        let (setup, mut stack_bytes) = (self.run.setup, None);
        self.recorder.reserve(setup.ticks)?;
        for PowerOn { on, off } in power_ons(&setup.events, setup.ticks) {
            if !on.is_empty() {
                self.run.ticks = on;
                stack_bytes = stack_bytes.max(self.power_on(target)?);
            }
            self.recorder.record_no_firmware(off.clone());
            for tick in off {
                self.tick(tick, Turn::Off, None).map_err(|it| it.at(tick))?;
            }
        }
        Ok(stack_bytes)
    }

    fn power_on(&mut self, target: &mut dyn Target) -> Result<Option<u32>, TargetError> {
        let (run, mut due_ticks) = (self.run.clone(), self.run.due_ticks().peekable());
        let mut interface: Box<dyn Interface> = match run.declaration.is_at_pins {
            true => target.power_pins(run.clone())?,
            false => Box::new(Line::open(target, run.clone())?),
        };
        let outcome = run.ticks.clone().try_for_each(|tick| {
            let outcome = match due_ticks.next_if_eq(&tick) {
                Some(_) => self.tick(tick, Turn::Runs, Some(&mut *interface)),
                None => self.tick(tick, Turn::Waits, None),
            };
            outcome.map_err(|it| it.at(tick))
        });
        let remarks = [self.remarks.take(), Some(interface.remarks())];
        self.remarks = remarks.into_iter().flatten().reduce(Remarks::followed_by);
        let (recorder, mut timed_ticks) = (&mut self.recorder, run.due_ticks());
        let stack_bytes = interface.finish(outcome, &mut |timing| {
            timed_ticks.next().into_iter().for_each(|tick| recorder.record_timing(tick, timing));
        })?;
        recorder.hold_timing(run.ticks.end);
        Ok(stack_bytes)
    }

    /// Once round the loop. There is an `interface` if it is the firmware's turn.
    #[inline]
    fn tick(
        &mut self,
        tick: u32,
        turn: Turn,
        interface: Option<&mut dyn Interface>,
    ) -> Result<(), TargetError> {
        self.run.check_not_cancelled()?;
        let sample = self.motion.next();
        let body = sample.as_ref().ok_or_else(|| TargetError::Rig("the motion ended".into()))?;
        self.timeline.begin_events(tick, &mut self.recorder.markers);
        self.witness.begin_events(tick, &self.world, self.was_powered);
        self.was_powered = turn != Turn::Off;

        self.world.sense(tick, body, turn);
        self.witness.compare(tick, body, turn, &self.world.frame);
        match interface {
            Some(interface) => self.exchange(tick, interface)?,
            None => self.answer.commands = [JointCommand::Hold; MAX_JOINTS],
        }
        let commands = self.was_powered.then_some(&self.answer.commands);

        self.deeds.record(tick, &self.world.frame, &self.witness);
        self.recorder.record(tick, body, &self.world);
        self.world.move_on(commands, body);
        self.witness.move_on(commands, body);
        self.recorder.record_answer(&self.world.plant, &self.answer.telemetry);
        match self.world.plant.is_finite() {
            true => Ok(()),
            false => Err(TargetError::Rig("the plant's state is no longer a number".into())),
        }
    }

    /// Gives the firmware its frame, and takes its answer.
    #[inline]
    fn exchange(&mut self, tick: u32, interface: &mut dyn Interface) -> Result<(), TargetError> {
        let frame = self.saboteur.on_frame(&self.world.sensing.healthy, &self.world.frame);
        let write = (frame.is_intact() && interface.takes_write())
            .then(|| self.timeline.take_write(tick, &mut self.recorder.markers));
        if self.run.declaration.is_at_pins {
            interface.trace_reads(self.witness.is_waiting(tick));
        }
        interface.exchange(frame, write.flatten(), &mut self.answer)?;
        self.deeds.boot = self.answer.boot;
        if let Some(fetched) = interface.fetched() {
            self.witness.observe(fetched);
        }
        self.saboteur.on_answer(tick - self.run.ticks.start, &mut self.answer);
        self.recorder.record_own_timing(tick, self.answer.timing.as_ref());
        Ok(())
    }
}
