//! `junit.xml`, for a CI server's test view.

use std::io::{self, Write};

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use crate::results::{Outcome, Results, ScenarioResult};

pub fn write(results: &Results, out: &mut impl Write) -> io::Result<()> {
    let mut report = Report::new(format!("gaitrig on {}", results.target));
    for scenarios in results.scenarios.chunk_by(|a, b| a.file == b.file) {
        let mut suite = TestSuite::new(xml_safe(&scenarios[0].feature));
        suite.add_test_cases(scenarios.iter().map(test_case));
        report.add_test_suite(suite);
    }
    if !results.left_out.is_empty() {
        let mut suite = TestSuite::new("Left out");
        for scenario in &results.left_out {
            let mut status = TestCaseStatus::skipped();
            status.set_message(scenario.reason.as_str());
            let mut case = TestCase::new(xml_safe(&scenario.name), status);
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

fn test_case(scenario: &ScenarioResult) -> TestCase {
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
    let mut case = TestCase::new(xml_safe(&scenario.name), status);
    case.set_classname(xml_safe(&scenario.feature));
    case.extra.insert("file".into(), xml_safe(&scenario.file).into());
    case.extra.insert("line".into(), scenario.line.to_string().into());
    case
}

/// quick-junit drops control characters, but not these two, which XML forbids as well.
fn xml_safe(text: &str) -> String {
    text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
