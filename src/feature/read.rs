//! From files to scenarios, through cucumber's Gherkin parser.

use std::collections::BTreeMap;
use std::path::Path;

use cucumber::feature::Ext as _;
use cucumber::gherkin::{self, Feature, GherkinEnv, StepType};
use gaitrig_text::Problem;

use super::{Scenario, Step, id_of, layout};
use crate::project::Project;

const MAX_FILE_BYTES: u64 = 4 << 20;
/// The parser's time grows with the square of a file's lines.
const MAX_FILE_LINES: usize = 30_000;
const MAX_MENDS: usize = 10;
const MAX_SCENARIOS: usize = 100_000;
/// An outline copies its steps and its table for each row.
const MAX_OUTLINE_ROWS: usize = 5_000;

/// Every scenario of the project's files that could be read, and what is wrong with the rest.
pub fn read_all(project: &Project) -> (Vec<Scenario>, Vec<Problem>) {
    let files = match project.feature_files() {
        Ok(files) => files,
        Err(problem) => return (Vec::new(), vec![problem]),
    };
    let (mut scenarios, mut problems) = (Vec::new(), Vec::new());
    for path in files {
        let (mut found, mut wrong) = match gaitrig_text::read_text(&path, MAX_FILE_BYTES) {
            Ok(text) => read_text(&text, &path, project),
            Err(problem) => (Vec::new(), vec![problem]),
        };
        scenarios.append(&mut found);
        problems.append(&mut wrong);
        if scenarios.len() > MAX_SCENARIOS {
            let problem =
                Problem::new(format!("this file takes the suite past {MAX_SCENARIOS} scenarios"));
            return (Vec::new(), vec![problem.in_file(path).help("run it in parts")]);
        }
    }
    (scenarios, problems)
}

/// The scenarios in `text`, as if it were the file at `path`, and what is wrong with it.
fn read_text(text: &str, path: &Path, project: &Project) -> (Vec<Scenario>, Vec<Problem>) {
    let text = layout::tidy(text);
    let lines: Vec<&str> = text.lines().collect();
    let mut problems = layout::uneven_rows(&lines);
    let mut scenarios = Vec::new();
    if let Some((feature, mended)) =
        problems.is_empty().then(|| parse(&lines, &mut problems)).flatten()
    {
        let lines: Vec<&str> = mended.iter().map(String::as_str).collect();
        problems.extend(layout::dropped(&feature, &lines));
        scenarios = flatten(&feature, &lines, path, project, &mut problems);
    }
    if scenarios.is_empty() && problems.is_empty() {
        problems.push(
            Problem::new("this file has no scenario").help("add a `Scenario:`, or delete the file"),
        );
    }
    (scenarios, problems.into_iter().map(|problem| problem.in_file(project.shown(path))).collect())
}

/// Mends each line that it complains of and tries again, so that one slip hides no other problem.
fn parse(lines: &[&str], problems: &mut Vec<Problem>) -> Option<(Feature, Vec<String>)> {
    if lines.len() > MAX_FILE_LINES {
        let problem =
            Problem::new(format!("this file is over the limit of {MAX_FILE_LINES} lines"));
        problems.push(problem.help("split it into several"));
        return None;
    }
    let mut mended: Vec<String> = lines.iter().map(|&line| line.to_owned()).collect();
    for _ in 0..MAX_MENDS {
        let error = match Feature::parse(mended.join("\n") + "\n", GherkinEnv::default()) {
            Ok(feature) => return Some((feature, mended)),
            Err(error) => error.to_string(),
        };
        // The error keeps its position private, and shows it as "Error at LINE:COLUMN".
        let line = error.split(|it: char| !it.is_ascii_digit()).find_map(|it| it.parse().ok());
        let (problem, index, meant) = layout::unparsed(lines, line.unwrap_or(1));
        problems.push(problem);
        let line = mended.get_mut(index).filter(|line| **line != meant)?;
        *line = meant;
        mended.iter().find(|line| line.starts_with("Feature:"))?;
    }
    None
}

