//! `gaitrig fit`, as a user runs it.

use std::f64::consts::TAU;
use std::fs;

use rstest::rstest;

use crate::support::{Project, in_repository};

/// Sound hip, sound knee and recorded knee at a phase in radians.
type Pose = fn(f64) -> [f64; 3];

fn gait_like(phase: f64) -> [f64; 3] {
    let knee = |phase: f64| 25.0 - 20.0 * phase.sin() - 14.0 * (2.0 * phase + 0.5).cos();
    [15.0 + 20.0 * phase.cos(), knee(phase), knee(phase + TAU / 2.0)]
}

fn project_with_walk(seconds: u32, pose: Pose) -> Project {
    let row = |sample: u32| {
        let time_s = f64::from(sample) / 100.0;
        let [hip, knee, recorded] = pose(TAU * time_s / 1.1);
        format!("{time_s},{hip:.2},{knee:.2},{recorded:.2}\n")
    };
    let rows: String = (0..=100 * seconds).map(row).collect();
    let project = Project::new();
    let text = format!("time_s,sound_hip_deg,sound_knee_deg,recorded_knee_deg\n{rows}");
    project.write("walk.csv", text);
    project
}

#[rstest]
fn a_default_model_is_what_its_arguments_give(
    #[values("level", "by-speed", "stair-ascent", "stair-descent", "planner")] name: &str,
) {
    let path = format!("scenarios/models/default-{name}.toml");
    let committed: toml::Table = fs::read_to_string(in_repository(&path)).unwrap().parse().unwrap();
    let words = committed["about"]["arguments"].as_array().unwrap();
    let arguments: Vec<_> = words.iter().map(|word| word.as_str().unwrap()).collect();
    let project = Project::new();
    project.write(arguments[2], fs::read(in_repository(arguments[2])).unwrap());
    project.gaitrig(arguments).exits(0);
    let again: toml::Table = project.read(path).parse().unwrap();
    assert_eq!(again["parameters"], committed["parameters"], "run `cargo xtask models`");
}

/// The recorded knee here is stiffer than any default expects, so only a model that reached the
/// firmware can follow it.
#[rstest]
fn a_scenario_loads_the_model_that_a_fit_wrote(#[values("clme", "planner")] controller: &str) {
    let project = project_with_walk(16, |phase| {
        let [hip, knee, recorded] = gait_like(phase);
        [hip, knee, recorded / 2.0]
    });
    let fit = project.gaitrig(["fit", controller, "walk.csv", "--out", "wearer.toml"]).exits(0);
    assert_eq!(fit.said.contains("m/s is estimated"), controller == "planner");
    fit.says("RMS").says("mean").says("largest").says("R²");

    for (given, exit_code) in [("And the model is \"wearer.toml\"", 0), ("", 1)] {
        let feature = format!(
            "Feature: A fit\nScenario: Follows\nGiven the recording \"walk.csv\"\n\
             And the controller is \"{controller}\"\n{given}\nWhen the rig runs for 8 s\nThen from 4 s, \
             the RMS difference between the knee reference and the recorded knee angle is below 5 deg\n"
        );
        project.write("fit.feature", feature);
        project.gaitrig(["run", "fit.feature"]).exits(exit_code);
    }
}

#[rstest]
#[case::short("clme", 2, gait_like, "too short")]
#[case::few_strides("planner", 4, gait_like, "too short")]
#[case::still("clme", 10, |_| [3.0, 4.0, 4.0], "standing still")]
#[case::still_planner("planner", 10, |_| [3.0, 4.0, 4.0], "standing still")]
#[case::stiff("clme", 10, |phase| [gait_like(phase)[0], gait_like(phase)[1], 5.0], "recorded knee angle is standing still")]
#[case::copied_column("clme", 10, |phase| [gait_like(phase)[1] / 2.0, gait_like(phase)[1], gait_like(phase)[2]], "collinear")]
#[case::one_sine("clme", 10, |phase: f64| [20.0 * phase.cos(), 30.0 + 25.0 * phase.sin(), 30.0 - 25.0 * phase.sin()], "collinear")]
fn data_that_cannot_support_a_fit_is_refused(
    #[case] controller: &str,
    #[case] seconds: u32,
    #[case] pose: Pose,
    #[case] why: &str,
) {
    let project = project_with_walk(seconds, pose);
    let fit = project.gaitrig(["fit", controller, "walk.csv", "--out", "wearer.toml"]);
    fit.exits(2).says(why).says("walk.csv");
    assert!(!project.path("wearer.toml").exists());
}

#[rstest]
#[case::one_speed("", "cadences 5 steps/min or more apart")]
#[case::on_stairs("--activity stair-ascent", "cannot be used with")]
fn a_fit_by_speed_needs_several_level_speeds(#[case] options: &str, #[case] why: &str) {
    let project = project_with_walk(10, gait_like);
    let arguments = ["fit", "clme", "walk.csv", "walk.csv", "--by-speed", "--out", "m.toml"];
    project.gaitrig(arguments.into_iter().chain(options.split_whitespace())).exits(2).says(why);
}

#[rstest]
#[case::over_the_recording("--out ./walk.csv", "one of the recordings")]
#[case::speed_count("--out m.toml --speed 1,1.2", "2 speeds for 1 recording")]
#[case::speed_range("--out m.toml --speed NaN", "outside")]
#[case::nothing_held_out("--out m.toml --hold-out 0", "from 5 to 95")]
fn a_wrong_option_is_refused(#[case] options: &str, #[case] why: &str) {
    let project = project_with_walk(10, gait_like);
    let arguments = ["fit", "planner", "walk.csv"].into_iter().chain(options.split(' '));
    project.gaitrig(arguments).exits(2).says(why);
}
