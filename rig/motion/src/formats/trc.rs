//! TRC marker files: a row of settings' names over their values, the markers' names, and rows of
//! frame, time and coordinates.

use gaitrig_text::Problem;

use super::Layout;
use super::rows::{Collector, Row, Sheet, check_complete, number};
use crate::table::{Table, key};

pub(super) const LAYOUT: Layout = Layout {
    name: "TRC",
    recognises: |sheet| sheet.head.iter().take(20).any(|row| starts_with(row, "pathfiletype")),
    read,
};

fn starts_with(row: &Row, word: &str) -> bool {
    key(row.cell(0)) == word
}

fn read(sheet: &Sheet) -> Result<Table, Problem> {
    let header = sheet.head.iter().find(|row| starts_with(row, "frame")).ok_or_else(|| {
        Problem::new("this TRC file has no `Frame#` row to name its markers")
            .help("copy or export it again")
    })?;
    let settings = sheet.head.windows(2).find(|rows| starts_with(&rows[0], "datarate"));
    let setting = |name: &str| {
        let index = settings?[0].cells().position(|cell| cell.eq_ignore_ascii_case(name))?;
        Some(settings?[1].cell(index))
    };
    // Programs differ in how many empty cells they leave after a name.
    let coordinates = header.filled().skip(2).flat_map(|marker| {
        ["X", "Y", "Z"]
            .map(|axis| (format!("{marker}.{axis}"), setting("Units").map(str::to_owned)))
    });
    let leading = [("Frame#".to_owned(), None), ("time_s".to_owned(), None)];
    let rows = sheet.rows_after(header).skip_while(|row| row.numbers() == 0);
    let table = Collector::new(leading.into_iter().chain(coordinates))?.collect(rows)?;
    check_complete(&table, "NumFrames", setting("NumFrames").and_then(number))?;
    Ok(table)
}
