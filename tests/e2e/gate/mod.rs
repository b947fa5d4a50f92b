//! The release gate: a project that passes it, and a module for each topic.

mod baseline;
mod bundle;
mod devices;
mod given_results;
mod keys;
mod ranges;
mod replay;
mod rules;
mod verdict;
mod waivers;

use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use serde_json::Value;

use crate::support::{Project, Ran, in_repository};

pub const ON_EXEC: [&str; 4] = ["--target", "exec", "--firmware", "knee"];
const SIGNED: [&str; 5] = ["gate", "--key", "keys/gaitrig.key", "--tester", "A tester"];

const REQUIREMENTS: &str = r#"format = 1
[[hazard]]
id = "HAZ-1"
text = "The knee moves unasked."
[[requirement]]
id = "SRS-1"
text = "The knee keeps to its range."
hazards = ["HAZ-1"]
"#;

const FEATURE: &str = r#"Feature: Range
  Background:
    Given the motion "level-walk"
    When the rig runs for 100 ms
  @SRS-1
  Scenario: Walking
    Then the knee angle stays below 100 deg
  @SRS-1
  Scenario: Any wearer
    Given the wearer weighs any value between 50 kg and 90 kg
    Then the knee angle stays above -20 deg
"#;

const FAILING: &str = "@SRS-1\nScenario: Too much\nThen the knee angle stays above 150 deg\n";

static HOST_FIRMWARE: LazyLock<PathBuf> = LazyLock::new(|| {
    let arguments = ["build", "-p", "gaitrig-host", "--message-format=json"];
    let built = Command::new(env!("CARGO")).args(arguments).current_dir(in_repository("")).output();
    let messages = String::from_utf8(built.unwrap().stdout).unwrap();
    let program =
        |line| Some(serde_json::from_str::<Value>(line).ok()?["executable"].as_str()?.into());
    messages.lines().find_map(program).expect("gaitrig-host does not build")
});

/// Keys, requirements, two short scenarios, and the reference firmware as `knee`.
pub fn project() -> Project {
    let project = Project::new();
    project.write("features/requirements.toml", REQUIREMENTS);
    project.write("features/a.feature", FEATURE);
    shell(&project, &format!("cp '{}' knee", HOST_FIRMWARE.display()));
    project.gaitrig(["keygen", "--out", "keys"]).exits(0);
    project
}

/// Programs are written by another process: a file that this one has open could not be run.
#[track_caller]
pub fn shell(project: &Project, script: &str) {
    let status = Command::new("sh").args(["-ec", script]).current_dir(project.path("")).status();
    assert!(status.unwrap().success(), "{script}");
}

pub fn append(project: &Project, name: &str, text: &str) {
    project.write(name, project.read(name) + text);
}

#[track_caller]
pub fn replace(project: &Project, name: &str, from: &str, to: &str) {
    assert!(project.read(name).contains(from), "no {from:?} in {name}");
    project.write(name, project.read(name).replacen(from, to, 1));
}

/// Makes `knee` a script that runs `commands` in the project's folder, and then the firmware.
fn wrap_firmware(project: &Project, commands: &str) {
    let folder = project.path("").display().to_string();
    project.write("script", format!("#!{folder}sh\ncd '{folder}'\n{commands}\nexec ./wrapped\n"));
    shell(project, "ln -s /bin/sh sh; mv knee wrapped; cp script knee; chmod +x knee");
}

fn gate_with(project: &Project, arguments: &[impl AsRef<OsStr>]) -> Ran {
    let has_budget = arguments.iter().any(|it| it.as_ref() == "--budget");
    let budget = if has_budget { &[][..] } else { &["--budget", "3"] };
    let has_hours = arguments.iter().any(|it| it.as_ref() == "--explore-hours");
    let hours = if has_hours { &[][..] } else { &["--explore-hours", "0"] };
    project.command(SIGNED).args(hours).args(budget).args(arguments).output().unwrap().into()
}

/// The gate on `knee`, with its bundle in `b`.
fn gate(project: &Project, more: &[&str]) -> Ran {
    gate_with(project, &[&ON_EXEC[..], &["--out", "b"], more].concat())
}

fn verify(project: &Project, more: &[&str]) -> Ran {
    project.gaitrig([&["verify", "b", "--public-key", "keys/gaitrig.pub"], more].concat())
}

fn waive(project: &Project, scenario: &str, expiry: &str) {
    let entry = format!("scenario = \"{scenario}\"\nreason = \"Known\"\nowner = \"Controls\"");
    project.write(
        "features/waivers.toml",
        format!("format = 1\n[[waiver]]\n{entry}\nexpiry = {expiry}\n"),
    );
}
