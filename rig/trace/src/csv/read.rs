//! From a CSV file, as a logger or a spreadsheet saved it, to a log.

use std::collections::BTreeSet;
use std::path::Path;

use csv::{ReaderBuilder, StringRecord};
use gaitrig_text::{Problem, did_you_mean, read_text};

use super::clock::Clock;
use super::marks::Marks;
use super::{Log, TEXT_MARK, exported, header, marker};
use crate::{ABSENT, Channel, Signal, is_absent};

const MAX_FILE_BYTES: u64 = 1 << 30;
const MAX_LABELS: usize = 255;

impl Log {
    /// Reads an exported trace or a log. Its first row is 0 s.
    pub fn read(path: &Path) -> Result<Self, Problem> {
        parse(&read_text(path, MAX_FILE_BYTES)?).map_err(|problem| problem.in_file(path))
    }
}

/// The text from its row of headings on.
struct Table<'a> {
    text: &'a str,
    lines_before: usize,
    delimiter: u8,
    headings: Vec<Signal>,
    time: usize,
    ticks_per_unit: f64,
}

impl<'a> Table<'a> {
    /// The headings are the first row with a time column: loggers put all sorts above it.
    fn find(whole: &'a str) -> Result<Self, Problem> {
        let mut text = whole;
        for (lines_before, line) in whole.split_inclusive('\n').take(100).enumerate() {
            for delimiter in *b",;\t" {
                let first = rows(line, delimiter).next().and_then(Result::ok).unwrap_or_default();
                let headings: Vec<_> = first.iter().map(|it| header::parse(it.trim())).collect();
                let time = (0..)
                    .zip(&headings)
                    .find_map(|(at, it)| Some((at, header::ticks_per_unit(it)?)));
                if let Some((time, ticks_per_unit)) = time.filter(|_| headings.len() > 1) {
                    return Ok(Self {
                        text,
                        lines_before,
                        delimiter,
                        headings,
                        time,
                        ticks_per_unit,
                    });
                }
            }
            text = &text[line.len()..];
        }
        Err(Problem::new("there is no row of headings with a time column and a signal")
            .help("begin with a row like: time_s,knee_angle_deg,state"))
    }

    /// Calls `take` with the cells of each row that has any, and puts its line on a complaint.
    /// Gives the number of comments that could be rows.
    fn each_row(
        &self,
        mut take: impl FnMut(&[&str]) -> Result<(), Problem>,
    ) -> Result<usize, Problem> {
        let mut commented_out = 0;
        for row in rows(self.text, self.delimiter).skip(1) {
            let row =
                row.map_err(|error| Problem::new(error.to_string()).help("save it again as CSV"))?;
            let mut cells: Vec<_> = row.iter().map(str::trim).collect();
            let placed = |problem: Problem| {
                // The reader's position is where the last row ended, before any blank lines.
                let (before, after) =
                    self.text.split_at(row.position().map_or(0, |it| it.byte() as usize));
                let blank_lines = after.len() - after.trim_start_matches('\n').len();
                problem.at_line(self.lines_before + before.matches('\n').count() + blank_lines + 1)
            };
            let swallows_rows = |cell: &str| {
                cell.split_once('\n')
                    .is_some_and(|(_, rest)| rest.contains(char::from(self.delimiter)))
            };
            if row.iter().any(swallows_rows) {
                return Err(placed(
                    Problem::new("a quotation mark here takes in the rows below")
                        .help("close it, or delete it"),
                ));
            }
            let columns = self.headings.len();
            if cells.iter().all(|cell| cell.is_empty()) {
                continue;
            }
            if self.is_comment(&cells) {
                commented_out += usize::from(cells.len() == columns);
                continue;
            }
            let is_optional =
                |heading: &Signal| heading.name.is_empty() || header::is_marker(heading);
            if !self.headings.iter().skip(cells.len()).all(is_optional)
                || cells.iter().skip(columns).any(|it| !it.is_empty())
            {
                return Err(placed(
                    Problem::new(format!(
                        "this row has {} cells, and there are {columns} headings",
                        cells.len()
                    ))
                    .help("mend the row, or delete it if the logger was cut off"),
                ));
            }
            cells.resize(columns, "");
            take(&cells).map_err(placed)?;
        }
        Ok(commented_out)
    }

