//! A table of faults, which stands for a step in each row.

use cucumber::gherkin::{Feature, Step};
use gaitrig_text::{Problem, did_you_mean};

use super::layout::at_line;
use crate::language::FAULT_TABLE;
use crate::words::token::folded;

/// The headings, in the order of a fault's step, each with the words that go before its cell.
const COLUMNS: [(&str, &str); 7] = [
    ("device", "the"),
    ("fault", "is"),
    ("size", "by"),
    ("from", "from"),
    ("until", "until"),
    ("for", "for"),
    ("every", "every"),
];
const NEEDED: [&str; 3] = ["device", "fault", "from"];

pub fn is_table_of_faults(step: &Step) -> bool {
    step.table.is_some() && folded(&step.value).trim_end_matches([':', '.', ' ']) == FAULT_TABLE
}

/// Puts the steps of each table's rows in its place.
pub fn expand(feature: &mut Feature, lines: &[&str], problems: &mut Vec<Problem>) {
    let Feature { background, scenarios, rules, .. } = feature;
    let parts = [(background, scenarios)]
        .into_iter()
        .chain(rules.iter_mut().map(|it| (&mut it.background, &mut it.scenarios)));
    for (background, scenarios) in parts {
        for steps in background
            .iter_mut()
            .map(|it| &mut it.steps)
            .chain(scenarios.iter_mut().map(|it| &mut it.steps))
        {
            let expanded = std::mem::take(steps).into_iter().flat_map(|step| {
                match is_table_of_faults(&step) {
                    true => rows(&step, lines)
                        .map_err(|problem| problems.push(problem))
                        .unwrap_or_default(),
                    false => vec![step],
                }
            });
            *steps = expanded.collect();
        }
    }
}

fn rows(step: &Step, lines: &[&str]) -> Result<Vec<Step>, Problem> {
    let mut row_lines =
        (step.position.line + 1..=lines.len()).filter(|it| lines[it - 1].starts_with('|'));
    let heading_line = row_lines.next().unwrap_or(step.position.line);
    let refuse = |line, message: String, help: &str| {
        Err(at_line(lines, line, Problem::new(message).help(help)))
    };
    let Some((heading, rows @ [_, ..])) = step.table.as_ref().and_then(|it| it.rows.split_first())
    else {
        return refuse(
            heading_line,
            "this table has no fault".to_owned(),
            "add a row under its heading",
        );
    };
    let heading: Vec<String> = heading
        .iter()
        .map(|it| folded(it))
        .map(|it| match it.as_str() {
            "at" => "from".to_owned(),
            "by" => "size".to_owned(),
            _ => it,
        })
        .collect();
    for (at, name) in heading.iter().enumerate() {
        if !COLUMNS.iter().any(|(known, _)| known == name) {
            let help = did_you_mean(name, COLUMNS.map(|(known, _)| known));
            return refuse(
                heading_line,
                format!("a table of faults has no column \"{name}\""),
                &help,
            );
        }
        if heading[..at].contains(name) {
            return refuse(heading_line, format!("two columns say \"{name}\""), "keep one of them");
        }
    }
    let row_step = |(cells, line): (&Vec<String>, usize)| {
        let cell = |name: &str| {
            cells.get(heading.iter().position(|it| it == name)?).filter(|it| !it.is_empty())
        };
        if let Some(name) = NEEDED.iter().find(|name| cell(name).is_none()) {
            return Err(at_line(
                lines,
                line,
                Problem::new(format!("this fault has no \"{name}\""))
                    .help("give each row a device, a fault and a from"),
            ));
        }
        let words: Vec<String> = COLUMNS
            .iter()
            .filter_map(|(name, before)| Some(format!("{before} {}", cell(name)?)))
            .collect();
        let mut row = Step { value: words.join(" "), table: None, ..step.clone() };
        row.position.line = line;
        Ok(row)
    };
    rows.iter().zip(row_lines.chain(std::iter::repeat(heading_line))).map(row_step).collect()
}
