//! `junit.xml`, for a CI server's test view.

use std::collections::BTreeSet;
use std::io::{self, Write};

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use crate::results::{Outcome, Results, RuleResult, ScenarioResult};

pub fn write(results: &Results, out: &mut impl Write) -> io::Result<()> {
    let mut report = Report::new(format!("gaitrig on {}", results.target));
    let mut names = Names::default();
    for scenarios in results.scenarios.chunk_by(|a, b| a.file == b.file) {
        let mut suite = TestSuite::new(xml_safe(&scenarios[0].feature));
        suite.add_test_cases(scenarios.iter().map(|it| test_case(it, &mut names)));
        report.add_test_suite(suite);
    }
    if results.complete && results.deciding_rules().next().is_some() {
        let mut suite = TestSuite::new("Rules");
        suite.add_test_cases(results.deciding_rules().map(rule_case));
        report.add_test_suite(suite);
    }
    if !results.left_out.is_empty() {
        let mut suite = TestSuite::new("Left out");
        for scenario in &results.left_out {
            let mut status = TestCaseStatus::skipped();
            status.set_message(scenario.reason.as_str());
            let mut case =
                TestCase::new(names.unique(&scenario.feature, &scenario.name, 0), status);
            case.set_classname(xml_safe(&scenario.feature));
            suite.add_test_case(case);
        }
        report.add_test_suite(suite);
    }
    if !results.complete && results.count(Outcome::Error) == 0 {
        let mut suite = TestSuite::new("gaitrig");
        suite.add_test_case(TestCase::new(
            "the run finishes",
            TestCaseStatus::non_success(NonSuccessKind::Error),
        ));
        report.add_test_suite(suite);
    }
    report.serialize(out).map_err(io::Error::other)
}

fn rule_case(rule: &RuleResult) -> TestCase {
    let status = rule.complaint().map_or_else(TestCaseStatus::success, |complaint| {
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Failure);
        status.set_type(rule.outcome.name()).set_message(xml_safe(&complaint));
        status
    });
    let mut case = TestCase::new(xml_safe(&rule.name), status);
    case.set_classname("Rules (@always)");
    case
}

/// A CI server knows a test by its class and its name, and shows one of those that share both.
#[derive(Default)]
struct Names(BTreeSet<(String, String)>);

impl Names {
    fn unique(&mut self, feature: &str, name: &str, earlier_namesakes: usize) -> String {
        let shown = |text: &str| xml_safe(text).replace(char::is_control, "");
        let numbered = |earlier: usize| match earlier {
            0 => shown(name),
            _ => format!("{} #{}", shown(name), earlier + 1),
        };
        let mut candidates = (earlier_namesakes..).map(numbered);
        candidates.find(|it| self.0.insert((shown(feature), it.clone()))).unwrap_or_default()
    }
}

fn test_case(scenario: &ScenarioResult, names: &mut Names) -> TestCase {
    // Not `skipped` for a scenario that showed nothing: CI servers paint that green.
    let mut status = match scenario.outcome {
        Outcome::Passed => TestCaseStatus::success(),
        Outcome::Failed | Outcome::NotExercised => {
            TestCaseStatus::non_success(NonSuccessKind::Failure)
        }
        Outcome::Error => TestCaseStatus::non_success(NonSuccessKind::Error),
    };
    let complaints = scenario.complaints();
    if let Some(first) = complaints.first() {
        status.set_type(scenario.outcome.name()).set_message(xml_safe(first));
        status.set_description(xml_safe(&complaints.join("\n")));
    }
    let name = names.unique(&scenario.feature, &scenario.name, scenario.earlier_namesakes);
    let mut case = TestCase::new(name, status);
    case.set_classname(xml_safe(&scenario.feature));
    case.extra.insert("file".into(), xml_safe(&scenario.file).into());
    case.extra.insert("line".into(), scenario.line.to_string().into());
    case
}

/// quick-junit drops control characters, but not these two, which XML forbids as well.
fn xml_safe(text: &str) -> String {
    text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
