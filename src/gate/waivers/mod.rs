//! The known anomalies with which an image may ship all the same, and how far each waiver reaches.

mod file;

use gaitrig_text::{Problem, closest};
use jiff::civil::Date;

pub use file::{WAIVERS_FILE, Waiver, load};

use super::anomalies::Anomalies;
use crate::feature::Dialect;
use crate::project::{FEATURES, Project};
use crate::report;
use crate::results::{CheckResult, Outcome, PointResult, Results, RuleResult, ScenarioResult};
use crate::words::units::{convert, show};

/// A project's waivers, each with the scenario that it names.
pub struct Waivers<'a>(Vec<Bound<'a>>);

struct Bound<'a> {
    waiver: &'a Waiver,
    /// The scenario's id; or what the waiver says, if that names no one scenario.
    id: String,
    /// Why it holds for no run at all.
    fault: Option<String>,
}

impl<'a> Waivers<'a> {
    pub fn bind(waivers: &'a [Waiver], results: &Results, today: Date) -> Self {
        let mut bound: Vec<Bound> = Vec::new();
        for waiver in waivers {
            let is_named = |it: &&ScenarioResult| [&it.id, &it.name].contains(&&waiver.scenario);
            let named: Vec<&ScenarioResult> = results.scenarios.iter().filter(is_named).collect();
            let fault = match named[..] {
                [] => Some("matches no scenario".to_owned()),
                [_, _, ..] => {
                    let ids: Vec<&str> = named.iter().map(|it| it.id.as_str()).collect();
                    Some(format!("matches several scenarios; name one of {}", ids.join(", ")))
                }
                [_] if waiver.expiry < today => Some(format!("expired on {}", waiver.expiry)),
                [only] if bound.iter().any(|it| it.id == only.id && it.waiver.overlaps(waiver)) => {
                    Some("covers what an earlier waiver covers".to_owned())
                }
                [only] => waiver.unknown_check(only, &results.rules),
            };
            let id = if let [only] = named[..] { &only.id } else { &waiver.scenario };
            bound.push(Bound { waiver, id: id.clone(), fault });
        }
        Self(bound)
    }

    /// `None` if waivers cover all that went wrong in this run of a scenario. Else what they leave
    /// out, which is empty where the scenario has no waiver.
    pub fn uncovered(&self, id: &str, run: &PointResult) -> Option<String> {
        let own = self.0.iter().filter(|it| it.id == id && it.fault.is_none());
        let own: Vec<&Waiver> = own.map(|it| it.waiver).collect();
        if own.is_empty() {
            return Some(String::new());
        }
        if run.crashed {
            return Some(format!(
                "no waiver covers a crash, a hang or a reset: {}",
                run.reasons.join("; ")
            ));
        }
        if own.iter().any(|waiver| waiver.check.is_none()) {
            let rule = run.broken.iter().find_map(|check| check.rule.as_ref())?;
            return Some(format!(
                "it breaks the rule \"{}\", which only a waiver of that check covers",
                rule.name
            ));
        }
        if !run.reasons.is_empty() || run.broken.is_empty() {
            return Some(format!("no waiver covers it: {}", run.reasons.join("; ")));
        }
        run.broken.iter().find_map(|check| match own.iter().find(|it| it.names(&check.step)) {
            Some(waiver) => Some(format!("`{}` {}", check.step, waiver.excess(check)?)),
            None => Some(format!("no waiver names `{}`", check.step)),
        })
    }

    /// Each waiver, with its fault if it does not hold.
    pub fn judged(&self, anomalies: &Anomalies) -> Vec<report::Waiver> {
        let judge = |Bound { waiver, id, fault }: &Bound| report::Waiver {
            scenario: id.clone(),
            covers: waiver.reach(),
            reason: waiver.reason.clone(),
            owner: waiver.owner.clone(),
            expires: waiver.expiry.to_string(),
            fault: fault.clone().or_else(|| waiver.misfit(anomalies.of(id))),
        };
        self.0.iter().map(judge).collect()
    }

    /// A warning for each that would also cover something much worse than what it was written for.
    pub fn too_wide(&self, anomalies: &Anomalies, project: &Project) -> Vec<Problem> {
        let warning = |Bound { waiver, id, .. }: &Bound| {
            let broken = anomalies.of(id).iter().flat_map(|run| &run.broken);
            let margin = |check: &CheckResult| check.verdict.margin.unwrap_or(f64::INFINITY);
            let worst = broken
                .filter(|it| waiver.names(&it.step))
                .min_by(|a, b| margin(a).total_cmp(&margin(b)));
            waiver.too_wide(worst, project)
        };
        self.0.iter().filter(|it| it.fault.is_none()).filter_map(warning).collect()
    }
}

