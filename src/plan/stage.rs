//! The firmware on one device: the words that steps can use there, and the rules in those words.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use gaitrig_bench::{Binding, Device, Settings};
use gaitrig_text::Problem;

use super::cohort::given;
use super::draft::from_step;
use super::library::folder_of;
use super::{Planner, Rules, rules};
use crate::feature::{Scenario, Step};
use crate::language::Given;
use crate::project::{Project, bundled};
use crate::words::Vocabulary;

pub struct Stage {
    pub vocabulary: Vocabulary,
    /// With the project's own.
    pub settings: Settings,
    /// The same rules in the same order, on whichever device.
    pub rules: Result<Rules, Vec<Problem>>,
}

/// One for each device that has been asked for.
pub(super) type Stages = Mutex<Vec<(&'static Device, Result<Arc<Stage>, Problem>)>>;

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
        let Some((step, device)) = named_device(self.project, scenario) else {
            return self.own_stage();
        };
        device.and_then(|it| self.stage_of(it)).map_err(|it| from_step(scenario, step, it))
    }

    /// That of the project's device.
    pub fn own_stage(&self) -> Result<Arc<Stage>, Problem> {
        self.stage_of(self.project.config.settings.device())
    }

    /// The project's own, unless each of these scenarios names a device: then the first one's.
    pub fn main_stage(&self, scenarios: &[Scenario]) -> Result<Arc<Stage>, Problem> {
        let mut runnable = scenarios.iter().filter(|it| !it.is_rule());
        match runnable.clone().all(|it| device_step(it).is_some()) {
            true => runnable.next().map_or_else(|| self.own_stage(), |first| self.stage(first)),
            false => self.own_stage(),
        }
    }

    fn stage_of(&self, device: &'static Device) -> Result<Arc<Stage>, Problem> {
        let mut stages = self.library.stages.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, stage)) = stages.iter().find(|(it, _)| std::ptr::eq(*it, device)) {
            return stage.clone();
        }
        let stage = self.set_up(device).map(Arc::new);
        stages.push((device, stage.clone()));
        stage
    }

    fn set_up(&self, device: &'static Device) -> Result<Stage, Problem> {
        let mut settings = self.project.config.settings_of(device)?;
        if self.declaration.is_at_pins {
            settings = self.project.config.settings_of(at_pins(device)?)?;
        } else {
            Binding::new(self.declaration, device)?;
        }
        let vocabulary = Vocabulary::of_firmware(self.declaration, settings.device());
        let rules = rules::load(self.project, &vocabulary);
        Ok(Stage { vocabulary, settings, rules })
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
    let named: Vec<_> =
        scenarios.iter().filter(|it| !it.is_rule()).map(|it| named_device(project, it)).collect();
    let needs_own = named.is_empty() || named.iter().any(Option::is_none);
    let mut devices = Vec::from_iter(needs_own.then(|| project.config.settings.device()));
    for device in named.into_iter().filter_map(|it| it?.1.ok()) {
        if !devices.iter().any(|it| std::ptr::eq(*it, device)) {
            devices.push(device);
        }
    }
    devices
}

fn named_device<'a>(
    project: &Project,
    scenario: &'a Scenario,
) -> Option<(&'a Step, Result<&'static Device, Problem>)> {
    let (step, name) = device_step(scenario)?;
    Some((step, project.devices.get(&project.root, folder_of(scenario), &name)))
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
