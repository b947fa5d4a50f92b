//! `gaitrig run`: outcomes, exit codes, output files and determinism.

use rstest::rstest;
use serde_json::json;

use crate::background::{Process, wait_until};
use crate::support::{Project, each};

const WALK: &str = "Given the motion \"level-walk\"\nWhen the rig runs for 2 s";

fn outline(rows: &[&str]) -> Project {
    let rows: String = rows.iter().map(|row| format!("| {row} |\n")).collect();
    let project = Project::new();
    let text = format!(
        "Feature: A\nScenario Outline: Row\n{WALK}\nThen <check>\nExamples:\n| check |\n{rows}"
    );
    project.write("features/a.feature", text);
    project
}

const PASSES: &str = "the knee angle stays below 110 deg";
const FAILS: &str = "the knee angle stays below 10 deg";
const SHOWS_NOTHING: &str = "from 3 s, the knee angle stays below 110 deg";

#[rstest]
#[case(&[PASSES], 0, "passed")]
#[case(&[PASSES, SHOWS_NOTHING], 1, "not_exercised")]
#[case(&[FAILS, SHOWS_NOTHING, PASSES], 1, "failed")]
#[case(&["the tick time stays below 500 us"], 1, "not_exercised")]
fn the_worst_scenario_decides(#[case] rows: &[&str], #[case] code: i32, #[case] outcome: &str) {
    let project = outline(rows);
    project.gaitrig(["run"]).exits(code);
    let results = project.results();
    assert_eq!((&results["outcome"], &results["format"]), (&json!(outcome), &json!(2)));
    let not_passed = rows.iter().filter(|row| **row != PASSES).count();
    assert_eq!(project.read("gaitrig-out/junit.xml").matches("<failure").count(), not_passed);
}

#[test]
fn a_failure_reads_like_a_compilers_error() {
    let project = Project::with_steps(
        "Given the recording \"ramp.csv\"\nWhen the rig runs for 2 s\nThen the sound knee angle stays below 30.01 deg\nAnd the sound hip angle stays below 6 deg",
    );
    let rows: String = (0..=200)
        .map(|row| format!("{},5,{}\n", f64::from(row) / 100.0, f64::from(row) / 5.0))
        .collect();
    project.write("features/ramp.csv", format!("time_s,sound_hip_deg,sound_knee_deg\n{rows}"));
    let ran = project.gaitrig(["run"]).exits(1);
    let failure = ran.stdout.split("\n\n").find(|part| part.starts_with("failed: ")).unwrap();
    insta::assert_snapshot!(failure);
    // 20 deg/s passes 30.01 deg between 1.5 s and the tick after; and the later check still ran.
    let checks = &project.results()["scenarios"][0]["checks"];
    assert_eq!((&checks[0]["at_s"], &checks[0]["unit"]), (&json!(1.501), &json!("deg")));
    assert!((checks[0]["margin"].as_f64().unwrap() - (30.01 - 39.98)).abs() < 0.05);
    assert_eq!((&checks[1]["outcome"], &checks[1]["margin"]), (&json!("passed"), &json!(1.0)));
}

#[test]
fn only_the_seed_changes_the_results() {
    let project = outline(&[PASSES, FAILS, SHOWS_NOTHING]);
    let run = |args: &[&str]| {
        project.gaitrig([&["run"], args].concat()).exits(1);
        project.results()
    };
    let first = run(&["--jobs", "1"]);
    assert_eq!(first, run(&["--jobs", "1"]));
    assert_eq!(first, run(&["--jobs", "2"]));
    assert_ne!(each(&first, "trace_hash")[0], each(&run(&["--seed", "2"]), "trace_hash")[0]);
}

