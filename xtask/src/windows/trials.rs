//! What the programs for Linux and Windows must agree on.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::cross::WINDOWS_CC;
use super::wine::Wine;
use crate::shell::{Result, command, read_json, root, run};
use crate::suite::files_in;

/// Files of the suite, with the stop, faults, each controller and snapshots among them.
const SAMPLE: [&str; 5] = [
    "features/emergency-stop.feature",
    "features/link.feature",
    "features/controllers/clme.feature",
    "features/controllers/planner.feature",
    "features/rules/start-and-stop.feature",
];
/// The scenario that exec and emu run, which are slow unoptimised.
const SHORT: &str = "^At full speed the knee stops";

const REQUIREMENTS: &str =
    "format = 1\n[[requirement]]\nid = \"SRS-1\"\ntext = \"It keeps its range.\"\n";
const GATED: &str = r#"@SRS-1
Feature: Range
  Scenario: A recording
    Given each recording in "..\walks\*.csv"
    When the rig runs for 60 ms
    Then the knee angle stays below 100 deg
  Scenario: Any wearer
    Given the motion "stroll"
    And the wearer weighs any value between 50 kg and 90 kg
    When the rig runs for 60 ms
    Then the knee angle stays above -20 deg
"#;

pub struct System<'a> {
    pub gaitrig: PathBuf,
    pub host: PathBuf,
    pub wine: Option<&'a Wine>,
}

impl System<'_> {
    fn name(&self) -> &str {
        if self.wine.is_some() { "windows" } else { "linux" }
    }

    /// Runs gaitrig in `folder`, and gives all that it prints. `line` is split at spaces, and in it
    /// `%` is the system's name.
    fn exits(&self, status: i32, folder: &Path, line: &str, more: &[&str]) -> Result<String> {
        let mut gaitrig =
            self.wine.map_or_else(|| command(&self.gaitrig, &[]), |it| it.command(&self.gaitrig));
        gaitrig.args(line.replace('%', self.name()).split(' ')).args(more).current_dir(folder);
        let ended = gaitrig.output()?;
        let printed = String::from_utf8_lossy(&[ended.stdout, ended.stderr].concat()).into_owned();
        if ended.status.code() == Some(status) {
            return Ok(printed);
        }
        Err(format!("on {}, `{line}` ended with {}:\n{printed}", self.name(), ended.status).into())
    }

    fn passes(&self, folder: &Path, line: &str) -> Result<String> {
        self.exits(0, folder, line, &[])
    }

    fn says(&self, status: i32, folder: &Path, line: &str, words: &str) -> Result<()> {
        let printed = self.exits(status, folder, line, &[])?;
        expect(printed.contains(words), &format!("`{line}` does not say {words:?}:\n{printed}"))
    }
}

type Trial = fn([&System; 2], &Path) -> Result<()>;

pub fn compare(linux: &System, windows: &System, image: &Path) -> Result<()> {
    let trials: [(&str, Trial); 4] = [
        ("sim, exec and emu give Linux's hashes", hashes),
        ("each system verifies and replays the other's bundle", gates),
        ("the file commands write Linux's files", files),
        ("a new project in C passes, and failures are explained", own_firmware),
    ];
    for (claim, trial) in trials {
        let (folder, start) = (TempDir::with_prefix("gaitrig Gehprüfung ")?, Instant::now());
        fs::copy(image, folder.path().join("knee.elf"))?;
        fs::copy(&linux.host, folder.path().join("knee"))?;
        fs::copy(&windows.host, folder.path().join("knee.exe"))?;
        if let Err(error) = trial([linux, windows], folder.path()) {
            return Err(format!("{error}\nthe files are in {}", folder.keep().display()).into());
        }
        eprintln!("Wine: {claim} ({} s)", start.elapsed().as_secs());
    }
    Ok(())
}

fn expect(holds: bool, otherwise: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}

