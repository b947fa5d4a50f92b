//! From hazard to requirement to scenario to outcome, with every gap in that chain.

use maud::{Markup, html};

use super::parts::{badge, gap, link};
use crate::feature::Selection;
use crate::project::Requirement;
use crate::results::{LeftOut, Outcome, Results, RuleResult, ScenarioResult, Scope};
use crate::terminal::counted;

/// More passing scenarios than this are folded.
const UNFOLDED: usize = 2;

/// The scenarios that bear on one requirement, or on none.
struct Evidence<'a> {
    ran: Vec<&'a ScenarioResult>,
    rules: Vec<&'a RuleResult>,
    left_out: Vec<&'a LeftOut>,
    /// Whether a path, a filter or a shard may have kept others from the results.
    is_partial: bool,
}

pub fn matrix(results: &Results) -> Markup {
    let (hazards, requirements) =
        (&results.requirements.hazards, &results.requirements.requirements);
    if hazards.is_empty() && requirements.is_empty() {
        return html! { p.about { "None: the project has none in features/requirements.toml." } };
    }
    let row_of = |requirement: &Requirement| {
        let evidence = Evidence::of(results, |ids| ids.contains(&requirement.id));
        evidence.row(html! { b { (requirement.id) } " " (requirement.text) })
    };
    let unlinked: Vec<_> = requirements.iter().filter(|it| it.hazards.is_empty()).collect();
    let untagged = Evidence::of(results, <[String]>::is_empty);
    html! {
        table.matrix {
            thead { tr { th { "Hazard and requirement" } th { "Scenarios" } th { "Outcome" } } }
            @for hazard in hazards {
                @let guards: Vec<_> =
                    requirements.iter().filter(|it| it.hazards.contains(&hazard.id)).collect();
                @let evidence =
                    guards.iter().map(|guard| Evidence::of(results, |ids| ids.contains(&guard.id)));
                tbody {
                    tr.hazard {
                        th colspan="2" { b { (hazard.id) } " " (hazard.text) }
                        td.tight {
                            @if guards.is_empty() { (gap("no requirement")) }
                            @else { (standing(&evidence.collect::<Vec<_>>())) }
                        }
                    }
                    @for requirement in &guards { (row_of(requirement)) }
                }
            }
            @if !unlinked.is_empty() || !untagged.is_empty() {
                tbody {
                    tr.hazard { th colspan="3" { "Linked to no hazard" } }
                    @for requirement in unlinked { (row_of(requirement)) }
                    @if !untagged.is_empty() { (untagged.row(html! { "Scenarios that name no requirement" })) }
                }
            }
        }
    }
}

/// Passed only if each of `all` has scenarios, and every one of them ran and passed.
fn standing(all: &[Evidence]) -> Markup {
    let of_rules = all.iter().flat_map(|it| &it.rules).map(|rule| rule.outcome);
    let worst =
        all.iter().flat_map(|it| &it.ran).map(|scenario| scenario.outcome).chain(of_rules).max();
    let has_gap = |it: &Evidence| {
        it.ran.is_empty() && it.rules.is_empty() || !it.left_out.is_empty() || it.is_partial
    };
    let is_blind = |it: &Evidence| {
        it.ran.iter().all(|it| it.tests_device == Some(false))
            && !it.rules.iter().any(|it| it.tests_device)
    };
    match worst {
        Some(Outcome::Passed) if all.iter().any(has_gap) => gap("partly shown"),
        Some(Outcome::Passed) if all.iter().any(is_blind) => gap("no check on the device"),
        Some(outcome) => badge(outcome),
        None if all.iter().any(|it| it.is_partial) => gap("not run"),
        None if all.iter().all(Evidence::is_empty) => gap("no scenario"),
        None => gap("left out"),
    }
}

impl<'a> Evidence<'a> {
    /// `fits` is given the requirements that a scenario names.
    fn of(results: &'a Results, fits: impl Fn(&[String]) -> bool) -> Self {
        let Scope { selection, shard, is_whole_project, .. } = &results.scope;
        Self {
            is_partial: *selection != Selection::default() || shard.is_some() || !is_whole_project,
            ran: results.scenarios.iter().filter(|it| fits(&it.requirements)).collect(),
            rules: results
                .rules
                .iter()
                .filter(|it| {
                    fits(&it.requirements) && results.left_out.iter().all(|other| other.id != it.id)
                })
                .collect(),
            left_out: results.left_out.iter().filter(|it| fits(&it.requirements)).collect(),
        }
    }

    fn is_empty(&self) -> bool {
        self.ran.is_empty() && self.rules.is_empty() && self.left_out.is_empty()
    }

    fn row(&self, subject: Markup) -> Markup {
        let (passed, others): (Vec<&ScenarioResult>, Vec<_>) =
            self.ran.iter().partition(|it| it.outcome.is_pass());
        let items = |scenarios: &[&ScenarioResult]| {
            html! { @for it in scenarios { li { (badge(it.outcome)) " " (link(it)) } } }
        };
        html! {
            tr {
                td.requirement { (subject) }
                td.wide {
                    ul {
                        @for it in &self.rules { li { (badge(it.outcome)) " rule: " a href={ "#r-" (it.id) } { (it.name) } @if !it.exceptions.is_empty() { " " (gap(&counted(it.exceptions.len(), "exception"))) } } }
                        (items(&others))
                        @for it in &self.left_out { li { (gap("left out")) " " (it.name) } }
                        @if passed.len() <= UNFOLDED { (items(&passed)) }
                    }
                    @if passed.len() > UNFOLDED {
                        details {
                            summary { (counted(passed.len(), "scenario")) " passed" }
                            ul { (items(&passed)) }
                        }
                    }
                }
                td.tight { (standing(std::slice::from_ref(self))) }
            }
        }
    }
}
