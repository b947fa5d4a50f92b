//! Cargo for another system.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

use crate::shell::{Result, cargo, command, output, run, target_folder};
use crate::toolchain::{DEBIAN_CARGO, DEBIAN_RUSTC, Toolchain};
use crate::tools::install_packages;

pub const WINDOWS: &str = "x86_64-pc-windows-gnu";
pub const MACOS: &str = "aarch64-apple-darwin";
pub const WINDOWS_CC: &str = "x86_64-w64-mingw32-gcc";

pub struct Cross {
    target: &'static str,
    toolchain: Toolchain,
}

impl Cross {
    /// Installs the compilers.
    pub fn new(target: &'static str, debian: bool) -> Result<Self> {
        if target == WINDOWS && output(&mut command(WINDOWS_CC, &["--version"])).is_err() {
            install_packages(&["gcc-mingw-w64-x86-64-win32"])?;
        }
        Ok(Self { target, toolchain: Toolchain::with(target, debian)? })
    }

    /// With rustup's compiler it takes the macros and build scripts that the tests have built.
    fn cargo(&self, task: &str) -> Result<Command> {
        let arguments =
            [task, "--locked", "--config", "xtask/windows.toml", "--target", self.target];
        let Toolchain::Debian = self.toolchain else { return Ok(cargo(&arguments)) };
        let (mut cargo, folder) =
            (command(DEBIAN_CARGO, &arguments), target_folder().join("debian"));
        cargo.args(["-Zbuild-std", "--target-dir"]).arg(&folder);
        cargo.env("RUSTC", DEBIAN_RUSTC).env("RUSTC_BOOTSTRAP", "1");
        if self.target == WINDOWS {
            // The linker is given these two, which cargo does not build. Only 32 bits need their code.
            fs::create_dir_all(&folder)?;
            for name in ["rsbegin.o", "rsend.o"] {
                run(command(WINDOWS_CC, &["-c", "-xc", "/dev/null", "-o"]).arg(folder.join(name)))?;
            }
            cargo.env("CARGO_ENCODED_RUSTFLAGS", format!("-Lnative={}", folder.display()));
        }
        Ok(cargo)
    }

    /// Gives the name and path of each program. A warning is an error.
    pub fn build(&self, packages: &[&str]) -> Result<Vec<(String, PathBuf)>> {
        let messages = self.messages(self.cargo("build")?.args(packages))?;
        let program = |it: &Value| {
            Some((it["target"]["name"].as_str()?.to_owned(), it["executable"].as_str()?.into()))
        };
        Ok(messages.iter().filter_map(program).collect())
    }

    /// Apple's C compiler and headers are not here, and a check links nothing, so `true` stands in.
    pub fn check(&self, packages: &[&str]) -> Result<()> {
        let tools = ["CC", "AR"].map(|tool| (format!("{tool}_{}", self.target), "true"));
        self.messages(self.cargo("check")?.args(packages).envs(tools)).map(drop)
    }

    fn messages(&self, cargo: &mut Command) -> Result<Vec<Value>> {
        let ended = cargo.arg("--message-format=json").stderr(std::io::stderr()).output()?;
        let lines = ended.stdout.split(|byte| *byte == b'\n');
        let messages: Vec<Value> = lines.flat_map(serde_json::from_slice).collect();
        let complaints: String =
            messages.iter().filter_map(|it| it["message"]["rendered"].as_str()).collect();
        if ended.status.success() && complaints.is_empty() {
            return Ok(messages);
        }
        Err(format!("gaitrig does not build cleanly for {}\n{complaints}", self.target).into())
    }
}
