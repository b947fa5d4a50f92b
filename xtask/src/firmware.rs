//! `cargo xtask firmware`: builds an STM32F407 image, the same bytes in any folder.

use std::env;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use crate::shell::{Result, root};
use crate::toolchain::{DEBIAN_CARGO, DEBIAN_RUSTC, Toolchain, ask, succeeds};

const USAGE: &str =
    "usage: cargo xtask firmware [--production] [--examples] [--debian] [--reproduce]";
const TARGET: &str = "thumbv7em-none-eabihf";
/// Folders of `firmware/`. The first image has the link, and the second has drivers instead.
const LINKED: &str = "stm32f407";
const PRODUCTION: &str = "production";
/// Set while cargo runs this program in place of the compiler.
const WRAPPING: &str = "GAITRIG_WRAPS_RUSTC";

/// Prints the image's path as the last line. `--production` is for the image with drivers and no
/// link. `--examples` also builds the images that tests use, into `examples/` beside it.
/// `--reproduce` builds a copy of the sources too, and compares.
pub fn run(arguments: &[String]) -> Result<()> {
    let known = ["--production", "--examples", "--debian", "--reproduce"];
    if let Some(unknown) = arguments.iter().find(|argument| !known.contains(&argument.as_str())) {
        return Err(format!("unknown argument {unknown:?}\n{USAGE}").into());
    }
    let [production, examples, debian, reproduce] =
        known.map(|flag| arguments.iter().any(|it| it == flag));
    let toolchain = Toolchain::with(TARGET, debian)?;
    let package = if production { PRODUCTION } else { LINKED };
    let image = build(root(), package, toolchain, examples)?;
    if reproduce {
        check_reproducible(root(), package, toolchain, &image)?;
    }
    println!("{}", image.display());
    Ok(())
}

/// Runs the compiler and gives its status, if cargo has started this program to do that.
///
/// Cargo hashes the absolute path of a dependency outside the workspace into `-C metadata`, and so
/// into every symbol and into the order of the code. This puts the package's name there instead.
pub fn wrap_rustc() -> Option<ExitCode> {
    env::var_os(WRAPPING)?;
    let mut arguments: Vec<OsString> = env::args_os().skip(1).collect();
    if arguments.iter().any(|argument| argument == TARGET) {
        let [name, version] = ["CARGO_PKG_NAME", "CARGO_PKG_VERSION"].map(env::var);
        let metadata =
            format!("metadata={}-{}", name.unwrap_or_default(), version.unwrap_or_default());
        let hashes =
            arguments.iter_mut().filter(|it| it.to_string_lossy().starts_with("metadata="));
        hashes.for_each(|hash| *hash = (&metadata).into());
    }
    let (rustc, arguments) = arguments.split_first()?;
    let status = Command::new(rustc).args(arguments).status();
    Some(if status.is_ok_and(|it| it.success()) { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn build(root: &Path, name: &str, toolchain: Toolchain, examples: bool) -> Result<PathBuf> {
    let (mut cargo, rustc, out) = match toolchain {
        Toolchain::Rustup => (Command::new("cargo"), "rustc", root.join("target/firmware")),
        Toolchain::Debian => {
            (Command::new(DEBIAN_CARGO), DEBIAN_RUSTC, root.join("target/firmware-debian"))
        }
    };
    // Neither a user's profile settings nor the flags of a test run may reach the image.
    for (name, _) in env::vars_os() {
        if ["CARGO_PROFILE_", "CARGO_INCREMENTAL"]
            .iter()
            .any(|it| name.to_string_lossy().starts_with(it))
        {
            cargo.env_remove(name);
        }
    }
    let package = root.join("firmware").join(name);
    // On a cold machine this makes the registry's folder, which the remappings must name.
    let fetch = ["fetch", "--locked", "--target", TARGET];
    succeeds(
        Command::new(cargo.get_program()).current_dir(&package).args(fetch).env("RUSTC", rustc),
    );
    cargo.current_dir(package);
    cargo.args(["build", "--release", "--locked", "--bins", "--target", TARGET]);
    cargo.args(examples.then_some("--examples")).arg("--target-dir").arg(&out);
    cargo.env("RUSTC_WRAPPER", env::current_exe()?).env(WRAPPING, "1");
    cargo.env("CARGO_ENCODED_RUSTFLAGS", path_remappings(root, rustc).join("\x1f"));
    if let Toolchain::Debian = toolchain {
        cargo.args(["-Zbuild-std=core", "--ignore-rust-version"]);
        cargo.env("RUSTC", rustc).env("RUSTC_BOOTSTRAP", "1");
        // Debian ships no linker with its compiler, but every rustup toolchain has one.
        let host_library = ask("rustc", &["--print", "target-libdir"]).unwrap_or_default();
        let linker = host_library.with_file_name("bin").join("rust-lld");
        if linker.exists() {
            cargo.env("CARGO_TARGET_THUMBV7EM_NONE_EABIHF_LINKER", linker);
        }
    }
    if !succeeds(&mut cargo) {
        return Err("the firmware did not build".into());
    }
    Ok(out.join(TARGET).join("release").join(format!("gaitrig-{name}")))
}

/// Flags that keep this machine's folders out of the debug information.
fn path_remappings(root: &Path, rustc: &str) -> Vec<String> {
    let cargo_home = env::var_os("CARGO_HOME").map(PathBuf::from);
    let cargo_home = cargo_home.or_else(|| Some(env::home_dir()?.join(".cargo")));
    let sources = cargo_home.and_then(|home| fs::read_dir(home.join("registry/src")).ok());
    let registries = sources.into_iter().flatten().flatten().map(|it| (it.path(), "/registry"));
    let library = ask(rustc, &["--print", "sysroot"]).map(|it| it.join("lib/rustlib/src/rust"));
    let mut folders: Vec<_> = registries.chain(library.map(|it| (it, "/rustc"))).collect();
    folders.sort();
    // The last match wins, and cargo's home may lie inside the project.
    folders.insert(0, (root.into(), "/gaitrig"));
    folders
        .iter()
        .map(|(from, to)| format!("--remap-path-prefix={}={to}", from.display()))
        .collect()
}

fn check_reproducible(
    root: &Path,
    package: &str,
    toolchain: Toolchain,
    image: &Path,
) -> Result<()> {
    let copy = env::temp_dir().join(format!("gaitrig-reproduce-{}", std::process::id()));
    let rebuilt = copy_sources(root, &copy)
        .and_then(|()| Ok(fs::read(build(&copy, package, toolchain, false)?)?));
    fs::remove_dir_all(&copy)?;
    if rebuilt? != fs::read(image)? {
        return Err(format!("a build in {} gave another image", copy.display()).into());
    }
    eprintln!("A build in another folder gave the same bytes.");
    Ok(())
}

fn copy_sources(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let (name, kind) = (entry.file_name(), entry.file_type()?);
        if kind.is_file() {
            fs::copy(entry.path(), to.join(name))?;
        } else if kind.is_dir() && name != "target" && name != ".git" {
            copy_sources(&entry.path(), &to.join(name))?;
        }
    }
    Ok(())
}
