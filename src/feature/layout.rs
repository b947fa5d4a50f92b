//! Prepares a file for the Gherkin parser, and explains where the parser gives up.

use gaitrig_text::{Problem, did_you_mean};

use super::dialect::{Dialect, Keyword};

/// Gives English keywords their usual case, and makes every space a plain one.
pub fn tidy(text: &str) -> String {
    let tidy_line = |line: &str| {
        let line = line.replace(char::is_whitespace, " ").replace(['\u{200b}', '\u{feff}'], "");
        let line = line.trim();
        let respell = |of_step: bool, separator: char| {
            let (first, rest) = line.split_once(separator)?;
            let (_, keyword) = Dialect::english().spellings().find(|(kind, it)| {
                kind.is_of_step() == of_step && it.trim_end().eq_ignore_ascii_case(first.trim_end())
            })?;
            Some(format!("{}{separator}{rest}\n", keyword.trim_end()))
        };
        respell(false, ':').or_else(|| respell(true, ' ')).unwrap_or_else(|| format!("{line}\n"))
    };
    // A word processor's line break ends a comment or a name, as it seems to on the screen.
    text.replace(['\u{b}', '\u{2028}', '\u{2029}'], "\n").lines().map(tidy_line).collect()
}

/// The language that the file's first line names, or else English.
pub fn dialect_of(lines: &[&str]) -> Result<&'static Dialect, Problem> {
    let directive =
        lines.iter().zip(1..).find(|(text, _)| !text.is_empty()).and_then(|(text, line)| {
            let after_word = text.strip_prefix('#')?.trim_start().strip_prefix("language")?;
            Some((after_word.trim_start().strip_prefix(':')?.trim(), line))
        });
    let Some((code, line)) = directive else { return Ok(Dialect::english()) };
    Dialect::named(code).ok_or_else(|| {
        let problem = Problem::new(format!("Gherkin has no language \"{code}\""));
        at_line(
            lines,
            line,
            problem.help(did_you_mean(code, Dialect::all().iter().map(Dialect::code))),
        )
    })
}

pub fn at_line(lines: &[&str], line: usize, problem: Problem) -> Problem {
    let text = lines.get(line.wrapping_sub(1)).copied().unwrap_or_default();
    problem.at_line(line).showing(text, 0..text.len())
}

/// Table rows with more or fewer cells than their heading.
pub fn uneven_rows(lines: &[&str]) -> Vec<Problem> {
    let mut heading_bars = None;
    let mut problems = Vec::new();
    for (index, line) in
        lines.iter().enumerate().filter(|(_, it)| !it.is_empty() && !it.starts_with('#'))
    {
        if !line.starts_with('|') {
            heading_bars = None;
            continue;
        }
        let bars = line.replace("\\\\", "").replace("\\|", "").matches('|').count();
        if *heading_bars.get_or_insert(bars) != bars {
            let problem = Problem::new("this row does not have the cells of its table's heading");
            problems.push(at_line(
                lines,
                index + 1,
                problem.help("give each row the same cells, and end it with |"),
            ));
        }
    }
    problems
}

/// The complaint about where the parser gave up, the index of that line, and the line as it was
/// probably meant.
pub fn unparsed(
    lines: &[&str],
    given_up_line: usize,
    dialect: &Dialect,
) -> (Problem, usize, String) {
    let is_stray = |text: &str| {
        !(text.is_empty()
            || text.starts_with(['#', '|', '@'])
            || dialect.heading(text).or(dialect.step(text)).is_some())
    };
    // It reads a keyword's length ahead, and so can give up a line or two late.
    let given_up = given_up_line.clamp(1, lines.len().max(1)) - 1;
    let index = (given_up.saturating_sub(2)..given_up)
        .rfind(|at| is_stray(lines[*at]) && dialect.slip(lines[*at]).is_some());
    let index = index.filter(|_| !is_stray(lines[given_up])).unwrap_or(given_up);
    let text = lines.get(index).copied().unwrap_or_default();
    let (help, meant) = match dialect.slip(text) {
        Some((typed, keyword)) => {
            (format!("did you mean `{keyword}`?"), text.replacen(typed, keyword, 1))
        }
        None => {
            let [feature, scenario] =
                [Keyword::Feature, Keyword::Scenario].map(|it| dialect.spell(it));
            let help = format!(
                "begin the file with `{feature}:`, a scenario with `{scenario}:`, and each step with \
                 {}, on one line; a comment begins with #",
                step_keywords(dialect)
            );
            (help, String::new())
        }
    };
    (
        at_line(lines, index + 1, Problem::new("this line does not belong here").help(help)),
        index,
        meant,
    )
}

/// `Given, When, Then or And`.
pub fn step_keywords(dialect: &Dialect) -> String {
    let [given, when, then, and] = [Keyword::Given, Keyword::When, Keyword::Then, Keyword::And]
        .map(|it| dialect.spell(it).trim_end());
    format!("{given}, {when}, {then} or {and}")
}