impl Waiver {
    /// `seen` is the worst that it has to cover, if that is known.
    pub fn too_wide(&self, seen: Option<&CheckResult>, project: &Project) -> Option<Problem> {
        let seen_margin = seen.and_then(|it| Some((it.verdict.margin?, &it.verdict.unit)));
        let margin = seen_margin.map(|(margin, unit)| format!("{margin} {unit}").trim().to_owned());
        let margin_line = format!("`worst_margin = {:?}`", margin.as_deref().unwrap_or("…"));
        let check_line = format!("`check = {:?}`", seen.map_or("…", |it| &it.step));
        let (message, lines) = match (&self.check, &self.worst_margin) {
            (None, _) if seen.is_some() && margin.is_none() => ("names no check", check_line),
            (None, _) => {
                ("names no check and no worst margin", format!("{check_line} and {margin_line}"))
            }
            (Some(_), None) if margin.is_some() => ("names no worst margin", margin_line),
            _ => return None,
        };
        let warning = Problem::warning(format!(
            "the waiver of \"{}\" {message}, so it would cover a far worse failure too",
            self.scenario
        ));
        let file = project.root.join(FEATURES).join(WAIVERS_FILE);
        Some(warning.in_file(file).at_line(self.line).help(format!("add {lines}")))
    }

    /// Its `check` may keep the step's keyword.
    fn names(&self, step: &str) -> bool {
        let Some(check) = &self.check else { return true };
        let bare = Dialect::all().iter().filter_map(|it| Some(it.step(check)?.1));
        bare.chain([check.as_str()]).any(|it| folded(it) == folded(step))
    }

    fn overlaps(&self, other: &Self) -> bool {
        let names_that_of = |a: &Self, b: &Self| b.check.as_ref().is_none_or(|it| a.names(it));
        names_that_of(self, other) || names_that_of(other, self)
    }

    fn unknown_check(&self, scenario: &ScenarioResult, rules: &[RuleResult]) -> Option<String> {
        let of_rules = rules.iter().flat_map(|rule| &rule.checks).map(|check| check.step.as_str());
        let mut steps = scenario.checks.iter().map(|check| check.step.as_str()).chain(of_rules);
        let near = closest(self.check.as_ref()?, steps.clone());
        let near = near.map(|step| format!("; did you mean \"{step}\"?")).unwrap_or_default();
        (!steps.any(|step| self.names(step))).then(|| format!("names a check that it lacks{near}"))
    }

    /// How a check that it names went beyond it, if it did.
    fn excess(&self, CheckResult { verdict, .. }: &CheckResult) -> Option<String> {
        let (stated, unit) = self.worst_margin.as_ref()?;
        let Some(margin) = verdict.margin.filter(|_| verdict.outcome == Outcome::Failed) else {
            return Some(format!("has no margin to hold against its waiver's: {}", verdict.detail));
        };
        if verdict.is_open_ended {
            return Some(format!(
                "was still waiting when the run ended, so no margin bounds it: {}",
                verdict.detail
            ));
        }
        let (seen, allowed) = (show(margin, &verdict.unit), show(*stated, unit));
        match convert(*stated, unit, &verdict.unit) {
            Some(lowest) if margin >= lowest => None,
            Some(_) => Some(format!("has the margin {seen}, and its waiver ends at {allowed}")),
            None => Some(format!(
                "has the margin {seen}, and its waiver's {allowed} is of another kind"
            )),
        }
    }

    /// Why it is not for these runs of its scenario, which are all that did not pass.
    fn misfit(&self, runs: &[PointResult]) -> Option<String> {
        let named = || runs.iter().flat_map(|run| &run.broken).filter(|it| self.names(&it.step));
        let fault = if runs.is_empty() {
            "is for a scenario that passes"
        } else if runs.iter().any(|run| run.crashed) {
            "cannot cover a crash, a hang or a reset"
        } else if self.check.is_some() && named().next().is_none() {
            "is for a check that passes"
        } else if named().any(|check| self.excess(check).is_some()) {
            "is for less than was seen"
        } else {
            return None;
        };
        Some(fault.to_owned())
    }

    fn reach(&self) -> String {
        match (&self.check, &self.worst_margin) {
            (None, _) => "every check of its own, by any margin".to_owned(),
            (Some(check), None) => format!("`{check}`, by any margin"),
            (Some(check), Some((margin, unit))) => {
                format!("`{check}`, down to a margin of {}", show(*margin, unit))
            }
        }
    }
}

fn folded(step: &str) -> String {
    let words: Vec<&str> = step.trim_end_matches('.').split_whitespace().collect();
    words.join(" ").replace(['“', '”', '‘', '’', '\''], "\"").to_lowercase()
}
