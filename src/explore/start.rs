//! Where a made-up run starts: a motion, a controller, an activity, and settings within tolerances.

use std::path::PathBuf;
use std::sync::Arc;

use gaitrig_bench::Activity;
use gaitrig_motion::Motion;
use gaitrig_platform::{real_path, slashed};
use gaitrig_text::Problem;

use super::dice::Dice;
use super::story::{Setting, Story};
use crate::feature::{self, Dialect, Scenario, Step};
use crate::language::{Arrangement, Given, parse_arrangement};
use crate::plan::{self, Plan, Planner, Stage, with_cohorts};
use crate::project::{FEATURES, SCENARIOS, bundled, device};
use crate::words::NumberRange;
use crate::words::units::show;

/// For a project that states none: how far each setting strays from the project's value, in %.
const TOLERANCES_PCT: [(&str, f64); 5] = [
    ("wearer mass", 20.0),
    ("supply voltage", 5.0),
    ("winding resistance", 10.0),
    ("torque constant", 5.0),
    ("backlash", 20.0),
];
const LONGEST_RUN_TICKS: u32 = 4 * 3600 * 1000;
/// How often the activity is the one that the motion's name tells of.
const FITTING_ACTIVITY_SHARE: f64 = 0.7;

/// A scenario tagged `@explore`, whose `Given` steps state what may vary. What they leave open is chosen freely.
pub struct Start {
    /// The same for all starts.
    pub stage: Arc<Stage>,
    scenario: Scenario,
    ranges: Vec<(usize, NumberRange)>,
    /// For each step, whether a run without it is still within what it states.
    may_go: Vec<bool>,
    /// Every motion that a step could name.
    motions: Vec<String>,
}

/// The project's, or else one with the usual tolerances.
pub fn starts(planner: &Planner) -> Result<Vec<Start>, Vec<Problem>> {
    let (mut scenarios, mut problems) =
        with_cohorts(feature::read_tagged(planner.project, feature::START_TAG));
    scenarios.retain(Scenario::is_start);
    let (stage, device_step) = explored_stage(planner, &scenarios).map_err(|it| vec![it])?;
    if scenarios.is_empty() {
        scenarios.push(usual(planner, &stage));
    }
    let mut starts = Vec::new();
    for mut scenario in scenarios {
        if plan::device_step(&scenario).is_none() {
            scenario.steps.splice(..0, device_step.clone());
        }
        if !Arc::ptr_eq(&stage, &planner.stage(&scenario).map_err(|it| vec![it])?) {
            let problem = Problem::new("this start has another device than the others");
            return Err(vec![scenario.problem(problem.help("explore one device in a project"))]);
        }
        let mut start = Start {
            stage: stage.clone(),
            ranges: scenario.ranges().map_err(|it| vec![it])?,
            may_go: Vec::new(),
            scenario,
            motions: motions(planner),
        };
        start.may_go = start.admit_the_projects_values();
        problems.extend(
            [0.0, 1.0]
                .into_iter()
                .find_map(|share| start.plan_at(share, planner).err())
                .unwrap_or_default(),
        );
        starts.push(start);
    }
    if problems.is_empty() { Ok(starts) } else { Err(problems) }
}

/// The device that the starts name, or else that which the project's scenarios run on. With it, a
/// step that names it from anywhere, unless it is the project's own.
fn explored_stage(
    planner: &Planner,
    starts: &[Scenario],
) -> Result<(Arc<Stage>, Option<Step>), Problem> {
    let stage = match starts.iter().find(|it| plan::device_step(it).is_some()) {
        Some(start) => planner.stage(start)?,
        None => {
            let mut whole = planner.project.clone();
            whole.paths = whole.all_feature_files()?;
            let (mut scenarios, _) = feature::read_all(&whole);
            scenarios.retain(Scenario::is_runnable);
            planner.main_stage(&scenarios)?
        }
    };
    if planner.own_stage().is_ok_and(|own| Arc::ptr_eq(&own, &stage)) {
        return Ok((stage, None));
    }
    let (device, root) = (stage.device(), &planner.project.root);
    let name = match &device.files[0].path {
        Some(path) if device::find(root, root, &device.name)?.as_ref() != Some(path) => {
            slashed(&real_path(path).unwrap_or_else(|_| path.clone()))
        }
        _ => device.name.clone(),
    };
    Ok((stage, Some(given(format!("the device \"{name}\"")))))
}

fn given(text: String) -> Step {
    Step { keyword: "Given".to_owned(), text, line: 1, is_check: false, block: 0 }
}

