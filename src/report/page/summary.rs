//! The sections that sum up the scenarios.

use maud::{Markup, html};

use super::parts::{badge, fields, link, list, margin, table};
use super::{Page, Plots};
use crate::report::histogram::Histograms;
use crate::results::{CheckResult, Outcome, Results, ScenarioResult, Timing};
use crate::words::units::show;

pub fn failures(page: &Page) -> Option<Markup> {
    let mut failures: Vec<_> =
        page.results.scenarios.iter().filter(|it| !it.outcome.is_pass()).collect();
    failures.sort_by_key(|it| Outcome::ALL.iter().position(|outcome| *outcome == it.outcome));
    let waivers = || page.extras.gate.iter().flat_map(|gate| &gate.waivers);
    let is_waived = |id: &str| waivers().any(|it| it.scenario == id && it.fault.is_none());
    // Scenarios that ended alike before any check, as when the firmware never answered, share a row.
    let alike = failures.chunk_by(|a, b| {
        (a.outcome, &a.reasons) == (b.outcome, &b.reasons) && a.checks.len() + b.checks.len() == 0
    });
    let rows = html! {
        @for scenarios in alike {
            @let first = scenarios[0];
            tr {
                td.tight { (badge(first.outcome)) }
                td.subject {
                    (link(first))
                    @if is_waived(&first.id) { " " span.tag { "waived" } }
                    @match scenarios.len() {
                        1 => small { (first.file) ":" (first.line) },
                        count => small { "and " (count - 1) " more" },
                    }
                }
                td { (list("reasons", &first.reasons)) (broken_checks(first)) (list("notes", &first.pins.flaws)) }
            }
        }
    };
    (!failures.is_empty()).then(|| table(&["Outcome", "Scenario", "What happened"], rows))
}

fn broken_checks(scenario: &ScenarioResult) -> Markup {
    // The reasons say why the other checks had nothing to look at.
    let is_news = |check: &&CheckResult| match check.verdict.outcome {
        Outcome::Passed => false,
        Outcome::NotExercised => scenario.reasons.is_empty(),
        Outcome::Failed | Outcome::Error => true,
    };
    html! {
        @for CheckResult { step, verdict, .. } in scenario.checks.iter().filter(is_news) {
            p {
                (step)
                small { (verdict.detail) @if verdict.margin.is_some() { "; margin " (margin(verdict)) } }
            }
        }
    }
}

pub fn timing(page: &Page) -> Option<Markup> {
    let timed = || page.results.scenarios.iter().filter_map(|it| Some((it, it.timing?)));
    let (slowest, _) = timed().max_by(|a, b| a.1.worst_tick_us.total_cmp(&b.1.worst_tick_us))?;
    let of_run = page.plots.iter().filter_map(|plots| match plots {
        Plots::Drawn { of_run, .. } => Some(of_run),
        Plots::None | Plots::Unreadable(_) => None,
    });
    Some(html! {
        p.about {
            "The slowest tick came in " (link(slowest)) ". "
            "The histograms count every tick of every stored trace, on a logarithmic scale."
        }
        (timing_figures(&timed().map(|(_, timing)| timing).collect::<Vec<_>>()))
        (Histograms::sum(of_run).figures())
    })
}

pub fn timing_figures(timings: &[Timing]) -> Markup {
    let worst = |of: fn(&Timing) -> Option<f32>| {
        timings.iter().filter_map(of).reduce(f32::max).map(|it| show(it.into(), "us"))
    };
    let overruns = timings.iter().filter_map(|it| it.overruns).reduce(u32::saturating_add);
    fields([
        ("Worst tick", worst(|it| Some(it.worst_tick_us))),
        ("Worst jitter", worst(|it| it.worst_jitter_us)),
        ("Overruns", overruns.map(|count| count.to_string())),
    ])
}

pub fn left_out(results: &Results) -> Option<Markup> {
    let rows = html! {
        @for scenario in &results.left_out {
            tr {
                td.subject { (scenario.name) small { (scenario.file) } }
                td { (scenario.requirements.join(", ")) }
                td { (scenario.reason) }
            }
        }
    };
    (!results.left_out.is_empty()).then(|| table(&["Scenario", "Requirements", "Why"], rows))
}
