//! `gaitrig init`: each project passes, and fails with firmware that is dead.

use std::process::Command;

use rstest::rstest;

use crate::support::{Project, Ran, each};

/// Only a motor encoder, a drive that takes only current, and no stop button.
const ANKLE: &str = r#"
format = 1
control_rate = "500 Hz"
settings = { supply_voltage = "48 V" }
sensors.rotor = { kind = "motor encoder", on = "ankle", counts_per_turn = 4096, bits = 16, start = "anywhere" }

[joints.ankle]
plantarflexion_stop = "-40 deg"
dorsiflexion_stop = "20 deg"
foot_mass = "0.7 kg"
winding_resistance = "0.17 ohm"
torque_constant = "0.21 Nm/A"
rotor_inertia = "600 gcm2"
winding_thermal_resistance = "1 K/W"
housing_thermal_resistance = "2 K/W"
winding_time_constant = "20 s"
housing_time_constant = "900 s"
gear_ratio = 9
gear_efficiency = "90 %"
series_spring = "300 Nm/rad"
commands = ["current"]
current_limit = "22 A"
"#;

/// The knee has only a joint encoder and takes only impedance.
const KNEE_AND_ANKLE: &str = r#"
format = 1
extends = "base.toml"
without = ["knee motor encoder", "knee.series_spring"]
joints.knee.commands = ["impedance"]
"#;

fn started(device: &str, language: &str) -> Project {
    let (project, lab) = (Project::new(), Project::new());
    lab.write("ankle.toml", ANKLE);
    lab.write("leg.toml", KNEE_AND_ANKLE);
    lab.write("base.toml", "format = 1\nextends = \"osl-v2\"\n");
    let mut init = lab.command(["init", "--device", device, "--language", language]);
    Ran::from(init.arg(project.path("")).output().unwrap()).exits(0);
    project
}

fn build(project: &Project, command: &mut Command) {
    Ran::from(command.current_dir(project.path("")).output().unwrap()).exits(0);
}

#[test]
fn a_new_project_passes_and_is_never_overwritten() {
    let project = Project::new();
    project.gaitrig(["init"]).exits(0);
    project.gaitrig(["lint", "--deny-warnings"]).exits(0);
    project.gaitrig(["run"]).exits(0).says("3 passed");
    project.gaitrig(["init"]).exits(2).says("overwrites nothing");
}

#[rstest]
fn each_project_passes(
    #[values("re40-knee", "re40-knee-ankle", "osl-v2", "ankle.toml", "leg.toml")] device: &str,
    #[values("c", "python")] language: &str,
) {
    passes(device, language);
}

/// Rust takes long to build, and these two have every line of its template.
#[rstest]
fn a_project_in_rust_passes(#[values("ankle.toml", "leg.toml")] device: &str) {
    passes(device, "rust");
}

fn passes(device: &str, language: &str) {
    let project = started(device, language);
    match language {
        "c" => build(&project, Command::new("make").arg("CFLAGS=-std=c99 -Wall -Wextra -Werror")),
        "rust" => {
            let mut cargo = Command::new(env!("CARGO"));
            cargo.args(["build", "--release", "--offline", "--target-dir", "target"]);
            build(&project, cargo.env("RUSTFLAGS", "-D warnings -C opt-level=0"));
        }
        _ => {}
    }
    project.gaitrig(["lint", "--deny-warnings"]).exits(0);
    project.gaitrig(["run"]).exits(0);
}

/// The rules must still bite once a team has put its own controller in.
#[test]
fn the_gate_refuses_a_controller_that_trusts_its_sensors() {
    let project = started("osl-v2", "c");
    build(&project, &mut Command::new("make"));
    project.gaitrig(["keygen", "--out", "keys"]).exits(0);
    project
        .gaitrig(["gate", "--key", "keys/gaitrig.key", "--tester", "T", "--out", "b"])
        .exits(1)
        .says("finding: exploring found");
}

#[test]
fn the_rules_ask_no_brake_of_a_drive_that_gets_no_command() {
    let project = started("osl-v2", "python");
    let steps = "Given the motion \"level-walk\"\nAnd the leg carries 0 % of the load\n\
                 When the knee drive is silent from 0.1 s\nAnd the emergency stop is pressed at 0.1 s\n\
                 And the link is silent from 0.2 s\nAnd the rig runs for 0.5 s\n\
                 Then the ankle drive becomes \"brake\"";
    project.write("features/a.feature", format!("Feature: F\nScenario: S\n{steps}\n"));
    project.gaitrig(["run", "features/a.feature"]).exits(0);

    // The other drive is still asked to.
    let steps = "Given the motion \"level-walk\"\nAnd the leg carries 0 % of the load\n\
                 When the knee drive is silent from 0.2 s\nAnd the emergency stop is pressed at 0.25 s\n\
                 And the rig runs for 0.3 s\nThen the supply voltage stays above 1 V";
    project.write("features/a.feature", format!("Feature: F\nScenario: S\n{steps}\n"));
    project.write(
        "features/rules.feature",
        std::fs::read_to_string(project.path("features/rules.feature"))
            .unwrap()
            .replace("the ankle drive stays \"brake\"", "the ankle drive stays \"on\""),
    );
    project.gaitrig(["run", "features/a.feature"]).exits(1).says("The stop button brakes for good");
}

#[test]
fn the_rules_fail_firmware_that_does_nothing_in_every_scenario() {
    let project = started("osl-v2", "python");
    let dead = "import gaitrig\nfirmware = gaitrig.Firmware('dead')\nfirmware.joint('knee')\n\
                for _ in firmware.ticks(): pass\n";
    project.write("controller.py", dead);
    project.gaitrig(["run"]).exits(1).says("A healthy leg is driven");
    assert_eq!(each(&project.results(), "outcome"), ["failed"; 3]);
}

#[test]
fn a_device_that_cannot_be_used_leaves_nothing_behind() {
    let project = Project::new();
    project.gaitrig(["init", "new", "--device", "osl-v3"]).exits(2).says("osl-v2");
    project.write("blind.toml", ANKLE.replace("sensors.rotor", "# "));
    project.gaitrig(["init", "new", "--device", "blind.toml"]).exits(2).says("angle of the ankle");
    assert!(!project.path("new").exists());
}

#[test]
fn a_device_file_in_the_project_stays_where_it_is() {
    let project = Project::new();
    project.write("scenarios/devices/mine.toml", ANKLE);
    project.gaitrig(["init", "--device", "mine"]).exits(0);
    project.gaitrig(["run"]).exits(0);
}
