//! `cargo xtask test`: sets up all that the tests need, and runs them.

use std::env;

use crate::shell::{self, Result, cargo};
use crate::{install, python, targets, tools};

pub fn run(arguments: &[String]) -> Result<()> {
    let is_full = match arguments {
        [] => false,
        [flag] if flag == "--full" => true,
        _ => return Err("usage: cargo xtask test [--full]".into()),
    };
    tools::install_programs()?;
    let python = env::var_os("GAITRIG_PYTHON")
        .map_or_else(|| tools::python("requirements.txt"), |it| Ok(it.into()))?;
    let image = shell::firmware_image()?;

    let mut test = cargo(&["test", "--workspace", "--locked", "--no-fail-fast"]);
    test.env("GAITRIG_PYTHON", python);
    match env::var_os("GAITRIG_RECORDINGS") {
        // Tests run in their own crates' folders.
        Some(folder) => test
            .env("GAITRIG_RECORDINGS", std::path::absolute(folder)?)
            .args(["--", "--include-ignored"]),
        None => &mut test,
    };
    shell::run(&mut test)?;
    python::check()?;
    targets::compare(&image, is_full)?;
    install::check()?;
    if env::var_os("GAITRIG_RECORDINGS").is_none() {
        eprintln!(
            "The tests on real recordings were left out: GAITRIG_RECORDINGS names no folder."
        );
    }
    Ok(())
}
