//! A run as it goes: a bar on a terminal, a plain line for each scenario elsewhere, then the
//! failures and a summary.

use std::collections::BTreeSet;
use std::io::IsTerminal;
use std::path::Path;
use std::time::Instant;

use console::{Style, style};
use gaitrig_bench::Device;
use gaitrig_text::Problem;
use gaitrig_trace::TICKS_PER_S;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::{counted, plain, say};
use crate::project::Project;
use crate::results::{Outcome, Results, ScenarioResult, Timing};

/// More would scroll the first off any screen; the report has them all.
const MAX_EXPLANATIONS: usize = 20;

pub struct Finished {
    pub result: ScenarioResult,
    /// What kept it from passing. They are drawn while the trace is in memory.
    pub explanations: Vec<(Outcome, Problem)>,
}

pub struct Progress {
    is_silent: bool,
    names_folder: bool,
    bar: Option<ProgressBar>,
    started: Instant,
    /// With the index of their scenario, to show them in the suite's order.
    explanations: Vec<(usize, Outcome, Problem)>,
}

impl Progress {
    pub fn new() -> Self {
        Self {
            is_silent: false,
            names_folder: true,
            bar: None,
            started: Instant::now(),
            explanations: Vec::new(),
        }
    }

    /// For a run whose results another command reads.
    pub fn silent() -> Self {
        Self { is_silent: true, ..Self::new() }
    }

    /// For a run whose results will move.
    pub fn without_folder() -> Self {
        Self { names_folder: false, ..Self::new() }
    }

    pub fn begin(&mut self, results: &Results, project: &Project, forecast: Option<String>) {
        if self.is_silent {
            return;
        }
        let origin = if project.is_bundled() { " of the bundled suite" } else { "" };
        let (count, firmware) = (results.scenarios.len(), plain(&results.firmware.name));
        let devices = match &results.devices[..] {
            [usual] if *usual == Device::usual().name => String::new(),
            names => format!(", device {}", plain(&names.join(" and "))),
        };
        say(format!(
            "running {}{origin} on {}: {firmware}{devices}, seed {}",
            counted(count, "scenario"),
            results.target,
            results.seed
        ));
        forecast.into_iter().for_each(say);
        if std::io::stdout().is_terminal() && std::env::var_os("CI").is_none() {
            let look = ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {wide_msg}");
            let bar =
                ProgressBar::with_draw_target(Some(count as u64), ProgressDrawTarget::stdout());
            bar.set_style(look.unwrap_or_else(|_| ProgressStyle::default_bar()));
            bar.enable_steady_tick(std::time::Duration::from_millis(250));
            self.bar = Some(bar).filter(|bar| !bar.is_hidden());
        }
    }

    pub fn finish(&mut self, index: usize, Finished { result, explanations }: &Finished) {
        if self.is_silent {
            return;
        }
        self.explanations.extend(
            explanations.iter().map(|(outcome, problem)| (index, *outcome, problem.clone())),
        );
        self.explanations.sort_by_key(|(index, ..)| *index);
        self.explanations.truncate(MAX_EXPLANATIONS + 1);
        let name = plain(&format!("{}: {}", result.feature, result.name));
        let line =
            format!("{:>13}  {name}", look_of(result.outcome).apply_to(result.outcome.name()));
        match &self.bar {
            Some(bar) => {
                if !result.outcome.is_pass() {
                    bar.println(line);
                }
                bar.set_message(name);
                bar.inc(1);
            }
            None => say(line),
        }
    }

    /// Adds something that no one scenario explains.
    pub fn explain(&mut self, outcome: Outcome, problem: Problem) {
        self.explanations.push((0, outcome, problem));
    }

    /// Adds the rules that a whole suite left unexercised.
    pub fn explain_rules(&mut self, results: &Results) {
        for rule in results.deciding_rules().filter(|it| it.outcome == Outcome::NotExercised) {
            let problem = Problem::new(format!("the rule \"{}\"", rule.name))
                .in_file(&rule.file)
                .at_line(rule.line);
            let problem = problem
                .note(rule.complaint().unwrap_or_default())
                .help("add a scenario in which its conditions hold");
            self.explanations.push((usize::MAX, rule.outcome, problem));
        }
    }

