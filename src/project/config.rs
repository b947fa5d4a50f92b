//! `gaitrig.toml`: a project's defaults for the command line, and its rig's settings.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use gaitrig_bench::Settings;
use gaitrig_text::{MAX_TOML_BYTES, Problem, parse_toml, read_text};
use serde::Deserialize;
use toml::Spanned;

use crate::language::setting_value;
use crate::results::{TargetName, expect_format};

pub const CONFIG_FILE: &str = "gaitrig.toml";

#[derive(Clone, Debug, Default)]
pub struct Config {
    /// Where it was read from, if the project has the file.
    pub file: Option<PathBuf>,
    pub seed: Option<u64>,
    pub target: Option<TargetName>,
    pub firmware: Option<PathBuf>,
    pub rig: Option<PathBuf>,
    pub out: Option<PathBuf>,
    pub settings: Settings,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    format: Option<u32>,
    seed: Option<u64>,
    target: Option<TargetName>,
    firmware: Option<PathBuf>,
    rig: Option<PathBuf>,
    out: Option<PathBuf>,
    #[serde(default)]
    settings: BTreeMap<String, Spanned<toml::Value>>,
}

impl Config {
    /// The defaults, if `root` has no such file. Paths in it start from `root`.
    pub fn load(root: &Path) -> Result<Self, Problem> {
        let path = root.join(CONFIG_FILE);
        if path.symlink_metadata().is_err() {
            return Ok(Self::default());
        }
        Self::parse(&read_text(&path, MAX_TOML_BYTES)?, root)
            .map_err(|problem| problem.in_file(path))
    }

    fn parse(text: &str, root: &Path) -> Result<Self, Problem> {
        let stored: Stored = parse_toml(text)?;
        expect_format(stored.format.unwrap_or(1))?;
        let mut settings = Settings::default();
        for (name, value) in &stored.settings {
            let written =
                value.get_ref().as_str().map_or_else(|| value.get_ref().to_string(), String::from);
            let (setting, number) = setting_value(name, &written).map_err(|flaw| {
                Problem::new(flaw.message).at_span(text, value.span()).help(flaw.help)
            })?;
            settings.set(setting, number);
        }
        let [firmware, rig, out] =
            [stored.firmware, stored.rig, stored.out].map(|path| Some(root.join(path?)));
        let file = Some(root.join(CONFIG_FILE));
        Ok(Self { file, seed: stored.seed, target: stored.target, firmware, rig, out, settings })
    }
}
