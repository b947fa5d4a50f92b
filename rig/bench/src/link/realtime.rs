//! The second pass of a real-time run: the first pass's frames again, on the target's own timer.
//!
//! If every command is the first pass's, the closed loop would have been the same, so the timing
//! that this pass measures belongs to the first pass's trace.

use gaitrig_link::credit::Terms;
use gaitrig_link::v2::Report;
use gaitrig_link::{MAX_WIRE_BYTES, Timing};

use super::binding::in_words;
use super::wire::Sent;
use crate::{Declaration, PoweredRun, Session, TargetError};

/// What Linux keeps for a terminal before it stops reading the adapter, less one frame.
const PORT_BUFFER_BYTES: usize = 4096 - 128 - MAX_WIRE_BYTES;
const WINDOW_REPORTS: u16 = (PORT_BUFFER_BYTES / MAX_WIRE_BYTES) as u16;
const NO_CREDIT: &str = "this firmware takes no credit for its reports (docs/link.md), so they are \
                         also lost if the host stalls for 0.1 s";

/// What went each way in the lockstep pass.
#[derive(Default)]
pub struct Tape {
    bytes: Vec<u8>,
    ticks: Vec<Exchange>,
}

struct Exchange {
    sent_bytes: u8,
    intact: bool,
    report: Report,
}

impl Tape {
    pub fn keep(&mut self, sent: Sent, report: Report) {
        self.bytes.extend_from_slice(sent.bytes);
        self.ticks.push(Exchange {
            sent_bytes: sent.bytes.len() as u8,
            intact: sent.intact,
            report,
        });
    }

    /// Starts the paced run, and sees it through.
    pub fn replay(
        &self,
        session: &mut Session,
        run: &PoweredRun,
        timed: &mut dyn FnMut(&Timing),
    ) -> Result<(), TargetError> {
        let (mut unsent_bytes, mut unsent) = (&self.bytes[..], self.ticks.iter());
        let terms = Terms {
            ticks: self.ticks.len() as u32,
            queue_ticks: run.declaration.queue_ticks,
            window_reports: session.offer_window(WINDOW_REPORTS)?.then_some(WINDOW_REPORTS),
        };
        session.start(true, terms.ticks)?;
        let mut room_ticks = terms.first_ticks() as usize;
        let mut lone_delimiters = 0..terms.lone_delimiters();
        let mut step = |tick, first: &Exchange| {
            run.check_not_cancelled()?;
            let length =
                unsent.by_ref().take(room_ticks).map(|it| usize::from(it.sent_bytes)).sum();
            if let Some(bytes) = unsent_bytes.split_off(..length).filter(|it| !it.is_empty()) {
                session.send(bytes)?;
            } else if lone_delimiters.next().is_some() {
                session.send(&[0])?;
            }
            room_ticks = 1;
            let report = session.report(tick, first.intact).map_err(|error| match error {
                TargetError::Rig(text) if terms.window_reports.is_none() => {
                    TargetError::Rig(format!("{text}; {NO_CREDIT}"))
                }
                error => error,
            })?;
            if let Some(difference) = difference(run.declaration, &first.report, &report) {
                return Err(TargetError::Firmware(format!(
                    "the same frames gave another answer in tick {tick} than in lockstep: {difference}"
                )));
            }
            timed(&report.timing);
            Ok(())
        };
        (0..).zip(&self.ticks).zip(run.due_ticks()).try_for_each(|((tick, first), at)| {
            step(tick, first)
                .map_err(|error| error.reworded(|it| format!("in real time, {it}")).at(at))
        })
    }
}

fn difference(declaration: &Declaration, first: &Report, second: &Report) -> Option<String> {
    let pairs = first.command.telemetry.counts().iter().zip(second.command.telemetry.counts());
    let signal = declaration.signals.iter().zip(pairs).find(|(_, (first, second))| first != second);
    if let Some((declared, (first, second))) = signal {
        let (name, first, second) =
            (&declared.signal.name, declared.value(*first), declared.value(*second));
        return Some(format!("the {name} was {first}, and is {second}"));
    }
    let (first, second) =
        first.joints().iter().zip(second.joints()).find(|(first, second)| first != second)?;
    Some(format!("the command was {}, and is {}", in_words(first), in_words(second)))
}
