//! `gaitrig.toml`: a project's defaults for the command line, its device, and that device's settings.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use gaitrig_bench::{Device, Settings};
use gaitrig_text::{Format, MAX_TOML_BYTES, Problem, parse_toml, read_text};
use serde::Deserialize;
use toml::Spanned;

use super::{TargetName, device, own_file};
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
    /// Of the project's device.
    pub settings: Settings,
    /// As they were written, for a scenario that names another device.
    written_settings: Vec<(String, Spanned<toml::Value>)>,
    text: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    #[serde(rename = "format")]
    _format: Option<u32>,
    device: Option<Spanned<String>>,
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
        let load = |name: &Spanned<String>| {
            device::load(root, root, name.get_ref()).map_err(|problem| match problem.file() {
                Some(_) => problem,
                None => problem.at_span(text, name.span()),
            })
        };
        let device = stored.device.as_ref().map_or(Ok(Device::usual()), load)?;
        let mut written_settings = Vec::from_iter(stored.settings);
        written_settings.sort_by_key(|(_, value)| value.span().start);
        let [firmware, rig] = [stored.firmware, stored.rig].map(|path| Some(root.join(path?)));
        let mut config = Self {
            file: Some(root.join(CONFIG_FILE)),
            seed: stored.seed,
            target: stored.target,
            firmware,
            rig,
            settings: Settings::nominal(device),
            written_settings,
            text: text.to_owned(),
        };
        config.settings = config.settings_of(device)?;
        Ok(config)
    }

    /// A device, with the project's `[settings]`.
    pub fn settings_of(&self, device: &'static Device) -> Result<Settings, Problem> {
        let (mut settings, mut named) = (Settings::nominal(device), BTreeSet::new());
        for (name, value) in &self.written_settings {
            let refuse = |message: String, help: String| {
                let problem = Problem::new(message).at_span(&self.text, value.span()).help(help);
                self.file.iter().fold(problem, Problem::in_file)
            };
            let written =
                value.get_ref().as_str().map_or_else(|| value.get_ref().to_string(), String::from);
            let (setting, number) = setting_value(device, name, &written)
                .map_err(|flaw| refuse(flaw.message, flaw.help))?;
            if !named.insert(&setting.name) {
                return Err(refuse(
                    format!("the {} is set twice", setting.name),
                    "keep one of the two".into(),
                ));
            }
            settings.set(setting, number);
        }
        Ok(settings)
    }
}
