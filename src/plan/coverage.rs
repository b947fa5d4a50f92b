//! Which checks can show that a requirement holds: those that other firmware could fail.

use gaitrig_trace::Signal;

use super::Case;
use crate::check::Claim;
use crate::language::Judgement;
use crate::words::Vocabulary;

pub fn tests_device(judgement: &Judgement, vocabulary: &Vocabulary) -> bool {
    let mut read =
        vocabulary.signals.iter().filter(|it| judgement.claim_signals.contains(&it.name));
    // A snapshot always compares `drive`.
    matches!(judgement.claim, Claim::Snapshot(_)) || read.any(Signal::depends_on_firmware)
}

impl Case {
    pub fn has_ranges(&self) -> bool {
        self.points.iter().any(|point| !point.values.is_empty())
    }

    pub fn tests_device(&self) -> bool {
        self.points.iter().flat_map(|point| &point.plan.checks).any(|check| check.tests_device)
    }
}
