//! A virtual board in a project of its own, and the commands that use it.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};

use gaitrig_link::{Decoder, Reply, Request, Table};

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
        Self::start_with(&fault.map_or(Vec::new(), |kind| vec!["--fault", kind]))
    }

    /// It has been running one of the test images since it was plugged in.
    pub fn holding(firmware: &str) -> Self {
        let board = Self::start_with(&["--firmware", image(firmware).to_str().unwrap()]);
        // probe-rs takes 5 s to give up on a chip.
        board.set("limits.probe_s = 60");
        board
    }

    fn start_with(options: &[&str]) -> Self {
        let project = Project::new();
        project.write("short.feature", SHORT);
        project.write("long.feature", LONG);
        let args = [&["virtual-board", "--rig-out", "rig.toml"], options].concat();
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

    pub fn run_paced(&self, length_ms: u32) -> Process {
        let steps = format!(
            "Given the motion \"standing\"\nWhen the rig runs for {length_ms} ms\n\
             Then the knee angle stays below 105 deg"
        );
        self.project.write("paced.feature", format!("Feature: A\nScenario: One\n{steps}\n"));
        // A second of the chip's may take a busy computer many.
        self.set("limits.reply_s = 60");
        self.run("shipped", &["paced.feature", "--realtime"])
    }

    /// A run that holds the rig, and has got to the scenario that does not end.
    pub fn occupy(&self) -> Process {
        let run = self.run("shipped", &["long.feature"]);
        wait_until("one scenario has run", || run.results()["scenarios"][0]["outcome"] == "passed");
        run
    }

    /// Firmware that was still in its run would take this for a tick, and never describe anything.
    pub fn expect_no_run_under_way(&self) {
        let mut port = File::options().read(true).write(true).open(self.port()).unwrap();
        port.write_all(Request::Describe { table: Table::Signals, index: 0 }.encode(1).as_bytes())
            .unwrap();
        let is_description = |frame: Vec<u8>| {
            let (mut decoder, frame) = (Decoder::new(), [frame, vec![0]].concat());
            matches!(
                decoder.feed(&mut &frame[..]).flatten().and_then(Reply::decode),
                Some(Reply::Signal(_))
            )
        };
        let listener = std::thread::spawn(move || {
            BufReader::new(port).split(0).map_while(Result::ok).any(is_description)
        });
        wait_until("the firmware describes a signal", || listener.is_finished());
        assert!(listener.join().unwrap());
    }

    pub fn doctor(&self) -> Ran {
        Process::start(&self.project, &["doctor", "--rig", "rig.toml"]).end()
    }
}
