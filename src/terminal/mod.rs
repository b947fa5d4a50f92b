//! What gaitrig prints. A closed pipe never ends a run, so nothing here can fail.

mod explain;
mod plot;
mod progress;

use std::io::Write;

use gaitrig_text::Problem;

pub use explain::explain;
pub use plot::Plot;
pub use progress::{Finished, Progress, look_of};

/// Prints a line to standard output.
pub fn say(line: impl std::fmt::Display) {
    drop(writeln!(std::io::stdout(), "{line}"));
}

/// Prints a line of progress to standard error.
pub fn status(line: impl std::fmt::Display) {
    drop(writeln!(std::io::stderr(), "{line}"));
}

/// Prints problems to standard error, each once and in the order of their places.
pub fn complain(mut problems: Vec<Problem>) -> usize {
    problems
        .sort_by(|a, b| (a.file(), a.line(), a.message()).cmp(&(b.file(), b.line(), b.message())));
    problems
        .dedup_by(|a, b| (a.file(), a.line(), a.message()) == (b.file(), b.line(), b.message()));
    let problems = each_name_once(problems);
    for problem in &problems {
        status(problem.render(console::colors_enabled_stderr()) + "\n");
    }
    problems.len()
}

/// A signal or a parameter that the firmware lacks is one problem, however many steps name it.
fn each_name_once(problems: Vec<Problem>) -> Vec<Problem> {
    let mut kept: Vec<(Problem, Vec<Problem>)> = Vec::new();
    for problem in problems {
        let is_lacking = problem.message().starts_with("there is no ");
        match kept.iter_mut().find(|(first, _)| is_lacking && first.message() == problem.message())
        {
            Some((_, others)) => others.push(problem),
            None => kept.push((problem, Vec::new())),
        }
    }
    let with_others = |(first, others): (Problem, Vec<Problem>)| {
        let place =
            |it: &Problem| format!("{}:{}", it.file().unwrap_or_default(), it.line().unwrap_or(0));
        match &others[..] {
            [] => first,
            [other] => first.note(format!("also at {}", place(other))),
            [other, more @ ..] => first.note(format!(
                "also at {}, and in {}",
                place(other),
                counted(more.len(), "more place")
            )),
        }
    };
    kept.into_iter().map(with_others).collect()
}

/// A user's text, with nothing in it that could steer the terminal.
pub fn plain(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

/// `1 scenario`, `2 scenarios`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
