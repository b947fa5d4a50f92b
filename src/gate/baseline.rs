//! `--baseline`: what got worse since an earlier bundle. It informs, and never decides.

use std::collections::BTreeMap;
use std::path::Path;

use gaitrig_text::Problem;
use minisign::PublicKey;

use super::Bundle;
use crate::language::units::show;
use crate::report::{self, Regression};
use crate::results::{CheckResult, Outcome, Results, ScenarioResult, Timing};

pub struct Baseline {
    name: String,
    results: Results,
}

/// A figure of a target's timing, its unit, and whether more of it is worse.
type Figure = (&'static str, fn(&Timing) -> Option<f64>, &'static str, bool);

const FIGURES: [Figure; 6] = [
    ("worst tick time", |it| Some(it.worst_tick_us.into()), "us", true),
    ("shortest tick period", |it| it.shortest_period_us.map(f64::from), "us", false),
    ("longest tick period", |it| it.longest_period_us.map(f64::from), "us", true),
    ("worst jitter", |it| it.worst_jitter_us.map(f64::from), "us", true),
    ("overruns", |it| it.overruns.map(f64::from), "", true),
    ("stack", |it| it.stack_bytes.map(f64::from), "bytes", true),
];

impl Baseline {
    /// The bundle must be intact. Its gate need not have passed.
    pub fn open(folder: &Path, key: &PublicKey) -> Result<Self, Vec<Problem>> {
        let help =
            "--baseline takes an intact bundle; if another key signed it, add --baseline-key";
        let bundle = Bundle::open(folder, key)
            .map_err(|problems| problems.into_iter().map(|it| it.help(help)).collect::<Vec<_>>())?;
        let summary = &bundle.manifest.summary;
        let name = format!(
            "the gate of {} on {}, firmware {:.12}",
            summary.date, summary.target, summary.firmware_sha256
        );
        Ok(Self { name, results: bundle.results().map_err(|problem| vec![problem])? })
    }

    pub fn compare(&self, results: &Results) -> report::Baseline {
        let by_id: BTreeMap<_, _> = results.scenarios.iter().map(|it| (&it.id, it)).collect();
        let mut regressions = Vec::new();
        for before in &self.results.scenarios {
            let changes = match by_id.get(&before.id) {
                Some(now) => worsened(before, now),
                None => vec![["the scenario", before.outcome.name(), "gone"].map(String::from)],
            };
            regressions.extend(changes.into_iter().map(|[what, before_text, now]| Regression {
                scenario: before.id.clone(),
                what,
                before: before_text,
                now,
            }));
        }
        report::Baseline { name: self.name.clone(), regressions }
    }
}

/// What, how it was, and how it is.
fn worsened(before: &ScenarioResult, now: &ScenarioResult) -> Vec<[String; 3]> {
    let mut changes = Vec::new();
    if now.outcome > before.outcome {
        changes.push(["outcome", before.outcome.name(), now.outcome.name()].map(String::from));
    }
    for CheckResult { step, verdict: was, .. } in &before.checks {
        let shown = |margin: Option<f64>, outcome: Outcome| match margin {
            Some(margin) => format!("margin {}", show(margin, &was.unit)),
            None => outcome.name().to_owned(),
        };
        let now = match now.checks.iter().find(|check| check.step == *step).map(|it| &it.verdict) {
            // A limit that was loosened must not hide the margin that it bought.
            None => "gone or reworded".to_owned(),
            Some(is)
                if is.outcome > was.outcome
                    || is.margin.zip(was.margin).is_some_and(|(is, was)| is < was) =>
            {
                shown(is.margin, is.outcome)
            }
            Some(_) => continue,
        };
        changes.push([step.clone(), shown(was.margin, was.outcome), now]);
    }
    for (what, figure, unit, more_is_worse) in FIGURES {
        let [was, is] = [before, now].map(|scenario| scenario.timing.as_ref().and_then(figure));
        if let Some((was, is)) =
            was.zip(is).filter(|(was, is)| if more_is_worse { is > was } else { is < was })
        {
            changes.push([what.to_owned(), show(was, unit), show(is, unit)]);
        }
    }
    changes
}
