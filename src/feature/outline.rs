//! From an outline to a scenario for each of its rows, within the room that a suite may take.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use cucumber::gherkin::{self, Examples};
use gaitrig_text::{Problem, did_you_mean};
use regex::{Captures, Regex};

use super::layout::at_line;

const MAX_OUTLINE_ROWS: usize = 5_000;
/// With its plan, a step takes several times what it is charged here.
const MAX_SUITE_BYTES: usize = 80 << 20;
const BYTES_PER_STEP: usize = 128;

/// As Cucumber reads them: `<mass>` and `<body mass>`, but not `< 5 and >`.
static PLACEHOLDER: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"<([^>\s](?:[^>]*[^>\s])?)>").expect("it is a valid pattern"));

/// What is left of the memory that a suite may take. Rows multiply an outline's steps, scenarios a
/// background's, and points those of a range, so a small file can ask for any amount.
pub struct Room(Option<usize>);

impl Default for Room {
    fn default() -> Self {
        Self(Some(MAX_SUITE_BYTES))
    }
}

impl Room {
    pub fn is_used_up(&self) -> bool {
        self.0.is_none()
    }

    /// Takes what `steps` steps with `bytes` of text in all need.
    pub fn take(&mut self, steps: usize, bytes: usize) -> Result<(), Problem> {
        self.0 = self.0.and_then(|left| left.checked_sub(steps * BYTES_PER_STEP + bytes));
        self.0.map(drop).ok_or_else(|| {
            Problem::new("this takes the suite past the limit of about 500,000 steps")
                .note("a step counts once for each row, scenario and point of a range that has it")
                .help("use fewer rows or steps, or run the suite in parts")
        })
    }
}

/// A plain scenario, or one row of an outline.
pub struct Row<'a> {
    pub name: String,
    pub line: usize,
    /// Those of its `Examples`.
    pub tags: &'a [String],
    /// The text of each of the scenario's own steps.
    pub steps: Vec<String>,
    cells: &'a [String],
}

/// One for each row of an outline, named so that the rows can be told apart.
pub fn rows<'a>(
    written: &'a gherkin::Scenario,
    lines: &[&str],
    room: &mut Room,
) -> Result<Vec<Row<'a>>, Problem> {
    let at_heading = |problem| at_line(lines, written.position.line, problem);
    if written.examples.is_empty() {
        let steps = written.steps.iter().map(|step| step.value.clone()).collect();
        let (name, line) = (written.name.clone(), written.position.line);
        return Ok(vec![Row { name, line, tags: &[], steps, cells: &[] }]);
    }
    if written.examples.iter().map(|it| table_of(it).len()).sum::<usize>() > MAX_OUTLINE_ROWS {
        let problem =
            Problem::new(format!("this outline is over the limit of {MAX_OUTLINE_ROWS} rows"));
        return Err(at_heading(problem.help("split it, or use a range")));
    }
    // Only while they are filled in: whoever keeps the rows pays for them.
    let mut spare = Room(room.0);
    let rows = written.examples.iter().map(|it| fill(written, it, lines, &mut spare));
    let rows: Result<Vec<_>, _> = rows.collect();
    room.0 = spare.0.and(room.0);
    let mut rows: Vec<Row> = rows
        .map_err(|it| if it.line().is_some() { it } else { at_heading(it) })?
        .into_iter()
        .flatten()
        .collect();
    expect_distinct(&rows, lines)?;
    written.examples.iter().try_for_each(|it| expect_no_forgotten_column(written, it, lines))?;
    let names: BTreeSet<&String> = rows.iter().map(|row| &row.name).collect();
    if names.len() < rows.len() || !written.name.contains('<') {
        for row in &mut rows {
            row.name = format!("{} ({})", row.name, row.cells.join(", "));
        }
    }
    Ok(rows)
}

fn table_of(examples: &Examples) -> &[Vec<String>] {
    examples.table.as_ref().map_or(&[], |table| &table.rows)
}

