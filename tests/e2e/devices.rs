//! Device files in a project: how they are named, and what steps can say of them.

use std::fs;

use rstest::rstest;

use crate::support::{Project, block, each, in_repository};

const WALK: &str = "Given the motion \"level-walk\"\nWhen the rig runs for 300 ms";
const SOFT: &str =
    "format = 1\nextends = \"re40-knee\"\n[joints.knee]\nseries_spring = \"900 Nm/rad\"\n";

#[test]
fn the_manual_leads_from_a_data_sheet_to_a_verdict() {
    let page = fs::read_to_string(in_repository("docs/devices.md")).unwrap();
    let (lab, mut folder) = (Project::new(), "");
    lab.write("my-ankle.toml", block("devices.md", "toml"));
    let run = |folder: &str, line: &str| {
        let mut command = lab.command(line.split(' ').skip(1));
        crate::support::Ran::from(command.current_dir(lab.path(folder)).output().unwrap())
    };
    for line in page.split("```sh\n").skip(1).flat_map(|it| it.split("```").next().unwrap().lines())
    {
        match line.strip_prefix("cd ") {
            Some(name) => folder = name,
            None => drop(run(folder, line).exits(0)),
        }
    }
    run("", "gaitrig steps --device my-ankle.toml").says("heel switch").says("ankle angle");
    lab.write("my-ankle/features/mine.feature", block("devices.md", "gherkin own device"));
    let broken = "breaks the rule \"The joints keep off their stops\"";
    run(folder, "gaitrig run").exits(1).says("3 passed, 1 failed").says(broken);
}

#[test]
fn the_references_example_loads() {
    let project = Project::new();
    project.write("scenarios/devices/mine.toml", block("device-files.md", "toml"));
    let listed = project
        .gaitrig(["steps", "--device", "Mine"])
        .exits(0)
        .says("300 Hz")
        .says("knee series spring");
    assert!(
        !listed.said.contains("ankle series spring")
            && !listed.said.contains("thigh IMU gyroscope")
    );
}

#[test]
fn a_step_overrides_the_projects_device_and_results_name_the_files() {
    let scenario = |name: &str, given: &str| {
        format!("Scenario: {name}\n{given}\n{WALK}\nThen the knee motor current stays below 99 A\n")
    };
    let project = Project::new();
    project.write("scenarios/devices/soft.toml", SOFT);
    project.write("gaitrig.toml", "device = \"soft\"\n[settings]\n\"wearer mass\" = \"60 kg\"\n");
    let scenarios =
        [("A", ""), ("B", "Given the device \"re40-knee\""), ("C", "Given the device \"SOFT\"")];
    project.write(
        "features/a.feature",
        format!("Feature: A\n{}", scenarios.map(|(a, b)| scenario(a, b)).concat()),
    );
    project.gaitrig(["run"]).exits(0);
    let (hashes, played) =
        (each(&project.results(), "trace_hash"), each(&project.results(), "played"));
    assert!(hashes[0] != hashes[1] && hashes[0] == hashes[2]);
    let [own, usual] = [0, 1].map(|at| played[at].to_string());
    assert!(
        own.contains("\"scenarios/devices/soft.toml")
            && own.contains("(bundled) scenarios/devices/re40-knee.toml")
    );
    assert!(!usual.contains("devices"));

    let before = project.results()["scope"]["suite_hash"].clone();
    project.write("scenarios/devices/soft.toml", SOFT.replace("900", "901"));
    project.gaitrig(["run"]).exits(0);
    assert_ne!(project.results()["scope"]["suite_hash"], before);
}

/// A check of one motor must not pass for a check of both.
#[rstest]
#[case(
    "Then the motor current stays below 99 A",
    "\"knee motor current\" or \"ankle motor current\""
)]
#[case("Then the current stays below 99 A", "\"knee motor current\" or \"ankle motor current\"")]
#[case("Then the drive stays \"brake\"", "\"knee drive\" or \"ankle drive\"")]
#[case("When the motor is jammed from 0 s", "\"knee motor\" or \"ankle motor\"")]
#[case("Given the gear ratio is 50", "\"knee gear ratio\" or \"ankle gear ratio\"")]
#[case("Given the knee carries 50 % of the load", "the leg carries")]
fn on_two_joints_a_step_must_say_whose(#[case] step: &str, #[case] cure: &str) {
    let steps = format!(
        "Given the device \"re40-knee-ankle\"\n{WALK}\n{step}\nThen the ankle angle stays below 99 deg"
    );
    Project::with_steps(&steps).gaitrig(["run"]).exits(2).says(cure);
}

