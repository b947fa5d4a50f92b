//! `cargo xtask mutants`: cargo-mutants on the supervisor and the motor loop, with the feature
//! suite, less its snapshots, as the only test. That test is `firmware/host/examples/suite.rs`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::shell::{self, Result, cargo, command, read_json, release_programs, target_folder};
use crate::suite::copy_less_snapshots;

const CARGO_MUTANTS: &str = "cargo-mutants@27.1.0";
const LEAST_CAUGHT_PCT: f64 = 90.0;
/// A survivor that changes every scenario takes about 20 s.
const TIMEOUT_S: &str = "600";
const MUTATED: [&str; 2] =
    ["firmware/control/src/supervisor/*.rs", "firmware/control/src/motor/*.rs"];

/// `arguments` go to cargo-mutants.
pub fn run(arguments: &[String]) -> Result<()> {
    let (tool, folder) = (install()?, target_folder().join("mutants"));
    prepare(&folder)?;
    let test = ["test", "--release", "--quiet", "--package=gaitrig-host", "--example=suite"];
    shell::run(for_suite(cargo(&test).args(["--", "record"]), &folder))?;

    let mut mutants = command(tool, &["mutants", "--package=gaitrig-control", "--no-shuffle"]);
    mutants
        .args(MUTATED.map(|files| format!("--file={files}")))
        .args(["--test-package=gaitrig-host", "--cargo-arg=--example=suite", "--profile=release"])
        .args(["--baseline=skip", "--timeout", TIMEOUT_S, "--cap-lints=true", "--gitignore=true"])
        .arg("--output")
        .arg(&folder)
        .args(arguments);
    // 2 and 3 tell of survivors and timeouts.
    match for_suite(&mut mutants, &folder).status()?.code() {
        Some(0 | 2 | 3) => report(&folder.join("mutants.out")),
        _ => Err("cargo-mutants did not finish".into()),
    }
}

fn install() -> Result<PathBuf> {
    let folder = target_folder().join("tools").join(CARGO_MUTANTS);
    let tool = folder.join("bin/cargo-mutants");
    if !tool.exists() {
        shell::run(
            cargo(&["install", CARGO_MUTANTS, "--locked", "--debug", "--root"]).arg(folder),
        )?;
    }
    Ok(tool)
}

/// Release, so that an overflow wraps as it does on the chip, but quick to build again.
fn for_suite<'a>(command: &'a mut Command, folder: &Path) -> &'a mut Command {
    command.env("GAITRIG_MUTANTS", folder).envs([
        ("CARGO_PROFILE_RELEASE_OPT_LEVEL", "1"),
        ("CARGO_PROFILE_RELEASE_LTO", "off"),
        ("CARGO_PROFILE_RELEASE_CODEGEN_UNITS", "256"),
        ("CARGO_INCREMENTAL", "1"),
    ])
}

/// Makes `folder` a project with the suite, a gaitrig, and the list of scenarios.
fn prepare(folder: &Path) -> Result<()> {
    if folder.join("tapes").exists() {
        fs::remove_dir_all(folder.join("tapes"))?;
    }
    fs::create_dir_all(folder.join("tapes"))?;
    copy_less_snapshots(folder)?;
    let built = match std::env::var_os("GAITRIG_PROGRAM") {
        Some(path) => path.into(),
        None => release_programs().map(|[gaitrig, _]| gaitrig)?,
    };
    fs::copy(built, folder.join("gaitrig"))?;
    // Only for the list: the verdicts that count are the baseline's, on the firmware as it is now.
    let ran =
        command(folder.join("gaitrig"), &["run", "--out", "sim"]).current_dir(folder).output()?;
    if !matches!(ran.status.code(), Some(0 | 1)) {
        return Err(String::from_utf8_lossy(&ran.stderr).into());
    }
    let list = list_scenarios(&read_json(&folder.join("sim/results.json"))?);
    Ok(fs::write(folder.join("scenarios.tsv"), list)?)
}

/// A line for each scenario, the shortest first: its ID, its file, and its shard of that file.
fn list_scenarios(results: &Value) -> String {
    let all = results["scenarios"].as_array().map_or(&[][..], Vec::as_slice);
    let line = |(index, scenario): (usize, &Value)| {
        let count =
            |among: &[Value]| among.iter().filter(|it| it["file"] == scenario["file"]).count();
        let text = |key: &str| scenario[key].as_str().unwrap_or_default();
        let runs = scenario["points"].as_array().map_or(0, Vec::len).max(1) as u64;
        let (place, of) = (count(&all[..=index]), count(all));
        let ticks = runs * scenario["ticks"].as_u64().unwrap_or(0);
        (ticks, format!("{}\t{}\t{place}/{of}\n", text("id"), text("file")))
    };
    let mut lines: Vec<_> = all.iter().enumerate().map(line).collect();
    lines.sort();
    lines.into_iter().map(|(_, line)| line).collect()
}

/// A mutant is caught only if a scenario is named for it: a timeout or a broken test shows nothing.
fn report(out: &Path) -> Result<()> {
    let outcomes = read_json(&out.join("outcomes.json"))?;
    let (mut caught, mut survivors) = (0, Vec::new());
    for outcome in outcomes["outcomes"].as_array().into_iter().flatten() {
        let log = fs::read_to_string(out.join(outcome["log_path"].as_str().unwrap_or_default()))?;
        let name = outcome["scenario"]["Mutant"]["name"].as_str().unwrap_or_default();
        match outcome["summary"].as_str() {
            Some("Unviable") => {}
            Some("MissedMutant") => survivors.push(name),
            _ if log.lines().any(|line| line.starts_with("caught by ")) => caught += 1,
            _ => return Err(format!("the suite gave no verdict on {name}:\n{log}").into()),
        }
    }
    survivors.sort_unstable();
    survivors.iter().for_each(|name| println!("survived: {name}"));
    let viable = caught + survivors.len();
    let caught_pct = 100.0 * caught as f64 / viable.max(1) as f64;
    println!("{caught} of {viable} viable mutants caught: {caught_pct:.1} %");
    if caught_pct < LEAST_CAUGHT_PCT {
        return Err(format!("the suite must catch {LEAST_CAUGHT_PCT} %").into());
    }
    Ok(())
}
