//! Makes up timelines, and holds the project's rules against them.
//!
//! Timelines come in rounds. Each round is chosen from what the rounds before it showed, and is
//! learnt from in its own order, so the number of workers changes nothing.

mod causes;
mod dice;
mod found;
mod guide;
mod invent;
mod shrink;
mod start;
mod story;

use gaitrig_text::Problem;
use gaitrig_trace::{TICKS_PER_S, seconds};
use rayon::ThreadPool;
use rayon::prelude::*;

pub use start::{Inputs, starts};

use crate::feature::Shard;
use crate::plan::{Planner, Point, Rules, Stage};
use crate::project::{Requirements, TargetName};
use crate::results::{
    CheckResult, Events, Exploration, Finding, Firmware, Meeting, Outcome, RuleMarks, State, Tried,
};
use crate::run::{Attempt, Rig, Snapshots, attempt, rule_entries};
use crate::stop::Stop;
use dice::Dice;
use guide::{Guide, Seen};
use story::Story;

/// Small at first, when each run teaches much, and then large enough to keep the workers busy.
const ROUND: std::ops::RangeInclusive<usize> = 16..=256;

pub struct Explorer<'a> {
    pub rig: &'a Rig,
    pub planner: &'a Planner<'a>,
    pub workers: &'a ThreadPool,
    pub target: TargetName,
    pub firmware: Firmware,
    /// Of all shards together.
    pub hours: f64,
    pub shard: Option<Shard>,
    /// Whether to stop after the round with the first failure.
    pub fail_fast: bool,
}

struct Trial {
    /// With the name of its rule, or with none, the crash.
    failures: Vec<(Option<String>, Option<CheckResult>, String)>,
    rule_marks: RuleMarks,
    meetings: Vec<Meeting>,
    seen: Seen,
    unmet_events: usize,
}