fn flatten(
    feature: &Feature,
    lines: &[&str],
    path: &Path,
    project: &Project,
    problems: &mut Vec<Problem>,
) -> Vec<Scenario> {
    let (file, shown_file) = (project.name_of(path), project.shown(path));
    let shell = Feature { scenarios: Vec::new(), rules: Vec::new(), ..feature.clone() };
    let in_rules =
        feature.rules.iter().flat_map(|rule| rule.scenarios.iter().map(move |it| (Some(rule), it)));
    let mut occurrences = BTreeMap::new();
    let mut scenarios = Vec::new();
    for (rule, written) in feature.scenarios.iter().map(|it| (None, it)).chain(in_rules) {
        let rows = expand(&shell, written, lines).map_err(|problem| problems.push(problem));
        for row in rows.unwrap_or_default() {
            let backgrounds = [&feature.background, rule.map_or(&None, |rule| &rule.background)];
            let blocks = backgrounds.into_iter().flatten().map(|it| &it.steps).chain([&row.steps]);
            let steps = blocks
                .enumerate()
                .flat_map(|(block, steps)| steps.iter().map(move |it| step(it, block)));
            let mut tags =
                [&feature.tags[..], rule.map_or(&[], |rule| &rule.tags), &row.tags].concat();
            tags.sort();
            tags.dedup();
            let occurrence =
                occurrences.entry(row.name.clone()).and_modify(|it| *it += 1).or_insert(0);
            scenarios.push(Scenario {
                id: id_of(&file, &row.name, *occurrence),
                feature: feature.name.clone(),
                name: row.name.clone(),
                path: path.to_owned(),
                file: file.clone(),
                shown_file: shown_file.clone(),
                line: row.position.line,
                tags,
                steps: steps.collect(),
            });
        }
    }
    scenarios
}

fn step(step: &gherkin::Step, block: usize) -> Step {
    let (keyword, text) = (step.keyword.trim().to_owned(), step.value.clone());
    Step { keyword, text, line: step.position.line, is_check: step.ty == StepType::Then, block }
}

/// One scenario for each row of an outline, named so that the rows can be told apart.
fn expand(
    shell: &Feature,
    written: &gherkin::Scenario,
    lines: &[&str],
) -> Result<Vec<gherkin::Scenario>, Problem> {
    let tables = written.examples.iter().filter_map(|examples| examples.table.as_ref());
    if tables.clone().map(|table| table.rows.len()).sum::<usize>() > MAX_OUTLINE_ROWS {
        let problem =
            Problem::new(format!("this outline is over the limit of {MAX_OUTLINE_ROWS} rows"));
        return Err(layout::at_line(
            lines,
            written.position.line,
            problem.help("split it, or use a range"),
        ));
    }
    let repeats_a_column =
        |heading: &&Vec<String>| (1..heading.len()).any(|at| heading[..at].contains(&heading[at]));
    if let Some(table) =
        tables.clone().find(|table| table.rows.first().filter(repeats_a_column).is_some())
    {
        let problem = Problem::new("two columns have the same name").help("rename one of them");
        return Err(layout::at_line(lines, table.position.line, problem));
    }
    let alone = Feature { scenarios: vec![written.clone()], ..shell.clone() };
    let mut rows = alone.expand_examples().map(|it| it.scenarios).map_err(|error| {
        let columns = tables.flat_map(|table| table.rows.first()).flatten().map(String::as_str);
        let problem = Problem::new(format!("the examples have no column \"{}\"", error.name));
        let line = if lines.get(error.pos.line - 1).is_some_and(|it| it.contains('<')) {
            error.pos.line
        } else {
            written.position.line
        };
        layout::at_line(lines, line, problem.help(gaitrig_text::did_you_mean(&error.name, columns)))
    })?;
    let names: std::collections::BTreeSet<String> =
        rows.iter().map(|row| row.name.clone()).collect();
    if names.len() < rows.len() || !written.name.contains('<') {
        for row in &mut rows {
            if let Some(cells) = row.examples.first().and_then(|it| it.table.as_ref()?.rows.get(1))
            {
                row.name = format!("{} ({})", row.name, cells.join(", "));
            }
        }
    }
    Ok(rows)
}
