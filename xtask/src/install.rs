//! An installed gaitrig works in an empty folder with its sources gone: from Git, and from the
//! crates that `cargo package` builds. Both take the last commit, not the working tree.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use crate::shell::{Result, cargo, command, output, root, run, target_folder};

const CHECKOUT: &str = "gaitrig-install-test";

pub fn check() -> Result<()> {
    let scratch = TempDir::new()?;
    let at = |name: &str| scratch.path().join(name);
    run(command("git", &["clone", "--quiet"]).arg(root()).arg(at(CHECKOUT)))?;
    // A debug build in the usual folder takes the dependencies that the tests have built.
    let install = |into: &str| {
        let mut install = cargo(&["install", "--quiet", "--debug", "--target-dir"]);
        install.arg(target_folder()).arg("--root").arg(at(into));
        install
    };
    run(install("from-git").args([
        "--locked",
        "--git",
        &format!("file://{}", at(CHECKOUT).display()),
        "gaitrig",
    ]))?;
    remove_cargos_copies()?;

    let mut package =
        cargo(&["package", "--quiet", "--workspace", "--locked", "--no-verify", "--target-dir"]);
    run(package.arg(at("packages")).current_dir(at(CHECKOUT)))?;
    fs::remove_dir_all(at(CHECKOUT))?;
    let version = env!("CARGO_PKG_VERSION");
    let mut from_crates = install("from-crates");
    fs::create_dir(at("crates"))?;
    for entry in fs::read_dir(at("packages/package"))? {
        let file = entry?.file_name().to_string_lossy().into_owned();
        let Some(name) = file.strip_suffix(&format!("-{version}.crate")) else { continue };
        run(command("tar", &["-xzf"])
            .arg(at("packages/package").join(&file))
            .current_dir(at("crates")))?;
        // Stands in for the registry, to which nothing has been published.
        let folder = at("crates").join(format!("{name}-{version}"));
        if name.starts_with("gaitrig-") && name != "gaitrig-host" {
            from_crates.arg("--config").arg(format!("patch.crates-io.{name}.path={folder:?}"));
        }
    }
    run(from_crates
        .args(["--locked", "--path"])
        .arg(at("crates").join(format!("gaitrig-{version}"))))?;
    fs::remove_dir_all(at("crates"))?;

    ["from-git", "from-crates"]
        .into_iter()
        .try_for_each(|name| works_alone(&at(name).join("bin/gaitrig")))
}

/// Cargo keeps a clone of what it installs from Git, in which a program could still find its files.
fn remove_cargos_copies() -> Result<()> {
    let home = std::env::var_os("CARGO_HOME").ok_or("run this through `cargo xtask`")?;
    for folder in ["git/db", "git/checkouts"] {
        for entry in fs::read_dir(Path::new(&home).join(folder))? {
            let entry = entry?;
            if entry.file_name().to_string_lossy().starts_with(CHECKOUT) {
                fs::remove_dir_all(entry.path())?;
            }
        }
    }
    Ok(())
}

fn works_alone(gaitrig: &Path) -> Result<()> {
    let empty = TempDir::new()?;
    for arguments in ["run", "init", "run"] {
        output(command(gaitrig, &[arguments]).current_dir(empty.path()))?;
    }
    eprintln!("works in an empty folder: {}", gaitrig.display());
    Ok(())
}
