//! What the gate refuses, and what fails it.

use std::process::Command;

use rstest::rstest;

use super::*;

/// True in a firmware script from the moment that the gate's first run is over.
const AFTER_FIRST_RUN: &str = "grep -qs '\"complete\": true' b/gaitrig-unfinished/results.json";

#[test]
fn filters_and_unfit_options_are_refused_before_anything_is_written() {
    let project = project();
    project.write("features/b.feature", FEATURE);
    let cases: [(&[&str], &str); 7] = [
        (&["--tags", "@SRS-1"], "--tags is a filter"),
        (&["--name", "Walking"], "--name is a filter"),
        (&["--shard", "1/1"], "--shard is a filter"),
        (&["--fail-fast"], "--fail-fast is a filter"),
        (&["features/a.feature"], "the paths leave this file out"),
        (&["--baseline", "features"], "--baseline takes an intact bundle"),
        (&["--results", "features"], "results.json"),
    ];
    for (arguments, reason) in cases {
        gate(&project, arguments).exits(2).says(reason);
    }
    gate_with(&project, &["--out", "b"]).exits(2).says("refuses the sim target");
    for (key, tester, reason) in [
        ("keys/gaitrig.pub", "A", "not a secret key"),
        ("keys/gaitrig.key", " ", "--tester is empty"),
    ] {
        let arguments = ["gate", "--out", "b", "--key", key, "--tester", tester];
        project.gaitrig([&arguments[..], &ON_EXEC].concat()).exits(2).says(reason);
    }
    append(
        &project,
        "features/b.feature",
        "@timing\nScenario: Fast\nThen the tick time stays below 1 ms\n",
    );
    gate(&project, &[]).exits(2).says("leaves no scenario out").says("Scenario: Fast");
    assert!(!project.path("b").exists());
}

#[rstest]
#[case::failed("a.feature", FAILING, "\"Too much\" (features/a.feature:13) ended as failed")]
#[case::not_exercised(
    "a.feature",
    "Scenario: Late\nThen from 5 s, the knee angle stays below 99 deg\n",
    "ended as not exercised"
)]
#[case::unknown_tag(
    "a.feature",
    "@SRS-2\nScenario: Lost\nThen the knee angle stays below 99 deg\n",
    "@SRS-2, and there is no such requirement"
)]
#[case::untested_requirement(
    "requirements.toml",
    "[[requirement]]\nid = \"SRS-2\"\ntext = \"More.\"\n",
    "the requirement SRS-2 has no passing scenario"
)]
#[case::unguarded_hazard(
    "requirements.toml",
    "[[hazard]]\nid = \"HAZ-2\"\ntext = \"More.\"\n",
    "the hazard HAZ-2 has no requirement"
)]
fn one_flaw_fails_the_gate(#[case] file: &str, #[case] addition: &str, #[case] finding: &str) {
    let project = project();
    append(&project, &format!("features/{file}"), addition);
    gate(&project, &[]).exits(1).says(finding).says("for 1 finding\n");
    verify(&project, &[]).exits(1).says("intact, but its gate failed").says(finding);
}

#[test]
fn a_project_with_no_requirements_fails() {
    let project = project();
    shell(&project, "rm features/requirements.toml");
    gate(&project, &[]).exits(1).says("there are no requirements");
}

#[test]
fn a_waiver_lets_an_anomaly_through_and_puts_it_on_record() {
    let project = project();
    append(&project, "features/a.feature", FAILING);
    waive(&project, "Too much", "2999-01-01");
    gate(&project, &[]).exits(0).says("by Controls until 2999-01-01: Known");
    verify(&project, &[]).exits(0).says("waived: \"Too much\"");
    let anomaly = &project.json("b/record.json")["anomalies"][0];
    assert_eq!([&anomaly["outcome"], &anomaly["waiver"]["owner"]], ["failed", "Controls"]);
    assert!(project.path("b/project/features/waivers.toml").exists());
}

#[rstest]
#[case::expired("Too much", "\"2020-01-01\"", FAILING, "expired on 2020-01-01")]
#[case::passing("Walking", "2999-01-01", "", "is for a scenario that passes")]
#[case::stray("Running", "2999-01-01", "", "matches no scenario")]
#[case::ambiguous("Too much", "2999-01-01", &FAILING.repeat(2), "matches several scenarios")]
fn a_waiver_that_does_not_hold_fails_the_gate(
    #[case] scenario: &str,
    #[case] expiry: &str,
    #[case] addition: &str,
    #[case] finding: &str,
) {
    let project = project();
    append(&project, "features/a.feature", addition);
    waive(&project, scenario, expiry);
    gate(&project, &[]).exits(1).says(finding);
}

#[test]
fn a_waived_scenario_does_not_stand_for_its_requirement() {
    let project = project();
    append(
        &project,
        "features/requirements.toml",
        "[[requirement]]\nid = \"SRS-2\"\ntext = \"More.\"\n",
    );
    append(&project, "features/a.feature", &FAILING.replace("SRS-1", "SRS-2"));
    waive(&project, "Too much", "2999-01-01");
    gate(&project, &[]).exits(1).says("SRS-2 has no passing scenario").says("for 1 finding\n");
}

