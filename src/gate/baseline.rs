//! `--baseline`: what changed and what got worse since an earlier bundle. It informs, and never decides.

use std::collections::BTreeMap;
use std::path::Path;

use gaitrig_text::Problem;
use minisign::PublicKey;

use super::Bundle;
use super::changes::{Tested, changes};
use crate::report::{self, Regression};
use crate::results::{CheckResult, Outcome, ScenarioResult, Timing};
use crate::words::units::show;

pub struct Baseline {
    name: String,
    tested: Tested,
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
        Ok(Self { name, tested: Tested::by(&bundle).map_err(|problem| vec![problem])? })
    }

    pub fn compare(&self, tested: &Tested) -> report::Baseline {
        let by_id: BTreeMap<_, _> =
            tested.results.scenarios.iter().map(|it| (&it.id, it)).collect();
        let mut regressions = Vec::new();
        for before in &self.tested.results.scenarios {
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
        report::Baseline {
            name: self.name.clone(),
            regressions,
            changes: changes(&self.tested, tested),
        }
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
    changes.extend(before.timing.zip(now.timing).iter().flat_map(|(was, is)| slower(was, is)));
    changes
}

fn slower(before: &Timing, now: &Timing) -> Vec<[String; 3]> {
    let change = |(what, figure, unit, more_is_worse): Figure| {
        let (was, is) = figure(before).zip(figure(now))?;
        let is_worse = if more_is_worse { is > was } else { is < was };
        is_worse.then(|| [what.to_owned(), show(was, unit), show(is, unit)])
    };
    FIGURES.into_iter().filter_map(change).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_timing_that_got_worse_is_listed() {
        let good = Timing {
            worst_tick_us: 30.0,
            shortest_period_us: Some(999.0),
            longest_period_us: Some(1001.0),
            worst_jitter_us: None,
            overruns: Some(0),
            stack_bytes: Some(4000),
        };
        let bad = Timing {
            worst_tick_us: 31.5,
            shortest_period_us: Some(990.0),
            worst_jitter_us: Some(10.0),
            overruns: Some(2),
            ..good
        };
        let expected = [
            ["worst tick time", "30 us", "31.5 us"],
            ["shortest tick period", "999 us", "990 us"],
            ["overruns", "0", "2"],
        ];
        assert_eq!(slower(&good, &bad), expected);
        assert!(slower(&bad, &good).is_empty());
    }
}
