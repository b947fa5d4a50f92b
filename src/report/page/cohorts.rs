//! Each check's margin across the recordings of a cohort.

use std::collections::BTreeMap;

use maud::{Markup, html};

use super::parts::{anchor, badge, class, margin, table};
use crate::results::{CheckResult, Member, Outcome, Results, ScenarioResult};
use crate::terminal::counted;

const STRIP_WIDTH: f64 = 260.0;
/// Room for a dot at each end.
const STRIP_EDGE: f64 = 7.0;

/// A scenario's run on one recording.
type Run<'a> = (&'a ScenarioResult, &'a Member);

pub fn cohorts(results: &Results) -> Option<Markup> {
    let mut cohorts: BTreeMap<(&str, usize), Vec<Run>> = BTreeMap::new();
    for scenario in &results.scenarios {
        if let Some(member) = &scenario.cohort {
            cohorts.entry((&scenario.file, scenario.line)).or_default().push((scenario, member));
        }
    }
    (!cohorts.is_empty()).then(|| {
        html! {
            p.about {
                "Scenarios that ran on each of several recordings. A dot is one recording's margin, "
                "and the line is the limit: to its left, the check was broken."
            }
            @for runs in cohorts.values() { (cohort(runs)) }
        }
    })
}

fn cohort(runs: &[Run]) -> Markup {
    // A run that ended early has no checks, and must still be counted.
    let checks = runs.iter().map(|&run| own_checks(run)).max_by_key(Vec::len).unwrap_or_default();
    let passed = runs.iter().filter(|(scenario, _)| scenario.outcome.is_pass()).count();
    let headings = ["Check", "Held", "Margins", "Worst", "Median", "Best"];
    html! {
        div.cohort {
            h3 {
                (badge(Outcome::worst(runs.iter().map(|(scenario, _)| scenario.outcome)))) " "
                (runs[0].1.scenario)
                small { "passed on " (passed) " of " (counted(runs.len(), "recording")) }
            }
            (table(&headings, html! { @for (index, check) in checks.iter().enumerate() { (across(runs, index, check)) } }))
            details.long { summary { "Each recording" } (each(runs, checks.len())) }
        }
    }
}

/// A broken rule is listed among the checks of only those runs that broke it.
fn own_checks<'a>((scenario, _): Run<'a>) -> Vec<&'a CheckResult> {
    scenario.checks.iter().filter(|check| check.rule.is_none()).collect()
}

fn recording((scenario, member): Run) -> Markup {
    html! { a href={ "#" (anchor(scenario)) } { (member.recording) } }
}

fn across(runs: &[Run], index: usize, check: &CheckResult) -> Markup {
    let own: Vec<(Run, &CheckResult)> =
        runs.iter().filter_map(|&run| Some((run, *own_checks(run).get(index)?))).collect();
    let held = own.iter().filter(|(_, check)| check.verdict.outcome.is_pass()).count();
    let mut margins: Vec<_> =
        own.iter().filter_map(|&(run, it)| Some((it.verdict.margin?, run, it))).collect();
    margins.sort_by(|a, b| a.0.total_cmp(&b.0));
    let unmeasured = runs.len() - margins.len();
    html! {
        tr {
            td { (index + 1) ". " (check.step) }
            td.tight.alarm[held < runs.len()] { (held) " of " (runs.len()) }
            @if let (Some(worst), Some(best)) = (margins.first(), margins.last()) {
                td.tight { (strip(&margins)) @if unmeasured > 0 { small { (unmeasured) " with no margin" } } }
                td.worst { (margin(&worst.2.verdict)) small { (recording(worst.1)) } }
                td.tight { (margin(&margins[(margins.len() - 1) / 2].2.verdict)) }
                td.tight { (margin(&best.2.verdict)) }
            } @else {
                td.about colspan="4" { "no margin" }
            }
        }
    }
}

/// Takes one or more margins, in order.
fn strip(margins: &[(f64, Run, &CheckResult)]) -> Markup {
    let (lowest, highest) = (margins[0].0.min(0.0), margins[margins.len() - 1].0.max(0.0));
    let x = |margin: f64| {
        let share = (margin - lowest) / (highest - lowest).max(f64::MIN_POSITIVE);
        format!("{:.1}", STRIP_EDGE + share * (STRIP_WIDTH - 2.0 * STRIP_EDGE))
    };
    html! {
        svg.strip width=(STRIP_WIDTH) height="18" {
            line.axis x1="0" x2=(STRIP_WIDTH) y1="9" y2="9" {}
            line x1=(x(0.0)) x2=(x(0.0)) y1="0" y2="18" {}
            // The worst lies on top.
            @for (value, (scenario, member), check) in margins.iter().rev() {
                a href={ "#" (anchor(scenario)) } {
                    circle class=(class(check.verdict.outcome)) cx=(x(*value)) cy="9" r="4.5" {
                        title { (member.recording) ": " (margin(&check.verdict)) }
                    }
                }
            }
        }
    }
}

fn each(runs: &[Run], checks: usize) -> Markup {
    let numbers: Vec<String> = (1..=checks).map(|number| format!("Check {number}")).collect();
    let headings: Vec<&str> =
        ["Recording", "Outcome"].into_iter().chain(numbers.iter().map(String::as_str)).collect();
    let rows = html! {
        @for &run in runs {
            tr {
                td { (recording(run)) }
                td.tight { (badge(run.0.outcome)) }
                @for CheckResult { verdict, .. } in own_checks(run) {
                    td.tight.alarm[!verdict.outcome.is_pass()] {
                        @if verdict.margin.is_some() { (margin(verdict)) } @else { (verdict.outcome.name()) }
                    }
                }
            }
        }
    };
    table(&headings, rows)
}
