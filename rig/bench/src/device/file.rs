//! Reads a device file and those that it extends into one set of tables.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use gaitrig_text::{Format, MAX_TOML_BYTES, Problem, did_you_mean, folded, read_text};
use serde::Deserialize;
use toml::{Spanned, Value};

use super::table::{Place, Table};
use super::wiring::Layers;

const FORMAT: Format = Format::up_to(1);
const MAX_FILES: usize = 16;

/// Each name, and its file.
pub const BUNDLED: [(&str, &str); 3] = [
    ("re40-knee", include_str!("../../devices/re40-knee.toml")),
    ("re40-knee-ankle", include_str!("../../devices/re40-knee-ankle.toml")),
    ("osl-v2", include_str!("../../devices/osl-v2.toml")),
];

/// Finds a project's own device file by a name, which the file at the path gives, if one does.
pub type Finder<'a> = &'a dyn Fn(&str, Option<&DeviceFile>) -> Result<Option<PathBuf>, Problem>;

#[derive(Debug)]
pub struct DeviceFile {
    /// As messages show it.
    pub name: String,
    /// `None` if it is bundled.
    pub path: Option<PathBuf>,
    pub text: String,
}

pub(super) type Entries = BTreeMap<Spanned<String>, Spanned<Value>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    #[serde(rename = "format")]
    _format: u32,
    extends: Option<Spanned<String>>,
    #[serde(default)]
    without: Vec<Spanned<String>>,
    #[serde(alias = "control rate")]
    control_rate: Option<Spanned<Value>>,
    #[serde(default)]
    settings: Entries,
    #[serde(default)]
    joints: BTreeMap<Spanned<String>, Entries>,
    #[serde(default)]
    sensors: BTreeMap<Spanned<String>, Entries>,
    wiring: Option<Entries>,
    #[serde(default)]
    watch: Entries,
}

/// A later file's entry replaces an earlier one's.
pub(super) struct Tables {
    /// The named file first, then what it extends.
    pub files: Vec<Arc<DeviceFile>>,
    pub wiring: Layers,
    pub top: Table,
    pub settings: Table,
    pub joints: Vec<Table>,
    pub sensors: Vec<Table>,
}

impl Tables {
    pub fn read(name: &str, find: Finder) -> Result<Self, Problem> {
        let mut chain: Vec<(Arc<DeviceFile>, Stored)> = Vec::new();
        let mut next = Some((name.to_owned(), None));
        while let Some((name, named_at)) = next {
            let at_name = |problem: Problem| match (&named_at, problem.file()) {
                (Some(place), None) => Place::mark(place, problem),
                _ => problem,
            };
            let file = Arc::new(open(&name, find, &chain).map_err(at_name)?);
            let stored: Stored =
                FORMAT.parse_toml(&file.text).map_err(|it| it.in_file(&file.name))?;
            let named = |it: &Spanned<String>| (it.get_ref().clone(), Some(Place::of(&file, it)));
            next = stored.extends.as_ref().map(named);
            chain.push((file, stored));
        }
        let whole = Place::whole(&chain[0].0);
        let mut tables = Self {
            files: chain.iter().map(|(file, _)| file.clone()).collect(),
            wiring: Layers::default(),
            top: Table::new("device", whole.clone()),
            settings: Table::new("[settings]", whole),
            joints: Vec::new(),
            sensors: Vec::new(),
        };
        chain.into_iter().rev().try_for_each(|(file, stored)| tables.lay_over(&file, stored))?;
        Ok(tables)
    }

    fn lay_over(&mut self, file: &Arc<DeviceFile>, stored: Stored) -> Result<(), Problem> {
        for name in &stored.without {
            self.remove(name.get_ref()).map_err(|it| Place::of(file, name).mark(it))?;
            self.wiring.remove(name.get_ref());
        }
        if let Some(rate) = stored.control_rate {
            let key = Spanned::new(rate.span(), "control rate".to_owned());
            self.top.lay_over(file, [(key, rate)].into())?;
        }
        self.settings.lay_over(file, stored.settings)?;
        for (tables, stored) in
            [(&mut self.joints, stored.joints), (&mut self.sensors, stored.sensors)]
        {
            let mut stored: Vec<_> = stored.into_iter().collect();
            stored.sort_by_key(|(name, _)| name.span().start);
            let mut seen = Vec::new();
            for (name, entries) in stored {
                let (place, name) = (Place::of(file, &name), name.into_inner().replace('_', " "));
                let known = tables.iter().position(|it| folded(&it.name) == folded(&name));
                let at = known.unwrap_or_else(|| {
                    tables.push(Table::new(&name, place.clone()));
                    tables.len() - 1
                });
                if seen.contains(&at) {
                    let problem = Problem::new(format!("this file has the {name} twice"));
                    return Err(place.mark(problem.help("rename one, or join the two")));
                }
                seen.push(at);
                tables[at].place = place;
                tables[at].lay_over(file, entries)?;
            }
        }
        self.wiring.lay_over(file, stored.wiring, stored.watch)
    }

    /// Takes out a joint, a sensor, or one entry, as in `knee.series_spring`.
    fn remove(&mut self, name: &str) -> Result<(), Problem> {
        let name = name.replace('_', " ");
        let (name, key) = name.split_once('.').map_or((&*name, None), |(a, b)| (a, Some(b)));
        for tables in [&mut self.joints, &mut self.sensors] {
            let Some(at) = tables.iter().position(|it| folded(&it.name) == folded(name)) else {
                continue;
            };
            return match key {
                Some(key) => tables[at].remove(key),
                None => {
                    tables.remove(at);
                    Ok(())
                }
            };
        }
        let names = self.joints.iter().chain(&self.sensors).map(|it| it.name.as_str());
        let problem = Problem::new(format!("the device that this extends has no \"{name}\""));
        Err(problem.help(did_you_mean(name, names)))
    }
}

/// A project's file may extend the bundled device whose name it has taken.
fn open(
    name: &str,
    find: Finder,
    chain: &[(Arc<DeviceFile>, Stored)],
) -> Result<DeviceFile, Problem> {
    let named_by = chain.last().map(|(file, _)| &**file);
    let own = match named_by {
        Some(DeviceFile { path: None, .. }) => None,
        _ => find(name, named_by)?,
    };
    let is_read = |path: &PathBuf| {
        let real = path.canonicalize().ok();
        chain.iter().flat_map(|(it, _)| &it.path).any(|it| it.canonicalize().ok() == real)
    };
    let bundled = BUNDLED.iter().find(|(bundled, _)| *bundled == folded(name));
    match (own, bundled) {
        _ if chain.len() == MAX_FILES => {
            Err(Problem::new(format!("more than {MAX_FILES} files extend one another"))
                .help("join some of them"))
        }
        (Some(path), _) if !is_read(&path) => {
            let text = read_text(&path, MAX_TOML_BYTES)?;
            Ok(DeviceFile { name: path.display().to_string(), path: Some(path), text })
        }
        (_, Some((name, text))) => Ok(DeviceFile {
            name: format!("(bundled) scenarios/devices/{name}.toml"),
            path: None,
            text: (*text).to_owned(),
        }),
        (Some(_), None) => Err(Problem::new(format!("\"{name}\" comes to extend itself"))
            .help("extend another device, or none")),
        (None, None) => Err(Problem::new(format!("there is no device \"{name}\"")).help(format!(
            "name a file in scenarios/devices/, a path that ends in .toml, or one of: {}",
            BUNDLED.map(|(name, _)| name).join(", ")
        ))),
    }
}
