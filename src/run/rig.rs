//! The chosen target, opened: its firmware's declaration, and a target for each worker.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use gaitrig_bench::{Declaration, Device, Run, Session, Setup, Target, TargetError};
use gaitrig_motion::sha256_of;
use gaitrig_targets::{Latency, Launcher, OpenError, Options, TargetKind};
use gaitrig_text::{Problem, read_bytes};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::interrupt::INTERRUPTED;
use crate::feature::{Scenario, Step};
use crate::language::is_an_exception;
use crate::plan::devices_of;
use crate::project::{Project, TargetName};
use crate::results::{Firmware, NEEDS_LINK};
use crate::stop::Stop;

const MAX_FIRMWARE_BYTES: u64 = 2 << 30;

#[derive(Clone, Debug, Default)]
pub struct TargetChoice {
    pub name: TargetName,
    pub firmware: Option<PathBuf>,
    pub rig: Option<PathBuf>,
    pub realtime: bool,
}

pub struct Rig {
    // Before the launcher, so that targets brake while it still holds the board.
    idle: Mutex<Vec<Box<dyn Target>>>,
    launcher: Box<dyn Launcher>,
    declaration: Declaration,
    realtime: bool,
}

impl Rig {
    /// Opens the target and shakes hands, and notes in `firmware` all that it learns on the way.
    /// It is at the pins if the target has those and one of the devices is wired. The inner error
    /// is a target that was rightly asked for, but did not answer.
    pub fn open(
        choice: &TargetChoice,
        devices: &[&'static Device],
        firmware: &mut Firmware,
    ) -> Result<Result<Self, TargetError>, Problem> {
        let kind = match choice.name {
            TargetName::Sim => TargetKind::Sim,
            TargetName::Exec => TargetKind::Exec,
            TargetName::Emu => TargetKind::Emu,
            TargetName::Board => TargetKind::Board,
        };
        let (file, rig) = (choice.firmware.clone(), choice.rig.clone());
        let launcher = match gaitrig_targets::open(&Options {
            kind,
            firmware: file,
            rig,
            cancel: Arc::clone(&INTERRUPTED),
        }) {
            Ok(launcher) => launcher,
            Err(OpenError::Refused(problem)) => return Err(problem),
            Err(OpenError::Target(error)) => return Ok(Err(error)),
        };
        if let Some(path) = &choice.firmware {
            firmware.file = path.file_name().map(|name| name.to_string_lossy().into_owned());
            firmware.sha256 = Some(sha256_of(&read_bytes(path, MAX_FIRMWARE_BYTES)?));
        }
        firmware.flash_bytes = launcher.footprint().map(|footprint| footprint.flash_bytes);
        firmware.ram_bytes = launcher.footprint().map(|footprint| footprint.ram_bytes);
        let opened = match declaration_at_pins(&*launcher, devices)? {
            Some(declaration) => launcher.launch().map(|target| (target, declaration)),
            None => shake_hands(&*launcher),
        };
        let (target, declaration) = match opened {
            Ok(answered) => answered,
            Err(error) => return Ok(Err(error)),
        };
        firmware.at_pins = declaration.is_at_pins;
        firmware.name.clone_from(&declaration.name);
        firmware.build_id = Some(declaration.build_id).filter(|id| *id != [0; 20]).map(hex::encode);
        firmware.clock_hz = Some(declaration.clock_hz).filter(|rate_hz| *rate_hz > 0);
        if choice.realtime && !declaration.keeps_time() {
            let problem = Problem::new(format!(
                "this firmware on {} has no timer to pace itself by",
                choice.name
            ));
            return Err(problem.help("leave out --realtime, or use the emu or board target"));
        }
        Ok(Ok(Self {
            idle: Mutex::new(vec![target]),
            launcher,
            declaration,
            realtime: choice.realtime,
        }))
    }

    /// For a command that has no results in which to record a silent target.
    pub fn open_or_stop(choice: &TargetChoice, devices: &[&'static Device]) -> Result<Self, Stop> {
        Self::open(choice, devices, &mut Firmware::default())?
            .map_err(|error| Stop::Broken(error.to_string()))
    }

    /// [`Self::open_or_stop`], for the devices of these scenarios.
    pub fn open_for(
        choice: &TargetChoice,
        project: &Project,
        scenarios: &[Scenario],
    ) -> Result<Self, Stop> {
        Self::open_or_stop(choice, &devices_of(project, scenarios))
    }

    /// Threads for as many runs at once as `jobs` and the target allow.
    pub fn workers(&self, jobs: usize) -> Result<ThreadPool, Stop> {
        let pool = ThreadPoolBuilder::new().num_threads(jobs.min(self.max_jobs())).build();
        pool.map_err(|error| Stop::Broken(format!("cannot start the workers: {error}")))
    }

    pub fn declaration(&self) -> &Declaration {
        &self.declaration
    }

    pub fn max_jobs(&self) -> usize {
        self.launcher.max_jobs()
    }

    pub fn latency(&self) -> Option<Latency> {
        self.launcher.latency()
    }

    pub fn caveats(&self) -> Vec<String> {
        let at_pins = "It ran at the chip's pins, against models of the sensors and the bridge that are \
                       taken from their data sheets and have not been compared with the parts.";
        let mut caveats = self.launcher.caveats();
        caveats.extend(self.declaration.is_at_pins.then(|| at_pins.to_owned()));
        caveats
    }

    /// Whether it is a rule about the link, with none there. It is judged all the same, but no run
    /// need exercise it.
    pub fn lacks_link_for(&self, rule: &Scenario) -> bool {
        let is_of_the_link = |step: &Step| {
            let mut words = step.text.split(|it: char| !it.is_alphabetic());
            words.any(|word| ["link", "frame"].iter().any(|it| it.eq_ignore_ascii_case(word)))
        };
        let is_a_check = |step: &&Step| !is_an_exception(&step.text);
        self.declaration.is_at_pins
            && rule.is_rule()
            && rule.has_tag("link")
            && rule.steps.iter().filter(is_a_check).all(is_of_the_link)
    }

    /// Why this target leaves a scenario out, if its tags tell.
    pub fn cannot_run(&self, scenario: &Scenario) -> Option<&'static str> {
        if self.lacks_link_for(scenario) {
            return Some(NEEDS_LINK);
        }
        if scenario.has_tag("timing") && self.declaration.clock_hz == 0 {
            return Some("tagged @timing, and this target measures no timing");
        }
        (scenario.has_tag("realtime") && !self.declaration.keeps_time())
            .then_some("tagged @realtime, and this target cannot pace itself")
    }

    pub fn is_realtime(&self, scenario: &Scenario) -> bool {
        self.realtime || scenario.has_tag("realtime")
    }

    /// Runs the bench on a free target. Call it from a plain thread, as targets block.
    pub fn run(&self, setup: &Setup) -> Run {
        let idle = self.idle().pop();
        let mut target = match idle.map_or_else(|| self.launcher.launch(), Ok) {
            Ok(target) => target,
            Err(error) => return Run::refused(error),
        };
        let run = gaitrig_bench::run(setup, &self.declaration, &mut *target, &INTERRUPTED);
        self.idle().push(target);
        run
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Box<dyn Target>>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// One run has one set of signals and parameters, however its devices are wired.
fn declaration_at_pins(
    launcher: &dyn Launcher,
    devices: &[&'static Device],
) -> Result<Option<Declaration>, Problem> {
    let mut first: Option<(&Device, Declaration)> = None;
    for device in devices {
        let Some(own) = launcher.declaration_at_pins(device).transpose()? else { continue };
        let (other, known) = first.get_or_insert_with(|| (device, own.clone()));
        if (&known.signals, &known.parameters) != (&own.signals, &own.parameters) {
            let message =
                format!("the devices \"{}\" and \"{}\" differ in [watch]", other.name, device.name);
            return Err(Problem::new(message)
                .help("let one extend the other, or run their scenarios apart"));
        }
    }
    Ok(first.map(|(_, declaration)| declaration))
}

fn shake_hands(launcher: &dyn Launcher) -> Result<(Box<dyn Target>, Declaration), TargetError> {
    let mut target = launcher.launch()?;
    let declaration = Session::open(&mut *target)?.declaration()?;
    Ok((target, declaration))
}
