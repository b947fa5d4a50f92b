//! What the Gherkin parser accepts, but would not run. Left alone it takes a mistyped line for a
//! description and a step for a name, and lets an empty outline vanish; each would drop a check.

use std::collections::{BTreeMap, BTreeSet};

use cucumber::gherkin::{Feature, Scenario, Step};
use gaitrig_text::Problem;

use super::dialect::{Dialect, Keyword};
use super::layout::{at_line, step_keywords};
use crate::language::{is_a_check, is_a_step};
use crate::words::NumberRange;

/// A heading that the parser took for one.
struct Heading<'a> {
    keyword: Keyword,
    name: &'a str,
    steps: &'a [Step],
}

pub fn dropped(feature: &Feature, lines: &[&str], dialect: &Dialect) -> Vec<Problem> {
    let headings = headings(feature);
    let steps = || headings.values().flat_map(|heading| heading.steps);
    let step_lines: BTreeSet<usize> = steps().map(|step| step.position.line).collect();
    let (mut problems, mut is_above_steps) = (Vec::new(), false);
    for (text, line) in lines.iter().zip(1..) {
        if let Some(heading) = headings.get(&line) {
            is_above_steps = matches!(heading.keyword, Keyword::Background | Keyword::Scenario);
        } else if step_lines.contains(&line) {
            // What follows a step is the parser's to refuse.
            is_above_steps = false;
        } else if is_not_prose(text, is_above_steps, dialect) {
            problems.push(at_line(lines, line, swallowed(text, dialect)));
        }
    }
    let written: BTreeSet<String> = steps().map(|step| step.value.to_lowercase()).collect();
    for (line, heading) in &headings {
        if holds_a_step(heading, &written, dialect) {
            let problem =
                Problem::new("this step is part of a heading's name, and would never run");
            let help = "put it on a line of its own; if it is only a name, word it otherwise";
            problems.push(at_line(lines, *line, problem.help(help)));
        }
        problems.extend(late_arrangement(heading.steps, lines));
    }
    problems.extend(steps().filter_map(|step| attachment(step, lines)));
    problems.extend(scenarios(feature).filter_map(|it| empty_outline(it, lines, dialect)));
    problems
}

fn scenarios(feature: &Feature) -> impl Iterator<Item = &Scenario> {
    feature.scenarios.iter().chain(feature.rules.iter().flat_map(|rule| &rule.scenarios))
}

/// By line.
fn headings(feature: &Feature) -> BTreeMap<usize, Heading<'_>> {
    let mut all = BTreeMap::new();
    let mut add = |line, keyword, name, steps| all.insert(line, Heading { keyword, name, steps });
    add(feature.position.line, Keyword::Feature, &feature.name, &[]);
    for rule in &feature.rules {
        add(rule.position.line, Keyword::Rule, &rule.name, &[]);
    }
    for it in feature.background.iter().chain(feature.rules.iter().flat_map(|it| &it.background)) {
        add(it.position.line, Keyword::Background, &it.name, &it.steps);
    }
    for scenario in scenarios(feature) {
        add(scenario.position.line, Keyword::Scenario, &scenario.name, &scenario.steps);
        for it in &scenario.examples {
            add(it.position.line, Keyword::Examples, it.name.as_deref().unwrap_or_default(), &[]);
        }
    }
    all
}

fn swallowed(text: &str, dialect: &Dialect) -> Problem {
    if dialect.heading(text).is_some() {
        return Problem::new("this heading would be taken for a description")
            .help("give the heading above it its steps, or delete one of the two");
    }
    let is_its = |other: &&Dialect| other.step(text).is_some();
    let foreign = Dialect::english().step(text).map(|_| Dialect::english());
    let foreign = foreign.or(Dialect::all().iter().find(is_its)).filter(|_| !is_its(&dialect));
    let help = match (dialect.slip(text), foreign) {
        (Some((_, keyword)), _) => {
            format!("did you mean `{keyword}`? If it is a remark, begin it with #")
        }
        (None, Some(other)) => format!(
            "its keyword is of `# language: {}`; in this file, begin a step with {}",
            other.code(),
            step_keywords(dialect)
        ),
        (None, None) => format!(
            "put it under a `{}:`, after {}; or begin it with #",
            dialect.spell(Keyword::Scenario),
            step_keywords(dialect)
        ),
    };
    Problem::new("this looks like a step, but would never run").help(help)
}

