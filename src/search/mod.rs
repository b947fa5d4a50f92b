//! Falsification: looks through a scenario's ranges for values that break one of its checks.

mod steer;

use gaitrig_trace::seconds;
use proptest::num::u32::BinarySearch;
use proptest::strategy::ValueTree;
use rayon::ThreadPool;
use rayon::prelude::*;
use serde::Serialize;

pub use steer::Strategy;

use crate::feature::{Scenario, Step};
use crate::plan::{Planner, Point};
use crate::results::{CheckResult, Outcome};
use crate::run::{Attempt, Rig, Snapshots, attempt};
use crate::stop::Stop;
use crate::words::NumberRange;
use steer::Steering;

/// The steps into which shrinking divides a range: finer than any range's own.
const SHRINK_LEVELS: f64 = 1_048_576.0;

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
}

pub struct Search<'a> {
    pub rig: &'a Rig,
    pub planner: &'a Planner<'a>,
    pub workers: &'a ThreadPool,
    pub strategy: Strategy,
    pub budget: Budget,
}

struct Trial {
    shares: Vec<f64>,
    point: Point,
    outcome: Outcome,
    reasons: Vec<String>,
    checks: Vec<CheckResult>,
    ticks: u32,
}

type Ranges = [(usize, NumberRange)];

impl Search<'_> {
    pub fn explore(&self, scenario: &Scenario, ranges: &Ranges) -> Result<Findings, Stop> {
        let mut steering = Steering::new(self.strategy, self.planner.seed, ranges.len());
        let (mut points, mut runs, mut not_exercised_runs, mut simulated_s) = (0, 0, 0, 0.0);
        let mut worst: Option<Trial> = None;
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
                let has_failed =
                    worst.as_ref().is_some_and(|worst| worst.outcome == Outcome::Failed);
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
        Ok(Findings {
            id: scenario.id.clone(),
            feature: scenario.feature.clone(),
            name: scenario.name.clone(),
            outcome,
            runs,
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
        let Attempt { outcome, reasons, checks, trace, .. } =
            attempt(self.rig, &point, None, Snapshots::Ignore);
        if outcome == Outcome::Error {
            return Err(Stop::Broken(format!("{}: {}", scenario.name, reasons.join("; "))));
        }
        Ok(Some(Trial { shares, point, outcome, reasons, checks, ticks: trace.ticks() }))
    }

    /// Moves each range in turn towards its lower end, for as long as the same thing fails.
    fn shrink(
        &self,
        scenario: &Scenario,
        ranges: &Ranges,
        mut simplest: Trial,
    ) -> Result<Trial, Stop> {
        if simplest.outcome != Outcome::Failed {
            return Ok(simplest);
        }
        let broken =
            simplest.checks.iter().position(|check| check.verdict.outcome == Outcome::Failed);
        let fails_alike = |trial: &Trial| {
            trial.outcome == Outcome::Failed
                && broken.is_none_or(|it| trial.checks[it].verdict.outcome == Outcome::Failed)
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

    fn badness(&self) -> (Outcome, f64) {
        (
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
    lines.push(format!("  Scenario: {} ({})", scenario.name, values.join(", ")));
    let is_kept = |step: &&Step| step.is_check || plan.deciding_lines.contains(&step.line);
    let (checks, arrangement): (Vec<&Step>, Vec<&Step>) =
        scenario.steps.iter().filter(is_kept).partition(|step| step.is_check);
    if !plan.has_own_seed {
        lines.push(format!("    Given the seed is {}", plan.seed));
    }
    for step in arrangement {
        let repeats_given = step.keyword == "Given"
            && lines.last().is_some_and(|line| line.starts_with("    Given"));
        lines.push(format!(
            "    {} {}",
            if repeats_given { "And" } else { &step.keyword },
            step.text
        ));
    }
    lines.extend(checks.iter().enumerate().map(|(index, step)| {
        format!("    {} {}", if index == 0 { "Then" } else { "And" }, step.text)
    }));
    lines.join("\n")
}