impl Explorer<'_> {
    /// `on_round` is given all that is known after each round.
    pub fn explore(
        &self,
        mut on_round: impl FnMut(&mut Exploration) -> Result<(), Stop>,
    ) -> Result<Exploration, Stop> {
        let starts = starts(self.planner)?;
        let rules = starts[0].stage.rules.clone()?;
        let mut done = self.nothing_yet(&rules, &starts[0].stage)?;
        let Shard { index, count } = self.shard.unwrap_or(Shard { index: 1, count: 1 });
        let budget_ticks = self.hours * 3600.0 * f64::from(TICKS_PER_S) / count as f64;
        let dice = Dice::new(self.planner.seed, index - 1);
        let mut guide =
            Guide::new(self.planner, &starts, &done.states, dice, budget_ticks.ceil() as u64);
        let mut spent_ticks = 0;
        while !self.fail_fast || done.findings.is_empty() {
            let size = (done.runs / 4).clamp(*ROUND.start(), *ROUND.end());
            let round: Vec<Story> = std::iter::from_fn(|| guide.next_story()).take(size).collect();
            if round.is_empty() {
                break;
            }
            let mut failing: Vec<(Option<String>, usize, Story)> = Vec::new();
            for (trial, story) in self.try_all(&round).into_iter().zip(round) {
                let Some(trial) = trial? else {
                    done.refused_timelines += 1;
                    continue;
                };
                (done.runs, spent_ticks) = (done.runs + 1, spent_ticks + u64::from(story.ticks()));
                done.longest_run_s = done.longest_run_s.max(seconds(story.ticks()));
                trial.rule_marks.count_in(&mut done.rules);
                trial.meetings.iter().for_each(|it| it.count_in(&mut done.tried, &done.states));
                for (rule, ..) in trial.failures {
                    if done.findings.iter().all(|it| it.rule != rule)
                        && failing.iter().all(|it| it.0 != rule)
                    {
                        failing.push((rule, done.runs, story.clone()));
                    }
                }
                guide.learn(story, trial.seen);
            }
            failing.truncate(if self.fail_fast { 1 } else { usize::MAX });
            let shrunk = failing
                .into_par_iter()
                .map(|(rule, run, story)| self.finding(&rules, rule, run, story));
            done.findings.extend(self.workers.install(|| shrunk.collect::<Result<Vec<_>, _>>())?);
            done.simulated_s = spent_ticks as f64 / f64::from(TICKS_PER_S);
            on_round(&mut done)?;
        }
        // A shard's share may be too small to come by every rule.
        let is_unexercised =
            |rule: &crate::results::RuleResult| rule.outcome == Outcome::NotExercised;
        let is_measured = |at: usize| {
            self.rig.cannot_run(&rules[at].scenario).is_none()
                && !rules[at].scenario.has_tag("realtime")
        };
        let shows_too_little = match self.shard {
            Some(_) => done.rules.iter().all(|it| it.runs_exercised == 0),
            None => {
                done.rules.iter().all(is_unexercised)
                    || done
                        .rules
                        .iter()
                        .enumerate()
                        .any(|(at, it)| is_unexercised(it) && is_measured(at))
            }
        };
        done.outcome = match () {
            () if !done.findings.is_empty() => Outcome::Failed,
            () if shows_too_little => Outcome::NotExercised,
            () => Outcome::Passed,
        };
        Ok(done)
    }

    fn nothing_yet(&self, rules: &Rules, stage: &Stage) -> Result<Exploration, Problem> {
        if rules.is_empty() {
            let problem = Problem::new("this project has no rule to hold against the runs");
            return Err(problem.help("tag a scenario that has only `Then` steps with @always"));
        }
        Ok(Exploration {
            format: Exploration::FORMAT.current,
            gaitrig_version: env!("CARGO_PKG_VERSION").to_owned(),
            outcome: Outcome::Error,
            target: self.target,
            firmware: self.firmware.clone(),
            seed: self.planner.seed,
            shard: self.shard,
            hours: self.hours,
            runs: 0,
            simulated_s: 0.0,
            longest_run_s: 0.0,
            refused_timelines: 0,
            rules: rule_entries(rules, &Requirements::load(self.planner.project)?),
            findings: Vec::new(),
            states: State::all_of(&stage.vocabulary.signals),
            device: stage.device().name.clone(),
            events: Events::of([stage.device()]),
            tried: Tried::new(),
        })
    }

    /// In the order of `stories`. The longest start first, so that no worker is left with one at the end.
    fn try_all(&self, stories: &[Story]) -> Vec<Result<Option<Trial>, Stop>> {
        let mut order: Vec<usize> = (0..stories.len()).collect();
        order.sort_by_key(|at| std::cmp::Reverse(stories[*at].ticks()));
        let trials = order.into_iter().par_bridge().map(|at| (at, self.try_one(&stories[at])));
        let mut trials: Vec<_> = self.workers.install(|| trials.collect());
        trials.sort_by_key(|(at, _)| *at);
        trials.into_iter().map(|(_, trial)| trial).collect()
    }

    /// `None` for a story that no feature file could say.
    fn try_one(&self, story: &Story) -> Result<Option<Trial>, Stop> {
        let scenario = story.scenario();
        let Ok(plan) = self.planner.plan_without_checks(&scenario) else { return Ok(None) };
        let Attempt { outcome, reasons, crashed, checks, rule_marks, meetings, trace, .. } =
            attempt(
                self.rig,
                &Point { values: Vec::new(), scenario, plan },
                None,
                Snapshots::Ignore,
            );
        if outcome == Outcome::Error {
            return Err(Stop::Broken(reasons.join("; ")));
        }
        let broken = |it: CheckResult| {
            (it.rule.as_ref().map(|rule| rule.name.clone()), Some(it.clone()), it.verdict.detail)
        };
        let crash =
            reasons.into_iter().next().filter(|_| crashed).map(|reason| (None, None, reason));
        let failures = crash.into_iter().chain(checks.into_iter().map(broken)).collect();
        let unmet_events = trace.markers.iter().filter(|it| it.is_hidden).count();
        let seen = Seen::of(story, &trace);
        Ok(Some(Trial { failures, rule_marks, meetings, seen, unmet_events }))
    }

    fn finding(
        &self,
        rules: &Rules,
        rule: Option<String>,
        run: usize,
        story: Story,
    ) -> Result<Finding, Stop> {
        let failure = |story: &Story| {
            Ok::<_, Stop>(self.try_one(story)?.and_then(|it| {
                Some((it.failures.into_iter().find(|(name, ..)| *name == rule)?, it.unmet_events))
            }))
        };
        let events_before_shrinking = story.happenings.len();
        let story = shrink::shrink(story, |story| Ok(failure(story)?.map(|(_, unmet)| unmet)))?;
        let (_, check, detail) = failure(&story)?.map(|(it, _)| it).unwrap_or_else(|| {
            (
                None,
                None,
                "it failed once and not again: this firmware does not repeat itself".to_owned(),
            )
        });
        let owner =
            rules.iter().find(|it| Some(&it.scenario.name) == rule.as_ref()).unwrap_or(&rules[0]);
        let events = story.happenings.len();
        let mut finding = Finding {
            rule,
            run,
            events,
            events_before_shrinking,
            check,
            detail,
            feature: String::new(),
            file: None,
        };
        finding.feature = found::feature(&story, &finding, owner, finding.check.as_ref());
        Ok(finding)
    }
}