#[test]
fn cucumbers_own_switches_reach_no_verdict() {
    let project = Project::new();
    project.write(
        "features/a.feature",
        format!(
            "Feature: A\n@allow.skipped @retry(3) @serial\nScenario: One\n{WALK}\nThen {FAILS}\n"
        ),
    );
    let ran = project.command(["run"]).env("CUCUMBER_FILTER_TAGS", "@other").output().unwrap();
    assert_eq!(
        (ran.status.code(), each(&project.results(), "outcome")),
        (Some(1), vec![json!("failed")])
    );
    project.write(
        "features/a.feature",
        format!("Feature: A\n@allow.skipped\nScenario: One\n{WALK}\nThen all is well\n"),
    );
    project.gaitrig(["run"]).exits(2);
    assert!(
        !project.path("gaitrig-out/results.json").exists(),
        "an earlier run's results must not stay"
    );
}

#[test]
fn fail_fast_lists_what_it_did_not_run() {
    let project = outline(&[PASSES, FAILS, PASSES]);
    project.gaitrig(["run", "--fail-fast", "--jobs", "1"]).exits(1);
    assert_eq!(each(&project.results(), "outcome"), ["passed", "failed", "not_exercised"]);
}

#[test]
fn filters_select_and_never_select_nothing() {
    let project = Project::new();
    let scenario = |tag: &str, name: &str| format!("{tag}\nScenario: {name}\nThen {PASSES}\n");
    let scenarios = [
        scenario("@a", "One"),
        scenario("@timing", "Two"),
        format!("@b\nRule: R\n{}", scenario("", "Three")),
    ];
    project.write(
        "features/a.feature",
        format!("Feature: A\nBackground:\n{WALK}\n{}", scenarios.concat()),
    );
    project.gaitrig(["run"]).exits(0).says("left out: 1 scenario");
    assert_eq!(project.results()["left_out"][0]["name"], "Two");
    for (filter, name) in [
        (["--tags", "@b and not @a"], "Three"),
        (["--name", "^O"], "One"),
        (["--shard", "2/2"], "Three"),
    ] {
        project.gaitrig([&["run"][..], &filter].concat()).exits(0);
        assert_eq!(each(&project.results(), "name"), [name]);
    }
    for filter in
        [["--tags", "@timing"], ["--tags", "@a or @typo"], ["--name", "Four"], ["--shard", "3/3"]]
    {
        project.gaitrig([&["run"][..], &filter].concat()).exits(2).says("no scenario selected");
    }
    let slip = project.gaitrig(["run", "--tags", "(@Timeing)"]).exits(2);
    slip.says("selected by @Timeing:").says("did you mean \"@timing\"");
}

#[test]
fn a_range_is_tried_at_its_ends_and_fails_if_any_point_does() {
    let steps = format!(
        "{WALK}\nAnd the emergency stop is pressed at any time between 500 ms and 1.5 s\nThen at 0.501 s, the drive is \"on\""
    );
    let project = Project::with_steps(&steps);
    project.gaitrig(["run"]).exits(1).says("One, at 500 ms");
    let points = &project.results()["scenarios"][0]["points"];
    assert_eq!(
        [
            &points[0]["values"][0],
            &points[0]["outcome"],
            &points[1]["values"][0],
            &points[1]["outcome"]
        ],
        ["500 ms", "failed", "1500 ms", "passed"]
    );
    assert_eq!(points.as_array().unwrap().len(), 5);
}

#[test]
fn an_event_can_wait_for_a_gait_event_and_for_an_earlier_one() {
    let project = Project::with_steps(
        "Given the motion \"level-walk\"\nWhen the shank IMU is silent from the first toe off after 1 s for 6 ms\n\
         And the emergency stop is pressed at 30 ms after the fault\nAnd the rig runs for 3 s\n\
         Then the drive becomes \"brake\" within 30 ms of the first toe off after 1 s",
    );
    project.gaitrig(["run"]).exits(0);
    assert_eq!(project.results()["scenarios"][0]["checks"][0]["margin"], 0.0);
}

