//! Runs other programs, from the repository's root.

use std::error::Error;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap_or(Path::new("."))
}

/// Where cargo puts what it builds.
pub fn target_folder() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

pub fn command(program: impl AsRef<OsStr>, arguments: &[&str]) -> Command {
    let mut command = Command::new(program);
    command.args(arguments).current_dir(root()).stdin(Stdio::null());
    // These tell of xtask itself. ring's build script watches them, and would have gaitrig built again.
    let is_of_xtask =
        |name: &str| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_");
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_str().is_some_and(is_of_xtask))
    {
        command.env_remove(name);
    }
    command
}

pub fn cargo(arguments: &[&str]) -> Command {
    command("cargo", arguments)
}

pub fn run(command: &mut Command) -> Result<()> {
    let status = command.status().map_err(|error| format!("cannot start {command:?}: {error}"))?;
    if status.success() { Ok(()) } else { Err(format!("{command:?} ended with {status}").into()) }
}

/// What a command prints, which is shown only if it fails.
pub fn output(command: &mut Command) -> Result<String> {
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .map_err(|error| format!("cannot start {command:?}: {error}"))?;
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    if output.status.success() {
        Ok(printed)
    } else {
        Err(format!("{command:?} ended with {}:\n{printed}", output.status).into())
    }
}

/// Builds `gaitrig` and `gaitrig-host` for speed, and gives their paths.
pub fn release_programs() -> Result<[PathBuf; 2]> {
    run(&mut cargo(&["build", "--release", "--locked"]))?;
    run(&mut cargo(&["build", "--release", "--locked", "--package", "gaitrig-host"]))?;
    Ok(["gaitrig", "gaitrig-host"].map(|name| target_folder().join("release").join(name)))
}

/// Builds the ARM image, and the broken ones that tests use. Gives the image's path.
pub fn firmware_image() -> Result<PathBuf> {
    built_image("--examples")
}

/// Builds the ARM image that has its own drivers, and gives its path.
pub fn production_image() -> Result<String> {
    Ok(built_image("--production")?.display().to_string())
}

fn built_image(flag: &str) -> Result<PathBuf> {
    let printed = output(&mut cargo(&["xtask", "firmware", flag]))?;
    Ok(printed.lines().last().ok_or("the firmware task printed no path")?.into())
}

pub fn read_json(path: &Path) -> Result<serde_json::Value> {
    Ok(serde_json::from_slice(&std::fs::read(path)?)?)
}
