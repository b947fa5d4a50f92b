//! Falsification: looks through a scenario's ranges for values that break one of its checks.

mod steer;

use std::collections::BTreeSet;

use gaitrig_trace::seconds;
use proptest::num::u32::BinarySearch;
use proptest::strategy::ValueTree;
use rayon::ThreadPool;
use rayon::prelude::*;
use serde::Serialize;

pub use steer::Strategy;

use crate::feature::{Keyword, Scenario, Step};
use crate::plan::{Planner, Point};
use crate::results::{CheckResult, Outcome, PointResult};
use crate::run::{Attempt, Rig, Snapshots, attempt};
use crate::stop::Stop;
use crate::words::NumberRange;
use steer::Steering;

/// The steps into which shrinking divides a range: finer than any range's own.
const SHRINK_LEVELS: f64 = 1_048_576.0;

/// For each scenario, unless the user says otherwise.
pub const DEFAULT_RUNS: usize = 300;

/// When to give up on one scenario: at whichever comes first.
#[derive(Clone, Copy)]
pub struct Budget {
    pub runs: usize,
    pub simulated_s: f64,
}

/// What the search of one scenario found.
#[derive(Serialize)]
pub struct Findings {
    pub id: String,
    pub feature: String,
    pub name: String,
    pub outcome: Outcome,
    /// Up to and with the first failure; shrinking is not counted.
    pub runs: usize,
    /// A narrow range has few values, so runs can repeat one another.
    pub distinct_points: usize,
    pub simulated_s: f64,
    /// The runs that showed nothing.
    pub not_exercised_runs: usize,
    /// Points of the ranges that no step may say, such as a fault of size zero. They spend the budget.
    pub refused_points: usize,
    /// The values of the ranges in the worst run.
    pub values: Vec<String>,
    /// Why that run did not pass, where no check says.
    pub reasons: Vec<String>,
    /// Its check that came nearest to breaking, or broke.
    pub tightest: Option<CheckResult>,
    /// That run as a plain scenario, if it did not pass.
    pub scenario: Option<String>,
    /// The accepted runs that did not pass, and the worst run if it did not.
    #[serde(skip)]
    pub anomalies: Vec<PointResult>,
}

pub struct Search<'a> {
    pub rig: &'a Rig,
    pub planner: &'a Planner<'a>,
    pub workers: &'a ThreadPool,
    pub strategy: Strategy,
    pub budget: Budget,
    /// Whether a run of a scenario ended in a known anomaly, past which the search goes on.
    pub is_accepted: &'a (dyn Fn(&Scenario, &PointResult) -> bool + Sync),
}

struct Trial {
    shares: Vec<f64>,
    point: Point,
    outcome: Outcome,
    reasons: Vec<String>,
    crashed: bool,
    checks: Vec<CheckResult>,
    ticks: u32,
    /// Whether it did not pass, in a way that is not accepted.
    is_news: bool,
}

type Ranges = [(usize, NumberRange)];

