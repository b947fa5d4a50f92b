//! Rules, which are checked on every run.

use rstest::rstest;

use crate::support::{Project, each};

const STOP_RULE: &str = "@always\nScenario: Stops\nThen from when the stop button is \"pressed\", the drive stays \"brake\"\n";
const PRESS: &str = "And the emergency stop is pressed at 1 s for 50 ms\n";

fn walk(name: &str, steps: &str) -> String {
    format!(
        "Scenario: {name}\nGiven the motion \"level-walk\"\nWhen the rig runs for 2 s\n{steps}Then the knee angle stays below 115 deg\n"
    )
}

fn project(scenarios: &[String], rules: &str) -> Project {
    let project = Project::new();
    project.write("features/a.feature", format!("Feature: A\n{}", scenarios.concat()));
    project.write("features/rules.feature", format!("Feature: Rules\n{rules}"));
    project
}

#[test]
fn a_whole_suite_must_exercise_a_rule_and_a_part_need_not() {
    let project = project(&[walk("Walks", ""), walk("Pressed", PRESS)], STOP_RULE);
    project.gaitrig(["run"]).exits(0).says("rules: 1 held");
    assert_eq!(project.results()["rules"][0]["runs_exercised"], 1);
    project.gaitrig(["run", "--name", "Walks"]).exits(0).says("1 not exercised");

    project.write("features/a.feature", format!("Feature: A\n{}", walk("Walks", "")));
    project.gaitrig(["run"]).exits(1).says("the rule \"Stops\"");
    assert_eq!(project.results()["outcome"], "not_exercised");
    assert!(project.read("gaitrig-out/junit.xml").contains("no run exercised"));
    project.gaitrig(["run", "features/a.feature"]).exits(1);
    project.gaitrig(["run", "features/rules.feature"]).exits(2).says("gaitrig explore");
}

#[rstest]
#[case::exercised_in_one(PRESS, 0)]
#[case::in_none("And the seed is 2\n", 1)]
fn shards_leave_that_to_merge(#[case] steps: &str, #[case] code: i32) {
    let project = project(&[walk("One", ""), walk("Two", steps)], STOP_RULE);
    project.gaitrig(["run", "--shard", "1/2", "--out", "1"]).exits(0);
    project.gaitrig(["run", "--shard", "2/2", "--out", "2"]).exits(0);
    project.gaitrig(["merge", "1", "2", "--out", "all"]).exits(code);
}

#[test]
fn a_broken_rule_fails_its_scenario_unless_that_is_exempt() {
    let rule = "@always\nScenario: Never locks\nThen the state is never \"lockout\"\n";
    let fault = "And the thigh IMU is silent from 1 s\n";
    let project = project(&[walk("Walks", ""), walk("Locks", fault)], rule);
    project.gaitrig(["run", "features/a.feature"]).exits(1).says("breaks the rule \"Never locks\"");
    assert_eq!(each(&project.results(), "outcome"), ["passed", "failed"]);
    assert_eq!(
        project.results()["scenarios"][1]["checks"][1]["rule"]["file"],
        "features/rules.feature"
    );

    let exempt = |rule: &str| {
        walk(
            "Locks",
            &format!("{fault}And the rule \"{rule}\" is broken on purpose, because \"it must\"\n"),
        )
    };
    project.write(
        "features/a.feature",
        format!("Feature: A\n{}{}", walk("Walks", ""), exempt("never locks")),
    );
    project.gaitrig(["run"]).exits(0);
    assert_eq!(project.results()["scenarios"][1]["exemptions"][0]["reason"], "it must");
    project.write("features/a.feature", format!("Feature: A\n{}", exempt("Never locks")));
    project.gaitrig(["run"]).exits(1).says("no run exercised");
    project.write("features/a.feature", format!("Feature: A\n{}", exempt("Never lacks")));
    project.gaitrig(["run"]).exits(2).says("did you mean \"Never locks\"");
}

