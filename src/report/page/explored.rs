//! What an exploration found and tried: a page of its own, and a section of the gate's.

use maud::{Markup, PreEscaped, html};

use super::parts::class;
use super::{STYLE, rules, tried};
use crate::results::{Exploration, Outcome};
use crate::terminal::counted;

pub fn page(exploration: &Exploration) -> Markup {
    let Exploration { outcome, target, firmware, seed, shard, .. } = exploration;
    let headline = match outcome {
        Outcome::Passed => "Nothing found".to_owned(),
        Outcome::NotExercised => "Not exercised".to_owned(),
        Outcome::Failed => counted(exploration.findings.len(), "failure") + " found",
        Outcome::Error => "Not finished".to_owned(),
    };
    html! {
        (maud::DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (headline) " · gaitrig report" }
                style { (PreEscaped(STYLE)) }
            }
            body {
                header class=(class(*outcome)) {
                    p.kind { "gaitrig exploration" }
                    h1 { (headline) }
                    p.counts { (firmware.name) " on " (target) ", seed " (seed) @if let Some(shard) = shard { ", shard " (shard) } }
                }
                section { (summary(exploration)) }
                section { h2 { "Rules" } (rules::rules(&exploration.rules, &[]).unwrap_or_default()) }
            }
        }
    }
}

pub fn summary(exploration: &Exploration) -> Markup {
    html! {
        p.about { (exploration.effort()) ". Exploring can find a failure; it cannot show that there is none." }
        @for finding in &exploration.findings {
            div.callout.failed {
                h2 { (finding.title()) }
                p { (finding.detail) }
                pre { (finding.feature) }
            }
        }
        h3 { "Events and states" }
        (tried::tried(&exploration.tried, &exploration.states, &exploration.events).unwrap_or_else(|| html! { p.about { "No event met a label." } }))
    }
}
