//! Any table: perhaps titles, then a row of names, perhaps a row of units, and rows of numbers.

use gaitrig_text::Problem;

use super::Layout;
use super::rows::{Collector, Row, Sheet};
use crate::table::{Table, key};
use crate::units;

pub(super) const LAYOUT: Layout = Layout { name: "table", recognises: |_| true, read };

/// Names that a time column goes by, with the unit that each states.
pub const TIME_COLUMNS: [(&str, Option<&str>); 7] = [
    ("time_s", Some("s")),
    ("time_sec", Some("s")),
    ("time_ms", Some("ms")),
    ("t_s", Some("s")),
    ("time", None),
    ("t", None),
    ("timestamp", None),
];

fn read(sheet: &Sheet) -> Result<Table, Problem> {
    match header(&sheet.head) {
        Some(header) => read_under(sheet, header),
        None => {
            let width = sheet.head.iter().map(Row::width).max().unwrap_or(0);
            Collector::new((0..width).map(|_| (String::new(), None)))?.collect(sheet.rows())
        }
    }
}

pub fn read_under(sheet: &Sheet, header: &Row) -> Result<Table, Problem> {
    let mut rows = sheet.rows_after(header).peekable();
    let units = rows.next_if(is_units).unwrap_or_default();
    let names = (0..header.width()).map(|index| {
        let name = header.cell(index).trim_start_matches(['#', ' ']);
        let unit = units.cell(index).trim_matches(['(', ')', '[', ']']);
        (name.to_owned(), Some(unit.to_owned()).filter(|unit| !key(unit).is_empty()))
    });
    if sheet.is_spaced && rows.peek().is_some_and(|row| row.width() < header.width()) {
        return Err(Problem::new("this header has more names than the rows have cells")
            .at_line(header.line)
            .help("take the spaces out of the names, or separate cells by commas or tabs"));
    }
    let mut table = Collector::new(names)?.collect(rows)?;
    for column in &mut table.columns {
        column.alias = coordinate_of_state(&column.name).map(str::to_owned);
    }
    Ok(table)
}

/// OpenSim 4 calls `knee_angle_l` by its path: `/jointset/walker_knee_l/knee_angle_l/value`.
fn coordinate_of_state(name: &str) -> Option<&str> {
    name.strip_suffix("/value")?.rsplit('/').next()
}

fn header(head: &[Row]) -> Option<&Row> {
    let is_data = |row: &Row| !row.is_comment() && row.numbers() * 2 > row.filled().count();
    let data_start = head.windows(2).position(|rows| rows.iter().all(is_data));
    let above = head[..data_start.unwrap_or(head.len())].iter();
    let candidates = above.filter(|row| !is_data(row) && !is_units(row));
    let is_time = |cell: &str| TIME_COLUMNS.iter().any(|(name, _)| key(name) == key(cell));
    candidates
        .max_by_key(|row| (row.numbers() == 0 && row.cells().any(is_time), row.filled().count()))
}

fn is_units(row: &Row) -> bool {
    let stated = || row.filled().filter(|cell| !key(cell).is_empty());
    row.numbers() == 0
        && stated().filter(|cell| units::is_known(cell)).count() * 2 > stated().count()
}
