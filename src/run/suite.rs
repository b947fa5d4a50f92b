//! The selected scenarios, all planned before the first of them runs.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use gaitrig_bench::{Setting, Settings};
use gaitrig_motion::sha256_of;
use gaitrig_text::{Problem, read_bytes};
use sha2::{Digest, Sha256};

use super::Rig;
use crate::feature::{Scenario, Selection};
use crate::plan::{Case, Library, Planner, Rules, Stage, read_scenarios};
use crate::project::{Project, Requirements};
use crate::results::{LeftOut, NEEDS_LINK};
use crate::terminal::counted;

/// What the first release hashed of the settings, in its order. Any other enters a suite's hash only
/// if it is changed, so that its bundles still replay.
#[rustfmt::skip]
const FIRST_SETTINGS: [&str; 48] = [
    "wearer mass", "load share", "over-centre angle", "over-centre span", "supply voltage", "winding resistance",
    "winding inductance", "torque constant", "rotor inertia", "motor friction", "ambient temperature",
    "initial winding temperature", "winding thermal resistance", "housing thermal resistance", "winding time constant",
    "housing time constant", "gear ratio", "gear efficiency", "backlash", "gear inertia", "gear stiffness", "shank mass",
    "shank centre", "shank inertia", "thigh length", "knee damping", "extension stop", "flexion stop", "stop stiffness",
    "encoder resolution", "sensor noise", "sensor bias", "joint sensor noise", "joint sensor bias", "accelerometer noise",
    "accelerometer bias", "IMU gyroscope noise", "IMU gyroscope bias", "potentiometer noise", "potentiometer bias",
    "goniometer gyroscope noise", "goniometer gyroscope bias", "current sensor noise", "current sensor bias",
    "supply sensor noise", "supply sensor bias", "load cell noise", "load cell bias",
];

pub struct Suite {
    pub cases: Vec<Case>,
    /// That of the project's device, or of the first scenario's if none runs on that.
    pub stage: Arc<Stage>,
    pub rules: Rules,
    /// The scenarios that this target cannot run, and why.
    left_out: Vec<(Scenario, &'static str)>,
}

/// The selected scenarios, and the problems of the files, which [`Suite::plan`] reports together
/// with those of the steps.
pub fn select(
    project: &Project,
    selection: &Selection,
) -> Result<(Vec<Scenario>, Vec<Problem>), Vec<Problem>> {
    narrow(read_scenarios(project), selection)
}

/// As [`select`], from scenarios that have been read.
pub fn narrow(
    (scenarios, problems): (Vec<Scenario>, Vec<Problem>),
    selection: &Selection,
) -> Result<(Vec<Scenario>, Vec<Problem>), Vec<Problem>> {
    match selection.apply(scenarios) {
        Ok(scenarios) => Ok((scenarios, problems)),
        Err(problem) if problems.is_empty() => Err(vec![problem]),
        Err(_) => Err(problems),
    }
}

pub(super) fn count_runnable(scenarios: &[Scenario]) -> usize {
    scenarios.iter().filter(|it| it.is_runnable()).count()
}

/// Whether the project's paths leave out a scenario of its own that has a run.
pub(super) fn has_others(project: &Project) -> bool {
    let mut others = project.clone();
    let (all, meant) = (project.all_feature_files(), project.feature_files().unwrap_or_default());
    let meant: Vec<String> = meant.iter().map(|it| project.name_of(it)).collect();
    let Ok(all) = all else { return true };
    others.paths = all.into_iter().filter(|it| !meant.contains(&project.name_of(it))).collect();
    !others.paths.is_empty() && count_runnable(&read_scenarios(&others).0) > 0
}

impl Suite {
    /// A scenario that checks only what the rig gives would pass on any firmware.
    pub(super) fn coverage_caveat(&self) -> Option<String> {
        let count = self.cases.iter().filter(|it| !it.tests_device()).count();
        (count > 0).then(|| {
            format!(
                "In {} no `Then` is about the firmware or the plant.",
                counted(count, "scenario")
            )
        })
    }
    /// Refuses with every problem that there is, those in `problems` included.
    pub fn plan(
        project: &Project,
        scenarios: Vec<Scenario>,
        mut problems: Vec<Problem>,
        rig: &Rig,
        seed: u64,
    ) -> Result<Self, Vec<Problem>> {
        let planner =
            Planner { project, declaration: rig.declaration(), library: &Library::default(), seed };
        let stage = match planner.main_stage(&scenarios) {
            Ok(stage) => stage,
            Err(problem) => return Err([problems, vec![problem]].concat()),
        };
        let rules = stage.rules.clone().map_err(|found| problems.extend(found)).unwrap_or_default();
        let mut suite = Self { cases: Vec::new(), stage, rules, left_out: Vec::new() };
        if problems.is_empty() && !scenarios.iter().any(Scenario::is_runnable) {
            let problem = Problem::new("no scenario selected: a rule has no run of its own");
            problems.push(
                problem.help("select scenarios too, or try the rules with `gaitrig explore`"),
            );
        }
        for scenario in scenarios.into_iter().filter(Scenario::is_runnable) {
            match Case::unless_of_link(scenario.clone(), &planner) {
                None => suite.left_out.push((scenario, NEEDS_LINK)),
                Some(Ok(case)) => match rig.cannot_run(&case.scenario) {
                    Some(reason) => suite.left_out.push((case.scenario, reason)),
                    None => suite.cases.push(case),
                },
                Some(Err(mut found)) => problems.append(&mut found),
            }
        }
        if let Some((_, reason)) =
            suite.left_out.first().filter(|_| suite.cases.is_empty() && problems.is_empty())
        {
            let problem =
                Problem::new(format!("no scenario selected: each is left out, as {reason}"));
            problems.push(problem.help(match *reason {
                NEEDS_LINK => "run them on an image that speaks the link",
                _ => "use --target emu or --target board",
            }));
        }
        let unmeasured = suite
            .rules
            .iter()
            .filter_map(|it| Some((it.scenario.clone(), rig.cannot_run(&it.scenario)?)));
        suite.left_out.extend(unmeasured);
        if problems.is_empty() {
            return Ok(suite);
        }
        if project.is_bundled() {
            let problem = Problem::new(
                "the bundled suite is written for the reference firmware on \"re40-knee\"",
            );
            problems.push(problem.help(
                "start one for yours with `gaitrig init --device NAME --language c|rust|python`",
            ));
        }
        Err(problems)
    }

