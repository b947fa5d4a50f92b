//! What the release gate adds.

use maud::{Markup, html};

use super::parts::{fields, list, table};
use super::{Page, explored};
use crate::report::{Gate, Regression};

/// Waivers and findings, which stand right under the verdict.
pub fn findings(page: &Page) -> Markup {
    let Some(gate) = &page.extras.gate else { return html! {} };
    let waivers = html! {
        @for waiver in &gate.waivers {
            tr {
                td.subject { (page.link_to(&waiver.scenario)) }
                td { (waiver.covers) }
                td {
                    (waiver.reason)
                    @if let Some(fault) = &waiver.fault { p.alarm { "Does not hold: " (fault) } }
                }
                td { (waiver.owner) }
                td.tight { (waiver.expires) }
            }
        }
    };
    html! {
        @if !gate.waivers.is_empty() {
            section.callout.not-exercised #waivers {
                h2 { "Waivers" }
                (table(&["Scenario", "Covers", "Reason", "Owner", "Expires"], waivers))
            }
        }
        @if !gate.findings.is_empty() {
            section.callout.failed #findings { h2 { "Findings" } (list("findings", &gate.findings)) }
        }
    }
}

pub fn baseline(page: &Page) -> Option<Markup> {
    let baseline = page.extras.gate.as_ref()?.baseline.as_ref()?;
    let rows = |list: &[Regression]| {
        html! {
            @for it in list {
                tr {
                    td.subject { (page.link_to(&it.scenario)) }
                    td { (it.what) }
                    td { (it.before) }
                    td { (it.now) }
                }
            }
        }
    };
    Some(html! {
        p.about { "Since " (baseline.name) ": " (baseline.gist()) "." }
        @if !baseline.changes.is_empty() {
            (table(&["Changed", "What", "Before", "Now"], rows(&baseline.changes)))
        }
        @if !baseline.regressions.is_empty() {
            (table(&["Got worse", "What", "Before", "Now"], rows(&baseline.regressions)))
        }
    })
}

pub fn record(page: &Page) -> Option<Markup> {
    let Gate { record, exploration, .. } = page.extras.gate.as_ref()?;
    let all = record.iter().map(|(name, value)| (name.as_str(), Some(value.clone())));
    (!record.is_empty()).then(|| {
        html! {
            (fields(all))
            @if let Some(it) = exploration { h3 #exploring { "Exploring" } (explored::summary(it)) }
        }
    })
}

pub fn self_check(page: &Page) -> Option<Markup> {
    let checks = &page.extras.gate.as_ref()?.self_check;
    let rows = html! {
        @for check in checks {
            tr {
                td { (check.name) }
                td.tight { (check.expected.name()) }
                td.tight { (check.outcome.name()) }
                td.tight {
                    @if check.outcome == check.expected {
                        span.badge.passed { "as expected" }
                    } @else {
                        span.badge.failed { "wrong" }
                    }
                }
            }
        }
    };
    (!checks.is_empty()).then(|| {
        html! {
            p.about { "Scenarios whose outcome is known beforehand show that the rig can fail firmware." }
            (table(&["Scenario", "Must be", "Was", "Result"], rows))
        }
    })
}
