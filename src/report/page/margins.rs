//! The passes that a reviewer should worry about.

use std::collections::BTreeSet;

use maud::{Markup, html};

use super::parts::{link, margin, moment, table};
use super::{Page, Plots};
use crate::report::plots::Subject;
use crate::results::{CheckResult, ScenarioResult};
use crate::terminal::counted;

const TIGHTEST: usize = 10;

/// A check that held.
struct Held<'a> {
    scenario: &'a ScenarioResult,
    check: &'a CheckResult,
    subject: Subject,
    room: f64,
}

fn room(check: &CheckResult) -> Option<f64> {
    check.verdict.relative_margin.filter(|_| check.verdict.outcome.is_pass())
}

/// The check of `scenario` that held with the least room.
pub fn tightest(scenario: &ScenarioResult) -> Option<&CheckResult> {
    let held = scenario.checks.iter().filter_map(|check| Some((check, room(check)?)));
    held.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(check, _)| check)
}

/// The least room first.
fn all_held<'a>(page: &Page<'a>) -> Vec<Held<'a>> {
    let mut all = Vec::new();
    for (scenario, plots) in page.results.scenarios.iter().zip(page.plots) {
        let subjects = match plots {
            Plots::Drawn { subjects, .. } => &subjects[..],
            Plots::None | Plots::Unreadable(_) => &[],
        };
        all.extend(scenario.checks_and_near_rules().enumerate().filter_map(|(at, check)| {
            let subject = subjects.get(at).copied().unwrap_or(Subject::Device);
            Some(Held { scenario, check, subject, room: room(check)? })
        }));
    }
    all.sort_by(|a, b| a.room.total_cmp(&b.room));
    all
}

pub fn margins(page: &Page) -> Option<Markup> {
    let all = all_held(page);
    let of = |subject| all.iter().filter(move |it| it.subject == subject);
    let mut seen = BTreeSet::new();
    let shown = of(Subject::Wearer).chain(of(Subject::Device));
    let shown = shown.filter(|it| seen.insert((it.check.about(), &it.check.verdict.unit)));
    let shown: Vec<_> = shown.take(TIGHTEST).collect();
    let clamped: BTreeSet<_> = of(Subject::Clamp).map(|it| it.check.about()).collect();
    let rows = html! {
        @for Held { scenario, check, room, .. } in &shown {
            @let percent = format!("{:.1}", room * 100.0);
            tr {
                td.tight { span.room { i style={ "width:" (percent) "%" } {} } (percent) " %" }
                td.tight { (margin(&check.verdict)) }
                td.tight { (moment(&check.verdict)) }
                td { (check.step) }
                td.subject { (link(scenario)) }
            }
        }
    };
    (shown.len() + clamped.len() > 0).then(|| {
        html! {
            p.about {
                "For each signal, the check or rule that held with the least room; the wearer's come first. "
                "Room is the margin as a share of its limit's scale, so that units compare."
                @if !clamped.is_empty() {
                    " Left out: " (counted(of(Subject::Clamp).count(), "check"))
                    " where the firmware held an output at a limit of its own ("
                    (Vec::from_iter(clamped).join(", ")) ")."
                }
            }
            @if !shown.is_empty() { (table(&["Room", "Margin", "At", "Check", "Scenario"], rows)) }
        }
    })
}
