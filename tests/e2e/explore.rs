//! `gaitrig explore`.

use crate::support::Project;

fn with_rule(steps: &str) -> Project {
    let project = Project::new();
    project.write(
        "features/rules.feature",
        format!("Feature: Rules\n@always\nScenario: The rule\n{steps}\n"),
    );
    project
}

fn explore(project: &Project, hours: &str, more: &[&str]) -> crate::support::Ran {
    project.gaitrig([&["explore", "--hours", hours, "--out", "found"], more].concat())
}

#[test]
fn a_failure_is_shrunk_to_a_file_that_fails_by_itself() {
    let project =
        with_rule("Then while the activity is \"stair descent\", the state is never \"stopped\"");
    explore(&project, "0.2", &["--fail-fast"]).exits(1).says("Breaks the rule: The rule");
    // At most a request, and then whatever stops the knee.
    assert!(project.json("found/explore.json")["findings"][0]["events"].as_u64().unwrap() <= 2);
    let elsewhere = Project::new();
    elsewhere.write("found.feature", project.read("found/the-rule.feature"));
    elsewhere.gaitrig(["run", "found.feature"]).exits(1);
    assert_eq!(elsewhere.results()["outcome"], "failed");

    // A later exploration removes that file only while it is as it was written.
    project.write("found/the-rule.feature", "mine");
    explore(&project, "0.2", &["--fail-fast"]).exits(1);
    assert_eq!(project.read("found/the-rule.feature"), "mine");
    project.write(
        "features/rules.feature",
        "Feature: A\n@always\nScenario: True\nThen the knee angle stays below 115 deg\n",
    );
    explore(&project, "0.005", &[]).exits(0);
    assert!(!project.path("found/the-rule-2.feature").exists());
}

#[test]
fn a_failure_of_a_rule_with_many_exceptions_is_still_a_file_that_runs() {
    let exception = "But not while the knee angle is above 150 deg, because \"it is broken\"\n";
    let project =
        with_rule(&format!("Then the state is never \"active\"\n{}", exception.repeat(20)));
    explore(&project, "0.005", &["--fail-fast"]).exits(1);
    let elsewhere = Project::new();
    elsewhere.write("found.feature", project.read("found/the-rule.feature"));
    elsewhere.gaitrig(["run", "found.feature"]).exits(1).says("must not be \"active\"");
}

#[test]
fn equal_arguments_give_equal_results_whatever_the_jobs() {
    let project = with_rule("Then the knee angle stays below 115 deg");
    let record = |more: &[&str]| {
        explore(&project, "0.06", more).exits(0);
        project.json("found/explore.json")
    };
    let alone = record(&["--jobs", "1"]);
    assert!(
        alone["runs"].as_u64().unwrap() > 16 && alone["simulated_s"].as_f64().unwrap() >= 216.0
    );
    assert_eq!(record(&["--jobs", "3"]), alone);
    let shards = ["1/4", "2/4"].map(|shard| record(&["--shard", shard]));
    assert_ne!(shards[0]["tried"], shards[1]["tried"]);
    assert!(shards.iter().all(|it| (54.0..108.0).contains(&it["simulated_s"].as_f64().unwrap())));
    assert!(project.read("found/explore.html").contains("empty"));
}

#[test]
fn it_keeps_to_the_tolerances_that_the_project_states() {
    let project = with_rule(
        "Then the wearer mass stays between 60 kg and 61 kg\nAnd the sound knee angle stays below 15 deg",
    );
    let start = "Feature: Starts\n@explore\nScenario: Standing\nGiven the motion \"standing\"\nAnd the wearer weighs any value between 60 kg and 61 kg\n";
    project.write("features/start.feature", start);
    explore(&project, "0.02", &[]).exits(0);
    project.write("features/start.feature", start.replace("61 kg", "90 kg"));
    explore(&project, "0.02", &["--fail-fast"]).exits(1);
    project.write("features/start.feature", format!("{start}When the rig runs for 2 s\n"));
    explore(&project, "0.02", &[]).exits(2).says("start.feature:6");
}

#[test]
fn a_shrunk_failure_stays_within_the_tolerances() {
    let project = with_rule("Then the state is never \"active\"");
    project.write(
        "features/start.feature",
        "Feature: Start\n@explore\nScenario: Light\nGiven the knee carries 0 % of the load\n\
         And the wearer weighs any value between 50 kg and 60 kg\n\
         And the backlash is any value between 0.5 deg and 1.3 deg\n",
    );
    explore(&project, "0.005", &["--fail-fast"]).exits(1);
    let found = project.read("found/the-rule.feature");
    assert!(found.contains("carries 0 %") && found.contains("the wearer weighs"), "{found}");
    assert!(!found.contains("backlash"), "{found}");
}

#[test]
fn it_does_not_pass_on_a_rule_that_it_never_exercised_or_with_none() {
    let project =
        with_rule("Then while the sound knee angle is above 150 deg, the drive is \"brake\"");
    explore(&project, "0.005", &[]).exits(1).says("not exercised: The rule");
    explore(&Project::with_steps("Given the motion \"standing\""), "0.005", &[])
        .exits(2)
        .says("@always");
}
