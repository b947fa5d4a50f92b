//! The firmware on one device: the words that steps can use there, and the rules in those words.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use gaitrig_bench::{Binding, Device, Settings};
use gaitrig_text::{Problem, folded};

use super::cohort::given;
use super::draft::from_step;
use super::library::folder_of;
use super::{Planner, Rules, rules};
use crate::feature::{Scenario, Step};
use crate::language::Given;
use crate::project::{Project, bundled, device};
use crate::words::Vocabulary;

pub struct Stage {
    pub vocabulary: Vocabulary,
    /// With the project's own.
    pub settings: Settings,
    /// The same rules in the same order, on whichever device.
    pub rules: Result<Rules, Vec<Problem>>,
}

/// By the file that a step names, or else by its name. The project's own device has no key.
pub(super) type Stages = Mutex<BTreeMap<Option<PathBuf>, Result<Arc<Stage>, Problem>>>;

impl Stage {
    pub fn device(&self) -> &'static Device {
        self.settings.device()
    }

    /// The device's files on disk.
    pub fn inputs(&self) -> impl Iterator<Item = PathBuf> {
        self.device().files.iter().filter_map(|file| file.path.clone())
    }

    /// Its files of gaitrig's own. Results that name none ran on the usual device.
    pub fn bundled(&self) -> impl Iterator<Item = bundled::File> {
        let device = self.device();
        let is_used = |it: &bundled::File| {
            !device.is_usual() && device.files.iter().any(|own| own.name == it.name())
        };
        bundled::devices().iter().copied().filter(is_used)
    }
}

impl Planner<'_> {
    /// That of the device which the scenario names, or else of the project's.
    pub fn stage(&self, scenario: &Scenario) -> Result<Arc<Stage>, Problem> {
        let Some((step, name)) = device_step(scenario) else { return self.own_stage() };
        let (root, folder) = (&self.project.root, folder_of(scenario));
        let at_step = |problem| from_step(scenario, step, problem);
        let file = device::find(root, folder, &name).map_err(at_step)?;
        let settings = || self.project.config.settings_of(device::load(root, folder, &name)?);
        let key = file.map_or_else(|| folded(&name).into(), |it| it.canonicalize().unwrap_or(it));
        self.cached(Some(key), settings).map_err(at_step)
    }

    /// That of the project's device.
    pub fn own_stage(&self) -> Result<Arc<Stage>, Problem> {
        self.cached(None, || Ok(self.project.config.settings.clone()))
    }

    /// The project's own, unless each of these scenarios names a device: then the first one's.
    pub fn main_stage(&self, scenarios: &[Scenario]) -> Result<Arc<Stage>, Problem> {
        let mut runnable = scenarios.iter().filter(|it| !it.is_rule());
        match runnable.clone().all(|it| device_step(it).is_some()) {
            true => runnable.next().map_or_else(|| self.own_stage(), |first| self.stage(first)),
            false => self.own_stage(),
        }
    }

    fn cached(
        &self,
        key: Option<PathBuf>,
        settings: impl FnOnce() -> Result<Settings, Problem>,
    ) -> Result<Arc<Stage>, Problem> {
        let set_up = || {
            let mut settings = settings()?;
            if self.declaration.is_at_pins {
                settings = self.project.config.settings_of(at_pins(settings.device())?)?;
            } else {
                Binding::new(self.declaration, settings.device())?;
            }
            let vocabulary = Vocabulary::of_firmware(self.declaration, settings.device());
            let rules = rules::load(self.project, &vocabulary);
            Ok(Arc::new(Stage { vocabulary, settings, rules }))
        };
        let mut stages = self.library.stages.lock().unwrap_or_else(PoisonError::into_inner);
        stages.entry(key).or_insert_with(set_up).clone()
    }
}

fn at_pins(device: &'static Device) -> Result<&'static Device, Problem> {
    device.at_pins().ok_or_else(|| {
        Problem::new(format!(
            "the device \"{}\" has no [wiring], and this run is at the pins",
            device.name
        ))
        .note("on emu, one wired device puts the whole run there")
        .help("name a wired device, in a step or in gaitrig.toml, or run these scenarios apart")
    })
}

/// The devices that these scenarios run on; the project's if there are none. Planning will refuse
/// any that cannot be read.
pub fn devices_of(project: &Project, scenarios: &[Scenario]) -> Vec<&'static Device> {
    let runnable = || scenarios.iter().filter(|it| !it.is_rule());
    let named = runnable().filter_map(|it| Some((folder_of(it), device_step(it)?.1)));
    let named: BTreeSet<_> = named.collect();
    let needs_own = named.is_empty() || runnable().any(|it| device_step(it).is_none());
    let loaded =
        named.iter().filter_map(|(folder, name)| device::load(&project.root, folder, name).ok());
    needs_own.then(|| project.config.settings.device()).into_iter().chain(loaded).collect()
}

/// The step that decides the device, and the name in it.
pub fn device_step(scenario: &Scenario) -> Option<(&Step, String)> {
    let steps = scenario.steps.iter().rev().filter(|step| !step.is_check);
    steps.filter(|step| step.text.to_lowercase().contains("device")).find_map(|step| {
        match given(&step.text)? {
            Given::Device(name) => Some((step, name)),
            _ => None,
        }
    })
}
