//! Rules at the gate.

use super::*;

const RULE: &str = "Feature: Rules\n@always @SRS-2\nScenario: Supplied\nThen the supply voltage stays above 21 V\n";
const LOW: &str =
    "Scenario: Low\nGiven the supply voltage is 20 V\nThen the knee angle stays below 150 deg\n";

fn with_rule(rule: &str) -> Project {
    let project = project();
    append(
        &project,
        "features/requirements.toml",
        "[[requirement]]\nid = \"SRS-2\"\ntext = \"More.\"\n",
    );
    project.write("features/rules.feature", rule);
    project
}

#[test]
fn a_rule_that_holds_covers_its_requirement_and_its_changes_are_listed() {
    let project = with_rule(&format!("{RULE}And the motor current stays below 99 A\n"));
    gate(&project, &[]).exits(0);
    shell(&project, "mv b old");
    append(
        &project,
        "features/rules.feature",
        "But not while the foot load is above 900 %, because \"it sags\"\n",
    );
    let ran = gate(&project, &["--baseline", "old"]).exits(0);
    ran.says("step: was absent, is `not while the foot load").says("exempt: the rule \"Supplied\"");
    assert!(project.json("b/record.json")["exemptions"].to_string().contains("it sags"));
}

#[test]
fn a_rule_that_no_run_exercises_fails_the_gate_whatever_given_results_say() {
    let project = with_rule(&RULE.replace("Then", "Then while the foot load is above 900 %,"));
    gate(&project, &[]).exits(1).says("no run exercised").says("SRS-2 has no passing");
    project.gaitrig([&["run", "--out", "r"], &ON_EXEC[..]].concat()).exits(1);
    replace(&project, "r/results.json", "\".\"", "\"+\"");
    shell(&project, "rm -r b");
    gate(&project, &["--results", "r"]).exits(1).says("exercised or broke other rules");
}

#[test]
fn a_lone_shard_need_not_exercise_a_rule_until_it_comes_to_the_gate() {
    let unmet = RULE.replace("Then", "Then while the foot load is above 900 %,");
    let project = project();
    project.write("features/rules.feature", unmet.replace(" @SRS-2", ""));
    project.gaitrig([&["run", "--shard", "1/1", "--out", "r"], &ON_EXEC[..]].concat()).exits(0);
    gate(&project, &["--results", "r"]).exits(1).says("no run exercised").says("for 1 finding");
}

#[test]
fn only_a_waiver_that_names_a_rule_s_check_covers_it() {
    let project = with_rule(&RULE.replace(" @SRS-2", ""));
    replace(&project, "features/a.feature", "@SRS-1", "@SRS-1 @SRS-2");
    append(&project, "features/a.feature", LOW);
    waive(&project, "Low", "2999-01-01");
    gate(&project, &[]).exits(1).says("it breaks the rule \"Supplied\"");
    append(&project, "features/waivers.toml", "check = \"the supply voltage stays above 21 V\"\n");
    project.gaitrig([&["run", "--out", "r"], &ON_EXEC[..]].concat()).exits(1);
    shell(&project, "rm -r b");
    gate(&project, &["--results", "r"]).exits(0);
}

#[test]
fn exploring_breaks_a_rule_that_the_suite_leaves_standing() {
    let project = with_rule(&RULE.replace(
        "the supply voltage stays above 21 V",
        "from 0 s, the winding temperature is below 60 degC",
    ));
    let start = "@explore\nScenario: Hot\nGiven the initial winding temperature is any value between 61 degC and 62 degC\n";
    project.write("scenarios/own.toml", "format = 1\n[[segment]]\ngait = \"standing\"\n");
    append(&project, "features/rules.feature", start);
    gate(&project, &[]).exits(0).says("Nothing was explored, as the budget was 0 h");
    shell(&project, "mv b old");
    replace(&project, "features/rules.feature", "62 degC", "63 degC");
    let ran = gate(&project, &["--explore-hours", "0.001", "--baseline", "old"]).exits(1);
    ran.says("exploring found explore/supplied.feature")
        .says("and 63 degC`")
        .says("was 0, is 0.001");
    assert!(project.read("b/explore/supplied.feature").contains("initial winding temperature"));
    let html = project.read("b/report.html");
    assert!(html.contains("Breaks the rule: Supplied"));
    let row = html.split_once("<b>SRS-2</b>").unwrap().1.split_once("</tr>").unwrap().0;
    assert!(row.contains(">failed<") && !row.contains(">passed<"), "{row}");
    assert!(project.path("b/project/scenarios/own.toml").exists(), "exploring could play it");
    verify(&project, &["--replay"]).exits(1).says("every scenario gave the same hash");
}

#[test]
fn merge_refuses_marks_that_deny_a_broken_rule() {
    let project = with_rule(RULE);
    append(&project, "features/a.feature", LOW);
    project.gaitrig(["run", "--shard", "1/1", "--out", "one"]).exits(1);
    project.gaitrig(["merge", "one", "--out", "r"]).exits(1);
    replace(&project, "one/results.json", "\"!\"", "\"+\"");
    project.gaitrig(["merge", "one", "--out", "r"]).exits(2).says("does not follow");
}
