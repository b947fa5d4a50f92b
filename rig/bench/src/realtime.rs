//! The second pass of a real-time run: the first pass's frames again, on the target's own timer.
//!
//! If every command is the first pass's, the closed loop would have been the same, so the timing
//! that this pass measures belongs to the first pass's trace.

use std::sync::atomic::AtomicBool;

use gaitrig_link::{Command, Drive};

use crate::recorder::Recorder;
use crate::run::check_not_cancelled;
use crate::wire::Sent;
use crate::{Declaration, Session, TargetError};

/// What went each way in the lockstep pass.
#[derive(Default)]
pub struct Tape {
    bytes: Vec<u8>,
    ticks: Vec<Exchange>,
}

struct Exchange {
    sent_bytes: u8,
    intact: bool,
    command: Command,
}

impl Tape {
    pub fn keep(&mut self, sent: Sent, command: Command) {
        self.bytes.extend_from_slice(sent.bytes);
        self.ticks.push(Exchange {
            sent_bytes: sent.bytes.len() as u8,
            intact: sent.intact,
            command,
        });
    }

    pub fn replay(
        &self,
        session: &mut Session,
        first_tick: u32,
        declaration: &Declaration,
        recorder: &mut Recorder,
        cancel: &AtomicBool,
    ) -> Result<(), TargetError> {
        let (mut unsent_bytes, mut unsent) = (&self.bytes[..], self.ticks.iter());
        let mut room_ticks = usize::from(declaration.queue_ticks);
        let mut step = |tick, first: &Exchange| {
            check_not_cancelled(cancel)?;
            let length =
                unsent.by_ref().take(room_ticks).map(|it| usize::from(it.sent_bytes)).sum();
            if let Some(bytes) = unsent_bytes.split_off(..length).filter(|it| !it.is_empty()) {
                session.send(bytes)?;
            }
            room_ticks = 1;
            let report = session.report(tick, first.intact)?;
            if report.command != first.command {
                let difference = difference(declaration, &first.command, &report.command);
                return Err(TargetError::Firmware(format!(
                    "the same frames gave another answer in tick {tick} than in lockstep: {difference}"
                )));
            }
            recorder.record_timing(&report.timing);
            Ok(())
        };
        (0..).zip(&self.ticks).try_for_each(|(tick, first)| {
            step(tick, first).map_err(|error| {
                error.reworded(|it| format!("in real time, {it}")).at(first_tick + tick)
            })
        })
    }
}

fn difference(declaration: &Declaration, first: &Command, second: &Command) -> String {
    let pairs = first.telemetry.counts().iter().zip(second.telemetry.counts());
    match declaration.signals.iter().zip(pairs).find(|(_, (first, second))| first != second) {
        Some((declared, (first, second))) => {
            let (name, first, second) =
                (&declared.signal.name, declared.value(*first), declared.value(*second));
            format!("the {name} was {first}, and is {second}")
        }
        None => {
            let [first, second] = [first.drive, second.drive].map(|drive| match drive {
                Drive::Brake => "brake".to_owned(),
                Drive::On { duty_counts } => format!("on at {duty_counts} counts"),
            });
            format!("the drive was {first}, and is {second}")
        }
    }
}
