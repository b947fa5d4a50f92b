//! Which checks can show that a requirement holds: those that other firmware could fail.

use gaitrig_trace::{Signal, Source};

use super::Case;
use crate::check::Claim;
use crate::language::Judgement;
use crate::words::Vocabulary;

pub fn tests_device(judgement: &Judgement, vocabulary: &Vocabulary) -> bool {
    let mut read =
        vocabulary.signals.iter().filter(|it| judgement.claim_signals.contains(&it.name));
    // A snapshot always compares `drive`.
    matches!(judgement.claim, Claim::Snapshot(_)) || read.any(depends_on_firmware)
}

fn depends_on_firmware(signal: &Signal) -> bool {
    match signal.source {
        // The supply is stiff: it is what the steps make it, whatever the drive draws.
        Source::Plant => signal.name != "supply voltage",
        Source::Firmware | Source::Target | Source::Wearer => true,
        Source::Motion | Source::Rig => false,
    }
}

impl Case {
    pub fn has_ranges(&self) -> bool {
        self.points.iter().any(|point| !point.values.is_empty())
    }

    pub fn tests_device(&self) -> bool {
        self.points.iter().flat_map(|point| &point.plan.checks).any(|check| check.tests_device)
    }
}