impl Search<'_> {
    pub fn explore(&self, scenario: &Scenario, ranges: &Ranges) -> Result<Findings, Stop> {
        let mut steering = Steering::new(self.strategy, self.planner.seed, ranges.len());
        let (mut points, mut runs, mut not_exercised_runs, mut simulated_s) = (0, 0, 0, 0.0);
        let mut worst: Option<Trial> = None;
        let (mut distinct, mut anomalies) = (BTreeSet::new(), Vec::new());
        'rounds: loop {
            let mut round = steering.next_round();
            round.truncate(self.budget.runs - points);
            let trials: Vec<_> = self.workers.install(|| {
                round.into_par_iter().map(|it| self.try_point(scenario, ranges, it)).collect()
            });
            for trial in trials {
                points += 1;
                if let Some(trial) = trial? {
                    runs += 1;
                    distinct.insert(trial.point.values.clone());
                    anomalies.extend(trial.anomaly().filter(|_| !trial.is_news));
                    simulated_s += seconds(trial.ticks);
                    not_exercised_runs += usize::from(trial.outcome == Outcome::NotExercised);
                    steering.learn(
                        &trial.shares,
                        trial.checks.iter().map(|check| check.verdict.relative_margin),
                    );
                    worst = Some(
                        worst.filter(|worst| worst.badness() >= trial.badness()).unwrap_or(trial),
                    );
                }
                let has_failed = worst.as_ref().is_some_and(Trial::is_new_failure);
                if has_failed
                    || points >= self.budget.runs
                    || simulated_s >= self.budget.simulated_s
                {
                    break 'rounds;
                }
            }
        }
        let worst = worst.map(|worst| self.shrink(scenario, ranges, worst)).transpose()?;
        let outcome = Outcome::worst(worst.as_ref().map(|worst| worst.outcome));
        anomalies.extend(worst.as_ref().filter(|worst| worst.is_news).and_then(Trial::anomaly));
        Ok(Findings {
            id: scenario.id.clone(),
            feature: scenario.feature.clone(),
            name: scenario.name.clone(),
            outcome,
            runs,
            distinct_points: distinct.len(),
            anomalies,
            simulated_s,
            not_exercised_runs,
            refused_points: points - runs,
            values: worst.as_ref().map(|worst| worst.point.values.clone()).unwrap_or_default(),
            tightest: worst.as_ref().and_then(Trial::tightest).cloned(),
            scenario: worst
                .as_ref()
                .filter(|_| !outcome.is_pass())
                .map(|worst| plain_scenario(&worst.point)),
            reasons: worst.map(|worst| worst.reasons).unwrap_or_default(),
        })
    }

    /// `None` at a point that no step could say, such as a fault of size zero.
    fn try_point(
        &self,
        scenario: &Scenario,
        ranges: &Ranges,
        shares: Vec<f64>,
    ) -> Result<Option<Trial>, Stop> {
        let Ok(point) = Point::new(scenario, ranges, &shares, self.planner) else {
            return Ok(None);
        };
        let Attempt { outcome, reasons, crashed, checks, trace, .. } =
            attempt(self.rig, &point, None, Snapshots::Ignore);
        if outcome == Outcome::Error {
            return Err(Stop::Broken(format!("{}: {}", scenario.name, reasons.join("; "))));
        }
        let ticks = trace.ticks();
        let mut trial =
            Trial { shares, point, outcome, reasons, crashed, checks, ticks, is_news: false };
        trial.is_news = trial.anomaly().is_some_and(|it| !(self.is_accepted)(scenario, &it));
        Ok(Some(trial))
    }

    /// Moves each range in turn towards its lower end, for as long as the same thing fails.
    fn shrink(
        &self,
        scenario: &Scenario,
        ranges: &Ranges,
        mut simplest: Trial,
    ) -> Result<Trial, Stop> {
        if !simplest.is_new_failure() {
            return Ok(simplest);
        }
        let is_broken = |check: &&CheckResult| check.verdict.outcome == Outcome::Failed;
        let broken = simplest.checks.iter().find(is_broken).map(|check| check.step.clone());
        let crashed = simplest.crashed;
        let fails_alike = |trial: &Trial| {
            trial.is_new_failure()
                && trial.crashed == crashed
                && broken.as_ref().is_none_or(|step| {
                    trial.checks.iter().filter(is_broken).any(|it| it.step == *step)
                })
        };
        for (index, (_, range)) in ranges.iter().enumerate() {
            let mut levels = BinarySearch::new((simplest.shares[index] * SHRINK_LEVELS) as u32);
            let mut still_fails = |level: u32| -> Result<bool, Stop> {
                let mut shares = simplest.shares.clone();
                shares[index] = f64::from(level) / SHRINK_LEVELS;
                if range.text_at(shares[index]) == simplest.point.values[index] {
                    return Ok(true);
                }
                let failing = self.try_point(scenario, ranges, shares)?.filter(fails_alike);
                Ok(failing.map(|trial| simplest = trial).is_some())
            };
            let mut goes_on = !still_fails(0)? && levels.simplify();
            while goes_on {
                goes_on = if still_fails(levels.current())? {
                    levels.simplify()
                } else {
                    levels.complicate()
                };
            }
        }
        Ok(simplest)
    }
}

impl Trial {
    fn is_new_failure(&self) -> bool {
        self.is_news && self.outcome == Outcome::Failed
    }

    fn anomaly(&self) -> Option<PointResult> {
        (!self.outcome.is_pass()).then(|| PointResult {
            values: self.point.values.clone(),
            outcome: self.outcome,
            trace_hash: None,
            crashed: self.crashed,
            reasons: self.reasons.clone(),
            broken: self
                .checks
                .iter()
                .filter(|it| !it.verdict.outcome.is_pass())
                .cloned()
                .collect(),
        })
    }

    fn tightest(&self) -> Option<&CheckResult> {
        let room = |check: &CheckResult| {
            (
                std::cmp::Reverse(check.verdict.outcome),
                check.verdict.relative_margin.unwrap_or(f64::MAX),
            )
        };
        self.checks
            .iter()
            .reduce(|tightest, check| if room(check) < room(tightest) { check } else { tightest })
    }

    fn badness(&self) -> (bool, Outcome, f64) {
        (
            self.is_news,
            self.outcome,
            -self.tightest().and_then(|check| check.verdict.relative_margin).unwrap_or(f64::MAX),
        )
    }
}

/// Gherkin that repeats this run anywhere: background included, and the seed fixed.
fn plain_scenario(Point { scenario, values, plan }: &Point) -> String {
    let tags: String = scenario.tags.iter().map(|tag| format!(" @{tag}")).collect();
    let mut lines: Vec<String> =
        (!tags.is_empty()).then(|| format!(" {tags}")).into_iter().collect();
    let spell = |keyword| scenario.dialect.spell(keyword).trim_end();
    let [given, then, and] = [Keyword::Given, Keyword::Then, Keyword::And].map(spell);
    lines.push(format!(
        "  {}: {} ({})",
        spell(Keyword::Scenario),
        scenario.name,
        values.join(", ")
    ));
    let is_kept = |step: &&Step| step.is_check || plan.deciding_lines.contains(&step.line);
    let (checks, arrangement): (Vec<&Step>, Vec<&Step>) =
        scenario.steps.iter().filter(is_kept).partition(|step| step.is_check);
    if !plan.has_own_seed {
        lines.push(format!("    {given} the seed is {}", plan.seed));
    }
    for step in arrangement {
        let repeats_given = step.keyword == given
            && lines.last().is_some_and(|line| line.trim_start().starts_with(given));
        lines.push(format!(
            "    {} {}",
            if repeats_given { and } else { &step.keyword },
            step.text
        ));
    }
    lines.extend(
        checks.iter().enumerate().map(|(index, step)| {
            format!("    {} {}", if index == 0 { then } else { and }, step.text)
        }),
    );
    lines.join("\n")
}
