//! Nothing that the user wrote is passed over, or swapped for a default.

use regex::Regex;
use rstest::rstest;
use sha2::{Digest, Sha256};

use crate::support::Project;

const STEPS: &str = "Given the motion \"Level-Walk\"\nWhen the rig runs for 50 ms\nThen the knee angle stays below 110 deg";
const MOTION: &str = "format = 1\n[[segment]]\ngait = \"standing\"\n";

fn feature() -> String {
    format!("@tag\nFeature: A\nScenario: One\n{STEPS}\n")
}

#[rstest]
#[case("firmware = \"knee.elf\"")]
#[case("rig = \"rig.toml\"")]
#[case("target = \"sim\"\nfirmware = \"knee.elf\"")]
fn the_built_in_firmware_never_stands_in_for_the_project_s(#[case] settings: &str) {
    let project = Project::with_steps(STEPS);
    project.write("gaitrig.toml", settings);
    for command in ["run", "lint", "steps", "search", "mutate"] {
        project.gaitrig([command]).exits(2).says("would go unused").says("gaitrig.toml");
    }
    project.gaitrig(["run", "--target", "sim"]).exits(0);
}

#[test]
fn results_name_what_was_played_and_the_project_s_own_comes_first() {
    let project = Project::with_steps(&format!("Given the model is \"published\"\n{STEPS}"));
    let played = || {
        project.gaitrig(["run"]).exits(0);
        project.results()["scenarios"][0]["played"].take()
    };
    let bundled = played();
    assert_eq!(bundled[0]["file"], "(bundled) scenarios/level-walk.toml");
    assert_eq!(bundled[1]["file"], "(bundled) scenarios/models/published.toml");

    project.write("scenarios/LEVEL-walk.toml", MOTION);
    let model = include_str!("../../scenarios/models/published.toml");
    project.write("scenarios/models/Published.toml", model);
    let own = played();
    assert_eq!(own[0]["file"], "scenarios/LEVEL-walk.toml");
    assert_eq!(own[0]["sha256"], hex::encode(Sha256::digest(MOTION)));
    assert_eq!(own[1]["file"], "scenarios/models/Published.toml");

    project.write("scenarios/level-walk.toml", MOTION);
    project.gaitrig(["run"]).exits(2).says("could be this");
}

#[rstest]
#[case("features/stop.feature.txt")]
#[case("features/deep/stop.featrue")]
#[case("features/stop")]
#[case("features/a.feature.txt")]
#[case("features/stop.feature.docx")]
#[case("features/Requirements.toml")]
#[case("features/requirement.toml")]
#[case("gaitrig.toml.txt")]
#[case("scenarios/level-walk.toml.txt")]
fn a_file_whose_name_is_a_slip_is_refused(#[case] name: &str) {
    let project = Project::with_steps(STEPS);
    project.write(name, if name.ends_with("docx") { "PK".into() } else { feature() });
    project.gaitrig(["run"]).exits(2).says(name);
}

#[rstest]
#[case("features/a.feature~", false)]
#[case("features/a.feature.orig", false)]
#[case("features/b.feature.disabled", true)]
#[case("scenarios/b.feature", true)]
#[case("b.feature", true)]
fn a_backup_is_left_alone_and_lint_tells_of_the_rest(#[case] name: &str, #[case] is_told: bool) {
    let project = Project::with_steps(STEPS);
    project.write(name, feature());
    project.write("features/README.md", format!("How to write one:\n\n{}", feature()));
    project.gaitrig(["run"]).exits(0).says("1 passed");
    assert_eq!(project.gaitrig(["lint"]).exits(0).said.contains(name), is_told);
}

#[test]
fn the_bundled_suite_does_not_stand_in_for_a_misnamed_folder() {
    let project = Project::new();
    project.write("Feature/a.feature", feature());
    project.gaitrig(["run"]).exits(2).says("no features/");
}

#[test]
fn namesakes_get_junit_names_of_their_own_in_every_shard() {
    let project = Project::new();
    project.write("features/a.feature", format!("{}Scenario: One\n{STEPS}\n", feature()));
    project.write("features/b.feature", feature());
    let names = |arguments: &[&str]| -> Vec<String> {
        project.gaitrig(arguments).exits(0);
        let (junit, name) =
            (project.read("gaitrig-out/junit.xml"), Regex::new("<testcase name=\"(.*?)\""));
        name.unwrap().captures_iter(&junit).map(|it| it[1].to_owned()).collect()
    };
    assert_eq!(names(&["run"]), ["One", "One #2", "One #3"]);
    assert_eq!(names(&["run", "--shard", "2/2"]), ["One #2"]);
}
