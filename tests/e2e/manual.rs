//! Every example in the manual runs.

use std::fs;

use crate::support::{Project, in_repository, walk_csv};

/// Runs the project with its snapshots accepted, as a reader would.
fn run_expecting(project: &Project, code: i32) {
    for name in ["features/walk.csv", "features/walks/a.c3d"] {
        project.write(name, walk_csv(20, 25.0));
    }
    if project.gaitrig(["run"]).code != Some(code) {
        project.gaitrig(["snapshot", "accept"]).exits(0);
        project.gaitrig(["run"]).exits(code);
    }
}

/// A block passes, unless its fence says `gherkin fails`. One for its page's `own device` has its own test.
#[test]
fn every_scenario_ends_as_its_page_says() {
    let pages = fs::read_dir(in_repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages
        .filter(|path| path.extension().is_some_and(|it| it == "md"))
        .chain([in_repository("README.md")]);
    let mut count = 0;
    for page in pages {
        for block in fs::read_to_string(&page).unwrap().split("```gherkin").skip(1) {
            let (fence, text) = block.split("```").next().unwrap().split_once('\n').unwrap();
            if fence.trim() == "own device" {
                continue;
            }
            let project = Project::new();
            let heading = if text.contains("Feature:") { "" } else { "Feature: From the manual\n" };
            project.write(
                &format!("features/{}.feature", page.file_stem().unwrap().display()),
                format!("{heading}{text}"),
            );
            run_expecting(&project, i32::from(fence.trim() == "fails"));
            count += 1;
        }
    }
    assert!(count > 5);
}

#[test]
fn the_step_reference_is_current() {
    let printed = Project::new().gaitrig(["steps", "--markdown"]).exits(0).stdout;
    let stored = fs::read_to_string(in_repository("docs/steps.md")).unwrap();
    assert!(printed == stored, "run: cargo run -- steps --markdown > docs/steps.md");
}

#[test]
fn every_example_of_the_step_reference_passes() {
    let reference = Project::new().gaitrig(["steps", "--markdown"]).exits(0).stdout;
    let mut feature = "Feature: Examples\nBackground:\nGiven the motion \"level-walk\"\nAnd the rig runs for 9 s\n".to_owned();
    let mut rule =
        "@always\nScenario: The knee stays in its range\nThen the knee angle stays below 115 deg\n"
            .to_owned();
    for chapter in reference.split("\n## ").filter(|chapter| chapter.contains("| example |")) {
        for example in chapter
            .lines()
            // `pins.rs` runs these.
            .filter(|row| !row.contains("At the pins:"))
            .filter_map(|row| row.strip_suffix("` |")?.rsplit_once('`'))
            .map(|(_, it)| it)
        {
            let check = "the knee angle is below 115 deg";
            let steps = match chapter.split([':', ',', '\n']).next().unwrap() {
                "When" if example.ends_with(':') => format!(
                    "When {example}\n| device | fault | from |\n| link | silent | 2 s |\nThen {check}"
                ),
                "Given" | "When" if example.contains("end of the recording") => {
                    format!("Given the recording \"walk.csv\"\nWhen {example}\nThen {check}")
                }
                "Given" | "When" => format!("When {example}\nThen {check}"),
                "Then" => format!("Then {example}"),
                "Windows" => format!("Then {example}, {check}"),
                "But" => {
                    rule += &format!("But {example}\n");
                    continue;
                }
                "{timing}" => format!("When the link is silent {example}\nThen {check}"),
                "{fault-state}" => format!(
                    "When the hip goniometer is biased from 3 s\nThen while the hip goniometer is {example}, {check}"
                ),
                "{limit}" if example.contains("request") => format!(
                    "When \"level\" is requested at 1 s\nThen from 1 s, the activity is {example}"
                ),
                "{condition}" | "{conditions}" => format!("Then while {example}, {check}"),
                "{moment}" => format!("Then at {example}, {check}"),
                "{limit}" if example.contains('"') => {
                    format!("Then from 1 s, the state is {example}")
                }
                "{limit}" => format!("Then the knee angle is {example}"),
                other => panic!("no way to run the examples of {other}"),
            };
            let needs_a_fault = ["the fault", "some fault", "becomes \"lockout\""];
            let fault = if needs_a_fault.iter().any(|words| example.contains(words)) {
                "When the thigh IMU is silent from 3 s\n"
            } else {
                ""
            };
            feature += &format!("Scenario: {example}\n{fault}{steps}\n");
        }
    }
    assert!(feature.matches("Scenario").count() > 40);
    let project = Project::new();
    project.write("features/examples.feature", feature + &rule);
    run_expecting(&project, 0);
}
