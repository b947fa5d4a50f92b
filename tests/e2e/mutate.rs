//! `gaitrig mutate`.

use rstest::rstest;

use crate::support::Project;

const STOP: &str = "Given the motion \"level-walk\"\nWhen the emergency stop is pressed at 1 s\nAnd the rig runs for 1.2 s";

/// How many sabotages the project's one scenario catches.
fn caught(project: &Project) -> usize {
    project.gaitrig(["mutate"]).exits(1).says("SURVIVED");
    let matrix = project.json("gaitrig-out/mutation.json");
    let counts: Vec<usize> = matrix["sabotages"]
        .as_array()
        .unwrap()
        .iter()
        .map(|row| row["caught_by"].as_array().unwrap().len())
        .collect();
    assert!(counts.len() >= 15 && counts.is_sorted(), "survivors come first: {counts:?}");
    counts.iter().sum()
}

#[test]
fn a_scenario_catches_what_it_checks_and_no_more() {
    let project = Project::with_steps(&format!(
        "{STOP}\nThen the drive becomes \"brake\" within 1 ms of the emergency stop"
    ));
    assert!((2..10).contains(&caught(&project)));
}

#[test]
fn a_snapshot_catches_nothing() {
    let project = Project::with_steps(&format!(
        "{STOP}\nThen the trace matches its snapshot\nAnd the foot load stays below 500 %"
    ));
    project.gaitrig(["run"]).exits(1);
    project.gaitrig(["snapshot", "accept"]).exits(0);
    assert_eq!(caught(&project), 0);
}

#[test]
fn a_scenario_that_fails_anyway_catches_nothing() {
    assert_eq!(
        caught(&Project::with_steps(&format!("{STOP}\nThen the foot load stays below 1 %"))),
        0
    );
}

#[rstest]
#[case::any_brake("Then from the emergency stop, the drive stays \"brake\"", true)]
#[case::any_claim("Then from 200 ms until the emergency stop, the state stays \"active\"", true)]
#[case::a_change("Then the drive becomes \"brake\" within 1 ms of the emergency stop", false)]
fn a_scenario_that_dead_firmware_passes_is_listed(#[case] check: &str, #[case] is_listed: bool) {
    let project = Project::with_steps(&format!("{STOP}\n{check}"));
    let rule = "Feature: B\n@always\nScenario: Drives\nThen at 500 ms, the drive is \"on\"\n";
    project.write("features/b.feature", rule);
    let total = if is_listed { "brakes passes 1 scenario" } else { "brakes passes 0 scenarios" };
    project.gaitrig(["mutate"]).says(total);
    let matrix = project.json("gaitrig-out/mutation.json");
    assert_eq!(matrix["dead_firmware_passes"].as_array().unwrap().len(), usize::from(is_listed));
}
