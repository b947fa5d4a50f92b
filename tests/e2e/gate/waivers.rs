//! How far a waiver reaches.

use rstest::rstest;

use super::*;

/// Its margin is -2 V.
const LOW: &str = "Scenario: Low\nGiven the supply voltage is 20 V\nThen at 0 s, the supply voltage is above 22 V\n";
const CHECK: &str = "check = \"Then at 0 s, the supply voltage is above 22 V\"\n";

fn waived(scenario: &str, lines: &str) -> Project {
    let project = project();
    append(&project, "features/a.feature", scenario);
    waive(&project, "Low", "2999-01-01");
    append(&project, "features/waivers.toml", &lines.replace("{check}", CHECK));
    project
}

#[rstest]
#[case::exactly("", "{check}worst_margin = \"-2 V\"", 0, "down to a margin of -2 V")]
#[case::other_unit("", "{check}worst_margin = \"−2500 mV\"", 0, "GATE PASSED")]
#[case::worse(
    "",
    "{check}worst_margin = \"-0.4 V\"",
    1,
    "has the margin -2 V, and its waiver ends at -0.4 V"
)]
#[case::other_kind("", "{check}worst_margin = \"-9 deg\"", 1, "of another kind")]
#[case::other_check(
    "And the knee angle stays above 150 deg\n",
    "{check}",
    1,
    "no waiver names `the knee"
)]
#[case::no_such_check(
    "",
    "check = \"at 0 s, the supply voltage is above 23 V\"",
    1,
    "did you mean"
)]
#[case::no_margin("", "{check}", 0, "add `worst_margin = \"-2 V\"`")]
#[case::no_check("", "", 0, "names no check and no worst margin")]
#[case::positive("", "{check}worst_margin = \"2 V\"", 2, "below zero")]
#[case::margin_alone("", "worst_margin = \"-2 V\"", 2, "that of one check")]
fn a_waiver_covers_its_check_down_to_its_margin(
    #[case] more_steps: &str,
    #[case] lines: &str,
    #[case] code: i32,
    #[case] words: &str,
) {
    gate(&waived(&format!("{LOW}{more_steps}"), lines), &[]).exits(code).says(words);
}

#[test]
fn each_point_of_a_range_needs_cover() {
    let range = LOW.replace("is 20 V", "is any value between 19 V and 25 V");
    let project =
        waived(&format!("{range}And at 0 s, the supply voltage is below 24.9 V\n"), "{check}");
    gate(&project, &[]).exits(1).says("ended as failed at 25 V: no waiver names");
}

#[test]
fn no_waiver_covers_a_crash() {
    let project = waived(&LOW.replace("Then", "When the rig runs for 3 s\nThen"), "");
    project.gaitrig(["lint"]).exits(0).says("names no check");
    // Its input ends in mid-run, and only in the long scenario.
    project.write("script", "#!/bin/sh\ndd bs=1 count=90000 2>/dev/null | \"$KNEE\"\n");
    shell(&project, "mv knee whole; cp script knee; chmod +x knee");
    let mut gate = project.command(SIGNED);
    gate.args(ON_EXEC).args(["--out", "b", "--budget", "1"]).env("KNEE", project.path("whole"));
    Ran::from(gate.output().unwrap()).exits(1).says("no waiver covers a crash");
    assert_eq!(project.json("b/record.json")["anomalies"][0]["crashed"], true);
}
