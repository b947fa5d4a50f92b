//! Reads a scenario's steps into a plan, and finds everything that is wrong with them.

use std::collections::BTreeMap;
use std::sync::Arc;

use gaitrig_bench::Declaration;
use gaitrig_bench::signals::{RECORDED_ANKLE, RECORDED_KNEE};
use gaitrig_text::Problem;

use super::library::Loaded;
use super::{Library, Plan, PlannedCheck, Stage, model, plan_checks, rules};
use crate::feature::{Scenario, Step};
use crate::language::{Arrangement, Given, parse_arrangement};
use crate::project::Project;
use crate::words::MAX_TICKS;
use crate::words::units::{show, show_tick};

/// What the plans of one command share.
pub struct Planner<'a> {
    pub project: &'a Project,
    pub declaration: &'a Declaration,
    pub library: &'a Library,
    pub seed: u64,
}

/// The `Given` steps that count: for each thing that can be set, the latest block's.
type Givens<'a> = BTreeMap<String, (&'a Step, Given)>;

impl Planner<'_> {
    /// `scenario` has no ranges.
    pub fn plan(&self, scenario: &Scenario) -> Result<Plan, Vec<Problem>> {
        let stage = self.stage(scenario).map_err(|it| vec![it])?;
        self.plan_with(scenario, &stage, plan_checks(scenario, &stage.vocabulary, self.project))
    }

    /// For a run that only the rules judge.
    pub fn plan_without_checks(&self, scenario: &Scenario) -> Result<Plan, Vec<Problem>> {
        self.plan_with(scenario, &self.stage(scenario).map_err(|it| vec![it])?, Ok(Vec::new()))
    }

    fn plan_with(
        &self,
        scenario: &Scenario,
        stage: &Arc<Stage>,
        checks: Result<Vec<PlannedCheck>, Vec<Problem>>,
    ) -> Result<Plan, Vec<Problem>> {
        let (mut givens, mut actions, mut problems) = (Givens::new(), Vec::new(), Vec::new());
        for step in scenario.steps.iter().filter(|step| !step.is_check) {
            match parse_arrangement(&step.text, &stage.vocabulary) {
                Ok(Arrangement::Event(action)) => actions.push((step.clone(), action)),
                Ok(Arrangement::Given(given)) => {
                    problems.extend(record(&mut givens, step, given, scenario))
                }
                Err(flaw) => problems.push(scenario.flaw(step, flaw)),
            }
        }
        // After a step that could not be read, "no motion" would only be an echo.
        let all_read = problems.is_empty();
        let checks = checks.map_err(|it| problems.extend(it));
        let plan = self.arrange(scenario, stage, &givens, all_read, &mut problems);
        let (Some(mut plan), Ok(checks)) = (plan, checks) else { return Err(problems) };
        let recorded = [
            (RECORDED_KNEE, plan.motion.has_recorded_knee()),
            (RECORDED_ANKLE, plan.motion.has_recorded_ankle()),
        ];
        for (signal, _) in recorded.iter().filter(|(_, is_there)| !is_there) {
            for check in
                checks.iter().filter(|it| it.judgement.signals.iter().any(|it| it == signal))
            {
                let problem = Problem::new(format!("this motion has no {signal}"))
                    .help("use a recording of both legs that has this joint");
                problems.push(at_step(scenario, &check.step, problem));
            }
        }
        plan.deciding_lines.extend(actions.iter().map(|(step, _)| step.line));
        (plan.actions, plan.checks) = (actions, checks);
        if problems.is_empty() { Ok(plan) } else { Err(problems) }
    }

    /// The plan, less its events and checks.
    fn arrange(
        &self,
        scenario: &Scenario,
        stage: &Arc<Stage>,
        givens: &Givens,
        all_read: bool,
        problems: &mut Vec<Problem>,
    ) -> Option<Plan> {
        let mut ordered: Vec<_> = givens.values().collect();
        // A single parameter overrides a model's value, wherever its step stands.
        ordered.sort_by_key(|(step, given)| {
            (!matches!(given, Given::Model(_)), step.block, step.line)
        });
        let (mut own_seed, mut settings) = (None, stage.settings.clone());
        let (mut motion, mut speed, mut length) = (None, None, None);
        let (mut parameters, mut inputs, mut bundled) =
            (Vec::new(), Vec::from_iter(stage.inputs()), Vec::from_iter(stage.bundled()));
        let (rules, mut exemptions) =
            (stage.rules.clone().map_err(|it| problems.extend(it)), Vec::new());
        for (step, given) in ordered {
            let mut complain = |problem: Problem| problems.push(from_step(scenario, step, problem));
            match given {
                Given::Device(_) => {}
                Given::Motion(name) => {
                    motion = Some((
                        name,
                        self.library.motion(self.project, scenario, name).map_err(complain),
                    ))
                }
                Given::Recording(name) => {
                    motion = Some((
                        name,
                        self.library.recording(self.project, scenario, name).map_err(complain),
                    ))
                }
                Given::EachRecording(pattern) => {
                    complain(
                        Problem::new("only one recording can be played here")
                            .help("write `the recording \"…\"`"),
                    );
                    motion = Some((pattern, Err(())))
                }
                Given::Model(name) => {
                    match model::load(self.project, scenario, name, &stage.vocabulary) {
                        Ok(mut model) => {
                            parameters.append(&mut model.parameters);
                            inputs.extend(model.file);
                            bundled.extend(model.bundled);
                        }
                        Err(problem) => complain(problem),
                    }
                }
                Given::WalkingSpeed { speed_m_s } => speed = Some((*step, *speed_m_s)),
                Given::Parameter { index, value } => parameters.push((*index, vec![*value])),
                Given::Setting(setting, value) => settings.set(setting, *value),
                Given::Seed(fixed) => own_seed = Some(*fixed),
                Given::Length { ticks } => length = Some((*step, *ticks)),
                Given::Exemption { rule, reason } => {
                    let index = rules
                        .as_ref()
                        .ok()
                        .and_then(|it| rules::find(it, rule).map_err(complain).ok());
                    exemptions.extend(index.map(|index| (index, reason.clone())));
                }
            }
        }
        let lacks = |what: &str, example: &str| {
            scenario.problem(
                Problem::new(format!("this scenario has no {what}"))
                    .help(format!("add `{example}`")),
            )
        };
        if all_read {
            problems.extend(
                motion.is_none().then(|| lacks("motion", "Given the motion \"level-walk\"")),
            );
            problems.extend(length.is_none().then(|| lacks("length", "When the rig runs for 5 s")));
        }
        let (name, Ok(Loaded { motion, files, bundled: bundled_motion })) = motion? else {
            return None;
        };
        let (length_step, ticks) = length?;
        let ticks = length_of_run(&motion, name, ticks)
            .map_err(|it| problems.push(at_step(scenario, length_step, it)));
        problems.extend(speed.and_then(|(step, speed_m_s)| {
            Some(at_step(scenario, step, unfit_speed(&motion, name, speed_m_s)?))
        }));
        inputs.extend(files);
        bundled.extend(bundled_motion);
        let speed_m_s = speed.map(|(_, speed_m_s)| speed_m_s);
        Some(Plan {
            stage: stage.clone(),
            motion,
            speed_m_s,
            seed: own_seed.unwrap_or(self.seed),
            has_own_seed: own_seed.is_some(),
            ticks: ticks.ok()?,
            deciding_lines: givens.values().map(|(step, _)| step.line).collect(),
            settings,
            parameters,
            actions: Vec::new(),
            checks: Vec::new(),
            rules: rules.ok()?,
            exemptions,
            inputs,
            bundled,
        })
    }
}

