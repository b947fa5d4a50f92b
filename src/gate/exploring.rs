//! The gate holds the rules against timelines that nobody wrote, on a stated budget.

use std::path::Path;

use super::Order;
use super::admit::Planned;
use crate::explore::Explorer;
use crate::out::write_exploration;
use crate::plan::{Library, Planner};
use crate::results::Exploration;
use crate::run::Rig;
use crate::stop::Stop;
use crate::terminal::{counted, plain, say};

/// In the bundle.
const FOLDER: &str = "explore";

/// `None` if the project has no rule, or the budget is zero.
pub fn run(order: &Order, planned: &Planned, bundle: &Path) -> Result<Option<Exploration>, Stop> {
    let rules = &planned.suite.rules;
    if rules.is_empty() || order.explore_hours == 0.0 {
        return Ok(None);
    }
    say(format!("exploring {} for {} h", counted(rules.len(), "rule"), order.explore_hours));
    let rig = Rig::open_or_stop(&order.target, &planned.devices)?;
    let explorer = Explorer {
        rig: &rig,
        planner: &Planner {
            project: &order.project,
            declaration: rig.declaration(),
            library: &Library::default(),
            seed: order.seed,
        },
        workers: &rig.workers(order.jobs)?,
        target: order.target.name,
        firmware: planned.firmware.clone(),
        hours: order.explore_hours,
        shard: None,
        fail_fast: false,
    };
    let mut exploration = explorer.explore(|_| super::expect_no_interrupt())?;
    write_exploration(&bundle.join(FOLDER), &mut exploration)?;
    let features = exploration.findings.iter().map(|finding| &finding.feature);
    features.flat_map(|text| text.lines()).for_each(|line| say(plain(line)));
    Ok(Some(exploration))
}

/// The suite must exercise every rule, so one that exploring did not come by is no finding.
pub fn findings(exploration: &Exploration) -> Vec<String> {
    let all = exploration.findings.iter().map(|finding| {
        let file = finding.file.as_deref().unwrap_or_default();
        format!("exploring found {FOLDER}/{file}: {}: {}", finding.title(), finding.detail)
    });
    let no_run = (exploration.runs == 0).then(|| "exploring could make no run".to_owned());
    all.chain(no_run).collect()
}

/// What the record says of it.
pub fn sentence(exploration: Option<&Exploration>, order: &Order) -> String {
    let Some(it) = exploration else {
        let why = if order.explore_hours == 0.0 {
            "the budget was 0 h"
        } else {
            "there is no rule to hold against the runs"
        };
        return format!("Nothing was explored, as {why}.");
    };
    let (filled, all) = it.events.cell_counts(&it.tried, &it.states);
    format!(
        "On a budget of {} h, exploring on the device \"{}\" found {} in {}. It exercised {} of {}, and tried {filled} of \
         {all} pairs of an event and a label of the firmware.",
        it.hours,
        it.device,
        counted(it.findings.len(), "failure"),
        it.effort(),
        it.rules.iter().filter(|rule| rule.runs_exercised > 0).count(),
        counted(it.rules.len(), "rule"),
    )
}
