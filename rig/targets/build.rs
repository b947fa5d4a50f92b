//! `src/exec/gaitrig` links to the Python module, so that `cargo package` takes it along. Where Git
//! may make no link, as on Windows, it leaves a file that holds the link's target.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let target = std::fs::read_to_string("src/exec/gaitrig");
    println!("cargo::rustc-env=PYTHON_MODULE={}", target.as_deref().unwrap_or("gaitrig"));
}