/// Whether a line of a description was meant to run. Just above steps, the doubt goes against it.
fn is_not_prose(line: &str, is_above_steps: bool, dialect: &Dialect) -> bool {
    if line.is_empty() || line.starts_with(['#', '|', '@']) {
        return line.starts_with('|') && is_above_steps;
    }
    if is_above_steps && dialect.heading(line).is_some_and(|(it, _)| it != Keyword::Examples) {
        return true;
    }
    let plain = with_plain_numbers(line);
    // `When, at 1 s, …` and `Then: …` begin with a keyword too.
    let spaced = plain.replacen([',', ':'], " ", 1);
    let own = [dialect, Dialect::english()];
    let after_slip = own.iter().filter_map(|it| spaced.get(it.near_step(&spaced)?.0.len()..));
    let after_slip: Vec<&str> = after_slip.map(|rest| &plain[plain.len() - rest.len()..]).collect();
    let after_keyword = Dialect::all().iter().filter_map(|it| Some(it.step(&plain)?.1));
    let rests: BTreeSet<&str> =
        (after_slip.iter().map(|rest| rest.trim_start_matches([',', ':', ' '])))
            .chain(after_keyword)
            .chain(plain.strip_prefix("* "))
            .collect();
    let opens_a_block = |dialect: &&Dialect| {
        matches!(dialect.step(&spaced), Some((Keyword::Given | Keyword::When | Keyword::Then, _)))
    };
    let begins_like_a_step =
        if is_above_steps { !after_slip.is_empty() } else { own.iter().any(opens_a_block) };
    // With `the` in front, whatever stands before a step's subject reads as part of its name.
    let ends_like_a_step =
        is_a_step(&plain) || (is_above_steps && is_a_step(&format!("the {plain}")));
    let is_unlike_prose = is_above_steps || !line.ends_with(['.', ',', '。']);
    let is_bullet = !is_above_steps && line.starts_with("* ");
    (!is_bullet && rests.into_iter().any(is_a_step))
        || (is_unlike_prose && (ends_like_a_step || (begins_like_a_step && has_values(line))))
}

fn has_values(text: &str) -> bool {
    text.contains(|it: char| it.is_ascii_digit() || matches!(it, '"' | '“' | '<'))
}

/// Whether a heading's name is a step, or ends in one. A name may repeat a step that is `written`.
fn holds_a_step(heading: &Heading, written: &BTreeSet<String>, dialect: &Dialect) -> bool {
    let Heading { keyword, name, steps } = *heading;
    let is_background = keyword == Keyword::Background;
    let is_lost = |keyword: Keyword, text: &str| {
        let (plain, text) = (with_plain_numbers(text), text.trim_end_matches('.').to_lowercase());
        let fits_keyword = match keyword {
            Keyword::Given | Keyword::When => !is_a_check(&plain),
            Keyword::Then => is_a_check(&plain),
            _ => true,
        };
        let is_repeated =
            written.range(text.clone()..).next().is_some_and(|it| it.starts_with(&text));
        is_a_step(&plain) && (is_background || fits_keyword) && !is_repeated
    };
    if is_background && steps.is_empty() && is_lost(Keyword::And, name) {
        return true;
    }
    let mut capitalised = name.chars();
    let capitalised: String =
        capitalised.next().into_iter().flat_map(char::to_uppercase).chain(capitalised).collect();
    // A step has at most 120 words.
    let tails = name.rmatch_indices(' ').take(120).map(|(at, _)| &name[at + 1..]);
    let mut steps = tails.chain([name, capitalised.as_str()]).flat_map(|tail| {
        [dialect, Dialect::english()].into_iter().filter_map(move |it| it.step(tail))
    });
    // A step may leave out its first `the`.
    steps.any(|(keyword, text)| {
        (is_background || has_values(text))
            && (is_lost(keyword, text)
                || !text.starts_with("the ") && is_lost(keyword, &format!("the {text}")))
    })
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
    let problem = Problem::new("this step takes no table or doc string").help(
        "for rows of values, use `Examples:`; for faults, `When the following faults occur:`",
    );
    (step.table.is_some() && !super::table::is_table_of_faults(step) || step.docstring.is_some())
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

fn empty_outline(scenario: &Scenario, lines: &[&str], dialect: &Dialect) -> Option<Problem> {
    let is_empty = |examples: &&cucumber::gherkin::Examples| {
        examples.table.as_ref().is_none_or(|it| it.rows.len() < 2)
    };
    let is_outline = dialect.spellings().any(|it| it == (Keyword::Outline, &scenario.keyword));
    let line = match scenario.examples.iter().find(is_empty) {
        Some(examples) => examples.position.line,
        None if scenario.examples.is_empty() && is_outline => scenario.position.line,
        None => return None,
    };
    let help =
        format!("add `{}:` with a heading and at least one row", dialect.spell(Keyword::Examples));
    Some(at_line(lines, line, Problem::new("there are no rows to run here").help(help)))
}
