//! The top of the page: the verdict, what it is about, and what limits it.

use std::collections::BTreeSet;

use gaitrig_trace::TICKS_PER_S;
use maud::{Markup, html};

use super::parts::{class, fields, list};
use super::{Page, Plots, gate, sabotage, wearing};
use crate::project::TargetName;
use crate::results::{Outcome, Results};
use crate::terminal::counted;

/// The words that lead the page, and the outcome whose look they have.
pub fn headline(page: &Page) -> (String, Outcome) {
    let Page { results, extras, .. } = page;
    if !results.complete {
        return ("Not finished".to_owned(), Outcome::Error);
    }
    if let Some(gate) = &extras.gate {
        return match (gate.passed, gate.waivers.len()) {
            (false, _) => ("Gate failed".to_owned(), Outcome::Failed),
            (true, 0) => ("Gate passed".to_owned(), Outcome::Passed),
            (true, count) => {
                (format!("Gate passed with {}", counted(count, "waiver")), Outcome::NotExercised)
            }
        };
    }
    // Results may come from a file, whose own outcome must not outvote its scenarios'.
    match results.outcome.max(Outcome::worst(results.scenarios.iter().map(|it| it.outcome))) {
        Outcome::Passed if !extras.sabotages.is_empty() => sabotage::headline(&extras.sabotages),
        outcome => {
            let name = outcome.name();
            (name[..1].to_uppercase() + &name[1..], outcome)
        }
    }
}

pub fn header(page: &Page) -> Markup {
    let results = page.results;
    let (headline, look) = headline(page);
    let counts = Outcome::ALL.map(|outcome| (outcome, results.count(outcome)));
    let counts: Vec<_> = counts.into_iter().filter(|(_, count)| *count > 0).collect();
    let told: Vec<_> = counts.iter().map(|(it, count)| format!("{count} {}", it.name())).collect();
    html! {
        header class=(class(look)) {
            p.kind { "gaitrig test report" }
            h1 { (headline) }
            p.counts {
                (counted(results.scenarios.len(), "scenario")) " on " (results.target) ": "
                (told.join(", "))
                @if !results.left_out.is_empty() { "; " (results.left_out.len()) " more left out" }
            }
            (wearing::summary(&results.scenarios))
            .shares aria-hidden="true" {
                @for (outcome, count) in counts {
                    i class=(class(outcome)) style={ "flex-grow:" (count) } {}
                }
            }
        }
        (gate::findings(page))
        .identity {
            div { h2 { "Firmware" } (firmware(results)) }
            div { h2 { "Run" } (run(results)) }
        }
        (list("caveats", &caveats(page)))
    }
}

fn firmware(results: &Results) -> Markup {
    let firmware = &results.firmware;
    let name = if firmware.name.is_empty() { "unknown: it never answered" } else { &firmware.name };
    let bytes = |count: Option<u32>| count.map(|count| format!("{count} bytes"));
    let stack_bytes = results.scenarios.iter().filter_map(|it| it.timing?.stack_bytes).max();
    fields([
        ("Name", Some(name.to_owned())),
        ("Build", firmware.build_id.clone()),
        ("File", firmware.file.clone()),
        ("SHA-256", firmware.sha256.clone()),
        ("Clock", firmware.clock_hz.map(|hz| format!("{} MHz", f64::from(hz) / 1e6))),
        ("Flash", bytes(firmware.flash_bytes)),
        ("RAM", bytes(firmware.ram_bytes)),
        ("Stack", bytes(stack_bytes)),
    ])
}

fn run(results: &Results) -> Markup {
    let Results { scope, scenarios, .. } = results;
    let target = match results.target {
        TargetName::Sim => "the reference firmware, built into gaitrig",
        TargetName::Exec => "a program on the host",
        TargetName::Emu => "an emulated STM32F407",
        TargetName::Board => "the board that the rig file names",
    };
    let mode = if results.realtime { ", in real time" } else { "" };
    let ticks: u64 =
        scenarios.iter().map(|it| u64::from(it.ticks) * it.points.len().max(1) as u64).sum();
    let checks = counted(scenarios.iter().map(|it| it.checks.len()).sum(), "check");
    let some = |text: String| (!text.is_empty()).then_some(text);
    fields([
        ("Target", Some(format!("{}: {target}{mode}", results.target))),
        ("Device", some(results.devices.join(", "))),
        (
            "Tested",
            (!results.firmware.name.is_empty()
                && results.scenarios.iter().any(|it| it.wearing.is_some()))
            .then(|| results.firmware.interface().to_owned()),
        ),
        ("Features", some(scope.paths.join(", "))),
        ("Extent", Some(format!("{checks}, {} s simulated", ticks / u64::from(TICKS_PER_S)))),
        ("Seed", Some(results.seed.to_string())),
        ("Suite hash", some(scope.suite_hash.clone())),
    ])
}

/// All that a reader must know before trusting the verdict.
fn caveats(page: &Page) -> Vec<String> {
    let Results { scope, scenarios, left_out, caveats, .. } = page.results;
    let part = |how: String| format!("Only part of the suite ran: {how}.");
    let mut lines: Vec<String> = [
        scope.selection.tags.as_ref().map(|tags| part(format!("--tags {tags}"))),
        scope.selection.name.as_ref().map(|name| part(format!("--name {name}"))),
        scope.shard.map(|shard| part(format!("--shard {shard}"))),
    ]
    .into_iter()
    .flatten()
    .collect();
    for reason in left_out.iter().map(|it| &it.reason).collect::<BTreeSet<_>>() {
        let count = left_out.iter().filter(|it| it.reason == *reason).count();
        lines.push(format!("{} left out: {reason}.", counted(count, "scenario")));
    }
    let mut tell = |count: usize, what: &str| {
        lines.extend((count > 0).then(|| format!("{} {what}.", counted(count, "scenario"))));
    };
    tell(
        page.plots.iter().filter(|it| matches!(it, Plots::Unreadable(_))).count(),
        "with a trace file that is missing or damaged, and so with no plots",
    );
    tell(
        scenarios.iter().filter(|it| !it.derived.is_empty() || !it.notes.is_empty()).count(),
        "with a recording that was completed or repaired; each says how",
    );
    lines.extend(caveats.iter().cloned());
    lines
}