#[rstest]
#[case::unknown("Given the device \"osl\"", "osl-v2")]
#[case::another_interface("Given the device \"osl-v2\"", "\"hip goniometer a\"")]
#[case::no_ankle(
    "When the ankle encoder is stuck from 0 s",
    "there is no device \"ankle encoder\""
)]
#[case::no_button(
    "Given the device \"bare\"\nWhen the stop button is pressed at 0 s",
    "\"stop button\""
)]
fn what_the_device_lacks_is_refused_by_name(#[case] step: &str, #[case] words: &str) {
    let project =
        Project::with_steps(&format!("{step}\n{WALK}\nThen the knee angle stays below 99 deg"));
    project.write(
        "scenarios/devices/bare.toml",
        "format = 1\nextends = \"re40-knee\"\nwithout = [\"stop button\"]",
    );
    project.gaitrig(["run"]).exits(2).says(words);
}

#[test]
fn a_press_of_a_button_that_the_device_lacks_is_refused_as_such() {
    let project = Project::new();
    project.write("no.toml", "format = 1\nextends = \"osl-v2\"\nwithout = [\"stop button\"]");
    project.gaitrig(["init", "p", "--device", "no.toml"]).exits(0);
    let press = "When the stop button is pressed at 0 s\nThen the knee angle stays below 99 deg";
    project.write("p/features/a.feature", format!("Feature: A\nScenario: One\n{WALK}\n{press}"));
    project.gaitrig(["run", "p/features"]).exits(2).says("has no stop button");
}

#[test]
fn the_energy_drawn_is_that_of_both_motors() {
    let project = Project::new();
    let rows = (0..1000).map(|ms| format!("{},0,0,24,50,2,-25,-4\n", f64::from(ms) / 1e3));
    let header = "time [s],knee angle [deg],ankle angle [deg],supply voltage [V],knee motor duty [%],knee motor current [A],ankle motor duty [%],ankle motor current [A]\n";
    project.write("log.csv", header.to_owned() + &rows.collect::<String>());
    project.write(
        "a.feature",
        "Feature: A\nScenario: One\nThen the energy drawn is between 47.9 J and 48.1 J\n",
    );
    project.gaitrig(["check", "log.csv", "a.feature"]).exits(0);
}

#[test]
fn exploring_takes_the_device_that_every_scenario_names() {
    let project = Project::new();
    let rule = "@always\nScenario: The ankle never moves\nThen the ankle angle stays between -1 deg and 1 deg";
    let scenario = format!(
        "Scenario: One\nGiven the device \"re40-knee-ankle\"\n{WALK}\nThen the knee angle stays below 99 deg"
    );
    project.write("features/a.feature", format!("Feature: A\n{rule}\n{scenario}\n"));
    project
        .gaitrig(["explore", "--hours", "0.01", "--out", "found"])
        .exits(1)
        .says("the device \"re40-knee-ankle\"");
    let file =
        project.json("found/explore.json")["findings"][0]["file"].as_str().unwrap().to_owned();
    project.gaitrig(["run", &format!("found/{file}")]).exits(1).says("ankle angle");
}

#[test]
fn a_signal_that_the_firmware_lacks_is_named_once() {
    let project = Project::new();
    project.build_other_firmware("echo");
    let refused = project
        .gaitrig(["run", "--target", "exec", "--firmware", "echo"])
        .exits(2)
        .says("gaitrig init --device");
    assert_eq!(refused.said.matches("there is no signal \"fault code\"").count(), 1);
    assert!(refused.said.contains("no firmware parameter \"forced reference\""));
    assert!(refused.said.matches("error:").count() < 30, "{}", refused.said);
}
