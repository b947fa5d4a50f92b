//! A story that fails, as a feature file.

use super::story::{Story, What};
use crate::feature::RULE_TAG;
use crate::language::Exception;
use crate::plan::Rule;
use crate::results::{CheckResult, Finding};
use crate::words::token;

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
    let check = broken.map(|it| &it.step).or(rule.checks.first().map(|it| &it.step.text));
    lines.extend(check.into_iter().flat_map(|check| then(check, rule, is_cycled)));
    lines.join("\n") + "\n"
}

/// The check, behind as many of the rule's exceptions as one step has room for. With fewer it is
/// only stricter.
fn then(check: &str, rule: &Rule, is_cycled: bool) -> Vec<String> {
    let mut windows = if is_cycled { "for every power-on, " } else { "" }.to_owned();
    let mut lines = Vec::new();
    for (_, Exception { text, .. }) in &rule.exceptions {
        let longer = format!("{windows}unless {text}, ");
        match token::split(&format!("{longer}{check}")) {
            Ok(_) => windows = longer,
            Err(_) => lines.push(format!("    # Nor does the rule hold while {text}")),
        }
    }
    lines.push(format!("    Then {windows}{check}"));
    lines
}