    /// One for each device that a scenario runs on.
    pub fn stages(&self) -> Vec<&Arc<Stage>> {
        let mut stages: Vec<&Arc<Stage>> = Vec::new();
        for point in self.cases.iter().flat_map(|case| &case.points) {
            if !stages.iter().any(|it| Arc::ptr_eq(it, &point.plan.stage)) {
                stages.push(&point.plan.stage);
            }
        }
        stages
    }

    pub fn left_out(&self, requirements: &Requirements) -> Vec<LeftOut> {
        let entry = |(scenario, reason): &(Scenario, &str)| LeftOut {
            id: scenario.id.clone(),
            feature: scenario.feature.clone(),
            name: scenario.name.clone(),
            file: scenario.file.clone(),
            requirements: requirements.named_by(&scenario.tags),
            reason: (*reason).to_owned(),
        };
        self.left_out.iter().map(entry).collect()
    }

    /// The device files, motion files, models and recordings on disk that the scenarios read.
    pub fn inputs(&self) -> BTreeSet<&PathBuf> {
        self.cases
            .iter()
            .flat_map(|case| &case.points)
            .flat_map(|point| &point.plan.inputs)
            .collect()
    }

    /// The snapshots that the scenarios compare with, whether or not they exist.
    pub fn snapshots(&self) -> BTreeSet<&PathBuf> {
        let checks =
            self.cases.iter().flat_map(|case| &case.points).flat_map(|point| &point.plan.checks);
        checks.flat_map(|check| &check.snapshot).collect()
    }

    /// Equal for two checkouts that would run and judge the same things, wherever they lie.
    pub fn hash(&self) -> Result<String, Problem> {
        let mut hasher = Sha256::new();
        for scenario in
            self.cases.iter().map(|it| &it.scenario).chain(self.rules.iter().map(|it| &it.scenario))
        {
            let steps: Vec<String> = scenario.steps.iter().map(|step| step.sentence()).collect();
            hasher.update(format!(
                "{}\0{}\0{}\0",
                scenario.id,
                scenario.tags.join(" "),
                steps.join("\n")
            ));
        }
        for stage in self.stages() {
            let (device, settings) = (stage.device(), &stage.settings);
            let first = FIRST_SETTINGS.iter().filter_map(|name| device.setting(name));
            first.clone().for_each(|setting| hasher.update(settings.get(setting).to_le_bytes()));
            let mut hashed = Settings::nominal(device);
            first.for_each(|setting| hashed.set(setting, settings.get(setting)));
            let is_changed = |it: &&Setting| settings.get(it) != hashed.get(it);
            for setting in device.settings().iter().filter(is_changed) {
                hasher.update(format!("{}\0{}\0", setting.name, settings.get(setting)));
            }
            stage.bundled().for_each(|file| hasher.update(file.text));
        }
        let files = self
            .inputs()
            .into_iter()
            .chain(self.snapshots().into_iter().filter(|path| path.exists()));
        let digests: Result<BTreeSet<_>, Problem> =
            files.map(|path| Ok(sha256_of(&read_bytes(path, u64::MAX)?))).collect();
        digests?.into_iter().for_each(|digest| hasher.update(digest));
        Ok(hex::encode(hasher.finalize()))
    }
}
