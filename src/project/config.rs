//! `gaitrig.toml`: a project's defaults for the command line, and its rig's settings.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use gaitrig_bench::Settings;
use gaitrig_text::{Format, MAX_TOML_BYTES, Problem, parse_toml, read_text};
use serde::Deserialize;
use toml::Spanned;

use super::{TargetName, own_file};
use crate::language::setting_value;

pub const CONFIG_FILE: &str = "gaitrig.toml";
const FORMAT: Format = Format::up_to(1).optional();

#[derive(Clone, Debug, Default)]
pub struct Config {
    /// Where it was read from, if the project has the file.
    pub file: Option<PathBuf>,
    pub seed: Option<u64>,
    pub target: Option<TargetName>,
    pub firmware: Option<PathBuf>,
    pub rig: Option<PathBuf>,
    pub settings: Settings,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    #[serde(rename = "format")]
    _format: Option<u32>,
    seed: Option<u64>,
    target: Option<TargetName>,
    firmware: Option<PathBuf>,
    rig: Option<PathBuf>,
    /// [`Config::out_folder`] reads it.
    #[serde(rename = "out")]
    _out: Option<PathBuf>,
    #[serde(default)]
    settings: BTreeMap<String, Spanned<toml::Value>>,
}

impl Config {
    /// The defaults, if `root` has no such file. Paths in it start from `root`.
    pub fn load(root: &Path) -> Result<Self, Problem> {
        let Some(path) = own_file(root, CONFIG_FILE)? else { return Ok(Self::default()) };
        Self::parse(&read_text(&path, MAX_TOML_BYTES)?, root)
            .map_err(|problem| problem.in_file(path))
    }

    /// The file's `out`. If the file is not TOML as a whole, the line of `out` still may be.
    pub fn out_folder(root: &Path) -> Option<PathBuf> {
        let text = read_text(&root.join(CONFIG_FILE), MAX_TOML_BYTES).ok()?;
        let out_in = |text: &str| {
            let table: toml::Table = parse_toml(text).ok()?;
            let (_, out) = table.iter().find(|(key, _)| key.eq_ignore_ascii_case("out"))?;
            Some(root.join(out.as_str()?))
        };
        let mut above_tables = text.lines().take_while(|line| !line.trim().starts_with('['));
        out_in(&text).or_else(|| above_tables.find_map(out_in))
    }

    fn parse(text: &str, root: &Path) -> Result<Self, Problem> {
        let stored: Stored = FORMAT.parse_toml(text)?;
        let (mut settings, mut named) = (Settings::default(), BTreeSet::new());
        for (name, value) in &stored.settings {
            let written =
                value.get_ref().as_str().map_or_else(|| value.get_ref().to_string(), String::from);
            let (setting, number) = setting_value(name, &written).map_err(|flaw| {
                Problem::new(flaw.message).at_span(text, value.span()).help(flaw.help)
            })?;
            if !named.insert(setting.name) {
                let problem = Problem::new(format!("the {} is set twice", setting.name));
                return Err(problem.at_span(text, value.span()).help("keep one of the two"));
            }
            settings.set(setting, number);
        }
        let [firmware, rig] = [stored.firmware, stored.rig].map(|path| Some(root.join(path?)));
        let file = Some(root.join(CONFIG_FILE));
        Ok(Self { file, seed: stored.seed, target: stored.target, firmware, rig, settings })
    }
}
