//! Writing feature files: `lint`, `--watch`, and files as people save them.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use rstest::rstest;

use crate::support::Project;

const WALK: &str = "Given the motion \"level-walk\"\nWhen the rig runs for 2 s";
const CHECK: &str = "Then the knee angle stays below 110 deg";

#[test]
fn lint_finds_every_problem_in_one_pass() {
    let project = Project::with_steps(
        "Given the motion \"level-wlak\"\nAnd the controler is \"hybrid\"\nWhen the thigh IMU is jammed from 1 s\n\
         And the encodr is stuck from 1 s\nAnd the rig runs for 2\nThen the knee angel stays below 1 deg\n\
         And the state is never \"lokout\"\nAnd the knee angle stais below 3 deg\nAnd the state stays below 2 deg",
    );
    project.write(
        "features/b.feature",
        format!(
            "Feature: B\n@REQ-NONE\nScenario: Two\n{WALK}\nTehn the knee angle stays below 1 deg\n"
        ),
    );
    insta::assert_snapshot!(project.gaitrig(["lint"]).exits(2).said);
    assert!(!project.path("gaitrig-out").exists());
}

/// Each of these would pass if the bad line were dropped.
#[rstest]
#[case::misspelt_first_step(
    "Scenario: B\nGivn the wearer weighs 90 kg\n{ok}",
    "did you mean `Given`"
)]
#[case::no_keyword("Scenario: B\nthe encoder is stuck from 1 s\n{ok}", "would never run")]
#[case::other_keyword(
    "Scenario: B\nIf the encoder is stuck from any time between 1 s and 2 s.\n{ok}",
    "would never run"
)]
#[case::other_order("Scenario: B\nWhen, at 1 s, the encoder is stuck\n{ok}", "would never run")]
#[case::under_a_rule(
    "Rule: R\nThen the knee angle stays below 1 deg at all times\nScenario: B\n{ok}",
    "would never run"
)]
#[case::stray_table("Scenario: B\n| a |\n{ok}", "would never run")]
#[case::column_twice("Scenario Outline: B\n{ok}\nExamples:\n| a | a |\n| 1 | 2 |", "same name")]
#[case::delay_or_time(
    "Scenario: B\n{ok}\nAnd the drive becomes \"on\" after 20 ms",
    "within 20 ms"
)]
#[case::relative_tolerance(
    "Scenario: B\n{ok}\nAnd the trace matches its snapshot within 5 %",
    "only the signals"
)]
#[case::misspelt_heading("Scenaro: A\n{ok}\nScenario: B\n{ok}", "would never run")]
#[case::misspelt_later_heading("Scenario: A\n{ok}\nScenaro: B\n{ok}", "did you mean `Scenario`")]
#[case::no_rows("Scenario: A\n{ok}\nScenario Outline: B\n{ok}\nExamples:\n| a |", "no rows")]
#[case::no_examples("Scenario Outline: B\n{ok}", "no rows")]
#[case::extra_cell("Scenario Outline: B\n{ok}\nExamples:\n| a |\n| 1 | 2 |", "cells")]
#[case::unknown_column(
    "Scenario Outline: B\n{ok}\nAnd the knee angle stays below <b>\nExamples:\n| a |\n| 1 |",
    "no column \"b\""
)]
#[case::table("Scenario: B\n{ok}\n| a |", "takes no table")]
#[case::second_feature("Scenario: A\n{ok}\nFeature: B", "does not belong")]
#[case::event_after_check(
    "Scenario: B\n{ok}\nWhen the encoder is stuck from 1 s",
    "after a `Then`"
)]
#[case::event_as_check("Scenario: B\n{ok}\nAnd the encoder is stuck from 1 s", "checks nothing")]
#[case::check_as_event(
    "Scenario: B\nGiven the knee angle stays below 1 deg\n{ok}",
    "begin it with `Then`"
)]
#[case::said_twice("Scenario: B\nGiven the motion \"standing\"\n{ok}", "set this already")]
#[case::cannot_fail("Scenario: B\n{ok}\nAnd the knee angle is never 30 deg", "could not fail")]
#[case::same_signal(
    "Scenario: B\n{ok}\nAnd the RMS difference between the knee angle and the knee angle is below 1 deg",
    "itself"
)]
#[case::thousands("Scenario: B\n{ok}\nAnd the knee angle stays below 1,000 deg", "thousands")]
#[case::between_ticks(
    "Scenario: B\n{ok}\nAnd at 0.0005 s, the drive is \"on\"",
    "whole number of ms"
)]
#[case::too_long("Scenario: B\nGiven the rig runs for 5 h\n{ok}", "limit of 4 h")]
#[case::no_model(
    "Scenario: B\nGiven the model is \"publishd\"\n{ok}",
    "did you mean \"published\""
)]
#[case::no_scenario("", "no scenario")]
fn what_would_be_dropped_is_refused(#[case] body: &str, #[case] words: &str) {
    let project = Project::new();
    project.write(
        "features/a.feature",
        format!("Feature: A\n{}\n", body.replace("{ok}", &format!("{WALK}\n{CHECK}"))),
    );
    project.gaitrig(["run"]).exits(2).says(words).says("a.feature");
}

