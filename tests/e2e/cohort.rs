//! `Given each recording in "…"`, and a run to the end of a recording.

use rstest::rstest;
use serde_json::Value;

use crate::support::{Project, each, walk_csv};

/// The knees of its three walks peak at 50, 55 and 58 deg.
fn lab(pattern: &str) -> Project {
    let project = Project::with_steps(&format!(
        "Given each recording in \"{pattern}\"\nWhen the rig runs to the end of the recording\n\
         Then the sound knee angle stays below 57 deg\nAnd the knee angle stays below 120 deg"
    ));
    project.write("features/walks/a.csv", walk_csv(1, 20.0));
    project.write("features/walks/B.CSV", walk_csv(2, 25.0));
    project.write("features/walks/c \"<i>\".csv", walk_csv(3, 28.0));
    project.write("features/walks/._a.csv", "what macOS leaves");
    project
}

#[rstest]
fn each_recording_has_a_result_of_its_own(
    #[values("walks/*.csv", "walks", "walks\\*", "**/*.csv")] pattern: &str,
) {
    let project = lab(pattern);
    project.gaitrig(["run"]).exits(1);
    let results = project.results();
    assert_eq!(
        each(&results, "name"),
        ["One (walks/B.CSV)", "One (walks/a.csv)", "One (walks/c \"<i>\".csv)"]
    );
    assert_eq!(each(&results, "ticks"), [2001, 1001, 3001]);
    assert_eq!(each(&results, "outcome"), ["passed", "passed", "failed"]);
}

#[test]
fn a_result_keeps_its_id_when_the_cohort_grows() {
    let project = lab("walks/?.csv");
    project.gaitrig(["run"]).exits(0);
    let before = each(&project.results(), "id");
    project.write("features/walks/0.csv", walk_csv(1, 20.0));
    project.gaitrig(["run", "./features"]).exits(0);
    assert_eq!(each(&project.results(), "id")[1..], before);
}

#[test]
fn the_report_shows_each_checks_margins() {
    let project = lab("walks/*.csv");
    project.gaitrig(["run"]).exits(1);
    let page = project.read("gaitrig-out/report.html");
    let section =
        page.split("<section id=\"cohorts\">").nth(1).unwrap().split("</section>").next().unwrap();
    let results = project.results();
    for (checks, peak_deg) in each(&results, "checks").iter().zip([55.0, 50.0, 58.0]) {
        assert!((checks[0]["margin"].as_f64().unwrap() - (57.0 - peak_deg)).abs() < 0.01);
    }
    let row = section.split("<tr>").find(|row| row.contains("1. the sound knee")).unwrap();
    let places =
        ["2 of 3", ">-1 deg<", ">2 deg<", ">7 deg<"].map(|text| row.find(text).expect(text));
    assert!(places.is_sorted() && row.matches("<circle").count() == 3, "{row}");
    assert!(section.contains("passed on 2 of 3 recordings") && !section.contains("<i>"));
}

#[rstest]
#[case::no_match("walks/*.c3d", "", "no file matches")]
#[case::no_folder("runs/*.csv", "", "no file matches")]
#[case::no_pattern("walks/[a.csv", "", "not a pattern")]
#[case::unreadable_member("walks/*.csv", "features/walks/notes.csv", "notes.csv")]
#[case::folder_within("walks", "features/walks/more/d.csv", "is a folder")]
fn nothing_is_skipped(#[case] pattern: &str, #[case] other_file: &str, #[case] words: &str) {
    let project = lab(pattern);
    if !other_file.is_empty() {
        project.write(other_file, "a,b\n");
    }
    project.gaitrig(["lint"]).exits(2).says(words);
    project.gaitrig(["run"]).exits(2).says(words);
}

#[test]
fn a_scenario_overrides_its_backgrounds_cohort() {
    let project = lab("");
    let feature = "Feature: A\nBackground:\nGiven each recording in \"walks\"\nWhen the rig runs for 1 s\n\
        Scenario: Own\nGiven the motion \"standing\"\nThen the knee angle stays below 120 deg\n\
        Scenario Outline: All\nThen the knee angle stays below <limit>\nExamples:\n| limit |\n| 120 deg |\n| 121 deg |\n";
    project.write("features/a.feature", feature);
    project.gaitrig(["run"]).exits(0);
    let members = each(&project.results(), "cohort");
    assert_eq!(
        members.iter().map(Value::is_object).collect::<Vec<_>>(),
        [false, true, true, true, true, true, true]
    );
}

#[test]
fn a_motion_that_never_ends_needs_a_length() {
    let steps = "Given the motion \"level-walk\"\nWhen the rig runs to the end of the recording\nThen the knee angle stays below 120 deg";
    Project::with_steps(steps).gaitrig(["run"]).exits(2).says("never ends");
}

#[test]
fn no_letter_case_or_encoding_hides_a_file() {
    use std::os::unix::ffi::OsStrExt;
    let project = lab("walks/*/walk.csv");
    project.write("features/walks/one/walk.csv", walk_csv(1, 20.0));
    project.write("features/walks/two/WALK.CSV", walk_csv(1, 28.0));
    project.gaitrig(["run"]).exits(1).says("1 passed, 1 failed");

    let project = lab("walks/*.csv");
    let name = std::ffi::OsStr::from_bytes(b"features/walks/m\xfcller.csv");
    std::fs::write(project.path(name), walk_csv(1, 20.0)).unwrap();
    project.gaitrig(["run"]).exits(2).says("ller.csv");
}
