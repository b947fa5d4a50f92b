//! Python scripts as firmware. `python/tests` has the module's own tests.

use crate::support::{Project, Ran, block, each};

const RUN: [&str; 3] = ["run", "--firmware", "spring.py"];

/// The manual's controller, on a walk with these steps.
fn spring(steps: &str) -> Project {
    let project = Project::with_steps(&format!(
        "Given the device \"osl-v2\"\nAnd the motion \"level-walk\"\nWhen the rig runs for 2 s\n{steps}"
    ));
    project.write("spring.py", block("python.md", "python"));
    project
}

#[test]
fn the_manuals_controller_runs_and_starts_afresh_at_each_power_on() {
    let project = spring(
        "And the stop button is pressed at 200 ms for 10 ms\nAnd the power is cycled at 300 ms\n\
         Then from 205 ms until 300 ms, the phase stays \"halted\"\n\
         And from 450 ms, the phase is never \"halted\"\nAnd the phase becomes \"swing\"",
    );
    project.write("spring.py", project.read("spring.py") + "    print('stray', time_s)\n");
    project.gaitrig(RUN).exits(0);
}

#[test]
fn an_exception_fails_the_scenario_and_shows_its_traceback() {
    let project = spring("Then the phase is never \"halted\"");
    project.write("spring.py", project.read("spring.py") + "    1 / (time_s - 0.5)\n");
    let ran = project.gaitrig(RUN).exits(1).says("at 0.500 s").says("ZeroDivisionError");
    ran.says("spring.py\", line 22");
    assert_eq!(each(&project.results(), "outcome"), ["failed"]);
}

#[test]
fn a_channel_that_the_device_lacks_and_a_missing_python_are_refused() {
    let project = spring("Then the phase is never \"halted\"");
    let no_python = project.command(RUN).env("GAITRIG_PYTHON", project.path("absent")).output();
    Ran::from(no_python.unwrap()).exits(2).says("set GAITRIG_PYTHON");
    project.write("spring.py", project.read("spring.py").replace("force z", "force w"));
    project.gaitrig(RUN).exits(2).says("\"load cell force w\"");
}