#[test]
fn a_waiver_that_lacks_a_part_is_refused() {
    let project = project();
    let cases = [
        ("\"Known\"", "\" \"", "this is empty"),
        ("owner = \"Controls\"", "", "missing field `owner`"),
        ("2999-01-01", "\"soon\"", "this is not a date"),
        ("2999-01-01", "2999-01-01T10:00:00", "this is not a date"),
        ("format = 1", "format = 2", "has format 2"),
    ];
    for (from, to, reason) in cases {
        waive(&project, "Walking", "2999-01-01");
        replace(&project, "features/waivers.toml", from, to);
        gate(&project, &[]).exits(2).says(reason).says("waivers.toml");
    }
}

#[test]
fn firmware_that_behaves_otherwise_the_second_time_fails() {
    let project = project();
    project.build_other_firmware("other");
    wrap_firmware(&project, &format!("{AFTER_FIRST_RUN} && exec ./other"));
    gate(&project, &[]).exits(1).says("\"Walking\" (features/a.feature:6) gave another hash");
    assert_eq!(project.json("b/results.json")["outcome"], "passed");
}

#[test]
fn a_teams_own_firmware_gets_through_the_self_check() {
    let project = project();
    project.build_other_firmware("knee");
    gate(&project, &[]).exits(0);
    let record = project.json("b/record.json");
    let validation = record["tools"]["validation"].as_array().unwrap();
    for outcome in ["passed", "failed", "not_exercised"] {
        assert!(validation.iter().any(|it| it["expected"] == outcome && it["outcome"] == outcome));
    }
}

#[test]
fn a_crash_in_the_self_check_is_not_taken_for_a_check_that_failed() {
    let project = project();
    wrap_firmware(
        &project,
        "[ -e b/gaitrig-unfinished/self-check/target.feature ] &&\n[ ! -e b/gaitrig-unfinished/self-check/target.json ] && exit 1",
    );
    gate(&project, &[]).exits(1).says("the self-check \"A broken limit on the target fails\"");
}

#[test]
fn firmware_that_never_answers_gets_a_failed_bundle() {
    let project = project();
    wrap_firmware(&project, "exit 1");
    gate(&project, &[]).exits(1).says("the firmware did not start");
    verify(&project, &[]).exits(1).says("intact, but its gate failed");
}

#[rstest]
#[case::a_feature_is_edited("echo '# later' >> features/a.feature", "a.feature changed while")]
#[case::the_firmware_is_put_back("cp -p knee old; mv old knee", "knee changed while")]
#[case::the_rig_breaks("rm -f sh", "which no waiver can cover")]
fn there_is_no_verdict_when(#[case] mishap: &str, #[case] reason: &str) {
    let project = project();
    waive(&project, "Any wearer", "2999-01-01");
    wrap_firmware(
        &project,
        &format!("[ -e b/gaitrig-unfinished/results.json ] && {{ {mishap}; }}"),
    );
    gate(&project, &["--jobs", "1"]).exits(3).says(reason);
    verify(&project, &[]).exits(1).says("missing");
}

#[test]
fn a_killed_gate_or_a_full_disk_leaves_nothing_that_verifies() {
    let project = project();
    wrap_firmware(&project, &format!("[ -e doom ] && {AFTER_FIRST_RUN} && kill -9 $PPID"));
    let expect_no_pass = || {
        verify(&project, &[]).exits(1).says("missing");
        assert!(
            !project.path("b/results.json").exists() && !project.path("b/report.html").exists()
        );
    };
    project.write("doom", "");
    assert_eq!(gate(&project, &[]).code, None);
    expect_no_pass();
    shell(&project, "rm doom");

    let mut limited = Command::new("sh");
    limited.args([
        "-c",
        "trap '' XFSZ; ulimit -f 8; exec \"$@\"",
        "sh",
        env!("CARGO_BIN_EXE_gaitrig"),
    ]);
    limited.args(SIGNED).args(ON_EXEC).args(["--out", "b"]).current_dir(project.path(""));
    Ran::from(limited.output().unwrap()).exits(3).says("cannot write");
    expect_no_pass();

    gate(&project, &[]).exits(0);
    verify(&project, &[]).exits(0);
}

#[rstest]
#[case::motion("the sound knee angle stays below 200 deg", 1)]
#[case::supply("the supply voltage stays below 60 V", 1)]
#[case::window_only("while the knee angle is below 170 deg, the foot load stays below 900 %", 1)]
#[case::plant("while the foot load is below 900 %, the knee angle stays below 170 deg", 0)]
fn a_requirement_needs_a_check_that_other_firmware_could_fail(
    #[case] check: &str,
    #[case] code: i32,
) {
    let project = project();
    let requirement = "[[requirement]]\nid = \"SRS-2\"\ntext = \"More.\"\n";
    append(&project, "features/requirements.toml", requirement);
    append(&project, "features/a.feature", &format!("@SRS-2\nScenario: Idle\nThen {check}\n"));
    project.gaitrig(["lint", "--deny-warnings"]).exits(code);
    let said = gate(&project, &[]).exits(code).said;
    assert_eq!(said.contains("any firmware would meet it"), code == 1, "{said}");
    assert_eq!(project.read("b/report.html").contains("no check on the device"), code == 1);
}

#[test]
fn a_misnamed_feature_file_is_refused_whichever_paths_are_given() {
    let project = project();
    project.write("features/stop.feature.txt", FEATURE);
    gate(&project, &[]).exits(2).says("stop.feature.txt");
    gate(&project, &["features/a.feature"]).exits(2).says("stop.feature.txt");
}
