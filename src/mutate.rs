//! Would this suite notice? Runs every scenario under every sabotage.
//!
//! A scenario catches a sabotage if it passes without it and fails with it. Snapshots are left out,
//! since they would fail for any change at all. A scenario that dead firmware passes is listed.

use std::collections::BTreeSet;
use std::path::Path;

use gaitrig_bench::Sabotage;
use gaitrig_text::{Format, Problem, read_bytes};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::plan::Case;
use crate::project::TargetName;
use crate::report;
use crate::results::{Firmware, Outcome, Results, Scope};
use crate::run::{Rig, Snapshots, attempt};
use crate::stop::Stop;

pub const FILE: &str = "mutation.json";
const FORMAT: Format = Format::up_to(1);
const MAX_FILE_BYTES: u64 = 256 << 20;

/// The content of [`FILE`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Matrix {
    pub format: u32,
    pub target: TargetName,
    pub seed: u64,
    pub firmware: Firmware,
    pub scope: Scope,
    /// Survivors first.
    pub sabotages: Vec<Row>,
    /// Those that need a signal that this firmware does not declare.
    pub not_applicable: Vec<String>,
    /// The IDs of the scenarios that do not pass as they are, and so can catch nothing.
    pub not_counted: Vec<String>,
    /// The IDs of the scenarios that pass on firmware that ignores its sensors and only brakes.
    /// `None` in a matrix that was made without asking.
    #[serde(default)]
    pub dead_firmware_passes: Option<Vec<String>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub name: String,
    pub about: String,
    /// The IDs of the scenarios.
    pub caught_by: Vec<String>,
}

impl Matrix {
    /// `plain` are the results of the same `cases` with no sabotage. `tell` gets each row as it ends.
    pub fn measure(
        rig: &Rig,
        cases: &[Case],
        plain: &Results,
        jobs: usize,
        mut tell: impl FnMut(&Row),
    ) -> Result<Self, Stop> {
        let workers = rig.workers(jobs)?;
        let with_outcome =
            |cases: &[&Case], sabotage, wanted: Outcome| -> Result<Vec<String>, Stop> {
                let outcomes: Result<Vec<_>, _> = workers.install(|| {
                    cases.par_iter().map(|case| outcome(rig, case, sabotage)).collect()
                });
                let ids = cases.iter().zip(outcomes?).filter(|(_, outcome)| *outcome == wanted);
                Ok(ids.map(|(case, _)| case.scenario.id.clone()).collect())
            };
        let has_more_than_snapshots = |case: &&Case| {
            case.points.iter().flat_map(|it| &it.plan.checks).any(|it| it.snapshot.is_none())
        };
        let candidates: Vec<&Case> = cases.iter().filter(has_more_than_snapshots).collect();
        let passing: BTreeSet<String> =
            with_outcome(&candidates, None, Outcome::Passed)?.into_iter().collect();
        let (counted, not_counted): (Vec<&Case>, Vec<&Case>) =
            candidates.iter().partition(|case| passing.contains(&case.scenario.id));
        let points = cases.iter().flat_map(|case| &case.points);
        let mut names = BTreeSet::new();
        let of_devices = points.flat_map(|point| &point.plan.stage.device().sabotages);
        let (applicable, not_applicable): (Vec<&Sabotage>, Vec<_>) = of_devices
            .filter(|it| names.insert(&it.name))
            .partition(|it| it.applies_to(rig.declaration()));
        let mut sabotages = Vec::new();
        for sabotage in applicable {
            let caught_by = with_outcome(&counted, Some(sabotage), Outcome::Failed)?;
            let row =
                Row { name: sabotage.name.to_owned(), about: sabotage.about.to_owned(), caught_by };
            tell(&row);
            sabotages.push(row);
        }
        sabotages.sort_by_key(|row| row.caught_by.len());
        let mut fooled = BTreeSet::new();
        for dead in Sabotage::dead(rig.declaration()) {
            let passes = |case: &&&Case| passes_by_itself(rig, case, dead);
            let passed: Vec<_> = workers.install(|| counted.par_iter().filter(passes).collect());
            fooled.extend(passed.into_iter().map(|case| &case.scenario.id));
        }
        let ids = counted.iter().map(|case| case.scenario.id.clone());
        Ok(Self {
            format: FORMAT.current,
            target: plain.target,
            seed: plain.seed,
            firmware: plain.firmware.clone(),
            scope: plain.scope.clone(),
            sabotages,
            not_applicable: not_applicable
                .iter()
                .map(|sabotage| sabotage.name.to_owned())
                .collect(),
            not_counted: not_counted.iter().map(|case| case.scenario.id.clone()).collect(),
            dead_firmware_passes: Some(ids.filter(|id| fooled.contains(id)).collect()),
        })
    }

    /// Reads the matrix in `folder`.
    pub fn load(folder: &Path) -> Result<Self, Problem> {
        let path = folder.join(FILE);
        FORMAT.parse_json(&read_bytes(&path, MAX_FILE_BYTES)?).map_err(|it| it.in_file(&path))
    }

    pub fn survivors(&self) -> usize {
        self.sabotages.iter().filter(|row| row.caught_by.is_empty()).count()
    }

    pub fn for_report(&self) -> Vec<report::Sabotage> {
        let convert = |Row { name, about, caught_by }| report::Sabotage { name, about, caught_by };
        self.sabotages.iter().cloned().map(convert).collect()
    }
}

/// The worst outcome of the case's points. A broken rig catches nothing, and ends the whole.
fn outcome(rig: &Rig, case: &Case, sabotage: Option<&'static Sabotage>) -> Result<Outcome, Stop> {
    let mut worst = Outcome::Passed;
    for point in &case.points {
        let attempt = attempt(rig, point, sabotage, Snapshots::Ignore);
        match attempt.outcome {
            Outcome::Error => {
                return Err(Stop::Broken(format!(
                    "{}: {}",
                    case.scenario.name,
                    attempt.reasons.join("; ")
                )));
            }
            Outcome::Failed => return Ok(Outcome::Failed),
            outcome => worst = worst.max(outcome),
        }
    }
    Ok(worst)
}

/// By the scenario's own checks. Rules are left out, since one that dead firmware breaks would hide
/// every scenario that says nothing.
fn passes_by_itself(rig: &Rig, case: &Case, sabotage: &'static Sabotage) -> bool {
    case.points.iter().all(|point| {
        let attempt = attempt(rig, point, Some(sabotage), Snapshots::Ignore);
        let mut own = attempt.checks.iter().filter(|check| check.rule.is_none());
        attempt.reasons.is_empty() && own.all(|check| check.verdict.outcome == Outcome::Passed)
    })
}
