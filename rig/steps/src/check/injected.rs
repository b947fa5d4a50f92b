//! Conditions on the faults that the rig injected.

use gaitrig_bench::deeds::{MET_FAULT, NO_FAULT, fault_signal, part_of, part_signal};
use gaitrig_bench::{Fault, FaultKind, Part};
use gaitrig_trace::{Signal, Source};

use super::spans::{self, Span};
use super::{Bound, Limit, Reader, Series};
use crate::verdict::Verdict;
use crate::words::units::show;
use crate::words::{Args, Flaw, Form};

const ONLY_AT_PINS: &str = "that fault needs --target emu and a device with [wiring]";

/// What is said of a device. The slot before it names the device.
pub struct Said(usize, bool);

/// In the order of [`FaultKind::ALL`], and then two more.
pub static FAULT_STATES: &[Form<Said>] = &[Form {
    pattern: "[not] (silent|stuck|noisy|biased|drifting|saturated|delayed|intermittent|reversed|garbled|jammed|unresponsive|grounded|reset|hung|undervolted|faulty|healthy) \
              [by (less than|more than|at most|at least) {value}]",
    about: "Of a part: the frames that reach the firmware show this fault, of such a size in either direction. \
            `faulty` is any fault that they show, and `healthy` is none injected.",
    example: "biased by at least 10 deg",
    build: |args| {
        let is_negated = args.present();
        Ok(Said(args.way(), is_negated))
    },
}];

/// Reads a `{fault-state}` of `device`.
pub(super) fn bound(args: &mut Args, part: Part) -> Result<Bound, Flaw> {
    let Said(word, is_negated) = args.nested(FAULT_STATES)?;
    let kind = FaultKind::ALL.get(word).copied();
    if let Some(kind) = kind {
        args.expect_fault(part, kind)?;
    }
    let sizing = kind.and_then(|kind| Fault::sizing(part, kind));
    let unit = sizing.map_or("", |it| it.unit);
    let (name, mut limit) = match kind {
        Some(kind) => (fault_signal(part, kind), Limit::one_sided(1, 0.0, unit)),
        None if word == FaultKind::ALL.len() => {
            (part_signal(part), Limit::label(MET_FAULT as usize, "met"))
        }
        None => (part_signal(part), Limit::label(NO_FAULT as usize, "none")),
    };
    if args.present() {
        let (side, size) = (args.way(), args.value("size of this fault", unit));
        if sizing.is_none() {
            return Err(args.flaw("this fault has no size", "leave the size out"));
        }
        let size = size.and_then(|it| args.within(it, "size of this fault", unit, 1e-6..=1e6))?;
        limit = match side {
            // No fault at all is not a small one.
            0 | 2 => {
                let highest = if side == 0 { (size as f32).next_down().into() } else { size };
                Limit::between(1e-30, highest, unit, format!("up to {}", show(size, unit)))
            }
            _ => Limit::one_sided(side, size, unit),
        };
    }
    let series = Series::injected(Signal::quantity(&name, Source::Rig, unit));
    let series = if sizing.is_some() { series.size() } else { series };
    Ok(Bound { series, limit: if is_negated { limit.opposite() } else { limit } })
}

impl Args<'_> {
    pub fn part_named(&self, name: &str) -> Result<Part, Flaw> {
        let device = self.vocabulary.device;
        self.find(name, "device", device.named_parts(), |it| it.name()).map_err(|mut flaw| {
            if device.wiring.is_some() {
                flaw.help = format!("a sensor exists only if [wiring] has it; {}", flaw.help);
            } else if ["firmware", "chip"].contains(&name) {
                flaw.help = ONLY_AT_PINS.into();
            }
            flaw
        })
    }

    pub fn expect_fault(&self, part: Part, kind: FaultKind) -> Result<(), Flaw> {
        if part.faults().contains(&kind) {
            return Ok(());
        }
        let kinds: Vec<_> = part.faults().iter().map(|it| it.name()).collect();
        let message = format!("the {} cannot be {}", part.name(), kind.name());
        match kind.is_only_at_pins() && self.vocabulary.device.wiring.is_none() {
            true => Err(self.flaw(message, ONLY_AT_PINS)),
            false => Err(self.flaw(message, format!("it can be {}", kinds.join(", ")))),
        }
    }
}

/// The ticks at which a fault is injected, in any device but those of `except`.
pub(super) fn with_a_fault(reader: &Reader, except: &[Part]) -> Result<Vec<Span>, Verdict> {
    let ticks = reader.expect_deeds()?.len();
    let counts = |name: &str| except.iter().all(|it| it.name() != name);
    let channels =
        reader.trace.channels.iter().filter(|it| part_of(&it.signal).is_some_and(counts));
    Ok(spans::joined(
        channels
            .flat_map(|it| spans::holding(&it.values, 0..ticks, |value| value != NO_FAULT))
            .collect(),
    ))
}