/// A scenario may override its background, but not contradict itself.
fn record<'a>(
    givens: &mut Givens<'a>,
    step: &'a Step,
    given: Given,
    scenario: &Scenario,
) -> Option<Problem> {
    let subject = given.subject();
    let (earlier, _) =
        givens.insert(subject, (step, given)).filter(|(earlier, _)| earlier.block == step.block)?;
    let problem = Problem::new(format!("line {} has set this already", earlier.line))
        .help("keep one of the two");
    Some(at_step(scenario, step, problem))
}

/// With no `ticks`, all of the motion.
fn length_of_run(
    motion: &gaitrig_motion::Motion,
    name: &str,
    ticks: Option<u32>,
) -> Result<u32, Problem> {
    let give_length = "give a length, as in `the rig runs for 5 s`";
    match (ticks, motion.ticks()) {
        (Some(ticks), Some(available)) if available < ticks => Err(Problem::new(format!(
            "the run is longer than \"{name}\", which lasts {}",
            show_tick(available)
        ))
        .help("write `the rig runs to the end of the recording`, or repeat the recording in a motion file")),
        (Some(ticks), _) | (None, Some(ticks @ ..=MAX_TICKS)) => Ok(ticks),
        (None, Some(_)) => Err(Problem::new(format!("\"{name}\" is longer than a run may be")).help(give_length)),
        (None, None) => Err(Problem::new(format!("\"{name}\" never ends")).help(give_length)),
    }
}

fn unfit_speed(motion: &gaitrig_motion::Motion, name: &str, speed_m_s: f64) -> Option<Problem> {
    match motion.speed_range_m_s() {
        Some(range) if range.contains(&speed_m_s) => None,
        Some(range) => {
            let [lowest, highest] = [range.start(), range.end()].map(|it| show(*it, "m/s"));
            Some(
                Problem::new("this speed is outside the model")
                    .help(format!("choose from {lowest} to {highest}")),
            )
        }
        None => Some(
            Problem::new(format!("\"{name}\" has no speed to set"))
                .help("use a modelled walk, such as \"level-walk\""),
        ),
    }
}

fn at_step(scenario: &Scenario, step: &Step, problem: Problem) -> Problem {
    scenario.problem_at(step, 0..step.text.len(), problem)
}

/// Points at the step, unless the problem lies in a file that the step names.
pub(super) fn from_step(scenario: &Scenario, step: &Step, problem: Problem) -> Problem {
    match problem.file() {
        Some(_) => problem.note(format!("named at {}:{}", scenario.shown_file, step.line)),
        None => at_step(scenario, step, problem),
    }
}
