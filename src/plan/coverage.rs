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

/// Whether it only reads back what the steps have set, so that no run is needed to judge it.
pub fn reads_only_givens(judgement: &Judgement, vocabulary: &Vocabulary) -> bool {
    let recorded = |name: &String| vocabulary.signals.iter().find(|it| it.name == *name);
    let is_given = |name: &String| {
        recorded(name).is_none() && vocabulary.givens.iter().any(|it| it.name == *name)
    };
    !judgement.claim_signals.is_empty()
        && judgement.claim_signals.iter().all(is_given)
        && !judgement.signals.iter().filter_map(recorded).any(Signal::depends_on_firmware)
}

impl Case {
    pub fn has_ranges(&self) -> bool {
        self.points.iter().any(|point| !point.values.is_empty())
    }

    pub fn tests_device(&self) -> bool {
        self.points.iter().flat_map(|point| &point.plan.checks).any(|check| check.tests_device)
    }
}
