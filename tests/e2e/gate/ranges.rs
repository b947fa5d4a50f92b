//! The gate searches ranges.

use super::*;

/// It fails in a hundredth of its range, which a run's five points miss.
const NARROW: &str = "Scenario: Narrow\nGiven the supply voltage is any value between 19 V and 25 V\n\
                      Then at 0 s, the supply voltage is not 21 V within 0.03 V\n";

#[test]
fn a_failure_between_the_points_of_a_run_fails_the_gate() {
    let project = project();
    replace(&project, "features/a.feature", "any value between 50 kg and 90 kg", "50 kg");
    append(&project, "features/a.feature", NARROW);
    gate(&project, &["--budget", "300"]).exits(1).says("V, a point that the search found");
    assert_eq!(project.json("b/results.json")["outcome"], "passed");
    assert!(project.read("b/report.html").contains("passed, but not a later one at 2"));
    assert_eq!(project.json("b/record.json")["anomalies"][0]["outcome"], "failed");
    verify(&project, &[]).exits(1).says("\"Narrow\"");
}

#[test]
fn the_record_says_how_much_was_tried() {
    let project = project();
    gate(&project, &["--budget", "14"]).exits(0).says("on a budget of 14 runs each: 14 runs");
    let ranges = &project.json("b/record.json")["ranges"];
    assert_eq!([&ranges["budget_runs"], &ranges["scenarios"][0]["runs"]], [14, 14]);
    assert!(project.read("b/report.html").contains("on a budget of 14 runs"));
}

#[test]
fn the_search_goes_on_past_what_a_waiver_covers() {
    let project = project();
    replace(&project, "features/a.feature", "any value between 50 kg and 90 kg", "50 kg");
    let known = "at 0 s, the supply voltage is below 24.5 V";
    append(&project, "features/a.feature", &format!("{NARROW}And {known}\n"));
    waive(&project, "Narrow", "2999-01-01");
    append(&project, "features/waivers.toml", &format!("check = \"{known}\"\n"));
    gate(&project, &["--budget", "300"])
        .exits(1)
        .says("no waiver names `at 0 s, the supply voltage is not");
}
