//! `gaitrig mutate`.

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