    /// A spreadsheet's `#N/A` begins with `#` too, and so can a label.
    fn is_comment(&self, cells: &[&str]) -> bool {
        let is_number = |cell: &&str| self.number(cell).is_some_and(f64::is_finite);
        if !cells[0].starts_with('#') {
            return false;
        }
        let has_values = cells[1..].iter().any(is_number)
            || (cells.len() == self.headings.len() && cells[1..].iter().any(|it| !it.is_empty()));
        let is_labelled = self.headings[0].unit.is_empty() && !cells[0].starts_with("# ");
        let has_time = self.time > 0 && cells.get(self.time).is_some_and(is_number);
        let is_row = (is_error_cell(cells[0]) && has_values)
            || (has_time && is_labelled && self.number(&cells[0][1..]).is_none());
        !is_row
    }

    fn number(&self, cell: &str) -> Option<f64> {
        let decimal_comma =
            || cell.replacen(',', ".", 1).parse().ok().filter(|_| self.delimiter != b',');
        if is_missing(cell) { Some(f64::NAN) } else { cell.parse().ok().or_else(decimal_comma) }
    }
}

fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = csv::Result<StringRecord>> {
    ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
        .into_records()
}

fn is_missing(cell: &str) -> bool {
    ["", "nan", "-nan", "na", "n/a", "null"].iter().any(|it| cell.eq_ignore_ascii_case(it))
        || is_error_cell(cell)
}

/// Such as `#N/A`, `#DIV/0!`, `#NV` or `#¡REF!`, or the `####` of a column that was too narrow.
fn is_error_cell(cell: &str) -> bool {
    let Some(name) = cell.strip_prefix('#') else { return false };
    let is_of_name = |it: char| it.is_uppercase() || it.is_ascii_digit() || "/_.!?¡¿".contains(it);
    name.eq_ignore_ascii_case("n/a")
        || (name.len() > 1 && name.bytes().all(|it| it == b'#'))
        || (name.contains(char::is_uppercase) && name.chars().all(is_of_name))
}

struct Column {
    at: usize,
    channel: Channel,
    /// It holds text, and its heading lists no labels.
    learns_labels: bool,
}

impl Column {
    fn push(&mut self, table: &Table, cell: &str) -> Result<(), Problem> {
        let Signal { name, labels, .. } = &mut self.channel.signal;
        let is_listed = labels.iter().any(|label| label == cell);
        let value = if cell.is_empty() && !is_listed {
            ABSENT
        } else if is_missing(cell) && !is_listed || labels.is_empty() && !self.learns_labels {
            let number = table.number(cell).ok_or_else(|| {
                Problem::new(format!("the {name} is \"{cell}\", which is no number"))
                    .help("correct the cell, or leave it empty")
            })? as f32;
            if number.is_finite() { number } else { f32::NAN }
        } else {
            let text = cell.strip_prefix(TEXT_MARK).unwrap_or(cell);
            let index = match labels.iter().position(|label| label.eq_ignore_ascii_case(text)) {
                Some(index) => index,
                None if !self.learns_labels => {
                    text.parse().ok().filter(|it| *it < labels.len()).ok_or_else(|| {
                        Problem::new(format!("the {name} has no label \"{text}\""))
                            .help(did_you_mean(text, labels.iter().map(String::as_str)))
                    })?
                }
                None if labels.len() < MAX_LABELS => {
                    labels.push(text.into());
                    labels.len() - 1
                }
                None => {
                    return Err(Problem::new(format!("the {name} has text in it, and over {MAX_LABELS} different values"))
                        .help("give a column of numbers its unit in the heading, and remove a column of free text"));
                }
            };
            index as f32
        };
        self.channel.values.push(value);
        Ok(())
    }
}

