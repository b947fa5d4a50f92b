//! `cargo xtask windows`: builds for Windows, and holds that program under Wine against Linux's.

mod cross;
mod trials;
mod wine;

use std::path::PathBuf;

use crate::shell::{self, Result, cargo, firmware_image, release_programs, target_folder};
use cross::{Cross, MACOS, WINDOWS};
use trials::System;
use wine::Wine;

const USAGE: &str = "usage: cargo xtask windows [--dev] [--debian] [--full]";
/// Its features are the program's, and it has all the code that differs between systems.
const PLATFORM: [&str; 4] = ["--package", "gaitrig-platform", "--features", "serial"];

/// `--dev` compares with Linux's debug program, `--debian` builds with Debian's compiler, and
/// `--full` type-checks the whole program for macOS.
pub fn run(arguments: &[String]) -> Result<()> {
    let known = ["--dev", "--debian", "--full"];
    if arguments.iter().any(|argument| !known.contains(&argument.as_str())) {
        return Err(USAGE.into());
    }
    let [dev, debian, full] = known.map(|flag| arguments.iter().any(|it| it == flag));
    let windows = Cross::new(WINDOWS, debian)?;
    let programs = windows.build(&["--package", "gaitrig", "--package", "gaitrig-host"])?;
    let tests = windows.build(&["--package", "gaitrig-platform", "--test", "system"])?;
    let wine = Wine::start()?;
    shell::run(&mut wine.command(&named(&tests, "system")?))?;

    let [gaitrig, host] = if dev { debug_programs()? } else { release_programs()? };
    let linux = System { gaitrig, host, wine: None };
    let (gaitrig, host) = (named(&programs, "gaitrig")?, named(&programs, "gaitrig-host")?);
    trials::compare(&linux, &System { gaitrig, host, wine: Some(&wine) }, &firmware_image()?)?;

    let packages: &[&str] = if full { &["--workspace"] } else { &PLATFORM };
    Cross::new(MACOS, debian)?.check(packages)?;
    eprintln!("macOS: `{}` type-checks; nothing was linked or run", packages.join(" "));
    Ok(())
}

fn debug_programs() -> Result<[PathBuf; 2]> {
    shell::run(&mut cargo(&["build", "--locked", "-p", "gaitrig", "-p", "gaitrig-host"]))?;
    Ok(["gaitrig", "gaitrig-host"].map(|name| target_folder().join("debug").join(name)))
}

fn named(programs: &[(String, PathBuf)], name: &str) -> Result<PathBuf> {
    let found = programs.iter().find(|(other, _)| other == name);
    Ok(found.ok_or(format!("cargo built no {name}"))?.1.clone())
}
