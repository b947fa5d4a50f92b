//! The ARM images that tests run, built by `cargo xtask firmware --examples`.

use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

static SHIPPED: LazyLock<PathBuf> = LazyLock::new(|| {
    let output = Command::new(env!("CARGO"))
        .args(["xtask", "firmware", "--examples"])
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().lines().last().unwrap().into()
});

/// `"shipped"`, or the name of a file in `firmware/stm32f407/examples`.
pub fn image(name: &str) -> PathBuf {
    if name == "shipped" { SHIPPED.clone() } else { SHIPPED.with_file_name("examples").join(name) }
}
