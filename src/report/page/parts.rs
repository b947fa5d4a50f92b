//! Pieces that several sections use.

use maud::{Markup, html};

use crate::results::{Outcome, ScenarioResult};
use crate::verdict::Verdict;
use crate::words::units::show;

pub fn class(outcome: Outcome) -> String {
    outcome.name().replace(' ', "-")
}

pub fn badge(outcome: Outcome) -> Markup {
    html! { span class={ "badge " (class(outcome)) } { (outcome.name()) } }
}

/// A badge for something that was not shown, and is no outcome.
pub fn gap(text: &str) -> Markup {
    html! { span.badge.gap { (text) } }
}

pub fn anchor(scenario: &ScenarioResult) -> String {
    format!("s-{}", scenario.id)
}

pub fn link(scenario: &ScenarioResult) -> Markup {
    html! { a href={ "#" (anchor(scenario)) } { (scenario.name) } }
}

pub fn margin(verdict: &Verdict) -> String {
    verdict.margin.map(|margin| show(margin, &verdict.unit)).unwrap_or_default()
}

pub fn moment(verdict: &Verdict) -> String {
    verdict.at_s.map(|at_s| format!("{at_s} s")).unwrap_or_default()
}

pub fn table(headings: &[&str], rows: Markup) -> Markup {
    html! {
        table {
            thead { tr { @for heading in headings { th { (heading) } } } }
            tbody { (rows) }
        }
    }
}

/// Names and values, without those that have no value.
pub fn fields<'a>(all: impl IntoIterator<Item = (&'a str, Option<String>)>) -> Markup {
    html! {
        dl { @for (name, value) in all { @if let Some(value) = value { dt { (name) } dd { (value) } } } }
    }
}

pub fn list<'a>(class: &str, lines: impl IntoIterator<Item = &'a String>) -> Markup {
    let mut lines = lines.into_iter().peekable();
    html! { @if lines.peek().is_some() { ul class=(class) { @for line in lines { li { (line) } } } } }
}
