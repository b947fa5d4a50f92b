//! `cargo xtask production [--gate]`: the production image at the pins, against sim and the suite.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::outcome::{first_of_each_file, matching_names, scenarios_in, verdict};
use crate::shell::{Result, command, output, production_image, release_programs, target_folder};
use crate::suite::copy_less_snapshots;

const WORST_RMS_DEG: f64 = 1.0;
const HEALTHY_GAIT: &str = r#"Feature: Healthy gait
Scenario Outline: <controller>, <motion>
  Given the motion "<motion>"
  And the controller is "<controller>"
  And the activity is "<activity>"
  When the rig runs for 5 s
  Then from 200 ms, the state stays "active"
  Examples:
    | controller | motion        | activity      |
    | clme       | slow-walk     | level         |
    | clme       | level-walk    | level         |
    | clme       | fast-walk     | level         |
    | clme       | stair-ascent  | stair ascent  |
    | clme       | stair-descent | stair descent |
    | hybrid     | level-walk    | level         |
    | planner    | level-walk    | level         |
"#;

/// The bundled suite on the production board. Its snapshots are of the link's exact traces.
struct Project {
    gaitrig: PathBuf,
    image: String,
    folder: PathBuf,
}

/// Without `--gate`, only the first scenario of each feature file runs, and the `@timing` ones.
pub fn run(arguments: &[String]) -> Result<()> {
    let is_gate = match arguments {
        [] => false,
        [flag] if flag == "--gate" => true,
        _ => return Err("usage: cargo xtask production [--gate]".into()),
    };
    let [gaitrig, _] = release_programs()?;
    let image = production_image()?;
    let project = Project { gaitrig, image, folder: target_folder().join("production") };
    if project.folder.exists() {
        fs::remove_dir_all(&project.folder)?;
    }
    copy_less_snapshots(&project.folder)?;
    fs::write(project.folder.join("gaitrig.toml"), "format = 1\ndevice = \"production\"\n")?;
    project.compare_knees()?;
    if is_gate { project.gate() } else { project.sample() }
}

impl Project {
    fn gaitrig(&self, arguments: &[&str]) -> Result<String> {
        output(command(&self.gaitrig, arguments).current_dir(&self.folder))
    }

    fn at_pins(&self, arguments: &[&str]) -> Result<()> {
        let printed =
            self.gaitrig(&[arguments, &["--target", "emu", "--firmware", &self.image]].concat())?;
        eprintln!("pins: {}", verdict(&printed));
        Ok(())
    }

    fn scenarios(&self, out: &str) -> Result<Vec<Value>> {
        scenarios_in(&self.folder.join(out))
    }

    fn compare_knees(&self) -> Result<()> {
        let feature = "features/against-sim.feature";
        fs::write(self.folder.join(feature), HEALTHY_GAIT)?;
        self.gaitrig(&["run", feature, "--out", "sim"])?;
        self.at_pins(&["run", feature, "--out", "pins"])?;
        fs::remove_file(self.folder.join(feature))?;
        let mut is_met = true;
        for (sim, pins) in self.scenarios("sim")?.iter().zip(&self.scenarios("pins")?) {
            let (sim_deg, pins_deg) = (self.knee_deg("sim", sim)?, self.knee_deg("pins", pins)?);
            let squares = sim_deg.iter().zip(&pins_deg).map(|(a, b)| (a - b).powi(2));
            let rms_deg = (squares.sum::<f64>() / sim_deg.len() as f64).sqrt();
            println!("| {} | {rms_deg:.2}° |", sim["name"].as_str().unwrap_or_default());
            is_met &= rms_deg <= WORST_RMS_DEG && sim_deg.len() == pins_deg.len();
        }
        is_met
            .then_some(())
            .ok_or(format!("the knee is over {WORST_RMS_DEG}° RMS from sim's").into())
    }

    fn knee_deg(&self, out: &str, scenario: &Value) -> Result<Vec<f64>> {
        let trace = Path::new(out).join(scenario["trace"].as_str().ok_or("a trace is missing")?);
        let csv = trace.with_extension("csv");
        self.gaitrig(&[
            "export",
            &trace.to_string_lossy(),
            "--format",
            "csv",
            "--out",
            &csv.to_string_lossy(),
        ])?;
        let text = fs::read_to_string(self.folder.join(csv))?;
        let mut rows = text.lines().map(|line| line.split(','));
        let column =
            rows.next().and_then(|mut names| names.position(|it| it == "knee angle [deg]"));
        let column = column.ok_or("a trace has no knee angle")?;
        rows.map(|mut cells| Ok(cells.nth(column).unwrap_or_default().parse()?)).collect()
    }

    fn sample(&self) -> Result<()> {
        self.gaitrig(&["run", "--out", "all"])?;
        let firsts = first_of_each_file(&self.scenarios("all")?);
        self.at_pins(&["run", "--name", &matching_names(&firsts)])?;
        self.at_pins(&["run", "--tags", "@timing"])
    }

    fn gate(&self) -> Result<()> {
        self.gaitrig(&["keygen", "--out", "keys"])?;
        let signer = ["--key", "keys/gaitrig.key", "--tester", "cargo xtask production"];
        self.at_pins(
            &[
                &["gate", "--budget", "10", "--explore-hours", "0.01", "--out", "bundle"],
                &signer[..],
            ]
            .concat(),
        )?;
        self.gaitrig(&["verify", "bundle", "--public-key", "keys/gaitrig.pub"]).map(drop)
    }
}