    pub fn show_failures(&mut self) {
        self.bar.take().inspect(|bar| bar.finish_and_clear());
        for (shown, (_, outcome, problem)) in
            self.explanations.drain(..).enumerate().filter(|_| !self.is_silent)
        {
            match shown < MAX_EXPLANATIONS {
                true => say(format!(
                    "\n{}",
                    problem.render_as(outcome.name(), console::colors_enabled())
                )),
                false => say("\n… and more, which the results list."),
            }
        }
    }

    pub fn summarise(&self, results: &Results, out: Option<&Path>) {
        if self.is_silent {
            return;
        }
        say("");
        let notes: BTreeSet<&String> =
            results.scenarios.iter().flat_map(|scenario| &scenario.notes).collect();
        notes
            .into_iter()
            .chain(&results.caveats)
            .for_each(|note| say(format!("note: {}", plain(note))));
        target_figures(results).into_iter().for_each(say);
        if let Some(first) = results.left_out.first() {
            say(format!(
                "left out: {}, {}",
                counted(results.left_out.len(), "scenario"),
                first.reason
            ));
        }
        if !results.rules.is_empty() {
            let count = |outcome| results.rules.iter().filter(|it| it.outcome == outcome).count();
            let counts = [
                (Outcome::Passed, "held"),
                (Outcome::Failed, "broken"),
                (Outcome::NotExercised, "not exercised by these scenarios"),
            ];
            let counts = counts
                .iter()
                .filter(|(it, _)| count(*it) > 0)
                .map(|(it, word)| format!("{} {word}", count(*it)));
            say(format!("rules: {}", counts.collect::<Vec<_>>().join(", ")));
        }
        let counts = Outcome::ALL.map(|outcome| (results.count(outcome), outcome));
        let counts = counts
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, it)| format!("{count} {}", it.name()));
        let ticks_of = |it: &ScenarioResult| u64::from(it.ticks) * it.points.len().max(1) as u64;
        let simulated_s =
            results.scenarios.iter().map(ticks_of).sum::<u64>() / u64::from(TICKS_PER_S);
        say(format!(
            "{}: {}; {simulated_s} s of gait in {:.1} s",
            look_of(results.outcome).bold().apply_to(results.outcome.name().to_uppercase()),
            counts.collect::<Vec<_>>().join(", "),
            self.started.elapsed().as_secs_f64(),
        ));
        if let Some(out) = out.filter(|_| self.names_folder) {
            say(style(format!("results: {}", out.display())).dim());
        }
    }
}

pub fn look_of(outcome: Outcome) -> Style {
    match outcome {
        Outcome::Passed => Style::new().green(),
        Outcome::NotExercised => Style::new().yellow(),
        Outcome::Failed | Outcome::Error => Style::new().red(),
    }
}

/// A line each for timing and memory, where the target measures them.
fn target_figures(results: &Results) -> Vec<String> {
    let timings = || results.scenarios.iter().filter_map(|scenario| scenario.timing);
    let worst = |of: fn(Timing) -> Option<f32>| timings().filter_map(of).reduce(f32::max);
    let mut lines = Vec::new();
    if let Some((tick_us, clock_hz)) =
        worst(|it| Some(it.worst_tick_us)).zip(results.firmware.clock_hz)
    {
        let mut line = format!(
            "worst tick: {tick_us:.1} us ({:.0} cycles)",
            f64::from(tick_us) * f64::from(clock_hz) / 1e6
        );
        if let Some(jitter_us) = worst(|it| it.worst_jitter_us) {
            let overruns: u32 = timings().filter_map(|it| it.overruns).sum();
            line += &format!(", worst jitter: {jitter_us:.1} us, overruns: {overruns}");
        }
        lines.push(line);
    }
    let stack_bytes = timings().filter_map(|it| it.stack_bytes).max();
    let sizes = [
        ("flash", results.firmware.flash_bytes),
        ("RAM", results.firmware.ram_bytes),
        ("stack", stack_bytes),
    ];
    let sizes: Vec<String> = sizes
        .iter()
        .filter_map(|(name, bytes)| Some(format!("{name}: {} bytes", (*bytes)?)))
        .collect();
    lines.extend((!sizes.is_empty()).then(|| sizes.join(", ")));
    lines
}
