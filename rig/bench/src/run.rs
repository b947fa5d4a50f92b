//! One scenario's run: the closed loop, in lockstep with the firmware.

use std::sync::atomic::{AtomicBool, Ordering};

use gaitrig_motion::{Motion, Playback};
use gaitrig_trace::Trace;

use crate::fault::{Delivery, Faults};
use crate::plant::{Plant, Power};
use crate::realtime::Tape;
use crate::recorder::Recorder;
use crate::sabotage::Saboteur;
use crate::sensors::SensorModel;
use crate::timeline::Timeline;
use crate::wire::Wire;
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
    let recorder = Recorder::new(declaration, setup.realtime);
    let mut bench = Bench { setup, declaration, cancel, recorder };
    let outcome = bench.passes(target);
    Run {
        trace: bench.recorder.finish(setup.motion.has_recorded_knee()),
        stack_bytes: outcome.clone().ok().flatten(),
        error: outcome.err(),
    }
}

struct Bench<'a> {
    setup: &'a Setup<'a>,
    declaration: &'a Declaration,
    cancel: &'a AtomicBool,
    recorder: Recorder<'a>,
}

impl Bench<'_> {
    fn passes(&mut self, target: &mut dyn Target) -> Result<Option<u32>, TargetError> {
        if let Some(flaw) = self.setup.flaw(self.declaration) {
            return Err(TargetError::Rig(flaw));
        }
        self.recorder.reserve(self.setup.ticks)?;
        let mut tape = self.setup.realtime.then(Tape::default);
        let mut session = self.start(target, false)?;
        let outcome = self.lockstep(&mut session, tape.as_mut());
        let stack_bytes = session.finish(outcome)?;
        let Some(tape) = tape else { return Ok(stack_bytes) };

        let mut session = self.start(target, true)?;
        let outcome = tape.replay(&mut session, self.declaration, &mut self.recorder, self.cancel);
        Ok(session.finish(outcome)?.max(stack_bytes))
    }

    fn start<'t>(
        &self,
        target: &'t mut dyn Target,
        paced: bool,
    ) -> Result<Session<'t>, TargetError> {
        let mut session = Session::open(target)?;
        session.expect(self.declaration)?;
        for (index, values) in &self.setup.parameters {
            session.set(*index, values)?;
        }
        session.start(paced, self.setup.ticks)?;
        Ok(session)
    }

    fn lockstep(
        &mut self,
        session: &mut Session,
        mut tape: Option<&mut Tape>,
    ) -> Result<(), TargetError> {
        let Self { setup, declaration, cancel, ref mut recorder } = *self;
        let Setup { seed, speed_m_s, ref settings, ref events, .. } = *setup;
        let mut saboteur = Saboteur::new(setup.sabotage, declaration, settings);
        let mut motion = setup.motion.play(Playback { seed, speed_m_s });
        let mut sensor_model = SensorModel::new(settings, seed);
        let mut timeline = Timeline::new(events);
        let mut faults = Faults::new(events.iter(), settings, seed);
        let mut wire = Wire::default();
        let mut plant = Plant::new(settings);

        let mut step = |tick| {
            check_not_cancelled(cancel)?;
            let body = motion.next().ok_or_else(|| TargetError::Rig("the motion ended".into()))?;
            let power = faults.power(tick, Power::healthy(settings.supply_v));

            let mut sensors = sensor_model.read(tick, &body, &plant.state, &power);
            timeline.operate(tick, &mut sensors, &mut recorder.markers);
            let healthy = sensors;
            faults.corrupt(tick, &mut sensors);
            saboteur.on_sensors(&healthy, &mut sensors);

            let delivery = saboteur.on_delivery(faults.delivery(tick));
            let write = match delivery {
                Delivery::Intact => timeline.take_write(tick, &mut recorder.markers),
                _ => None,
            };
            let sent = wire.carry(tick, &sensors, write, delivery);
            session.send(sent.bytes)?;
            let mut report = session.report(tick, sent.intact)?;
            match &mut tape {
                Some(tape) => tape.keep(sent, report.command),
                None => recorder.record_timing(&report.timing),
            }
            saboteur.on_command(tick, &mut report.command);

            recorder.record(tick, &body, &plant, &power, &report.command);
            plant.step(report.command.drive, &power, &body);
            match plant.is_finite() {
                true => Ok(()),
                false => Err(TargetError::Rig("the plant's state is no longer a number".into())),
            }
        };
        (0..setup.ticks).try_for_each(|tick| step(tick).map_err(|error| error.at(tick)))
    }
}

#[inline]
pub(crate) fn check_not_cancelled(cancel: &AtomicBool) -> Result<(), TargetError> {
    match cancel.load(Ordering::Relaxed) {
        true => Err(TargetError::Rig("the run was interrupted".into())),
        false => Ok(()),
    }
}