#[test]
fn a_file_from_a_word_processor_gives_the_same_result() {
    let clean = "Feature: A\nWhen a sensor fails, the knee is locked.\nScenario: One\nGiven the motion \"level-walk\"\n\
                 When the thigh IMU is silent from 1.5 s\nAnd the rig runs for 2 s\n\
                 Then from 1 s, the knee angle stays between -5.5 deg and 100 deg\nAnd the state becomes \"lockout\" within 20 ms of the fault\n";
    let typed = "FEATURE: A\r\nWhen a sensor fails, the knee is locked.\r\nscenario : One\r\ngiven\u{a0}The Motion “Level-Walk”.\r\n\
                 \tWHEN the Thigh imu is silent from 1,5s\r\nand  the rig runs for 2\u{a0}seconds.\r\n\
                 Then From 1s, the Knee Angle stays between –5.5° and 100 degrees.\r\nAnd the state becomes ‘LOCKOUT’ within 20ms of the fault.";
    let utf16: Vec<u8> = format!("\u{feff}{}", typed.replace('–', "−"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let windows_1252 = typed.chars().map(|letter| match letter {
        '“' => 0x93,
        '”' => 0x94,
        '‘' => 0x91,
        '’' => 0x92,
        '–' => 0x96,
        other => other as u8,
    });
    let project = Project::new();
    let verdicts =
        [clean.into(), typed.into(), utf16, windows_1252.collect()].map(|bytes: Vec<u8>| {
            project.write("features/a.feature", bytes);
            project.gaitrig(["run"]).exits(0);
            let scenario = project.results()["scenarios"][0].take();
            [
                &scenario["trace_hash"],
                &scenario["checks"][0]["margin"],
                &scenario["checks"][1]["margin"],
            ]
            .map(Clone::clone)
        });
    assert!(verdicts.iter().all(|verdict| *verdict == verdicts[0]), "{verdicts:?}");
}

#[test]
fn checks_that_show_nothing_of_the_firmware_are_refused_or_named() {
    let project = |check: &str| Project::with_steps(&format!("{WALK}\nThen {check}"));
    let setting = "the load share stays at most 100 %";
    project(setting).gaitrig(["run"]).exits(2).says("checks only settings");
    project(&format!("{setting}\n{CHECK}")).gaitrig(["lint"]).exits(0);
    let project = project("the supply voltage stays above 1 V");
    project.gaitrig(["run"]).exits(0);
    assert!(project.results()["caveats"].to_string().contains("In 1 scenario no `Then` is about"));
}

#[test]
fn nothing_stands_in_for_feature_files_that_are_not_found() {
    let project = Project::with_steps(&format!("{WALK}\n{CHECK}"));
    project.write("empty/notes.txt", "");
    project.gaitrig(["run", "features", "empty"]).exits(2).says("no feature file");
    std::fs::rename(project.path("features"), project.path("tests")).unwrap();
    project.write("gaitrig.toml", "");
    project.gaitrig(["run"]).exits(2).says("no features/");
}

#[test]
fn watch_runs_again_after_a_change() {
    let project = Project::with_steps(&format!("{WALK}\n{CHECK}"));
    let mut child = project.command(["run", "--watch"]).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut one_run =
        || lines.by_ref().take_while(|line| !line.starts_with("watching")).collect::<String>();
    let first = one_run();
    project.write("features/a.feature", project.read("features/a.feature").replace("110", "10"));
    let second = one_run();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(first.contains("PASSED") && second.contains("FAILED"), "{first}{second}");
}

#[test]
fn completions_know_the_options() {
    Project::new().gaitrig(["completions", "bash"]).exits(0).says("--fail-fast");
}