/// With CRLF, as an editor on Windows saves it.
fn write(folder: &Path, name: impl AsRef<Path>, text: &str) -> Result<()> {
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap_or(folder))?;
    Ok(fs::write(path, text.replace('\n', "\r\n"))?)
}

/// `name` has `%` for the system's.
fn expect_same_results(folder: &Path, name: &str) -> Result<()> {
    let [linux, windows] = ["linux", "windows"].map(|system| -> Result<Vec<Value>> {
        let results = read_json(&folder.join(name.replace('%', system)).join("results.json"))?;
        let keys = ["id", "file", "played", "outcome", "trace", "trace_hash", "points"];
        let scenarios = results["scenarios"].as_array().into_iter().flatten();
        let facts = |it: &Value| json!([results["scope"]["suite_hash"], keys.map(|key| &it[key])]);
        let has_hash = |it: &Value| it["trace_hash"].is_string();
        expect(scenarios.clone().any(has_hash), &format!("{name} has no trace"))?;
        Ok(scenarios.map(facts).collect())
    });
    let (linux, windows) = (linux?, windows?);
    let differing = linux.iter().zip(&windows).find(|(a, b)| a != b);
    let shown = differing.map(|(a, b)| format!("\nLinux: {a}\nWindows: {b}")).unwrap_or_default();
    expect(linux == windows, &format!("the results in {name} differ{shown}"))
}

fn hashes(systems: [&System; 2], folder: &Path) -> Result<()> {
    let others = files_in("scenarios/snapshots")?.into_iter();
    for path in others.chain(SAMPLE.map(PathBuf::from)).chain(["features/requirements.toml".into()])
    {
        write(folder, &path, &fs::read_to_string(root().join(&path))?)?;
    }
    for system in systems {
        // A shard need not exercise every rule.
        system.passes(folder, "run --shard 1/3 --out sim-%")?;
        for target in ["exec --firmware knee --out exec-%", "emu --firmware knee.elf --out emu-%"] {
            system.exits(
                0,
                folder,
                &format!("run {} --target {target}", SAMPLE[0]),
                &["--name", SHORT],
            )?;
        }
    }
    ["sim-%", "exec-%", "emu-%"].iter().try_for_each(|out| expect_same_results(folder, out))
}

/// A project with a recording and a motion of its own.
fn small_project(folder: &Path) -> Result<()> {
    let row = |sample: u32| {
        let (time_s, phase) = (f64::from(sample) / 100.0, f64::from(sample) * 0.057);
        let (hip, knee) = (15.0 + 20.0 * phase.cos(), 32.0 - 28.0 * (phase + 1.6).sin());
        format!("{time_s},{hip:.2},{knee:.2}\n")
    };
    let rows: String = (0..400).map(row).collect();
    write(folder, "walks/Jürgen 1.csv", &format!("time_s,sound_hip_deg,sound_knee_deg\n{rows}"))?;
    let walk = fs::read_to_string(root().join("scenarios/level-walk.toml"))?;
    write(folder, "scenarios/stroll.toml", &walk)?;
    write(folder, "features/requirements.toml", REQUIREMENTS)?;
    write(folder, "features/inner.feature", GATED)
}

fn gates([linux, windows]: [&System; 2], folder: &Path) -> Result<()> {
    small_project(folder)?;
    windows.passes(folder, "keygen --out keys")?;
    let gate = "gate --key keys/gaitrig.key --tester T --budget 2 --explore-hours 0";
    let emu = "--target emu --firmware knee.elf --out bundle-%";
    linux.passes(folder, &format!("{gate} {emu}"))?;
    windows.passes(folder, &format!("{gate} {emu} --baseline bundle-linux"))?;
    expect_same_results(folder, "bundle-%")?;
    let verify = |of: &System| format!("verify bundle-{} --public-key keys/gaitrig.pub", of.name());
    for (system, maker) in [(linux, windows), (windows, linux)] {
        let line = format!("{} --replay --recordings walks", verify(maker));
        system.says(0, folder, &line, "every scenario gave the same hash")?;
    }
    write(folder, "bundle-linux/project/scenarios/stroll.toml", "changed")?;
    windows.says(1, folder, &verify(linux), "does not have the manifest's hash")?;

    // `knee` is there too, but it is `knee.exe` that runs.
    windows.passes(folder, &format!("{gate} --target exec --firmware knee --out on-exec"))?;
    let signed = fs::read(folder.join("on-exec/firmware/knee.exe"))?;
    expect(signed == fs::read(&windows.host)?, "the gate signed another program than it ran")?;
    windows.passes(folder, "verify on-exec --public-key keys/gaitrig.pub --replay").map(drop)
}