/// The files on disk that a made-up run may play.
#[derive(Default)]
pub struct Inputs {
    pub all: Vec<PathBuf>,
    pub motions: Vec<Arc<Motion>>,
}

impl Inputs {
    pub fn of(planner: &Planner) -> Result<Self, Vec<Problem>> {
        let (Planner { project, library, .. }, mut inputs) = (planner, Self::default());
        for start in starts(planner)? {
            let plan = start.plan_at(0.0, planner)?;
            inputs.motions.push(plan.motion);
            inputs.all.extend(plan.inputs);
            let names_motion = |step: &Step| {
                let given = parse_arrangement(&step.text, &start.stage.vocabulary);
                matches!(given, Ok(Arrangement::Given(Given::Motion(_) | Given::Recording(_))))
            };
            let free =
                start.motions.iter().filter(|_| !start.scenario.steps.iter().any(names_motion));
            for loaded in free.flat_map(|name| library.motion(project, &start.scenario, name)) {
                inputs.motions.push(loaded.motion);
                inputs.all.extend(loaded.files);
            }
        }
        Ok(inputs)
    }
}

fn usual(planner: &Planner, stage: &Stage) -> Scenario {
    let device = stage.device();
    let of_each_joint = |&(name, stray_pct): &(&str, f64)| {
        let own = device.joints.iter().map(|joint| joint.own(name));
        let mut names: Vec<String> = [name.to_owned()].into_iter().chain(own).collect();
        names.dedup();
        names.into_iter().map(move |name| (name, stray_pct))
    };
    let step = |(name, stray_pct): (String, f64)| {
        let setting = device.setting(&name)?;
        let ends =
            [-stray_pct, stray_pct].map(|pct| stage.settings.get(setting) * (1.0 + pct / 100.0));
        let [lowest, highest] =
            ends.map(|end| show(end.clamp(setting.lowest, setting.highest), setting.unit));
        (lowest != highest)
            .then(|| given(format!("the {name} is any value between {lowest} and {highest}")))
    };
    let name = "the usual tolerances".to_owned();
    Scenario {
        id: String::new(),
        feature: String::new(),
        path: planner.project.root.join(FEATURES).join("explore.feature"),
        file: name.clone(),
        shown_file: name.clone(),
        name,
        line: 1,
        earlier_namesakes: 0,
        dialect: Dialect::english(),
        tags: Vec::new(),
        steps: TOLERANCES_PCT.iter().flat_map(of_each_joint).filter_map(step).collect(),
        cohort: None,
    }
}

fn motions(planner: &Planner) -> Vec<String> {
    let own =
        std::fs::read_dir(planner.project.root.join(SCENARIOS)).into_iter().flatten().flatten();
    let own = own.filter_map(|it| Some(it.file_name().to_str()?.strip_suffix(".toml")?.to_owned()));
    let mut names: Vec<String> =
        own.chain(bundled::names("").into_iter().map(String::from)).collect();
    names.retain(|name| !name.contains('"'));
    names.sort();
    names.dedup();
    names
}

impl Start {
    fn steps_at(&self, mut share: impl FnMut() -> f64) -> Vec<Step> {
        let mut steps = self.scenario.steps.clone();
        for (index, range) in self.ranges.iter().rev() {
            steps[*index].text.replace_range(range.span.clone(), &range.text_at(share()));
        }
        steps
    }

    fn admit_the_projects_values(&self) -> Vec<bool> {
        let Stage { vocabulary, settings, .. } = &*self.stage;
        let value = |step: &Step| match parse_arrangement(&step.text, vocabulary) {
            Ok(Arrangement::Given(Given::Setting(setting, value))) => Some((setting, value)),
            _ => None,
        };
        let admits = |(lowest, highest)| {
            value(lowest).zip(value(highest)).is_some_and(|((setting, lowest), (_, highest))| {
                (lowest..=highest).contains(&settings.get(setting))
            })
        };
        self.steps_at(|| 0.0).iter().zip(&self.steps_at(|| 1.0)).map(admits).collect()
    }

    fn plan_at(&self, share: f64, planner: &Planner) -> Result<Plan, Vec<Problem>> {
        let steps = self.steps_at(|| share);
        for step in &steps {
            match parse_arrangement(&step.text, &self.stage.vocabulary) {
                Err(flaw) => return Err(vec![self.scenario.flaw(step, flaw)]),
                Ok(Arrangement::Event(_) | Arrangement::Given(Given::Length { .. })) => {
                    let problem = Problem::new(
                        "explore makes up the events and the length of each run",
                    )
                    .help("keep only `Given` steps here, or add a `Then` to make it a scenario");
                    return Err(vec![self.scenario.problem_at(step, 0..step.text.len(), problem)]);
                }
                Ok(_) => {}
            }
        }
        let setting = self.setting_of(steps, &mut Dice::new(0, 0), planner);
        let story = Story { setting: setting.into(), happenings: Vec::new(), tail_ticks: 1 };
        planner.plan_without_checks(&story.scenario())
    }

