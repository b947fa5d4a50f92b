//! A scenario, and the points of its ranges at which `run` tries it.

use gaitrig_text::Problem;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

use super::{Plan, Planner};
use crate::feature::Scenario;
use crate::language::NO_LINK;
use crate::words::NumberRange;

const SEEDED_POINTS: usize = 3;
/// With more ranges than this, the corners are too many to try them all.
const MAX_RANGES_FOR_ALL_CORNERS: usize = 3;

pub struct Case {
    pub scenario: Scenario,
    /// Exactly one, unless the scenario has ranges.
    pub points: Vec<Point>,
}

pub struct Point {
    /// The value that each range has here.
    pub values: Vec<String>,
    /// The scenario with those values written in.
    pub scenario: Scenario,
    pub plan: Plan,
}

impl Point {
    /// `scenario` with each of its `ranges` at its share of the way, from 0 to 1.
    pub fn new(
        scenario: &Scenario,
        ranges: &[(usize, NumberRange)],
        shares: &[f64],
        planner: &Planner,
    ) -> Result<Self, Vec<Problem>> {
        let values: Vec<String> =
            ranges.iter().zip(shares).map(|((_, range), share)| range.text_at(*share)).collect();
        let mut scenario = scenario.clone();
        for ((index, range), value) in ranges.iter().zip(&values).rev() {
            scenario.steps[*index].text.replace_range(range.span.clone(), value);
        }
        Ok(Self { values, plan: planner.plan(&scenario)?, scenario })
    }
}

impl Case {
    /// `None` if it is left out: it is tagged `@link`, and injects a fault of a link that is not
    /// there. The tag alone leaves nothing out.
    pub fn unless_of_link(
        scenario: Scenario,
        planner: &Planner,
    ) -> Option<Result<Self, Vec<Problem>>> {
        let is_tagged = scenario.has_tag("link");
        match Self::new(scenario, planner) {
            Err(found) if is_tagged && found.iter().any(|it| it.message() == NO_LINK) => None,
            planned => Some(planned),
        }
    }

    pub fn new(scenario: Scenario, planner: &Planner) -> Result<Self, Vec<Problem>> {
        let ranges = scenario.ranges().map_err(|problem| vec![problem])?;
        let mut points: Vec<Point> = Vec::new();
        for shares in shares(ranges.len(), planner.seed) {
            let point = Point::new(&scenario, &ranges, &shares, planner)?;
            if points.iter().all(|earlier| earlier.values != point.values) {
                points.push(point);
            }
        }
        let snapshot = points
            .iter()
            .flat_map(|point| &point.plan.checks)
            .find(|check| check.snapshot.is_some());
        if let Some(check) = snapshot.filter(|_| !ranges.is_empty()) {
            let problem =
                Problem::new("a scenario with a range has many traces, so no one snapshot")
                    .help("put this check in a scenario with plain numbers");
            return Err(vec![scenario.problem_at(&check.step, 0..check.step.text.len(), problem)]);
        }
        Ok(Self { scenario, points })
    }
}

/// The corners of the ranges, then a few seeded points inside them.
fn shares(range_count: usize, seed: u64) -> Vec<Vec<f64>> {
    let corner = |bits: usize| {
        (0..range_count)
            .map(|range| (bits >> (range % MAX_RANGES_FOR_ALL_CORNERS) & 1) as f64)
            .collect()
    };
    let corners = (0..1 << range_count.min(MAX_RANGES_FOR_ALL_CORNERS)).map(corner);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut share = move || f64::from(random.next_u32()) / f64::from(u32::MAX);
    corners.chain((0..SEEDED_POINTS).map(|_| (0..range_count).map(|_| share()).collect())).collect()
}
