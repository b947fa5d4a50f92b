use rstest::rstest;

use super::dialect::Keyword::{self, *};
use super::read::{Origin, read_text};
use super::{Dialect, Scenario};

const CHECK: &str = "the knee angle stays below 1 deg";
const EVENT: &str = "the thigh IMU is silent from 1 s";

fn read(text: &str) -> (Vec<Scenario>, String) {
    let origin = Origin { path: "a".into(), file: "a".into(), shown_file: "a".into() };
    let (scenarios, problems) = read_text(text, &origin, &mut Default::default());
    (scenarios, problems.iter().map(ToString::to_string).collect())
}

/// A file in `dialect`. A heading gets its colon.
fn file(dialect: &Dialect, lines: &[(Keyword, &str)]) -> String {
    let line = |(keyword, rest): &(Keyword, &str)| {
        format!(
            "{}{}{rest}\n",
            dialect.spell(*keyword),
            if keyword.is_of_step() { "" } else { ": " }
        )
    };
    let body: String = [(Feature, "A")].iter().chain(lines).map(line).collect();
    format!("# language: {}\n{body}", dialect.code())
}

#[test]
fn in_every_language_a_scenario_is_read_or_refused_and_never_dropped() {
    let (mut readable, mut unnoticed) = (0, Vec::new());
    for dialect in Dialect::all() {
        let sound = [(Keyword::Scenario, "Two"), (When, EVENT), (Then, CHECK)];
        let (scenarios, problems) = read(&file(dialect, &sound));
        readable += usize::from(problems.is_empty() && scenarios[0].steps.len() == 2);

        let heading = format!("\n{}: One", dialect.spell(Keyword::Scenario));
        let first = [(Keyword::Scenario, "One"), (When, EVENT), (Then, CHECK)];
        let two = file(dialect, &[&first[..], &sound].concat());
        let step = format!("\n{}{EVENT}", dialect.spell(When));
        let named = format!("{}{EVENT}", dialect.spell(When));
        let slips = [
            two.replacen(&heading, &heading.replacen('\n', "\nx", 1), 1),
            two.replacen(&step, &step.replacen('\n', "\nx", 1), 1),
            file(dialect, &[(Background, &named), (Keyword::Scenario, "One"), (Then, CHECK)]),
            file(dialect, &[(Outline, "One"), (Then, CHECK)]),
        ];
        unnoticed.extend(slips.into_iter().filter(|text| read(text).1.is_empty()));
    }
    assert_eq!((readable, unnoticed), (Dialect::all().len(), Vec::new()));
}

#[rstest]
#[case::foreign_scenario("Szenario: B\nWenn {event}\nScenario: C\nThen {check}", "# language: ")]
#[case::step_as_name("Scenario: When {event}\nThen {check}", "part of a heading's name")]
#[case::lower_case("Scenario: when {event}\nThen {check}", "part of a heading's name")]
#[case::joined_lines("Scenario: Walks When {event}\nThen {check}", "part of a heading's name")]
#[case::check_as_name(
    "Rule: Then the drive stays \"on\"\nScenario: B\nThen {check}",
    "heading's name"
)]
#[case::no_keyword("Background: {event}\nScenario: B\nThen {check}", "part of a heading's name")]
#[case::lost_rule(
    "Background:\nRule: R\nBackground:\nWhen {event}\nScenario: B\nThen {check}",
    "for a description"
)]
#[case::line_break("Scenario: B\nThen {check}\n# note\u{2028}Tehn {check}", "did you mean `Then`")]
#[case::same_steps(
    "Scenario Outline: <a>\nThen {check}\nExamples:\n|a|\n|x|\n|y|",
    "same steps as line 6"
)]
#[case::across_tables(
    "Scenario Outline: <a>\nWhen <b>\nExamples:\n|a|b|\n|x|1 s|\nExamples:\n|a|b|\n|y|1S|",
    "same steps as line 6"
)]
#[case::forgotten_column(
    "Scenario Outline: <limit>\nWhen <b>\nThen {check}\nExamples:\n|limit|b|\n|1 deg|x|\n|2 deg|y|",
    "write <limit> in its place"
)]
fn what_would_not_run_is_refused(#[case] body: &str, #[case] words: &str) {
    let body = body.replace("{event}", EVENT).replace("{check}", CHECK);
    let (_, problems) = read(&format!("Feature: A\n{body}\n"));
    assert!(problems.contains(words), "{problems}");
}

#[test]
fn english_steps_in_another_language_s_file_are_refused() {
    let text = format!(
        "# language: de\nFunktion: A\nScenario: B\nThen {CHECK}\nSzenario: C\nDann {CHECK}\n"
    );
    assert!(read(&text).1.contains("begin a step with Angenommen, Wenn, Dann or Und"));
    assert!(read(&text.replace(": de", ": german")).1.contains("no language \"german\""));
}

#[rstest]
#[case("Scenario: When {event}\nWhen {event}\nThen {check}")]
#[case("Scenario: When the supply sags the current stays below 12 A\nThen {check}")]
#[case("Scenario: When the emergency stop is pressed\nThen {check}")]
#[case("Scenario: The knee angle stays below 5 deg\nThen {check}")]
#[case("Background: A level walk\nWhen {event}\nScenario: B\nThen {check}")]
#[case("I want a knee that is safe\nA sensor may fail\nScenario: B\nThen {check}")]
#[case("Scenario Outline: <case>\nWhen <b>\nThen {check}\nExamples:\n|case|b|\n|1|x|\n|2|y|")]
fn names_and_prose_that_only_resemble_steps_are_kept(#[case] body: &str) {
    let body = body.replace("{event}", EVENT).replace("{check}", CHECK);
    assert_eq!(read(&format!("Feature: A\n{body}\n")).1, "");
}

#[test]
fn a_row_has_its_own_line_and_cells() {
    let text = "Feature: A\nScenario Outline: At <a b>\nThen <a b> <c>\n@slow\nExamples:\n\
                | a b | c |\n# note\n| 1 | <c> |\n\n| 2 | $1 |\n";
    let (scenarios, _) = read(text);
    let rows: Vec<_> =
        scenarios.iter().map(|it| (&*it.name, it.line, &*it.steps[0].text)).collect();
    assert_eq!(rows, [("At 1", 8, "1 <c>"), ("At 2", 10, "2 $1")]);
    assert_eq!(scenarios[0].tags, ["slow"]);
}

#[test]
fn a_small_file_cannot_ask_for_any_amount_of_memory() {
    let rows: String = (0..2000).map(|row| format!("| {row} |\n")).collect();
    let (steps, long) = ("Given a\n".repeat(500), "x".repeat(50_000));
    let outline =
        |steps: &str| format!("Scenario Outline: B\nGiven <a>\n{steps}Examples:\n| a |\n");
    let texts = [
        format!("Feature: A\n{}{rows}", outline(&steps)),
        format!("Feature: A\nBackground:\n{steps}{}{rows}", outline("")),
        format!("Feature: {long}\n{}{rows}", outline("")),
        format!("Feature: A\n{}| {long} |\n", outline(&format!("Given {}\n", "<a>".repeat(5000)))),
    ];
    for text in texts {
        let (scenarios, problems) = read(&text);
        assert!(scenarios.is_empty() && problems.contains("past the limit"), "{problems}");
    }
}
