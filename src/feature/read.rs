//! From files to scenarios, through cucumber's Gherkin parser.

use std::collections::BTreeMap;
use std::path::PathBuf;

use cucumber::gherkin::{self, Feature, GherkinEnv, StepType};
use gaitrig_text::Problem;

use super::dialect::{Dialect, Keyword};
use super::dropped::dropped;
use super::outline::{self, Room};
use super::{Scenario, Step, id_of, layout, strays};
use crate::project::Project;

const MAX_FILE_BYTES: u64 = 4 << 20;
/// The parser's time grows with the square of a file's lines.
const MAX_FILE_LINES: usize = 30_000;
const MAX_MENDS: usize = 10;
const MAX_SCENARIOS: usize = 100_000;
/// The most points at which a run tries a scenario's ranges, each with a copy of its steps.
const MAX_POINTS: usize = 11;

/// A feature file, by its path and by the names that results and messages give it.
pub(super) struct Origin {
    pub path: PathBuf,
    pub file: String,
    pub shown_file: String,
}

/// Every scenario of the project's files that could be read, and what is wrong with the rest.
pub fn read_all(project: &Project) -> (Vec<Scenario>, Vec<Problem>) {
    read_files(project.feature_files(), project, strays::misnamed(project))
}

/// The same, of each file that has this tag somewhere, whether or not the file was asked for.
pub fn read_tagged(project: &Project, tag: &str) -> (Vec<Scenario>, Vec<Problem>) {
    // A file that cannot be read may have it.
    let has_tag = |path: &PathBuf| {
        let text = gaitrig_text::read_text(path, MAX_FILE_BYTES);
        text.map_or(true, |text| text.to_lowercase().contains(&format!("@{tag}")))
    };
    read_files(
        project.all_feature_files().map(|files| files.into_iter().filter(has_tag).collect()),
        project,
        Vec::new(),
    )
}

fn read_files(
    files: Result<Vec<PathBuf>, Problem>,
    project: &Project,
    mut problems: Vec<Problem>,
) -> (Vec<Scenario>, Vec<Problem>) {
    let files = match files {
        Ok(files) => files,
        Err(problem) => return (Vec::new(), [problems, vec![problem]].concat()),
    };
    let (mut scenarios, mut room) = (Vec::new(), Room::default());
    for path in files {
        let origin =
            Origin { file: project.name_of(&path), shown_file: project.shown(&path), path };
        let (mut found, mut wrong) = match gaitrig_text::read_text(&origin.path, MAX_FILE_BYTES) {
            Ok(text) => read_text(&text, &origin, &mut room),
            Err(problem) => (Vec::new(), vec![problem]),
        };
        scenarios.append(&mut found);
        problems.append(&mut wrong);
        if room.is_used_up() {
            return (Vec::new(), problems);
        }
        if scenarios.len() > MAX_SCENARIOS {
            let problem =
                Problem::new(format!("this file takes the suite past {MAX_SCENARIOS} scenarios"));
            return (Vec::new(), vec![problem.in_file(origin.path).help("run it in parts")]);
        }
    }
    let mut counts: BTreeMap<[String; 2], usize> = BTreeMap::new();
    for scenario in &mut scenarios {
        let title = [&scenario.feature, &scenario.name].map(|it| it.replace(char::is_control, ""));
        scenario.earlier_namesakes = *counts.entry(title).and_modify(|it| *it += 1).or_default();
    }
    (scenarios, problems)
}

/// The scenarios that can be read in a copy of the file that results know as `file`.
pub fn read_copy(text: &str, file: &str) -> Vec<Scenario> {
    let origin = Origin { path: file.into(), file: file.to_owned(), shown_file: file.to_owned() };
    read_text(text, &origin, &mut Room::default()).0
}

