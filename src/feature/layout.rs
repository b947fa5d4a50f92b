//! Guards the Gherkin parser on both sides. Left alone it takes a mistyped line for a description,
//! cuts a long table row short and lets an empty outline vanish, and each would drop a check.

use cucumber::gherkin::{Feature, Scenario, Step};
use gaitrig_text::{Problem, closest};

use crate::language::is_a_step;
use crate::words::NumberRange;

const HEADINGS: [&str; 9] = [
    "Feature",
    "Background",
    "Rule",
    "Scenario",
    "Example",
    "Scenario Outline",
    "Scenario Template",
    "Examples",
    "Scenarios",
];
const STEP_KEYWORDS: [&str; 5] = ["Given", "When", "Then", "And", "But"];

/// Gives keywords their usual case, and makes every space a plain one. Lines keep their numbers.
pub fn tidy(text: &str) -> String {
    let tidy_line = |line: &str| {
        let line = line.replace(char::is_whitespace, " ").replace(['\u{200b}', '\u{feff}'], "");
        let line = line.trim();
        let respell = |keywords: &[&str], separator: char| {
            let (first, rest) = line.split_once(separator)?;
            let keyword = keywords.iter().find(|it| it.eq_ignore_ascii_case(first.trim_end()))?;
            Some(format!("{keyword}{separator}{rest}\n"))
        };
        let respelt = respell(&HEADINGS, ':').or_else(|| respell(&STEP_KEYWORDS, ' '));
        respelt.unwrap_or_else(|| format!("{line}\n"))
    };
    text.lines().map(tidy_line).collect()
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
pub fn unparsed(lines: &[&str], given_up_line: usize) -> (Problem, usize, String) {
    let is_stray = |text: &str| {
        let begins_with = |keywords: &[&str], separator| {
            text.split_once(separator).is_some_and(|(first, _)| keywords.contains(&first))
        };
        !(text.is_empty()
            || text.starts_with(['#', '|', '@'])
            || begins_with(&HEADINGS, ':')
            || begins_with(&STEP_KEYWORDS, ' '))
    };
    // It reads a keyword's length ahead, and so can give up a line or two late.
    let given_up = given_up_line.clamp(1, lines.len().max(1)) - 1;
    let index = (given_up.saturating_sub(2)..given_up)
        .rfind(|at| is_stray(lines[*at]) && slip(lines[*at]).is_some());
    let index = index.filter(|_| !is_stray(lines[given_up])).unwrap_or(given_up);
    let text = lines.get(index).copied().unwrap_or_default();
    let (help, meant) = match slip(text) {
        Some((typed, keyword)) => {
            (format!("did you mean `{keyword}`?"), text.replacen(typed, keyword, 1))
        }
        None => {
            let help = "begin the file with `Feature:`, a scenario with `Scenario:`, and each step with Given, \
                        When, Then or And, on one line; a comment begins with #";
            (help.to_owned(), String::new())
        }
    };
    (
        at_line(lines, index + 1, Problem::new("this line does not belong here").help(help)),
        index,
        meant,
    )
}

/// A line's beginning, and the keyword that it is a slip for.
fn slip(line: &str) -> Option<(&str, &'static str)> {
    let heading =
        line.split_once(':').and_then(|(first, _)| Some((first, closest(first, HEADINGS)?)));
    let step = || {
        line.split_once(' ').and_then(|(first, _)| Some((first, closest(first, STEP_KEYWORDS)?)))
    };
    heading.or_else(step).filter(|(first, meant)| first != meant)
}

/// What the parser accepted, but would not run.
pub fn dropped(feature: &Feature, lines: &[&str]) -> Vec<Problem> {
    let scenarios =
        || feature.scenarios.iter().chain(feature.rules.iter().flat_map(|rule| &rule.scenarios));
    let backgrounds =
        feature.background.iter().chain(feature.rules.iter().flat_map(|rule| &rule.background));
    let blocks = || {
        let of_scenarios = scenarios().map(|it| (it.position.line, &it.steps));
        of_scenarios.chain(backgrounds.clone().map(|it| (it.position.line, &it.steps)))
    };
    let steps = || blocks().flat_map(|(_, steps)| steps);
    let step_lines: std::collections::BTreeSet<usize> =
        steps().map(|step| step.position.line).collect();
    let mut heading = "Feature";
    let swallowed = lines.iter().zip(1..).filter(|(text, line)| {
        let own_heading =
            text.split_once(':').map(|(first, _)| first).filter(|it| HEADINGS.contains(it));
        let is_parsed = own_heading.is_some() || step_lines.contains(line);
        // What follows a step is the parser's to refuse.
        heading = own_heading.unwrap_or(if is_parsed { "Examples" } else { heading });
        !is_parsed && is_not_prose(text, heading)
    });
    let mut problems: Vec<Problem> = swallowed
        .map(|(text, line)| {
            let help = match slip(text).filter(|_| !text.starts_with("the ")) {
                Some((_, keyword)) => {
                    format!("did you mean `{keyword}`? If it is a remark, begin it with #")
                }
                None => {
                    "put it under a `Scenario:`, after Given, When, Then or And; or begin it with #"
                        .to_owned()
                }
            };
            at_line(
                lines,
                line,
                Problem::new("this looks like a step, but would never run").help(help),
            )
        })
        .collect();
    problems.extend(steps().filter_map(|step| attachment(step, lines)));
    problems.extend(blocks().filter_map(|(_, steps)| late_arrangement(steps, lines)));
    problems.extend(scenarios().filter_map(|scenario| empty_outline(scenario, lines)));
    problems
}

/// Whether a line of the description under `heading` was meant to run. Just above steps, the doubt
/// goes against it.
fn is_not_prose(line: &str, heading: &str) -> bool {
    let is_above_steps = !matches!(heading, "Feature" | "Rule" | "Examples" | "Scenarios");
    if line.starts_with(['#', '|', '@']) {
        return line.starts_with('|') && is_above_steps;
    }
    let first_word = line.split(|it: char| !it.is_alphabetic()).next().unwrap_or_default();
    let has_keyword =
        !first_word.eq_ignore_ascii_case("the") && closest(first_word, STEP_KEYWORDS).is_some();
    let has_values = line.contains(|it: char| it.is_ascii_digit() || matches!(it, '"' | '“' | '<'));
    let plain = with_plain_numbers(line);
    let after_first_word = plain.split_once(' ').map_or("", |(_, rest)| rest);
    let is_unlike_prose = is_above_steps || !line.ends_with(['.', ',']);
    let begins_like_a_step =
        if is_above_steps { has_keyword } else { STEP_KEYWORDS[..3].contains(&first_word) };
    // With `the` in front, whatever stands before a step's subject reads as part of its name.
    let ends_like_a_step =
        is_a_step(&plain) || (is_above_steps && is_a_step(&format!("the {plain}")));
    (has_keyword && is_a_step(after_first_word))
        || (is_unlike_prose && (ends_like_a_step || (begins_like_a_step && has_values)))
}

/// Puts a number where a placeholder or a range stands.
fn with_plain_numbers(line: &str) -> String {
    let fill = |part: &str| {
        part.split_once('>').map_or_else(|| part.to_owned(), |(_, rest)| format!("1{rest}"))
    };
    let mut plain: String = line.split('<').map(fill).collect();
    for range in NumberRange::find_all(&plain).unwrap_or_default().into_iter().rev() {
        plain.replace_range(range.span, "1");
    }
    plain
}

fn attachment(step: &Step, lines: &[&str]) -> Option<Problem> {
    let problem = Problem::new("no step takes a table or a doc string")
        .help("for rows of values, use `Examples:`");
    (step.table.is_some() || step.docstring.is_some())
        .then(|| at_line(lines, step.position.line, problem))
}

fn late_arrangement(steps: &[Step], lines: &[&str]) -> Option<Problem> {
    let is_check = |step: &&Step| step.ty == cucumber::gherkin::StepType::Then;
    let late = steps.iter().skip_while(|step| !is_check(step)).find(|step| !is_check(step))?;
    let problem =
        Problem::new("this comes after a `Then`, but every check sees the one finished run")
            .help("move it up, and give the checks windows such as `until the fault,`");
    Some(at_line(lines, late.position.line, problem))
}

fn empty_outline(scenario: &Scenario, lines: &[&str]) -> Option<Problem> {
    let is_empty = |examples: &&cucumber::gherkin::Examples| {
        examples.table.as_ref().is_none_or(|it| it.rows.len() < 2)
    };
    let line = match scenario.examples.iter().find(is_empty) {
        Some(examples) => examples.position.line,
        None if scenario.examples.is_empty() && scenario.keyword.starts_with("Scenario ") => {
            scenario.position.line
        }
        None => return None,
    };
    let help = "add `Examples:` with a heading and at least one row";
    Some(at_line(lines, line, Problem::new("there are no rows to run here").help(help)))
}
