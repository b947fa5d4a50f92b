//! The wired chip from one power-on to the power-off after it, a millisecond at a time.

use std::sync::Arc;

use gaitrig_bench::{
    Action, Answer, Boot, Commands, Event, FaultKind, Fetched, Frame, Interface, PartKind,
    PoweredRun, Remarks, TargetError, Telemetry,
};
use gaitrig_link::v2::JointCommand;
use gaitrig_link::{ParameterWrite, Timing};

use super::Rigged;
use super::log::Log;
use super::stopwatch::Stopwatch;
use crate::emu::circuit::{self, BridgeState, MS_NS, Origin, Trouble};
use crate::emu::explain::{explain, place};
use crate::emu::machine::{Hold, Machine, POWER_ON_BYTE, ResetCause, Stop};

/// How long the firmware may go without beginning a tick. It has longer for its first.
const SILENCE_MS: u32 = 250;
const FIRST_SILENCE_MS: u32 = 3000;
/// The same when the power goes off, since the rest of that silence will never be seen.
const LAST_SILENCE_MS: u32 = 20;

const UNDECIDED_HANG: &str = "the hang ends after the watchdog would bite with an LSI of 47 kHz, and before \
    it would with one of 17 kHz, so chips differ: make the hang shorter or longer";

pub struct Powered<'a> {
    rigged: Arc<Rigged>,
    run: PoweredRun<'a>,
    machine: Machine,
    /// The tick of the next exchange.
    tick: u32,
    stopwatch: Stopwatch,
    has_ever_ticked: bool,
    silent_ms: u32,
    /// The signals as they were when the tick under way began.
    at_entry: Telemetry,
    /// It waits for the next tick.
    write: Option<ParameterWrite>,
    troubles: Vec<Trouble>,
    /// The event that hangs the firmware, until it ends or the chip is reset.
    hang: Option<usize>,
    /// A faster watchdog would have ended that hang by now.
    may_have_bitten: bool,
    /// In the millisecond under way.
    was_reset: bool,
    fetched: Fetched,
    log: Log,
    /// Where a slow tick was when a millisecond ended.
    slow_place: Option<String>,
}

impl<'a> Powered<'a> {
    pub(in crate::emu) fn new(
        rigged: Arc<Rigged>,
        run: PoweredRun<'a>,
    ) -> Result<Self, TargetError> {
        Ok(Self {
            machine: rigged.machine().map_err(TargetError::Rig)?,
            tick: run.ticks.start,
            stopwatch: Stopwatch::new(rigged.device.control_rate_hz),
            has_ever_ticked: false,
            silent_ms: 0,
            at_entry: Telemetry::default(),
            write: None,
            troubles: vec![Trouble::default(); rigged.device.sensors.len()],
            hang: None,
            may_have_bitten: false,
            was_reset: false,
            fetched: Fetched::default(),
            log: Log::default(),
            slow_place: None,
            rigged,
            run,
        })
    }