/// The scenarios in `text`, and what is wrong with it.
pub(super) fn read_text(
    text: &str,
    origin: &Origin,
    room: &mut Room,
) -> (Vec<Scenario>, Vec<Problem>) {
    let text = layout::tidy(text);
    let lines: Vec<&str> = text.lines().collect();
    let mut problems = layout::uneven_rows(&lines);
    let mut scenarios = Vec::new();
    if let Ok(dialect) = layout::dialect_of(&lines).map_err(|problem| problems.push(problem))
        && problems.is_empty()
        && let Some((mut feature, mended)) = parse(&lines, dialect, &mut problems)
    {
        let lines: Vec<&str> = mended.iter().map(String::as_str).collect();
        problems.extend(dropped(&feature, &lines, dialect));
        super::table::expand(&mut feature, &lines, &mut problems);
        scenarios = flatten(&feature, &lines, origin, dialect, room, &mut problems);
    }
    if scenarios.is_empty() && problems.is_empty() {
        problems.push(
            Problem::new("this file has no scenario").help("add a `Scenario:`, or delete the file"),
        );
    }
    (scenarios, problems.into_iter().map(|problem| problem.in_file(&origin.shown_file)).collect())
}

/// Mends each line that it complains of and tries again, so that one slip hides no other problem.
fn parse(
    lines: &[&str],
    dialect: &Dialect,
    problems: &mut Vec<Problem>,
) -> Option<(Feature, Vec<String>)> {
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
        let (problem, index, meant) = layout::unparsed(lines, line.unwrap_or(1), dialect);
        problems.push(problem);
        let line = mended.get_mut(index).filter(|line| **line != meant)?;
        *line = meant;
        mended.iter().find(|line| matches!(dialect.heading(line), Some((Keyword::Feature, _))))?;
    }
    None
}

fn flatten(
    feature: &Feature,
    lines: &[&str],
    Origin { path, file, shown_file }: &Origin,
    dialect: &'static Dialect,
    room: &mut Room,
    problems: &mut Vec<Problem>,
) -> Vec<Scenario> {
    let in_rules =
        feature.rules.iter().flat_map(|rule| rule.scenarios.iter().map(move |it| (Some(rule), it)));
    let mut occurrences = BTreeMap::new();
    let mut scenarios = Vec::new();
    for (rule, written) in feature.scenarios.iter().map(|it| (None, it)).chain(in_rules) {
        let rows = outline::rows(written, lines, room).map_err(|problem| problems.push(problem));
        for row in rows.unwrap_or_default() {
            let backgrounds = [&feature.background, rule.map_or(&None, |rule| &rule.background)];
            let backgrounds = backgrounds.into_iter().flatten();
            let own_block = backgrounds.clone().count();
            let inherited = backgrounds.enumerate().flat_map(|(block, background)| {
                background.steps.iter().map(move |it| step(it, it.value.clone(), block))
            });
            let own =
                written.steps.iter().zip(row.steps).map(|(it, text)| step(it, text, own_block));
            let of_rule = rule.map_or(&[][..], |rule| &rule.tags);
            let mut tags = [&feature.tags, of_rule, &written.tags, row.tags].concat();
            tags.sort();
            tags.dedup();
            let occurrence =
                occurrences.entry(row.name.clone()).and_modify(|it| *it += 1).or_insert(0);
            let scenario = Scenario {
                id: id_of(file, &row.name, *occurrence),
                feature: feature.name.clone(),
                name: row.name,
                earlier_namesakes: 0,
                path: path.clone(),
                file: file.clone(),
                shown_file: shown_file.clone(),
                line: row.line,
                dialect,
                tags,
                steps: inherited.chain(own).collect(),
                cohort: None,
            };
            if let Err(problem) = charge(&scenario, room) {
                problems.push(layout::at_line(lines, written.position.line, problem));
                return Vec::new();
            }
            scenarios.push(scenario);
        }
        if room.is_used_up() {
            return Vec::new();
        }
    }
    scenarios
}

fn step(step: &gherkin::Step, text: String, block: usize) -> Step {
    let keyword = step.keyword.trim().to_owned();
    Step { keyword, text, line: step.position.line, is_check: step.ty == StepType::Then, block }
}

fn charge(scenario: &Scenario, room: &mut Room) -> Result<(), Problem> {
    let Scenario { feature, name, tags, steps, .. } = scenario;
    let has_ranges = scenario.ranges().is_ok_and(|ranges| !ranges.is_empty());
    let copies = if has_ranges { MAX_POINTS } else { 1 };
    let texts = steps.iter().map(|step| &step.text).chain(tags).chain([feature, name]);
    // A tag is copied as a step is, and has no plan.
    room.take(
        copies * (steps.len() + tags.len() / 4),
        copies * texts.map(String::len).sum::<usize>(),
    )
}
