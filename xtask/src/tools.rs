//! Installs the independent tools that tests hold gaitrig against.

use std::env;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::shell::{Result, command, output, root, run, target_folder};

/// Each program, and the Debian package that has it.
const PROGRAMS: [(&str, &str); 6] = [
    ("cc", "build-essential"),
    ("arm-none-eabi-gcc", "gcc-arm-none-eabi"),
    ("make", "make"),
    ("minisign", "minisign"),
    ("chromium", "chromium"),
    ("python3", "python3"),
];

pub fn install_programs() -> Result<()> {
    let is_on_path = |name: &str| {
        env::var_os("PATH")
            .is_some_and(|path| env::split_paths(&path).any(|it| it.join(name).is_file()))
    };
    let is_there = |name: &str| {
        is_on_path(name) || (name == "chromium" && env::var_os("GAITRIG_CHROMIUM").is_some())
    };
    let missing: Vec<&str> =
        PROGRAMS.iter().filter(|(name, _)| !is_there(name)).map(|(_, package)| *package).collect();
    if missing.is_empty() { Ok(()) } else { install_packages(&missing) }
}

pub fn install_packages(packages: &[&str]) -> Result<()> {
    eprintln!("Installing {}", packages.join(", "));
    let apt = |arguments: &[&str]| -> Result<()> {
        let is_root = output(&mut command("id", &["-u"]))?.trim() == "0";
        let mut apt = if is_root { Command::new("apt-get") } else { command("sudo", &["apt-get"]) };
        output(apt.args(arguments).env("DEBIAN_FRONTEND", "noninteractive")).map(drop)
    };
    let install =
        [&["install", "--yes", "--no-install-recommends", "--no-remove"], packages].concat();
    let installed = apt(&["update"]).and_then(|()| apt(&install));
    installed.map_err(|error| {
        format!("{error}\ninstall these yourself, and run this again: {}", packages.join(" "))
            .into()
    })
}

/// A Python with the libraries of `requirements`, a file in `xtask/`, in an environment of its own.
pub fn python(requirements: &str) -> Result<PathBuf> {
    let (list, folder) = (
        root().join("xtask").join(requirements),
        target_folder().join("python").join(requirements),
    );
    let (python, stamp) = (folder.join("bin/python"), folder.join("installed"));
    if fs::read(&stamp).ok() != Some(fs::read(&list)?) || !python.exists() {
        let create = || output(command("python3", &["-m", "venv", "--clear"]).arg(&folder));
        // Debian ships this part of Python apart.
        create().or_else(|_| install_packages(&["python3-venv"]).and_then(|()| create()))?;
        run(command(&python, &["-m", "pip", "install", "--quiet", "--requirement"]).arg(&list))?;
        fs::copy(list, stamp)?;
    }
    Ok(python)
}