    /// The faults that act now: the index of each one's event, its part and kind, and its age.
    fn faults(&self) -> impl Iterator<Item = (usize, PartKind, FaultKind, u32)> + use<'a> {
        let tick = self.tick;
        self.run.setup.events.iter().enumerate().filter_map(move |(index, event)| {
            match event.action {
                Action::Fault(fault) => {
                    Some((index, fault.part.kind(), fault.kind, event.age_ticks(tick)?))
                }
                _ => None,
            }
        })
    }

    /// Brings on and ends the faults that only pins have.
    fn follow_faults(&mut self) {
        self.troubles.fill(Trouble::default());
        let (old_hang, mut is_browned_out) = (self.hang.take(), false);
        for (event, part, kind, age_ticks) in self.faults() {
            match (part, kind) {
                (PartKind::Sensor(at), FaultKind::Unresponsive) => self.troubles[at].is_deaf = true,
                (PartKind::Sensor(at), FaultKind::Grounded) => {
                    self.troubles[at].holds_bus_low = true
                }
                (PartKind::Sensor(at), FaultKind::Reset) => {
                    self.troubles[at].resets |= age_ticks == 0
                }
                (_, FaultKind::Hung) if age_ticks == 0 || old_hang == Some(event) => {
                    self.hang = Some(event)
                }
                (_, FaultKind::Undervolted) => {
                    is_browned_out = true;
                    self.fetched.events.push(event);
                }
                _ => {}
            }
        }
        if is_browned_out {
            self.reset(ResetCause::BrownOut);
        }
        self.machine.hold = is_browned_out
            .then_some(Hold::InReset)
            .or(self.machine.hold.filter(|it| *it == Hold::AtGoal && self.hang.is_some()));
    }

    fn reset(&mut self, cause: ResetCause) {
        self.machine.reset(cause);
        (self.machine.goal, self.machine.hold) = (Some(self.rigged.entry()), None);
        self.stopwatch = Stopwatch::new(self.rigged.device.control_rate_hz);
        (self.hang, self.silent_ms) = (None, 0);
        (self.may_have_bitten, self.was_reset) = (false, true);
    }

    fn run_to(&mut self, end_ns: u64) -> Result<(), TargetError> {
        loop {
            match self.machine.run_to_ns(end_ns) {
                Stop::Spent => return Ok(()),
                Stop::Reached if self.stopwatch.is_running() => {
                    self.stopwatch.stop(self.machine.with_io(|io| io.now_ns()));
                    self.machine.goal = Some(self.rigged.entry());
                }
                Stop::Reached if self.hang.is_some() => {
                    self.machine.hold = Some(Hold::AtGoal);
                    self.fetched.events.extend(self.hang);
                }
                Stop::Reached => self.begin_tick()?,
                Stop::Reset(cause) if self.machine.hold == Some(Hold::AtGoal) => self.reset(cause),
                Stop::EarlyBite if self.machine.hold == Some(Hold::AtGoal) => {
                    self.may_have_bitten = true
                }
                stop => return Err(explain(&self.rigged.image, &self.machine, stop)),
            }
        }
    }

    fn begin_tick(&mut self) -> Result<(), TargetError> {
        let Rigged { watch, image, .. } = &*self.rigged;
        let given = self.run.setup.parameters.iter().filter(|_| !self.stopwatch.has_started());
        let given = given.map(|(index, values)| (*index, &values[..]));
        let write = self.write.take().map(|it| (it.index, [it.value]));
        for (index, values) in given.chain(write.iter().map(|it| (it.0, &it.1[..]))) {
            watch.write(&mut self.machine, index, values).map_err(TargetError::Rig)?;
        }
        self.at_entry = watch.read(&self.machine, image);
        self.stopwatch.start(self.machine.with_io(|io| io.now_ns()));
        self.machine.goal = Some(self.machine.return_goal());
        (self.silent_ms, self.has_ever_ticked) = (0, true);
        Ok(())
    }

    /// What the pins have done in the millisecond that ends at `end_ns`.
    fn conclude(&mut self, end_ns: u64) -> Commands {
        let mut commands = Commands::default();
        let mut joints = commands.iter_mut();
        self.machine.with_io(|io| {
            io.conclude(end_ns, |state| {
                joints.next().into_iter().for_each(|command| {
                    *command = match state {
                        BridgeState::Coast => JointCommand::Coast,
                        BridgeState::Brake => JointCommand::Brake,
                        BridgeState::Duty(duty) => JointCommand::Duty { duty: duty as f32 },
                    };
                });
            });
        });
        let Self { machine, fetched, run, .. } = self;
        fetched.sampled.clear();
        machine.with_io(|io| fetched.sampled.append(&mut io.findings.sampled));
        machine.drain_seen(|origin| note(origin, &run.setup.events, fetched));
        commands
    }

    fn expect_alive(&mut self) -> Result<(), TargetError> {
        if self.machine.with_io(|io| io.is_stopped()) {
            return Err(explain(&self.rigged.image, &self.machine, Stop::Found));
        }
        self.silent_ms = if self.machine.hold.is_some() { 0 } else { self.silent_ms + 1 };
        let limit_ms = if self.stopwatch.has_started() {
            SILENCE_MS.max(self.two_periods_ms())
        } else {
            FIRST_SILENCE_MS
        };
        match self.silent_ms > limit_ms {
            true => Err(self.stuck(&format!(
                "hung: after {limit_ms} ms with no new run of {}",
                self.rigged.tick.0
            ))),
            false => Ok(()),
        }
    }

    fn two_periods_ms(&self) -> u32 {
        2 * (1e3 / self.rigged.device.control_rate_hz) as u32
    }

    /// Signals stand still in a hang and are absent after a reset, so checks on them would pass for
    /// firmware that never came back.
    fn expect_recovered(&self) -> Result<(), TargetError> {
        let name = self.rigged.tick.0;
        let is_cycled = self.run.ticks.end < self.run.setup.ticks;
        let end = if is_cycled { "the power cycle" } else { "the end of the run" };
        let is_silent = self.silent_ms > LAST_SILENCE_MS.max(self.two_periods_ms());
        match self.machine.hold {
            Some(Hold::AtGoal) => Err(TargetError::Firmware(format!(
                "the firmware is still hung at {end}: no watchdog has reset it, and {name} has not run again"
            ))),
            _ if self.has_ever_ticked && !self.stopwatch.has_started() => {
                Err(self.stuck(&format!("has not come back to {name} after its reset: at {end}")))
            }
            _ if self.stopwatch.has_started() && is_silent => Err(self.stuck(&format!(
                "hung: at {end}, after {} ms with no new run of {name},",
                self.silent_ms
            ))),
            _ => Ok(()),
        }
    }

    fn stuck(&self, how: &str) -> TargetError {
        let place = place(&self.rigged.image, &self.machine, self.machine.registers().r);
        let state = if self.machine.is_asleep() { "asleep" } else { "running" };
        TargetError::Firmware(match place.panicked {
            true => format!("the firmware panicked in {place}"),
            false => format!("the firmware {how} it is {state} in {place}"),
        })
    }

    /// How far down the stack has left its mark on the pattern of power-on. A heap may lie below it.
    fn stack_bytes(&self) -> Option<u32> {
        let stack = self.rigged.image.stack.clone();
        self.machine.with_ram(|ram| {
            let mut is_untouched =
                |word: u32| (word..word + 4).all(|at| ram(at) == Some(POWER_ON_BYTE));
            let mut words = (stack.start.next_multiple_of(4)..stack.end).step_by(4);
            words.find(|word| is_untouched(*word))?;
            words.find(|word| !is_untouched(*word)).map(|lowest| stack.end - lowest)
        })
    }
}

