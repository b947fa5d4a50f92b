//! Each rule, how often it was exercised, and where it is said not to hold.

use maud::{Markup, html};

use super::parts::{badge, gap, link, table};
use crate::results::{Outcome, RuleResult, ScenarioResult};

/// `scenarios` are those whose runs were counted, if they are scenarios of a suite.
pub fn rules(rules: &[RuleResult], scenarios: &[ScenarioResult]) -> Option<Markup> {
    let mut rules: Vec<&RuleResult> = rules.iter().collect();
    rules.sort_by_key(|rule| std::cmp::Reverse(rule.outcome));
    let exempt = |name: &'_ str| -> Vec<(&ScenarioResult, String)> {
        let all = scenarios
            .iter()
            .flat_map(|scenario| scenario.exemptions.iter().map(move |it| (scenario, it)));
        all.filter(|(_, it)| it.rule == name)
            .map(|(scenario, it)| (scenario, it.reason.clone()))
            .collect()
    };
    let rows = html! {
        @for rule in &rules {
            tr id={ "r-" (rule.id) } {
                td.tight { (badge(rule.outcome)) }
                td {
                    details open[rule.outcome != Outcome::Passed] {
                        summary { b { (rule.name) } @for id in &rule.requirements { " " span.tag { (id) } } }
                        @for check in &rule.checks {
                            small {
                                (check.step) " "
                                @if check.runs_exercised == 0 { (gap("no run")) } @else { "(" (check.runs_exercised) ")" }
                            }
                        }
                    }
                    @for it in &rule.exceptions { small { (gap("exception")) " not while " (it.conditions) ": " (it.reason) } }
                    @for (scenario, reason) in exempt(&rule.name) { small { (gap("exempt")) " " (link(scenario)) ": " (reason) } }
                }
                td.tight { (rule.runs_exercised) }
                td.tight { (rule.runs_broken) }
            }
        }
    };
    (!rules.is_empty()).then(|| {
        html! {
            p.about { "A rule is checked on every run. Open one for its checks, and the runs that exercised each." }
            (table(&["Outcome", "Rule", "Runs that exercised it", "Broke it"], rows))
        }
    })
}
