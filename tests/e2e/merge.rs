//! `gaitrig merge`.

use crate::gate::{ON_EXEC, append, project, replace, shell};
use crate::support::{Project, Ran, each};

fn merge(project: &Project, shards: &[&str]) -> Ran {
    project.gaitrig([&["merge", "--out", "merged"], shards].concat())
}

fn run_shard(project: &Project, shard: &str, out: &str, more: &[&str]) -> Ran {
    project.gaitrig([&["run", "--shard", shard, "--out", out], more].concat())
}

#[test]
fn merged_shards_are_an_unsharded_run_to_the_byte() {
    let project = project();
    let more = "Scenario: Too much\nThen the knee angle stays above 150 deg\n\
                @timing\nScenario: Left out\nThen the tick time stays below 1 ms\n\
                Scenario: Last\nThen the knee angle stays below 150 deg\n";
    append(&project, "features/a.feature", more);
    project.gaitrig(["run", "--out", "whole"]).exits(1);
    for (shard, out, code) in [("1/3", "one", 0), ("2/3", "two", 0), ("3/3", "three", 1)] {
        run_shard(&project, shard, out, &[]).exits(code);
    }
    merge(&project, &["three", "one", "two"])
        .exits(1)
        .says("Too much")
        .says("3 of 4 scenarios passed");
    shell(&project, "diff -r whole merged");
}

#[test]
fn shards_that_are_not_of_one_run_are_refused() {
    let project = project();
    run_shard(&project, "1/2", "one", &ON_EXEC).exits(0);
    let with_second = |more: &[&str]| {
        run_shard(&project, "2/2", "two", more).exits(0);
        merge(&project, &["one", "two"])
    };
    with_second(&ON_EXEC).exits(0);
    merge(&project, &["one"]).exits(2).says("shard 2/2 is missing");
    assert!(!project.path("merged/results.json").exists(), "the earlier pass was left standing");
    merge(&project, &["one", "two", "./one"]).exits(2).says("shard 1/2 is repeated");
    project.gaitrig(["merge", "one", "two", "--out", "two/"]).exits(2).says("one of the folders");
    merge(&project, &["one", "nowhere"]).exits(2).says("nowhere");

    with_second(&[]).exits(2).says("another target");
    with_second(&[&ON_EXEC[..], &["--seed", "2"]].concat()).exits(2).says("another seed");
    run_shard(&project, "2/3", "two", &ON_EXEC).exits(0);
    merge(&project, &["one", "two"]).exits(2).says("another number of shards");
    replace(&project, "features/a.feature", "100 deg", "99 deg");
    with_second(&ON_EXEC).exits(2).says("another suite");
    shell(&project, "echo >> knee");
    with_second(&ON_EXEC).exits(2).says("other firmware");
    project.gaitrig(["run", "--out", "whole"]).exits(0);
    merge(&project, &["whole"]).exits(2).says("not a shard's");
}

#[test]
fn shards_that_are_unfinished_or_damaged_are_refused() {
    let project = project();
    append(
        &project,
        "features/a.feature",
        "Scenario: Last\nThen the knee angle stays below 150 deg\n",
    );
    replace(&project, "features/a.feature", "below 100 deg", "above 150 deg");
    run_shard(&project, "2/2", "two", &[]).exits(0);
    run_shard(&project, "1/2", "one", &["--fail-fast", "--jobs", "1"]).exits(1);
    merge(&project, &["one", "two"]).exits(2).says("unfinished (not run: --fail-fast)");

    run_shard(&project, "1/2", "one", &[]).exits(1);
    shell(&project, "cp one/traces/*last* two/traces/*");
    merge(&project, &["one", "two"]).exits(2).says("does not have the hash");
    shell(&project, "rm two/traces/*");
    merge(&project, &["one", "two"]).exits(2).says("any-wearer");
    replace(&project, "two/results.json", "\"complete\": true", "\"complete\": false");
    merge(&project, &["one", "two"]).exits(2).says("unfinished");
}

#[test]
fn an_outcome_that_its_own_checks_contradict_is_refused() {
    let project = project();
    replace(&project, "features/a.feature", "above -20 deg", "above 150 deg");
    run_shard(&project, "1/1", "one", &[]).exits(1);
    let real = project.json("one/results.json");
    let with = |places: &[&str]| {
        let mut results = real.clone();
        places.iter().for_each(|it| *results.pointer_mut(it).unwrap() = "passed".into());
        project.write("one/results.json", results.to_string());
        merge(&project, &["one"])
    };
    let [scenario, check] = ["/scenarios/1/outcome", "/scenarios/1/checks/0/outcome"];
    with(&["/outcome"]).exits(1);
    for places in
        [&[scenario][..], &[scenario, check], &[check], &["/scenarios/1/points/0/outcome"]]
    {
        with(places).exits(2).says("does not follow from its checks");
    }
}

#[test]
fn results_of_format_1_are_read_whole() {
    let project = project();
    run_shard(&project, "1/1", "one", &ON_EXEC).exits(0);
    let mut old = project.json("one/results.json");
    old["format"] = 1.into();
    let strip = |entry: &mut serde_json::Value, later: &[&str]| {
        entry.as_object_mut().unwrap().retain(|key, _| !later.contains(&key.as_str()));
    };
    for scenario in old["scenarios"].as_array_mut().unwrap() {
        strip(scenario, &["crashed", "tests_device", "played", "earlier_namesakes"]);
        for point in scenario["points"].as_array_mut().unwrap() {
            strip(point, &["crashed", "reasons", "broken"]);
        }
    }
    project.write("one/results.json", old.to_string());
    merge(&project, &["one"]).exits(0);
    let merged = project.json("merged/results.json");
    assert_eq!(each(&merged, "checks"), each(&old, "checks"));
    assert_eq!(merged["format"], 1, "it would claim that no file was played");
}