#[rstest]
#[case::afresh_after_a_power_cycle(
    "And the emergency stop is pressed at 0.5 s for 50 ms\nAnd the power is cycled at 1 s\n",
    STOP_RULE,
    0
)]
#[case::a_fault_as_a_condition(
    "And the thigh IMU is silent from 1 s\n",
    "Then whenever the thigh IMU has been silent for 5 ms, the state is \"lockout\"",
    1
)]
#[case::no_fault_yet(
    "And the thigh IMU is silent from 1 s for 50 ms\n",
    "Then while no fault has been injected, the state is never \"lockout\"",
    0
)]
#[case::none_but_that(
    "And the thigh IMU is silent from 1 s\n",
    "Then while no fault has been injected except in the thigh IMU, the state is never \"lockout\"",
    1
)]
#[case::an_exception(
    "And the thigh IMU is silent from 1 s\n",
    "Then the state is never \"lockout\"\nBut not while the thigh IMU has ever been faulty, because \"it locks\"",
    0
)]
#[case::a_setting(
    "And the wearer weighs 90 kg\n",
    "Then while the wearer mass is above 80 kg, the drive stays \"brake\"",
    1
)]
#[case::a_parameter(
    "And the controller is \"hybrid\"\n",
    "Then while the controller is \"hybrid\", the knee angle stays below 115 deg",
    0
)]
#[case::a_given_of_its_own(
    "",
    "Given the motion \"standing\"\nThen the knee angle stays below 115 deg",
    2
)]
fn a_rules_conditions_can_name_what_the_rig_did(
    #[case] steps: &str,
    #[case] rule: &str,
    #[case] code: i32,
) {
    let heading = if rule.starts_with('@') { "" } else { "@always\nScenario: Rule\n" };
    let project = project(&[walk("Walks", steps)], &format!("{heading}{rule}\n"));
    project.gaitrig(["run"]).exits(code);
    assert!(code != 1 || project.results()["outcome"] == "failed");
}

#[rstest]
#[case::in_a_gap(
    "When the link is silent from 1 s for 9 ms\nAnd the load cell is saturated from 1 s for 9 ms",
    "not_exercised"
)]
#[case::under_another(
    "When the load cell is noisy from 1001 ms for 2 ms\nAnd the load cell is silent from 1001 ms for 2 ms",
    "not_exercised"
)]
#[case::the_selector_was_there(
    "When \"level\" is requested at 1 s\nAnd \"level\" is requested at 1.2 s",
    "not_exercised"
)]
#[case::a_supply_that_cannot_drop_there("When the supply drops to 26 V at 1 s", "not_exercised")]
#[case::met(
    "When the link is silent from 1 s for 3 ms\nAnd the load cell is saturated from 1 s for 4 ms",
    "passed"
)]
#[case::a_table(
    "When the following faults occur:\n| device | fault | size | from | for |\n| encoder | noisy | 0.1 deg | 1 s | 2 ms |\n| link | silent | | 1.2 s | 2 ms |",
    "passed"
)]
fn an_event_counts_only_if_the_firmware_met_it(#[case] events: &str, #[case] outcome: &str) {
    let project = Project::with_steps(&format!(
        "Given the motion \"level-walk\"\n{events}\nAnd the rig runs for 2 s\nThen from 200 ms, the state stays \"active\""
    ));
    project.gaitrig(["run"]);
    assert_eq!(project.results()["outcome"], outcome);
}

#[test]
fn an_event_can_wait_for_a_signal() {
    let project = Project::with_steps(
        "Given the motion \"level-walk\"\nWhen the thigh IMU is silent from 1 s\n\
         And the emergency stop is pressed at 30 ms after the state becomes \"lockout\"\nAnd the rig runs for 2 s\n\
         Then the state is never \"lockout\" for longer than 30 ms\n\
         And from when the state becomes \"lockout\", the state stays \"lockout\" for 30 ms",
    );
    project.gaitrig(["run"]).exits(0);
}

#[test]
fn a_fault_that_a_power_cycle_cuts_short_shows_nothing() {
    let project = Project::with_steps(
        "Given the motion \"level-walk\"\nWhen the thigh IMU is silent from 995 ms for 50 ms\n\
         And the power is cycled at 1 s\nAnd the rig runs for 2 s\nThen the state is never \"lockout\"",
    );
    project.gaitrig(["run"]).exits(1).says("the power goes off 5 ms into");
}
