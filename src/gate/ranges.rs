//! `any value between` claims more than a run's few points show, so the gate searches each range.

use serde::Serialize;

use super::Order;
use super::admit::Planned;
use super::waivers::Waivers;
use crate::plan::{Case, Library, Planner};
use crate::run::Rig;
use crate::search::{Budget, Findings, Search, Strategy};
use crate::stop::Stop;
use crate::terminal::{counted, plain, say};

/// How much was tried, as the record has it.
#[derive(Serialize)]
pub struct Searched {
    /// The most runs for each scenario.
    pub budget_runs: usize,
    strategy: Strategy,
    pub scenarios: Vec<Findings>,
}

impl Searched {
    pub fn nothing(order: &Order) -> Self {
        Self { budget_runs: order.budget_runs, strategy: Strategy::Steered, scenarios: Vec::new() }
    }

    /// Goes on past what a waiver covers, since something worse may lie beside it.
    pub fn run(order: &Order, planned: &Planned, waivers: &Waivers) -> Result<Self, Stop> {
        let mut searched = Self::nothing(order);
        let cases: Vec<&Case> = planned.suite.cases.iter().filter(|it| it.has_ranges()).collect();
        if cases.is_empty() {
            return Ok(searched);
        }
        say(format!("searching the ranges of {}", counted(cases.len(), "scenario")));
        let rig = Rig::open_or_stop(&order.target, &planned.devices)?;
        let search = Search {
            rig: &rig,
            planner: &Planner {
                project: &order.project,
                declaration: rig.declaration(),
                library: &Library::default(),
                seed: order.seed,
            },
            workers: &rig.workers(order.jobs)?,
            strategy: searched.strategy,
            budget: Budget { runs: order.budget_runs, simulated_s: f64::INFINITY },
            is_accepted: &|scenario, run| waivers.uncovered(&scenario.id, run).is_none(),
        };
        for Case { scenario, .. } in cases {
            let findings = search.explore(scenario, &scenario.ranges()?)?;
            let lines = findings.scenario.iter().flat_map(|text| text.lines());
            lines.for_each(|line| say(plain(line)));
            searched.scenarios.push(findings);
        }
        say(searched.sentence());
        Ok(searched)
    }

    pub fn sentence(&self) -> String {
        if self.scenarios.is_empty() {
            return "No range was searched.".to_owned();
        }
        let total = |of: fn(&Findings) -> usize| self.scenarios.iter().map(of).sum();
        format!(
            "The ranges of {} were searched, on a budget of {} each: {} at {}, {:.0} simulated s. \
             Values between those were not tried.",
            counted(self.scenarios.len(), "scenario"),
            counted(self.budget_runs, "run"),
            counted(total(|it| it.runs), "run"),
            counted(total(|it| it.distinct_points), "distinct point"),
            self.scenarios.iter().map(|it| it.simulated_s).sum::<f64>(),
        )
    }
}