    pub(super) fn setting(&self, dice: &mut Dice, planner: &Planner) -> Setting {
        let steps = self.steps_at(|| dice.tolerance());
        self.setting_of(steps, dice, planner)
    }

    /// The same values from its ranges, and all that it leaves open chosen anew. `None` if
    /// `setting` is of another start.
    pub(super) fn again(
        &self,
        setting: &Setting,
        dice: &mut Dice,
        planner: &Planner,
    ) -> Option<Setting> {
        (setting.origin.id == self.scenario.id)
            .then(|| self.setting_of(setting.stated.clone(), dice, planner))
    }

    fn setting_of(&self, steps: Vec<Step>, dice: &mut Dice, planner: &Planner) -> Setting {
        let (Planner { project, library, .. }, vocabulary) = (planner, &self.stage.vocabulary);
        let (mut needed, mut optional, mut givens) = (Vec::new(), Vec::new(), Vec::new());
        // A later step overrides an earlier one of the background.
        for (step, may_go) in steps.iter().zip(&self.may_go).rev() {
            let Ok(Arrangement::Given(given)) = parse_arrangement(&step.text, vocabulary) else {
                continue;
            };
            if givens.iter().any(|it: &Given| it.subject() == given.subject()) {
                continue;
            }
            if *may_go { &mut optional } else { &mut needed }
                .insert(0, self.findable(step, &given));
            givens.push(given);
        }
        let has = |subject: &str| givens.iter().any(|it| it.subject() == subject);
        let named = givens.iter().find_map(|given| match given {
            Given::Motion(name) => {
                Some((name.clone(), library.motion(project, &self.scenario, name)))
            }
            Given::Recording(name) => {
                Some((name.clone(), library.recording(project, &self.scenario, name)))
            }
            _ => None,
        });
        let (name, loaded) = named.unwrap_or_else(|| {
            let name = dice.pick(&self.motions);
            needed.insert(0, format!("the motion \"{name}\""));
            let loaded = library.motion(project, &self.scenario, name);
            let speeds_m_s = loaded.as_ref().ok().and_then(|it| it.motion.speed_range_m_s());
            if let Some(range) = speeds_m_s.filter(|_| !has("speed") && dice.chance(0.3)) {
                let speed_m_s = range.start() + dice.tolerance() * (range.end() - range.start());
                optional.push(format!("the walking speed is {speed_m_s:.2} m/s"));
            }
            (name.clone(), loaded)
        });
        if !has("seed") {
            needed.push(format!("the seed is {}", dice.within(1..1000)));
        }
        for (index, parameter) in vocabulary.parameters.iter().enumerate() {
            let is_open = parameter.elements == 1
                && !parameter.labels.is_empty()
                && !has(&format!("parameter {index}"));
            let label = match parameter.name.as_str() {
                "activity" if is_open && dice.chance(FITTING_ACTIVITY_SHARE) => {
                    let fitting = Activity::ALL
                        .into_iter()
                        .find(|it| name.replace('-', " ").starts_with(it.name()));
                    let fitting = fitting.unwrap_or(Activity::Level).name();
                    parameter.labels.iter().find(|it| it.eq_ignore_ascii_case(fitting))
                }
                "activity" | "controller" if is_open => Some(dice.pick(&parameter.labels)),
                _ => None,
            };
            optional.extend(label.map(|label| format!("the {} is \"{label}\"", parameter.name)));
        }
        let max_ticks =
            loaded.ok().and_then(|it| it.motion.ticks()).unwrap_or(LONGEST_RUN_TICKS).max(1);
        Setting { origin: self.scenario.clone(), stated: steps, needed, optional, max_ticks }
    }

    /// The step, with any path from its feature file's folder made whole, so that it can be moved.
    fn findable(&self, step: &Step, given: &Given) -> String {
        let (Given::Device(name)
        | Given::Motion(name)
        | Given::Recording(name)
        | Given::Model(name)) = given
        else {
            return step.text.clone();
        };
        let path =
            real_path(&self.scenario.path.with_file_name(name)).ok().filter(|it| it.is_file());
        path.map_or_else(|| step.text.clone(), |it| step.text.replacen(name, &slashed(&it), 1))
    }
}