fn columns(table: &Table, markers_at: Option<usize>) -> Result<Vec<Column>, Problem> {
    let at_headings = |problem: Problem| problem.at_line(table.lines_before + 1);
    let mut names = BTreeSet::new();
    let mut columns = Vec::new();
    for (at, signal) in table.headings.iter().enumerate() {
        // A column with no heading is a row number, or what a trailing delimiter leaves.
        if at == table.time || Some(at) == markers_at || signal.name.is_empty() {
            continue;
        }
        if !names.insert(signal.name.to_lowercase()) {
            return Err(at_headings(
                Problem::new(format!("two columns are the {}", signal.name))
                    .help("rename or remove one"),
            ));
        }
        columns.push(Column {
            at,
            channel: Channel { signal: signal.clone(), values: Vec::new() },
            learns_labels: false,
        });
    }
    if columns.is_empty() {
        return Err(at_headings(
            Problem::new("there is no column of values").help("add one, such as knee_angle_deg"),
        ));
    }
    let mut marks: Vec<Marks> = columns.iter().map(|_| Marks::default()).collect();
    table.each_row(|cells| {
        for (column, marks) in columns.iter_mut().zip(&mut marks) {
            let (signal, cell) = (&column.channel.signal, cells[column.at]);
            match table.number(cell) {
                Some(_) => marks.note(cell),
                None => column.learns_labels |= signal.unit.is_empty() && signal.labels.is_empty(),
            }
        }
        Ok(())
    })?;
    for (column, marks) in columns.iter().zip(&marks).filter(|(it, _)| !it.learns_labels) {
        if let Some(doubt) = marks.doubt() {
            let problem = Problem::new(format!("the {} {doubt}", column.channel.signal.name));
            return Err(at_headings(
                problem.help("save the log with a point for decimals, and nothing for thousands"),
            ));
        }
    }
    Ok(columns)
}

fn parse(text: &str) -> Result<Log, Problem> {
    let table = Table::find(text)?;
    let markers_at = table.headings.iter().rposition(header::is_marker);
    let mut columns = columns(&table, markers_at)?;
    let (mut start, mut times, mut markers) = (None, Vec::new(), Vec::new());
    let commented_out = table.each_row(|cells| {
        let cell = cells[table.time];
        let stamp = table.number(cell).filter(|it| it.is_finite()).ok_or_else(|| {
            Problem::new(format!("the time is \"{cell}\", which is no number"))
                .help("give each row its time, as a plain number")
        })?;
        let time = (stamp - *start.get_or_insert(stamp)) * table.ticks_per_unit;
        if times.last().is_some_and(|last| time < *last) {
            return Err(Problem::new("the time goes backwards here")
                .help("sort the rows, or split the log where the clock restarted"));
        }
        times.push(time);
        if let Some(at) = markers_at {
            markers
                .extend(marker::parse(cells[at], 0)?.into_iter().map(|it| (times.len() - 1, it)));
        }
        columns.iter_mut().try_for_each(|column| column.push(&table, cells[column.at]))
    })?;
    let start = start.ok_or_else(|| {
        Problem::new("there are headings, but no rows").help("check that the logger ran")
    })?;

    let clock = Clock::new(times, columns.len())?;
    let mut notes = clock.notes();
    if commented_out > 0 {
        notes.push(format!("{commented_out} row(s) begin with #, and are passed over as comments"));
    }
    if start != 0.0 {
        notes.push(format!("the first row's time, {start}, is taken as 0 s"));
    }
    if table.headings[table.time].unit.is_empty() && table.ticks_per_unit != 1.0 {
        notes.push("the time column has no unit, and is taken as seconds".into());
    }
    let mut columns: Vec<Channel> = columns.into_iter().map(|it| it.channel).collect();
    let is_export = clock.has_one_row_in_each_tick() && exported::restore_sources(&mut columns);
    exported::spoil_unexplained_gaps(&mut columns);
    for channel in &columns {
        let absent = channel.values.iter().filter(|value| is_absent(**value)).count();
        if absent > 0 {
            notes.push(format!(
                "the {} is empty in {absent} row(s), which checks leave out",
                channel.signal.name
            ));
        }
        let missing = channel.values.iter().filter(|value| value.is_nan()).count() - absent;
        if missing > 0 {
            notes.push(format!(
                "the {} has no value in {missing} row(s); a check that looks there fails",
                channel.signal.name
            ));
        }
    }
    Ok(Log { columns, markers, clock, is_export, notes })
}
