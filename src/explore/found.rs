//! A story that fails, as a feature file.

use super::story::{Story, What};
use crate::feature::RULE_TAG;
use crate::plan::Rule;
use crate::results::{CheckResult, Finding};

/// It needs no rule to fail: the check that broke is written out as its own. After a crash that is
/// any check of `rule`.
pub fn feature(
    story: &Story,
    finding: &Finding,
    rule: &Rule,
    broken: Option<&CheckResult>,
) -> String {
    let tags = rule
        .scenario
        .tags
        .iter()
        .filter(|tag| broken.is_some() && !tag.eq_ignore_ascii_case(RULE_TAG));
    let tags: String = tags.map(|tag| format!(" @{tag}")).collect();
    let mut lines = vec!["Feature: Found by exploring".to_owned(), String::new()];
    lines.extend((!tags.is_empty()).then(|| format!(" {tags}")));
    lines.push(format!("  Scenario: {}", finding.title()));
    lines.extend(story.scenario().steps.iter().map(|step| format!("    {}", step.sentence())));
    let is_cycled = story.happenings.iter().any(|it| it.what == What::PowerCycle);
    let windows = rule.exceptions.iter().map(|(_, it)| format!("unless {}, ", it.text));
    let windows: String =
        is_cycled.then(|| "for every power-on, ".to_owned()).into_iter().chain(windows).collect();
    let check = broken.map(|it| &it.step).or(rule.checks.first().map(|it| &it.step.text));
    lines.extend(check.map(|step| format!("    Then {windows}{step}")));
    lines.join("\n") + "\n"
}
