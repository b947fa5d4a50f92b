//! What the runs showed of each rule. A scenario keeps a mark for each check of each rule in each of
//! its runs, and the totals are worked out from those, so that shards add up.

use serde::{Deserialize, Serialize};

use super::Results;
use crate::verdict::Outcome;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RuleResult {
    pub id: String,
    pub feature: String,
    pub name: String,
    pub file: String,
    pub line: usize,
    pub tags: Vec<String>,
    pub requirements: Vec<String>,
    /// Whether one of its checks is about the firmware or the plant.
    pub tests_device: bool,
    pub checks: Vec<RuleCheck>,
    /// Its `But not while …` steps.
    pub exceptions: Vec<RuleException>,
    pub outcome: Outcome,
    /// The runs in which one of its checks had something to look at.
    pub runs_exercised: usize,
    pub runs_broken: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RuleCheck {
    pub step: String,
    pub runs_exercised: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RuleException {
    pub conditions: String,
    pub reason: String,
}

/// A rule that a scenario breaks on purpose.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Exemption {
    /// Its name.
    pub rule: String,
    pub reason: String,
}

/// Where a check that is not a scenario's own comes from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RulePlace {
    pub name: String,
    pub file: String,
}

/// One run's marks: a word for each rule, with a sign for each of its checks.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RuleMarks(String);

const HELD: u8 = b'+';
const BROKEN: u8 = b'!';
const NOT_EXERCISED: u8 = b'.';
/// Broken, under an exemption.
const EXCUSED: u8 = b'?';

impl RuleMarks {
    /// Adds the next rule's word. An exempt run does not exercise the rule.
    pub fn push(&mut self, outcomes: impl Iterator<Item = Outcome>, is_exempt: bool) {
        let sign = |outcome| match (outcome, is_exempt) {
            (Outcome::Passed, false) => HELD,
            (Outcome::Failed, false) => BROKEN,
            (Outcome::Failed, true) => EXCUSED,
            _ => NOT_EXERCISED,
        };
        self.0.extend((!self.0.is_empty()).then_some(' '));
        self.0.extend(outcomes.map(sign).map(char::from));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has_broken(&self) -> bool {
        self.0.as_bytes().contains(&BROKEN)
    }

    fn words(&self) -> impl Iterator<Item = &[u8]> {
        self.0.split_whitespace().map(str::as_bytes)
    }

    /// Adds this run to the totals of `rules`.
    pub fn count_in(&self, rules: &mut [RuleResult]) {
        let is_exercised = |sign: &u8| [HELD, BROKEN].contains(sign);
        for (rule, word) in rules.iter_mut().zip(self.words()) {
            rule.runs_exercised += usize::from(word.iter().any(is_exercised));
            rule.runs_broken += usize::from(word.contains(&BROKEN));
            for (check, sign) in rule.checks.iter_mut().zip(word) {
                check.runs_exercised += usize::from(is_exercised(sign));
            }
            rule.outcome = match rule.runs_broken {
                0 if rule.unexercised().next().is_none() => Outcome::Passed,
                0 => Outcome::NotExercised,
                _ => Outcome::Failed,
            };
        }
    }
}

impl RuleResult {
    /// As it is before any run.
    pub fn untried(&self) -> Self {
        let checks = self
            .checks
            .iter()
            .map(|it| RuleCheck { step: it.step.clone(), runs_exercised: 0 })
            .collect();
        Self {
            checks,
            outcome: Outcome::NotExercised,
            runs_exercised: 0,
            runs_broken: 0,
            ..self.clone()
        }
    }

    /// Its checks that no run has exercised.
    pub fn unexercised(&self) -> impl Iterator<Item = &str> {
        self.checks.iter().filter(|it| it.runs_exercised == 0).map(|it| it.step.as_str())
    }

    /// Why it did not pass, if it did not.
    pub fn complaint(&self) -> Option<String> {
        match self.outcome {
            Outcome::Passed => None,
            Outcome::NotExercised => Some(format!(
                "no run exercised `{}`",
                self.unexercised().collect::<Vec<_>>().join("`, or `")
            )),
            _ => Some(format!(
                "it was broken in {} of {} runs that exercised it",
                self.runs_broken, self.runs_exercised
            )),
        }
    }
}

impl Results {
    /// The rules, with their totals as the scenarios' marks give them.
    pub fn counted_rules(&self) -> Vec<RuleResult> {
        let mut rules: Vec<RuleResult> = self.rules.iter().map(RuleResult::untried).collect();
        self.scenarios
            .iter()
            .flat_map(|it| &it.rule_marks)
            .for_each(|marks| marks.count_in(&mut rules));
        rules
    }

    /// The rules that decide the run's outcome. Only a whole suite must exercise a rule.
    pub fn deciding_rules(&self) -> impl Iterator<Item = &RuleResult> {
        let is_whole = self.scope.is_whole_suite();
        let is_left_out = |rule: &RuleResult| self.left_out.iter().any(|it| it.id == rule.id);
        self.rules.iter().filter(move |rule| {
            is_whole && !is_left_out(rule) || rule.outcome != Outcome::NotExercised
        })
    }
}
