//! `gaitrig gate --baseline`.

use super::*;

#[test]
fn a_baseline_lists_what_got_worse_and_nothing_else() {
    let project = project();
    let scenarios = "Scenario: Warm\nThen the winding temperature stays below 90 degC\n\
                     Scenario: Not cold\nThen the winding temperature stays above -10 degC\n";
    append(&project, "features/a.feature", scenarios);
    project.write("gaitrig.toml", "[settings]\n\"ambient temperature\" = \"20 degC\"\n");
    gate(&project, &[]).exits(0);
    shell(&project, "mv b old");
    gate(&project, &["--baseline", "old"]).exits(0).says("0 figures worse");

    shell(&project, "rm -r b; mv keys old-keys");
    project.gaitrig(["keygen", "--out", "keys"]).exits(0);
    replace(&project, "gaitrig.toml", "20 degC", "30 degC");
    replace(&project, "features/a.feature", "below 100 deg", "below 110 deg");
    gate(&project, &["--baseline", "old"]).exits(2).says("wrong key");
    let ran = gate(&project, &["--baseline", "old", "--baseline-key", "old-keys/gaitrig.pub"]);
    let said = ran.exits(0).says("below 100 deg: was margin").says("is gone or reworded").stdout;
    let worse: Vec<&str> =
        said.lines().filter(|it| it.starts_with("worse") && it.contains("winding")).collect();
    assert!(matches!(worse[..], [only] if only.contains("\"Warm\"")), "{said}");
    let regressions = project.json("b/record.json")["baseline"]["regressions"].to_string();
    assert!(regressions.contains("below 90 degC"));
}

#[test]
fn a_baseline_shows_every_way_in_which_the_test_was_eased() {
    let project = project();
    project.write(
        "scenarios/own.toml",
        "format = 1\n[[segment]]\ngait = \"walking\"\nspeed_m_s = 1.6\n",
    );
    let more = "@SRS-2\nScenario: Own\nGiven the motion \"own\"\nThen the knee angle stays below 150 deg\n";
    append(&project, "features/a.feature", more);
    let requirements = project.read("features/requirements.toml");
    append(
        &project,
        "features/requirements.toml",
        "[[requirement]]\nid = \"SRS-2\"\ntext = \"More.\"\n",
    );
    gate(&project, &[]).exits(0);
    shell(&project, "mv b old");

    project.write("features/requirements.toml", requirements.replace("its range", "any range"));
    project.write("gaitrig.toml", "seed = 2\n[settings]\n\"ambient temperature\" = \"3 degC\"\n");
    replace(&project, "scenarios/own.toml", "1.6", "0.6");
    for (from, to) in
        [("100 ms", "5 ms"), ("and 90 kg", "and 51 kg"), ("@SRS-2\n", ""), ("Walking", "Strolling")]
    {
        replace(&project, "features/a.feature", from, to);
    }
    let said = gate(&project, &["--baseline", "old", "--budget", "2"]).exits(0).stdout;
    let (record, report) = (project.json("b/record.json"), project.read("b/report.html"));
    for words in [
        "step: was `the rig runs for 100 ms`, is `the rig runs for 5 ms`",
        "is `the wearer weighs any value between 50 kg and 51 kg`",
        "\"SRS-2\": requirement: was `More.`, against no hazard, is absent",
        "is `The knee keeps to any range.`",
        "tags: was @SRS-2, is absent",
        "is 3 degC",
        "seed: was 1, is 2",
        "range with: was 3, is 2",
        "was `speed_m_s = 1.6`, is `speed_m_s = 0.6`",
        "was absent, is \"Strolling\": `the motion \"level-walk\"`, `the rig runs for 5 ms`",
    ] {
        assert!(said.contains(words), "no {words:?} in:\n{said}");
    }
    assert!(
        record["baseline"]["changes"].to_string().contains("51 kg") && report.contains("3 degC")
    );
}