fn files(systems @ [linux, windows]: [&System; 2], folder: &Path) -> Result<()> {
    small_project(folder)?;
    let snapshot = "Then the trace matches its snapshot";
    let scenario = format!(
        "Scenario: Kept\nGiven the motion \"stroll\"\nWhen the rig runs for 1 s\n{snapshot}\n"
    );
    write(folder, "features/kept.feature", &format!("@SRS-1\nFeature: Kept\n{scenario}"))?;
    windows.exits(1, folder, "run features\\kept.feature", &[])?;
    windows.passes(folder, "snapshot accept")?;
    linux.passes(folder, "run --shard 1/2 --out first")?;
    windows.passes(folder, "run --shard 2/2 --out second")?;
    linux.passes(folder, "run --out whole-linux")?;
    windows.passes(folder, "merge first second --out whole-windows")?;
    expect_same_results(folder, "whole-%")?;

    let trace = fs::read_dir(folder.join("second/traces"))?.next().ok_or("there is no trace")??;
    fs::copy(trace.path(), folder.join("trace.mcap"))?;
    let check = "Feature: Log\nScenario: Range\nThen the knee angle stays below 100 deg\n";
    write(folder, "log.feature", check)?;
    let writers = [
        ("export trace.mcap --format csv", "trace.csv"),
        ("export trace.mcap --format mf4", "trace.mf4"),
        ("inspect scenarios/stroll.toml --csv", "walk.csv"),
        ("fit clme scenarios/stroll.toml", "model.toml"),
    ];
    for (line, name) in writers {
        // The second replaces the first's file.
        let [first, second] = systems.map(|system| -> Result<Vec<u8>> {
            system.passes(folder, &format!("{line} --out {name}"))?;
            Ok(fs::read(folder.join(name))?)
        });
        expect(first? == second?, &format!("`{line}` writes another file on Windows"))?;
    }
    let others = ["check trace.mcap log.feature", "check trace.csv log.feature", "lint", "steps"];
    others.iter().try_for_each(|line| windows.passes(folder, line).map(drop))?;
    windows.passes(folder, "search features/inner.feature --budget 3")?;
    windows.says(1, folder, "mutate features/kept.feature", "sabotages caught")?;

    write(folder, "features/rule.feature", &format!("@always\n{check}").replace("100", "170"))?;
    let [first, second] = systems.map(|system| -> Result<Value> {
        system.passes(folder, "explore --hours 0.005 --out explored-%")?;
        read_json(&folder.join(format!("explored-{}/explore.json", system.name())))
    });
    expect(first? == second?, "`explore` went another way on Windows")
}

fn own_firmware([_, windows]: [&System; 2], folder: &Path) -> Result<()> {
    windows.passes(folder, "init leg --language c")?;
    let project = folder.join("leg");
    run(
        command(WINDOWS_CC, &["-O2", "controller.c", "-o", "controller.exe"]).current_dir(&project)
    )?;
    windows.passes(&project, "run --shard 1/4")?;
    write(folder, "quit.cmd", "@echo no licence>&2\n@exit 5\n")?;
    windows.says(1, &project, "run --firmware ../quit.cmd --shard 1/4", "no licence")?;
    windows.says(2, &project, "run --firmware ../knee.elf", "build it for Windows")?;
    windows.says(2, folder, "virtual-board --rig-out rig.toml", "no virtual board here")
}
