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
    for problem in &problems {
        status(problem.render(console::colors_enabled_stderr()) + "\n");
    }
    problems.len()
}

/// A user's text, with nothing in it that could steer the terminal.
pub fn plain(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

/// `1 scenario`, `2 scenarios`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