fn fill<'a>(
    written: &gherkin::Scenario,
    examples: &'a Examples,
    lines: &[&str],
    room: &mut Room,
) -> Result<Vec<Row<'a>>, Problem> {
    let Some((heading, table)) = table_of(examples).split_first() else { return Ok(Vec::new()) };
    let mut row_lines =
        (examples.position.line + 1..=lines.len()).filter(|it| lines[it - 1].starts_with('|'));
    let heading_line = row_lines.next().unwrap_or(examples.position.line);
    let columns: BTreeMap<&str, usize> = heading.iter().map(String::as_str).zip(0..).collect();
    if columns.len() < heading.len() {
        let problem = Problem::new("two columns have the same name").help("rename one of them");
        return Err(at_line(lines, heading_line, problem));
    }
    let of_steps = written.steps.iter().map(|step| (&step.value, step.position.line));
    let texts: Vec<_> =
        [(&written.name, written.position.line)].into_iter().chain(of_steps).collect();
    let mut uses = vec![0; heading.len()];
    for (text, line) in &texts {
        for name in placeholders(text) {
            let Some(column) = columns.get(name) else {
                let problem = Problem::new(format!("the examples have no column \"{name}\""));
                let help = did_you_mean(name, heading.iter().map(String::as_str));
                return Err(at_line(lines, *line, problem.help(help)));
            };
            uses[*column] += 1;
        }
    }
    let text_bytes: usize = texts.iter().map(|(text, _)| text.len()).sum();
    for cells in table {
        let cell_bytes: usize = cells.iter().zip(&uses).map(|(cell, uses)| cell.len() * uses).sum();
        room.take(written.steps.len(), text_bytes + cell_bytes)?;
    }
    let row = |(cells, line): (&'a Vec<String>, usize)| {
        let cell = |found: &Captures| cells[columns[&found[1]]].as_str();
        let mut filled =
            texts.iter().map(|(text, _)| PLACEHOLDER.replace_all(text, cell).into_owned());
        let name = filled.next().unwrap_or_default();
        Row { name, line, tags: &examples.tags, steps: filled.collect(), cells }
    };
    Ok(table.iter().zip(row_lines.chain(std::iter::repeat(heading_line))).map(row).collect())
}

fn placeholders(text: &str) -> impl Iterator<Item = &str> {
    PLACEHOLDER.captures_iter(text).filter_map(|found| Some(found.get(1)?.as_str()))
}

/// Two different rows that run the same steps claim to have shown two things.
fn expect_distinct(rows: &[Row], lines: &[&str]) -> Result<(), Problem> {
    let mut seen = BTreeMap::new();
    for row in rows {
        let steps = row.steps.join("\n").to_lowercase().replace(' ', "");
        let is_paced = row.tags.iter().any(|tag| tag.eq_ignore_ascii_case("realtime"));
        if let Some((earlier, cells)) = seen.insert((steps, is_paced), (row.line, row.cells))
            && cells != row.cells
        {
            let problem = Problem::new(format!("this row runs the same steps as line {earlier}"));
            let help =
                "put the column in which they differ into a step, as <column>; or delete one";
            return Err(at_line(lines, row.line, problem.help(help)));
        }
    }
    Ok(())
}

/// A column of quantities that no step takes, where a step has one of that kind written out.
fn expect_no_forgotten_column(
    written: &gherkin::Scenario,
    examples: &Examples,
    lines: &[&str],
) -> Result<(), Problem> {
    let Some((heading, table)) = table_of(examples).split_first() else { return Ok(()) };
    let used: BTreeSet<&str> =
        written.steps.iter().flat_map(|it| placeholders(&it.value)).collect();
    for (column, name) in heading.iter().enumerate().filter(|(_, it)| !used.contains(it.as_str())) {
        let cells: BTreeSet<&str> = table.iter().map(|row| row[column].as_str()).collect();
        let quantities: BTreeSet<(&str, &str)> =
            cells.iter().filter_map(|cell| cell.split_once(' ')).filter(is_quantity).collect();
        let spells_one = |step: &&gherkin::Step| {
            let words: Vec<&str> = step.value.split(' ').collect();
            words
                .windows(2)
                .any(|it| quantities.contains(&(it[0], it[1].trim_end_matches([',', '.']))))
        };
        if cells.len() > 1
            && !quantities.is_empty()
            && let Some(step) = written.steps.iter().find(spells_one)
        {
            let problem = Problem::new(format!(
                "no step takes the column \"{name}\", and this one has a value of it in every row"
            ));
            let help = format!("write <{name}> in its place, or delete the column");
            return Err(at_line(lines, step.position.line, problem.help(help)));
        }
    }
    Ok(())
}

fn is_quantity((number, unit): &(&str, &str)) -> bool {
    number.replace(',', ".").parse::<f64>().is_ok() && !unit.is_empty()
}
