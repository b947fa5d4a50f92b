//! Every scenario with its steps and margins, and the filters over them.

use std::collections::BTreeSet;
use std::io::{self, Write};

use gaitrig_trace::seconds;
use maud::{Markup, PreEscaped, html};

use super::margins::tightest;
use super::parts::{anchor, badge, class, fields, list, margin, moment};
use super::summary::timing_figures;
use super::{Page, Plots, wearing};
use crate::results::{CheckResult, Outcome, Results, ScenarioResult};
use crate::terminal::counted;

/// So many of those that did not pass are open at first, and so are printed with their plots.
const OPEN_FAILURES: usize = 20;

/// One scenario at a time, so that the page is never whole in memory.
pub fn write(page: &Page, out: &mut impl Write) -> io::Result<()> {
    let scenarios = &page.results.scenarios;
    writeln!(out, "<section id=\"scenarios\"><h2>Scenarios</h2>{}", filters(page.results).0)?;
    let (mut plots, mut failures) = (page.plots.iter(), 0);
    for feature in scenarios.chunk_by(|a, b| a.file == b.file) {
        let heading = html! { h3 { (feature[0].feature) " " small { (feature[0].file) } } };
        writeln!(out, "<div class=\"feature\">{}", heading.0)?;
        for (result, plots) in feature.iter().zip(&mut plots) {
            failures += usize::from(!result.outcome.is_pass());
            let is_open =
                !result.outcome.is_pass() && failures <= OPEN_FAILURES || scenarios.len() == 1;
            writeln!(out, "{}", scenario(result, plots, is_open).0)?;
        }
        writeln!(out, "</div>")?;
    }
    writeln!(out, "</section>")
}

/// Hidden until the script that works them runs.
fn filters(results: &Results) -> Markup {
    let is_requirement = |tag: &String, scenario: &ScenarioResult| {
        scenario.requirements.iter().any(|id| id.eq_ignore_ascii_case(tag))
    };
    let tags: BTreeSet<&String> = (results.scenarios.iter())
        .flat_map(|it| it.tags.iter().filter(move |tag| !is_requirement(tag, it)))
        .collect();
    html! {
        #filters hidden {
            label {
                "Outcome"
                select name="outcome" {
                    option value="" { "any" }
                    option value="not-passed" { "not passed" }
                    @for outcome in Outcome::ALL { option value=(class(outcome)) { (outcome.name()) } }
                }
            }
            label {
                "Tag"
                select name="tag" {
                    option value="" { "any" }
                    @for tag in tags { option value=(tag) { "@" (tag) } }
                }
            }
            label {
                "Requirement"
                select name="requirement" {
                    option value="" { "any" }
                    @for it in &results.requirements.requirements { option value=(it.id) { (it.id) } }
                }
            }
            label { "Words" input type="search" name="words" placeholder="in a name or a step"; }
            button type="button" name="open" { "Open all" }
            button type="button" name="close" { "Close all" }
        }
        p #shown aria-live="polite" {}
    }
}

fn scenario(result: &ScenarioResult, plots: &Plots, is_open: bool) -> Markup {
    let joined = |lines: &[String]| (!lines.is_empty()).then(|| lines.join(", "));
    let broken = result.checks.iter().find(|check| check.verdict.outcome == Outcome::Failed);
    let telling = broken.or(tightest(result).filter(|_| result.outcome.is_pass()));
    html! {
        details.scenario id=(anchor(result)) open[is_open] data-outcome=(class(result.outcome))
            data-tags=(result.tags.join(" ")) data-requirements=(result.requirements.join(" ")) {
            summary {
                (badge(result.outcome))
                span.name { (result.name) }
                span.tags { @for tag in &result.tags { span.tag { "@" (tag) } } }
                span.margin { @if let Some(check) = telling { (margin(&check.verdict)) } }
            }
            .body {
                .text {
                    (list("reasons alarm", &result.reasons))
                    (list("steps", &result.steps))
                    ol.checks { @for it in &result.checks { (check(it)) } }
                    (points(result))
                    (list("notes", &result.notes))
                    (list(if result.outcome.is_pass() { "notes" } else { "reasons" }, &result.pins.flaws))
                    @if !result.outcome.is_pass() { (list("notes", &result.pins.settings)) }
                    @if !result.pins.uart_log.is_empty() {
                        details { summary { "UART log" } pre { (result.pins.uart_log.join("\n")) } }
                    }
                    @if let Some(timing) = result.timing { (timing_figures(&[timing])) }
                    (fields([
                        ("Wearer", result.wearing.map(wearing::line)),
                        ("Derived", joined(&result.derived)),
                        ("Source", Some(format!("{}:{}", result.file, result.line))),
                        ("Length", (result.ticks > 0).then(|| format!("{} s", seconds(result.ticks)))),
                        ("Trace", result.trace.clone()),
                        ("Hash", result.trace_hash.clone()),
                    ]))
                }
                .figures {
                    @match plots {
                        Plots::None => p.about { "There is no trace of this scenario." },
                        Plots::Unreadable(why) => p.alarm { "No plots. " (why) },
                        Plots::Drawn { sheet, own, .. } => {
                            script type="application/json" { (PreEscaped(sheet)) }
                            .plots { noscript { p.about { "The plots need JavaScript." } } }
                            (own.figures())
                        },
                    }
                }
            }
        }
    }
}

fn check(CheckResult { step, verdict, .. }: &CheckResult) -> Markup {
    html! {
        li class=(class(verdict.outcome)) {
            (step)
            small {
                b { (verdict.outcome.name()) }
                @if verdict.margin.is_some() {
                    ", margin " b { (margin(verdict)) }
                    @if !verdict.detail.contains(&moment(verdict)) { " at " (moment(verdict)) }
                }
                @if !verdict.detail.is_empty() { ": " (verdict.detail) }
            }
        }
    }
}

fn points(result: &ScenarioResult) -> Markup {
    let passed = result.points.iter().filter(|point| point.outcome.is_pass()).count();
    html! {
        @if !result.points.is_empty() {
            details.points {
                summary {
                    (counted(result.points.len(), "point")) " of its ranges tried, "
                    (passed) " passed; the worst is shown"
                }
                ul { @for it in &result.points { li { (badge(it.outcome)) " " (it.values.join(", ")) } } }
            }
        }
    }
}
