//! Finds or installs a compiler for another target.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::shell::Result;

const DEBIAN_PACKAGES: [&str; 3] = ["rustc-web", "cargo-web", "rust-web-src"];
pub const DEBIAN_RUSTC: &str = "/usr/bin/rustc";
pub const DEBIAN_CARGO: &str = "/usr/bin/cargo";

#[derive(Clone, Copy)]
pub enum Toolchain {
    /// The usual compiler, with the target's prebuilt library.
    Rustup,
    /// Debian's compiler, which builds the library from Debian's source.
    Debian,
}

impl Toolchain {
    /// rustup's, unless it cannot have `target` or Debian's is asked for.
    pub fn with(target: &str, debian: bool) -> Result<Self> {
        if !debian && has_target(target) { Ok(Self::Rustup) } else { debian_toolchain(target) }
    }
}

/// What a compiler prints about itself.
pub fn ask(rustc: &str, question: &[&str]) -> Option<PathBuf> {
    let output = Command::new(rustc).args(question).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().into())
}

pub fn succeeds(command: &mut Command) -> bool {
    // Standard output is kept for the image's path.
    command.stdin(Stdio::null()).stdout(std::io::stderr()).status().is_ok_and(|it| it.success())
}

fn has_target(target: &str) -> bool {
    let library = ask("rustc", &["--print", "target-libdir", "--target", target]);
    let is_installed = || library.as_ref().is_some_and(|folder| folder.is_dir());
    is_installed()
        || (succeeds(Command::new("rustup").args(["target", "add", target])) && is_installed())
}

fn debian_toolchain(target: &str) -> Result<Toolchain> {
    let is_installed = || {
        let sysroot = ask(DEBIAN_RUSTC, &["--print", "sysroot"]);
        Path::new(DEBIAN_CARGO).exists()
            && sysroot.is_some_and(|root| root.join("lib/rustlib/src/rust/library").is_dir())
    };
    let packages = DEBIAN_PACKAGES.join(" ");
    if !is_installed() {
        eprintln!("Installing Debian's compiler: {packages}");
        let install = ["install", "--yes", "--no-install-recommends", "--no-remove"];
        succeeds(Command::new("apt-get").arg("update"));
        succeeds(Command::new("apt-get").args(install).args(DEBIAN_PACKAGES));
    }
    is_installed().then_some(Toolchain::Debian).ok_or_else(|| {
        format!(
            "there is no compiler for {target}\n\
             run `rustup target add {target}`, or as root `apt-get install {packages}`"
        )
        .into()
    })
}
