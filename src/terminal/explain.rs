//! A scenario that did not pass, told like a compiler's error.

use gaitrig_text::Problem;
use gaitrig_trace::{TICKS_PER_S, Trace, seconds};

use super::Plot;
use crate::feature::Scenario;
use crate::results::{Outcome, Pins, ScenarioResult};
use crate::verdict::Verdict;
use crate::words::units::show;

/// How much of the trace to draw on each side of the moment.
const CONTEXT_TICKS: u32 = 500;

const SHOWN_LOG_LINES: usize = 5;

/// `values` are those that the scenario's ranges had.
pub fn explain(
    scenario: &Scenario,
    values: &[String],
    result: &ScenarioResult,
    trace: &Trace,
) -> Vec<(Outcome, Problem)> {
    let title = match values {
        [] => scenario.name.clone(),
        _ => format!("{}, at {}", scenario.name, values.join(" and ")),
    };
    let mut explanations = Vec::new();
    if !result.reasons.is_empty() {
        let problem = result.reasons.iter().fold(Problem::new(&title), Problem::note);
        explanations.push((result.outcome, scenario.problem(problem)));
    }
    for check in &result.checks {
        let verdict = &check.verdict;
        // The reason above says why the checks had nothing to look at.
        let is_echo = verdict.outcome == Outcome::NotExercised && !result.reasons.is_empty();
        if verdict.outcome.is_pass() || is_echo {
            continue;
        }
        let mut problem = Problem::new(&title).note(&verdict.detail);
        if let Some(margin) = verdict.margin {
            problem = problem.label(format!("margin {}", show(margin, &verdict.unit)));
        }
        if let Some(plot) = plot(verdict, trace) {
            problem = problem.note(plot);
        }
        let own =
            scenario.steps.iter().find(|step| step.line == check.line && check.rule.is_none());
        let problem = match (own, &check.rule) {
            (Some(step), _) => scenario.problem_at(step, 0..step.text.len(), problem),
            (_, Some(rule)) => (problem.in_file(&rule.file).at_line(check.line))
                .showing(&check.step, 0..check.step.len())
                .note(format!(
                    "this breaks the rule \"{}\", in the scenario at {}:{}",
                    rule.name, scenario.shown_file, scenario.line
                )),
            _ => scenario.problem(problem),
        };
        explanations.push((verdict.outcome, problem));
    }
    if let Some((outcome, last)) = explanations.pop() {
        let Pins { flaws, settings, uart_log } = &result.pins;
        let printed = &uart_log[uart_log.len().saturating_sub(SHOWN_LOG_LINES)..];
        let lists = [
            ("at the pins", &flaws[..]),
            ("as the firmware set it up", settings),
            ("it last printed", printed),
        ];
        let notes = lists
            .iter()
            .filter(|it| !it.1.is_empty())
            .map(|(heading, lines)| format!("{heading}:\n- {}", lines.join("\n- ")));
        explanations.push((outcome, notes.fold(last, Problem::note)));
    }
    explanations
}

/// The check's signals around its moment, or over the whole run if it has none.
fn plot(verdict: &Verdict, trace: &Trace) -> Option<String> {
    let picture = verdict.picture.as_ref()?;
    let channels: Vec<_> = picture.signals.iter().filter_map(|name| trace.channel(name)).collect();
    let (signal, last_tick) = (&channels.first()?.signal, trace.ticks().checked_sub(1)?);
    let (first, last) =
        match verdict.at_s.map(|at_s| (at_s * f64::from(TICKS_PER_S)).round() as u32) {
            Some(tick) => (
                tick.saturating_sub(CONTEXT_TICKS).min(last_tick),
                (tick + CONTEXT_TICKS).min(last_tick),
            ),
            None => (0, last_tick),
        };
    let plot = Plot {
        curves: channels
            .iter()
            .map(|channel| &channel.values[first as usize..=last as usize])
            .collect(),
        from_s: seconds(first),
        to_s: seconds(last),
        levels: picture.limits.clone(),
        mark_s: verdict.at_s,
        axis_label: &|value| {
            signal.label(value as f32).map_or_else(|| show(value, &signal.unit), String::from)
        },
    };
    Some(format!("{}\n{plot}", picture.signals.join(" and ")))
}
