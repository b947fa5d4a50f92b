//! A project with a small controller for any device, and rules on the rig's own signals.

use std::path::{Path, PathBuf};

use gaitrig_bench::Device;
use gaitrig_text::Problem;
use include_dir::{Dir, include_dir};
use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{Environment, Error};
use serde::Serialize;

use super::starter::Starter;
use super::{Template, WORKFLOW};
use crate::project::device;

const DEVICES: &str = "scenarios/devices";
const BUILD_HINT: &str = "      # Build your firmware here, and name it in gaitrig.toml.\n";

/// The link's libraries are in no registry, so a project gets copies.
static LINK_CRATE: Dir = include_dir!("$LINK_SOURCES");

type Files = &'static [(&'static str, &'static str)];

const SUITE: Files = &[
    ("gaitrig.toml", include_str!("template/device/gaitrig.toml.jinja")),
    ("features/requirements.toml", include_str!("template/device/requirements.toml.jinja")),
    ("features/rules.feature", include_str!("template/device/rules.feature.jinja")),
    ("features/leg.feature", include_str!("template/device/leg.feature.jinja")),
];

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum Language {
    C,
    Rust,
    #[default]
    Python,
}

struct Kit {
    firmware: &'static str,
    build: Option<&'static str>,
    ignored: &'static str,
    rendered: Files,
    copied: Files,
}

impl Language {
    fn kit(self) -> Kit {
        match self {
            Self::C => Kit {
                firmware: "controller",
                build: Some("make"),
                ignored: "/controller\n",
                rendered: &[("controller.c", include_str!("template/c/controller.c.jinja"))],
                copied: &[
                    ("Makefile", include_str!("template/c/Makefile")),
                    ("gaitrig_link.h", include_str!(env!("LINK_HEADER"))),
                ],
            },
            Self::Rust => Kit {
                firmware: "target/release/controller",
                build: Some("cargo build --release"),
                ignored: "/target/\n",
                rendered: &[
                    ("Cargo.toml", include_str!("template/rust/package.toml.jinja")),
                    ("src/main.rs", include_str!("template/rust/main.rs.jinja")),
                    (
                        "vendor/gaitrig-host/Cargo.toml",
                        include_str!("template/rust/host.toml.jinja"),
                    ),
                    (
                        "vendor/gaitrig-link/Cargo.toml",
                        include_str!("template/rust/link.toml.jinja"),
                    ),
                ],
                copied: &[("vendor/gaitrig-host/src/lib.rs", include_str!(env!("HOST_SOURCE")))],
            },
            Self::Python => Kit {
                firmware: "controller.py",
                build: None,
                ignored: "__pycache__/\n",
                rendered: &[("controller.py", include_str!("template/python/controller.py.jinja"))],
                copied: &[],
            },
        }
    }
}

#[derive(Serialize)]
struct Facts {
    /// As a TOML string.
    device: String,
    firmware: &'static str,
    version: &'static str,
    #[serde(flatten)]
    starter: Starter,
}

pub fn template(
    folder: &Path,
    name: Option<&str>,
    language: Language,
) -> Result<Template, Problem> {
    let here = Path::new("");
    // A name may be that of a device in the new project, or in the one that we stand in.
    let load = |name| device::load(folder, here, name).or_else(|_| device::load(here, here, name));
    let device = name.map_or(Ok(Device::usual()), load)?;
    let (name, mut files) = adopt(device, folder)?;
    let Kit { firmware, build, ignored, rendered, copied } = language.kit();
    let facts = Facts {
        device: toml::Value::from(name).to_string(),
        firmware,
        version: env!("CARGO_PKG_VERSION"),
        starter: Starter::new(device)?,
    };
    for (name, text) in [SUITE, rendered].concat() {
        let failure = |error| Problem::new(format!("cannot make {name}: {error}"));
        files.push((name.into(), render(text, &facts).map_err(failure)?));
    }
    files.extend(copied.iter().map(|&(name, text)| (name.into(), text.into())));
    if let Language::Rust = language {
        copy(&LINK_CRATE, Path::new("vendor/gaitrig-link/src"), &mut files);
    }
    let build_step = build.map(|command| format!("      - run: {command}\n")).unwrap_or_default();
    files.push((WORKFLOW.0.into(), WORKFLOW.1.replace(BUILD_HINT, &build_step)));
    Ok(Template { files, ignored, build })
}

fn render(text: &str, facts: &Facts) -> Result<String, Error> {
    let mut environment = Environment::new();
    environment
        .set_syntax(SyntaxConfig::builder().trim_blocks(true).keep_trailing_newline(true).build()?);
    environment.render_str(text, Serde(facts))
}

fn copy(from: &Dir, to: &Path, files: &mut Vec<(PathBuf, String)>) {
    let texts =
        from.files().filter_map(|it| Some((to.join(it.path()), it.contents_utf8()?.into())));
    files.extend(texts);
    from.dirs().for_each(|folder| copy(folder, to, files));
}

/// The name by which the project finds the device, and the files that it needs copies of for that.
fn adopt(device: &Device, folder: &Path) -> Result<(String, Vec<(PathBuf, String)>), Problem> {
    let own =
        device.files.iter().filter_map(|it| Some((it.path.as_ref()?.canonicalize().ok()?, it)));
    let own: Vec<_> = own.collect();
    let Some((first, _)) = own.first() else { return Ok((device.name.clone(), Vec::new())) };
    let root = Path::new(".").join(folder).canonicalize();
    if let Some(inside) = root.ok().and_then(|root| first.strip_prefix(root).ok()) {
        return Ok((inside.display().to_string(), Vec::new()));
    }
    if let Some((_, far)) = own.iter().find(|(path, _)| path.parent() != first.parent()) {
        return Err(Problem::new("the device extends this file, which lies in another folder")
            .in_file(&far.name)
            .help(format!(
                "put the device's files into one folder, or into the project's {DEVICES}"
            )));
    }
    let place = |path: &Path| Path::new(DEVICES).join(path.file_name().unwrap_or_default());
    let copies = own.iter().map(|(path, file)| (place(path), file.text.clone()));
    Ok((place(first).display().to_string(), copies.collect()))
}
