//! `cargo xtask python` checks the Python sources, and `cargo xtask wheel` what `pip` installs.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::shell::{Result, command, output, read_json, root, run, target_folder};
use crate::tools;

pub const EXAMPLE: &str = "examples/open-source-leg";

/// A Python with the tools, and with the library that the example needs.
pub fn interpreter() -> Result<PathBuf> {
    tools::python("python.txt")
}

pub fn check() -> Result<()> {
    let python = interpreter()?;
    let tools: [&[&str]; 4] =
        [&["ruff", "format", "--check"], &["ruff", "check"], &["mypy"], &["pytest", "--quiet"]];
    tools.into_iter().try_for_each(|tool| run(command(&python, &["-m"]).args(tool)))
}

/// Builds the wheel from what `target/` holds already, installs it into an empty environment
/// outside the checkout, and runs the example there twice.
pub fn wheel(arguments: &[String]) -> Result<()> {
    let profile = match arguments {
        [] => "release",
        [flag] if flag == "--dev" => "dev",
        _ => return Err("usage: cargo xtask wheel [--dev]".into()),
    };
    let (wheel, scratch) = (build(profile)?, TempDir::new()?);
    let at = |name: &str| scratch.path().join(name);
    let outside = |program: &str, arguments: &[&str]| {
        let mut command = command(at("environment/bin").join(program), arguments);
        command.current_dir(at("example"));
        for variable in ["GAITRIG_PYTHON", "VIRTUAL_ENV", "PYTHONPATH"] {
            command.env_remove(variable);
        }
        command
    };
    run(command("cp", &["-R", EXAMPLE]).arg(at("example")))?;
    run(command("python3", &["-m", "venv"]).arg(at("environment")))?;
    run(outside("pip", &["install", "--quiet", "--no-index"]).arg(&wheel))?;
    run(&mut outside("python", &["-c", "from gaitrig import Firmware"]))?;
    run(outside("pip", &["install", "--quiet"]).arg(format!("{}[osl]", wheel.display())))?;
    run(&mut outside("python", &["-c", "from gaitrig.osl import Actuator"]))?;

    let hashes_with = |jobs: &str| {
        let out = format!("out-{jobs}");
        output(&mut outside("gaitrig", &["run", "--jobs", jobs, "--out", &out]))?;
        trace_hashes(&at("example").join(out))
    };
    let (first, second) = (hashes_with("2")?, hashes_with("3")?);
    if first.is_empty() || first != second {
        return Err(format!("two runs of {EXAMPLE} differ:\n{first:?}\n{second:?}").into());
    }
    eprintln!("{}: {} scenarios pass twice, with equal hashes", wheel.display(), first.len());
    Ok(())
}

fn build(profile: &str) -> Result<PathBuf> {
    let folder = target_folder().join("wheel");
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    // As `pip install .` does, for this computer alone.
    let build = ["build", "--compatibility", "linux", "--profile", profile, "--out"];
    run(command(interpreter()?.with_file_name("maturin"), &build)
        .arg(&folder)
        .current_dir(root()))?;
    Ok(fs::read_dir(folder)?.next().ok_or("maturin built no wheel")??.path())
}

fn trace_hashes(out: &Path) -> Result<Vec<String>> {
    let results = read_json(&out.join("results.json"))?;
    let scenarios = results["scenarios"].as_array().into_iter().flatten();
    let hash = |scenario: &serde_json::Value| scenario["trace_hash"].as_str().map(str::to_owned);
    // A rule has no trace of its own.
    Ok(scenarios.filter_map(hash).collect())
}
