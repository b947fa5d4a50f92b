//! The ARM images that tests run, built by `cargo xtask firmware --examples`.

use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

static SHIPPED: LazyLock<PathBuf> = LazyLock::new(|| build(&[]));
static PRODUCTION: LazyLock<PathBuf> = LazyLock::new(|| build(&["--production"]));

fn build(flags: &[&str]) -> PathBuf {
    let output = Command::new(env!("CARGO"))
        .args(["xtask", "firmware", "--examples"])
        .args(flags)
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().lines().last().unwrap().into()
}

/// The image with drivers and no link.
#[allow(dead_code, reason = "not every file of tests runs it")]
pub fn production() -> PathBuf {
    PRODUCTION.clone()
}

/// `"shipped"`, or the name of a file in `firmware/stm32f407/examples`.
pub fn image(name: &str) -> PathBuf {
    if name == "shipped" { SHIPPED.clone() } else { SHIPPED.with_file_name("examples").join(name) }
}
