//! `gaitrig search`, on a narrow fault with a known place.

use crate::support::{Project, each};

/// It fails in 1 % of the first range, whatever the second is.
const STEPS: &str = "Given the motion \"standing\"\nAnd the supply voltage is any value between 19 V and 25 V\n\
                     When the emergency stop is pressed at any time between 10 ms and 90 ms\nAnd the rig runs for 100 ms\n\
                     Then at 0 s, the supply voltage is not 21 V within 0.03 V";

#[test]
fn a_case_is_found_shrunk_and_fails_when_pasted() {
    let project = Project::with_steps(STEPS);
    project.gaitrig(["run"]).exits(0);
    let ran = project.gaitrig(["search", "--jobs", "1", "--seed", "3"]).exits(1);
    let found = project.json("gaitrig-out/search.json");
    let values = &found["scenarios"][0]["values"];
    let supply_v: f64 = values[0].as_str().unwrap().trim_end_matches(" V").parse().unwrap();
    assert!((20.9..21.0).contains(&supply_v) && values[1] == "10 ms", "{values}");

    project.gaitrig(["search", "--jobs", "2", "--seed", "3"]).exits(1);
    assert_eq!(found, project.json("gaitrig-out/search.json"));

    let printed = ran.stdout.split("\n\n").find(|part| part.contains("Scenario:")).unwrap();
    project.write("features/a.feature", format!("Feature: Pasted\n{printed}\n"));
    project.gaitrig(["run"]).exits(1);
    assert_eq!(each(&project.results(), "outcome"), ["failed"]);
}

#[test]
fn a_search_that_finds_nothing_says_how_near_it_came() {
    let project = Project::with_steps(&STEPS.replace("is not 21 V within 0.03 V", "is below 26 V"));
    project
        .gaitrig(["search", "--budget", "30"])
        .exits(0)
        .says("tightest margin")
        .says("at 25 V")
        .says("30 runs");
}

#[test]
fn a_search_that_shows_nothing_does_not_pass() {
    let project =
        Project::with_steps(&STEPS.replace("and 90 ms", "and 900 ms").replace("21 V", "5 V"));
    project.gaitrig(["search", "--budget", "20"]).exits(1).says("NOT EXERCISED");
    project.gaitrig(["search", "--shard", "2/2"]).exits(2);
    assert_eq!(project.json("gaitrig-out/search.json")["outcome"], "error");
}