/// Puts what has reached the core in the bench's terms.
fn note(origin: Origin, events: &[Event], fetched: &mut Fetched) {
    let (sensor, tick, kinds) = match origin {
        Origin::Reading { channel, tick } => return fetched.channels.push((channel, tick)),
        Origin::Trouble { sensor, tick } => {
            (sensor, tick, &[FaultKind::Unresponsive, FaultKind::Grounded][..])
        }
        Origin::Reset { sensor, tick } => (sensor, tick, &[FaultKind::Reset][..]),
    };
    let is_cause = |event: &Event| {
        let Action::Fault(fault) = event.action else { return false };
        let acts = |age_ticks| age_ticks == 0 || fault.kind != FaultKind::Reset;
        fault.part.kind() == PartKind::Sensor(sensor)
            && kinds.contains(&fault.kind)
            && event.age_ticks(tick).is_some_and(acts)
    };
    fetched.events.extend((0..events.len()).filter(|index| is_cause(&events[*index])));
}

impl Interface for Powered<'_> {
    fn exchange(
        &mut self,
        frame: &Frame,
        write: Option<ParameterWrite>,
        answer: &mut Answer,
    ) -> Result<(), TargetError> {
        let start_ns = u64::from(self.tick - self.run.ticks.start) * MS_NS;
        let end_ns = start_ns + MS_NS;
        self.write = write.or(self.write);
        self.fetched.channels.clear();
        self.fetched.events.clear();
        self.was_reset = false;
        self.follow_faults();
        if self.may_have_bitten && self.hang.is_none() {
            return Err(TargetError::Rig(UNDECIDED_HANG.into()));
        }
        let world =
            circuit::Frame { tick: self.tick, counts: &frame.readings, troubles: &self.troubles };
        self.machine.with_io(|io| io.sense(&world, start_ns));

        let outcome = self.run_to(end_ns);
        self.machine
            .with_io(|io| io.drain_uarts(|uart, bytes| self.log.add(uart, bytes, self.tick)));
        outcome?;
        let commands = self.conclude(end_ns);
        self.expect_alive()?;
        self.tick += 1;

        let Rigged { watch, image, .. } = &*self.rigged;
        if self.slow_place.is_none() && self.stopwatch.is_slow(end_ns) {
            self.slow_place =
                Some(place(image, &self.machine, self.machine.registers().r).to_string());
        }
        let boot = match self.stopwatch.has_started() {
            _ if self.was_reset => Boot::Reset,
            true => Boot::Done,
            false => Boot::UnderWay,
        };
        let telemetry = match boot {
            Boot::Done if self.stopwatch.is_running() => self.at_entry,
            Boot::Done => watch.read(&self.machine, image),
            _ => watch.signals.iter().map(|_| gaitrig_trace::ABSENT).collect(),
        };
        *answer = Answer {
            commands,
            telemetry,
            boot,
            timing: self.stopwatch.report(end_ns, self.run.declaration.clock_hz),
        };
        Ok(())
    }

    fn takes_write(&self) -> bool {
        self.write.is_none() && self.machine.hold.is_none()
    }

    fn trace_reads(&mut self, is_wanted: bool) {
        self.machine.trace_dma(is_wanted);
    }

    fn fetched(&self) -> Option<&Fetched> {
        Some(&self.fetched)
    }

    fn remarks(&mut self) -> Remarks {
        let (mut flaws, settings) = self.machine.with_io(|io| (io.flaws(), io.settings()));
        if let Some(longest_ns) = self.stopwatch.overrun_ns() {
            let place = self.slow_place.take().map(|it| format!("; a slow run was seen in {it}"));
            let (name, ms) = (self.rigged.tick.0, longest_ns as f64 / 1e6);
            flaws.push(format!(
                "{name} took up to {ms:.2} ms, which overruns its period{}",
                place.unwrap_or_default()
            ));
        }
        let never = format!("never came to {}: at the end", self.rigged.tick.0);
        let unstarted = (!self.has_ever_ticked).then(|| self.stuck(&never));
        Remarks { flaws, settings, log: std::mem::take(&mut self.log).lines(), unstarted }
    }

    fn finish(
        self: Box<Self>,
        outcome: Result<(), TargetError>,
        _: &mut dyn FnMut(&Timing),
    ) -> Result<Option<u32>, TargetError> {
        outcome.and_then(|()| self.expect_recovered()).map(|()| self.stack_bytes())
    }
}
