//! What the page keeps of the traces. A sheet is one scenario's share of a fixed number of points,
//! so that neither the file nor the memory grows with the length of the runs.

mod decimate;
mod pack;
mod sheet;
mod subject;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use gaitrig_trace::Trace;
use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

pub use self::subject::Subject;
use super::histogram::Histograms;
use crate::results::ScenarioResult;

/// Shared by all scenarios. A point takes two to four bytes.
const SUITE_POINTS: usize = 1_500_000;
/// Shared besides by those that did not pass.
const FAILURE_POINTS: usize = 400_000;
const MOST_SHEET_POINTS: usize = 250_000;
/// Each holds one trace at a time.
const THREADS: usize = 4;
/// With a longer trace among them, only one is in memory at a time.
const LONG_TICKS: u32 = 600_000;

pub enum Plots {
    /// The scenario left no trace.
    None,
    /// Why its trace cannot be shown.
    Unreadable(String),
    Drawn {
        /// JSON with no `<` in it.
        sheet: String,
        subjects: Vec<Subject>,
        /// Its timing, in bins of its own and in those of the whole run.
        own: Histograms,
        of_run: Histograms,
    },
}

/// Sheets made during a run, while their traces were in memory.
#[derive(Default)]
pub struct Sheets {
    scenario_count: usize,
    by_id: Mutex<BTreeMap<String, Plots>>,
}

impl Sheets {
    pub fn for_run_of(scenario_count: usize) -> Self {
        Self { scenario_count, ..Self::default() }
    }

    pub fn add(&self, result: &ScenarioResult, trace: &Trace) {
        if Self::stands_alone(result) {
            let sheet = sheet::json(result, trace, points(result, self.scenario_count, 0));
            let (own, of_run) = Default::default();
            let plots = Plots::Drawn { sheet, subjects: Subject::all(result, trace), own, of_run };
            self.lock().insert(result.id.clone(), plots);
        }
    }

    /// A failure's share and a histogram's bins depend on how the other scenarios end.
    fn stands_alone(result: &ScenarioResult) -> bool {
        result.outcome.is_pass() && result.timing.is_none() && result.trace.is_some()
    }

    fn lock(&self) -> MutexGuard<'_, BTreeMap<String, Plots>> {
        self.by_id.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The plots of each of `scenarios`, from the traces in `folder` where there is no sheet yet.
    pub(super) fn complete(&self, folder: &Path, scenarios: &[ScenarioResult]) -> Vec<Plots> {
        let failures = scenarios.iter().filter(|it| !it.outcome.is_pass()).count();
        let run_bins = Histograms::spanning(scenarios.iter().filter_map(|it| it.timing));
        let plots_of = |result: &ScenarioResult| {
            let early = self.lock().remove(&result.id).filter(|_| Self::stands_alone(result));
            if let Some(plots) = early {
                return plots;
            }
            let Some(name) = &result.trace else { return Plots::None };
            match load(&folder.join(name), result) {
                Ok(trace) => Plots::Drawn {
                    sheet: sheet::json(result, &trace, points(result, scenarios.len(), failures)),
                    subjects: Subject::all(result, &trace),
                    own: Histograms::spanning(result.timing).counting(&trace),
                    of_run: run_bins.clone().counting(&trace),
                },
                Err(why) => Plots::Unreadable(format!("{name}: {why}")),
            }
        };
        let is_short = scenarios.iter().all(|it| it.ticks <= LONG_TICKS);
        match is_short.then(|| ThreadPoolBuilder::new().num_threads(THREADS).build()) {
            Some(Ok(pool)) => pool.install(|| scenarios.par_iter().map(plots_of).collect()),
            Some(Err(_)) | None => scenarios.iter().map(plots_of).collect(),
        }
    }
}

fn points(result: &ScenarioResult, scenario_count: usize, failure_count: usize) -> usize {
    let extra = if result.outcome.is_pass() { 0 } else { FAILURE_POINTS / failure_count.max(1) };
    (SUITE_POINTS / scenario_count.max(1) + extra).min(MOST_SHEET_POINTS)
}

fn load(path: &Path, result: &ScenarioResult) -> Result<Trace, String> {
    let trace = Trace::load(path).map_err(|problem| problem.message().to_owned())?;
    match Some(trace.hash()) == result.trace_hash {
        true => Ok(trace),
        false => Err("this is not the trace that was judged: its hash differs".to_owned()),
    }
}
