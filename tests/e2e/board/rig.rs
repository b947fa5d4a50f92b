//! A virtual board in a project of its own, and the commands that use it.

use crate::background::{Process, wait_until};
use crate::images::image;
use crate::support::{Project, Ran};

/// Two scenarios. The broken images strike in the first only, and so do the board's faults.
const SHORT: &str = r#"Feature: Short
  Scenario: Walking through a garbled link
    Given the motion "level-walk"
    When the link is garbled from 300 ms for 3 ms
    And the rig runs for 600 ms
    Then the knee angle stays below 105 deg

  Scenario: Standing
    Given the motion "standing"
    When the rig runs for 200 ms
    Then the knee angle stays below 105 deg
"#;

/// Its second scenario outlasts any test.
const LONG: &str = r#"Feature: Long
  Scenario Outline: Walking for <time>
    Given the motion "level-walk"
    When the rig runs for <time>
    Then the knee angle stays below 105 deg
    Examples:
      | time   |
      | 10 ms  |
      | 3000 s |
      | 20 ms  |
"#;

pub struct Board {
    pub process: Process,
    pub project: Project,
}

impl Board {
    pub fn start(fault: Option<&str>) -> Self {
        let project = Project::new();
        project.write("short.feature", SHORT);
        project.write("long.feature", LONG);
        let mut args = vec!["virtual-board", "--rig-out", "rig.toml"];
        args.extend(fault.into_iter().flat_map(|kind| ["--fault", kind]));
        let process = Process::start(&project, &args);
        wait_until("the rig file is there", || project.path("rig.toml").exists());
        Self { process, project }
    }

    fn rig_file(&self) -> toml::Table {
        self.project.read("rig.toml").parse().unwrap()
    }

    pub fn port(&self) -> String {
        self.rig_file()["port"]["path"].as_str().unwrap().into()
    }

    /// Puts these lines of TOML in the place of the rig file's entries of the same names.
    pub fn set(&self, entries: &str) {
        let mut table = self.rig_file();
        table.extend(entries.parse::<toml::Table>().unwrap());
        self.project.write("rig.toml", table.to_string());
    }

    /// `firmware` is a name among the test images, or a path.
    pub fn run(&self, firmware: &str, args: &[&str]) -> Process {
        let path = if firmware.contains('/') { firmware.into() } else { image(firmware) };
        let target =
            ["--target", "board", "--rig", "rig.toml", "--firmware", path.to_str().unwrap()];
        Process::start(&self.project, &[&["run"], args, &target].concat())
    }

    pub fn run_short(&self, firmware: &str) -> Process {
        self.run(firmware, &["short.feature"])
    }

    /// A run that holds the rig, and has got to the scenario that does not end.
    pub fn occupy(&self) -> Process {
        let run = self.run("shipped", &["long.feature"]);
        wait_until("one scenario has run", || run.results()["scenarios"][0]["outcome"] == "passed");
        run
    }

    pub fn doctor(&self) -> Ran {
        Process::start(&self.project, &["doctor", "--rig", "rig.toml"]).end()
    }
}
