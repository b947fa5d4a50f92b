//! Text to rows of cells, and cells to columns of numbers, however they were saved.

use csv::{ReaderBuilder, StringRecord};
use gaitrig_text::Problem;

use crate::table::{Column, MAX_CELLS, Table, brief, check_size, key, too_large};

/// A header is looked for in this many rows.
pub const HEAD_ROWS: usize = 500;
const EMPTY_WORDS: [&str; 7] = ["", "nan", "-nan", "na", "n/a", "#n/a", "null"];

/// Delimited text.
pub struct Sheet {
    text: String,
    delimiter: u8,
    /// Whether only spaces separate the cells.
    pub is_spaced: bool,
    /// The first rows, for telling the layout.
    pub head: Vec<Row>,
}

/// A row in which some cell holds something.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub line: usize,
    cells: StringRecord,
}

impl Sheet {
    pub fn new(mut text: String) -> Result<Self, Problem> {
        let delimiter = delimiter(&text);
        let is_spaced = delimiter.is_none();
        if is_spaced {
            text = text.lines().map(tabbed).collect();
        }
        text.push('\n');
        let delimiter = delimiter.unwrap_or(b'\t');
        if text.bytes().filter(|&byte| byte == delimiter).count() > MAX_CELLS {
            return Err(too_large(&format!("{MAX_CELLS} cells")));
        }
        let mut sheet = Self { text, delimiter, is_spaced, head: Vec::new() };
        sheet.head = sheet.rows().take(HEAD_ROWS).collect();
        Ok(sheet)
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> {
        let mut reader = ReaderBuilder::new()
            .delimiter(self.delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(self.text.as_bytes());
        let mut cells = StringRecord::new();
        std::iter::from_fn(move || {
            // Reading valid text from memory, with rows of any length, has no way to fail.
            while reader.read_record(&mut cells).ok()? {
                if cells.iter().any(|cell| !cell.trim().is_empty()) {
                    let line = reader.position().line().saturating_sub(1) as usize;
                    return Some(Row { line, cells: std::mem::take(&mut cells) });
                }
            }
            None
        })
    }

    pub fn rows_after(&self, row: &Row) -> impl Iterator<Item = Row> {
        let line = row.line;
        self.rows().skip_while(move |row| row.line <= line)
    }
}

fn tabbed(line: &str) -> String {
    if line.contains('\t') {
        return format!("{line}\n");
    }
    // The mark before a header is not a column's name.
    let line =
        line.trim_start().strip_prefix("# ").map_or(line.to_owned(), |rest| format!("#{rest}"));
    line.split_whitespace().flat_map(|cell| [cell, "\t"]).chain(["\n"]).collect()
}

/// The first that most rows of numbers hold. A comma comes last, since it may be a decimal mark.
fn delimiter(text: &str) -> Option<u8> {
    let has_digit = |line: &&str| line.bytes().any(|byte| byte.is_ascii_digit());
    let lines = text.lines().filter(has_digit).take(HEAD_ROWS);
    let is_wordy =
        |line: &&str| line.bytes().filter(u8::is_ascii_alphabetic).count() * 4 > line.len();
    let (wordy, numeric): (Vec<&str>, Vec<&str>) = lines.partition(is_wordy);
    let lines = if numeric.len() < 2 { [wordy, numeric].concat() } else { numeric };
    b"\t;|,".iter().copied().find(|&delimiter| {
        let count = lines.iter().filter(|line| line.as_bytes().contains(&delimiter)).count();
        count * 2 >= lines.len()
    })
}

impl Row {
    /// Empty past the row's end.
    pub fn cell(&self, index: usize) -> &str {
        self.cells.get(index).unwrap_or_default().trim()
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(str::trim)
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells().filter(|cell| !cell.is_empty())
    }

    /// Up to the last cell that holds something.
    pub fn width(&self) -> usize {
        (0..self.cells.len())
            .rfind(|&index| !self.cell(index).is_empty())
            .map_or(0, |last| last + 1)
    }

    pub fn number(&self, index: usize) -> Option<f64> {
        number(self.cell(index))
    }

    pub fn numbers(&self) -> usize {
        self.cells().filter_map(number).count()
    }

    /// Whether the first cell is `word`, however it is spelt.
    pub fn starts_with(&self, word: &str) -> bool {
        key(self.cell(0)) == key(word)
    }

    pub fn is_comment(&self) -> bool {
        let first = self.cell(0);
        let is_spreadsheet_error = first.ends_with(['!', '?']) || first == "#N/A";
        first.starts_with("//") || first.starts_with('#') && !is_spreadsheet_error
    }

    /// The rest of a row such as `nRows=73`, for the name `nRows`.
    pub fn setting(&self, name: &str) -> Option<String> {
        let text = self.filled().collect::<Vec<_>>().join(" ").to_lowercase();
        let rest = text.trim_start_matches(['/', ' ']).strip_prefix(&name.to_lowercase())?;
        Some(rest.trim_start().strip_prefix(['=', ':'])?.trim().to_owned())
    }
}

/// A finite number, with either decimal mark and either minus sign.
pub fn number(cell: &str) -> Option<f64> {
    let cell = cell.trim().trim_start_matches('\'');
    let retyped = || cell.replace(',', ".").replace(['−', '–'], "-").parse();
    cell.parse().or_else(|_| retyped()).ok().filter(|value: &f64| value.is_finite())
}

/// Which marks a column's numbers hold.
#[derive(Clone, Default)]
struct Marks {
    point: bool,
    /// The first, with its line.
    comma: Option<(usize, String)>,
    /// One that cannot be separating thousands.
    decimal_comma: bool,
}

/// Gathers rows into columns.
pub struct Collector {
    columns: Vec<Column>,
    marks: Vec<Marks>,
    lines: Vec<usize>,
}

impl Collector {
    pub fn new(names: impl Iterator<Item = (String, Option<String>)>) -> Result<Self, Problem> {
        let mut columns = Vec::new();
        for (name, unit) in names {
            check_size(0, columns.len() + 1)?;
            let name = if name.is_empty() { format!("column {}", columns.len() + 1) } else { name };
            columns.push(Column { name, unit, ..Column::default() });
        }
        Ok(Self { marks: vec![Marks::default(); columns.len()], columns, lines: Vec::new() })
    }

    pub fn push(&mut self, row: &Row) -> Result<(), Problem> {
        check_size(self.lines.len() + 1, self.columns.len())?;
        if row.width() > self.columns.len() {
            let (cells, names) = (row.width(), self.columns.len());
            return Err(Problem::new(format!(
                "this row has {cells} cells, but the header has {names}"
            ))
            .at_line(row.line)
            .help("name every column; with decimal commas, separate cells by semicolons"));
        }
        self.lines.push(row.line);
        for (index, (column, marks)) in self.columns.iter_mut().zip(&mut self.marks).enumerate() {
            let cell = row.cell(index);
            let value = number(cell);
            column.values.push(value.unwrap_or(f64::NAN));
            if value.is_some() {
                marks.point |= cell.contains('.');
                if let Some((_, decimals)) = cell.split_once(',') {
                    marks.comma.get_or_insert_with(|| (row.line, cell.to_owned()));
                    marks.decimal_comma |= decimals.len() != 3;
                }
            } else if column.flaw.is_none()
                && !EMPTY_WORDS.iter().any(|word| word.eq_ignore_ascii_case(cell))
            {
                let (cell, name) = (brief(cell), brief(&column.name));
                let flaw = Problem::new(format!("\"{cell}\" in the column {name} is not a number"));
                let help = "write a bare number, with no unit or thousands separator, or nothing";
                column.flaw = Some(flaw.at_line(row.line).help(help));
            }
        }
        Ok(())
    }

    pub fn collect(mut self, rows: impl Iterator<Item = Row>) -> Result<Table, Problem> {
        rows.filter(|row| !row.is_comment()).try_for_each(|row| self.push(&row))?;
        Ok(self.finish())
    }

    pub fn finish(mut self) -> Table {
        let any_point = self.marks.iter().any(|marks| marks.point);
        for (column, marks) in self.columns.iter_mut().zip(self.marks) {
            let is_ambiguous = marks.point || any_point && !marks.decimal_comma;
            if let Some((line, cell)) = marks.comma.filter(|_| is_ambiguous) {
                let message =
                    format!("the comma in \"{}\" may mark decimals or thousands", brief(&cell));
                let help = "use one decimal mark throughout, and no thousands separator";
                column.flaw.get_or_insert(Problem::new(message).at_line(line).help(help));
            }
        }
        Table { columns: self.columns, lines: self.lines, ..Table::default() }
    }
}

/// Refuses a file with fewer rows than its header promises: it was cut short.
pub fn check_complete(table: &Table, setting: &str, promised: Option<f64>) -> Result<(), Problem> {
    match promised.filter(|&promised| promised > table.rows() as f64) {
        None => Ok(()),
        Some(promised) => Err(Problem::new(format!(
            "this file is cut short: it has {} rows, but its header says {promised}",
            table.rows()
        ))
        .help(format!("copy or export it again; if you removed the rows, correct {setting}"))),
    }
}