#[test]
fn users_text_stays_text() {
    let project = Project::new();
    let scenario = format!("Scenario: ../../<a> & \"b\" \u{1b}[2J\n{WALK}\nThen {FAILS}\n");
    project.write("features/a.feature", format!("Feature: ]]><x/>\n{scenario}{scenario}"));
    assert!(!project.gaitrig(["run"]).exits(1).said.contains('\u{1b}'));
    let traces = each(&project.results(), "trace");
    assert_ne!(traces[0], traces[1]);
    assert_eq!(std::fs::read_dir(project.path("gaitrig-out/traces")).unwrap().count(), 2);
    let xml = project.read("gaitrig-out/junit.xml");
    assert!(
        xml.contains("&lt;a&gt; &amp;") && !xml.contains("<x/>") && !xml.contains('\u{1b}'),
        "{xml}"
    );
}

#[test]
fn a_trace_that_cannot_be_saved_is_an_error() {
    let project = outline(&[PASSES]);
    project.write("gaitrig-out/traces", "a file where the folder belongs");
    project.gaitrig(["run"]).exits(3);
    assert_eq!(project.results()["outcome"], "error");
}

#[rstest]
#[case::killed("KILL", None)]
#[case::terminated("TERM", Some(3))]
fn a_run_that_is_cut_off_keeps_its_results_and_is_no_pass(
    #[case] signal: &str,
    #[case] code: Option<i32>,
) {
    let project = Project::new();
    let long = format!(
        "Scenario: Long\nGiven the motion \"standing\"\nWhen the rig runs for 10 min\nThen {PASSES}\n"
    );
    project.write(
        "features/a.feature",
        format!("Feature: A\nScenario: Short\n{WALK}\nThen {PASSES}\n{}", long.repeat(200)),
    );
    let mut run = Process::start(&project, &["run", "--jobs", "1"]);
    wait_until("one scenario has run", || run.results()["scenarios"][0]["outcome"] == "passed");
    run.signal(signal);
    assert_eq!(run.end().code, code);
    let (results, outcomes) = (run.results(), each(&run.results(), "outcome"));
    assert_eq!(
        (&results["outcome"], &outcomes[0], &outcomes[200]),
        (&json!("error"), &json!("passed"), &json!("error"))
    );
    assert!(project.read(run.out.join("junit.xml")).contains("<error"));
}

#[test]
fn a_project_file_sets_the_rig_and_a_step_overrides_it() {
    let project = Project::with_steps(&format!(
        "{WALK}\nThen the supply voltage stays between 21 V and 23 V"
    ));
    project.write("gaitrig.toml", "[settings]\n\"Supply Voltage\" = \"22 V\"\n");
    project.gaitrig(["run"]).exits(0);
    project.write(
        "features/a.feature",
        project.read("features/a.feature").replace("When", "And the supply voltage is 25 V\nWhen"),
    );
    project.gaitrig(["run"]).exits(1);
    project.write("gaitrig.toml", "[settings]\n\"supply voltage\" = \"22 A\"\n");
    project.gaitrig(["run"]).exits(2).says("gaitrig.toml:2");
    assert!(!project.path("gaitrig-out/results.json").exists());
}

#[test]
fn a_snapshot_counts_only_once_it_is_accepted() {
    let project = Project::with_steps(&format!("{WALK}\nThen the trace matches its snapshot"));
    for _ in 0..2 {
        project.gaitrig(["run"]).exits(1).says("no accepted snapshot");
        project
            .gaitrig(["snapshot", "review"])
            .exits(0)
            .says("+format = 1")
            .says("1 snapshot waiting");
    }
    project.gaitrig(["snapshot", "accept"]).exits(0);
    project.gaitrig(["run"]).exits(0);
    project.gaitrig(["run", "--seed", "2"]).exits(1).says("made with seed 1");
    project.gaitrig(["run"]).exits(0);
    project.gaitrig(["snapshot", "accept"]).exits(0).says("no snapshot is waiting");
    project.write("features/a.feature", project.read("features/a.feature").replace("One", "Two"));
    project.gaitrig(["lint"]).exits(0).says("this snapshot has no scenario");
}
