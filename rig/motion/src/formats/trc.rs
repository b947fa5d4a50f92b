//! TRC marker files: a row of settings' names over their values, the markers' names, and rows of
//! frame, time and coordinates.

use gaitrig_text::Problem;

use super::Layout;
use super::rows::{Collector, Row, Sheet, check_complete, number};
use crate::table::{Table, check_size, key};

pub(super) const LAYOUT: Layout = Layout {
    name: "TRC",
    recognises: |sheet| sheet.head.iter().take(20).any(|row| begins(row, "pathfiletype")),
    read,
};

/// Programs put spaces or extra tabs between the words of the header.
fn words(row: &Row) -> impl Iterator<Item = &str> {
    row.cells().flat_map(str::split_whitespace)
}

fn begins(row: &Row, word: &str) -> bool {
    words(row).next().is_some_and(|first| key(first) == word)
}

fn read(sheet: &Sheet) -> Result<Table, Problem> {
    let header = sheet.head.iter().find(|row| begins(row, "frame")).ok_or_else(|| {
        Problem::new("this TRC file has no `Frame#` row to name its markers")
            .help("copy or export it again")
    })?;
    let settings = sheet.head.windows(2).find(|rows| begins(&rows[0], "datarate"));
    let setting = |name: &str| {
        let index = words(&settings?[0]).position(|word| word.eq_ignore_ascii_case(name))?;
        words(&settings?[1]).nth(index)
    };
    let rows = || sheet.rows_after(header).skip_while(|row| row.numbers() == 0);
    let width = rows().map(|row| row.width()).max().unwrap_or(0);
    check_size(0, width)?;
    let markers = markers(header, width.saturating_sub(2).div_ceil(3));
    let coordinates = markers.iter().flat_map(|marker| {
        ["X", "Y", "Z"]
            .map(|axis| (format!("{marker}.{axis}"), setting("Units").map(str::to_owned)))
    });
    let leading = [("Frame#".to_owned(), None), ("time_s".to_owned(), None)];
    let mut table = Collector::new(leading.into_iter().chain(coordinates))?.collect(rows())?;
    check_complete(&table, "NumFrames", setting("NumFrames").and_then(number))?;
    let [frames, times_s] = [0, 1].map(|index| &table.columns[index].values);
    // Times with too few decimals stand still, and the rate says more than they do.
    let stalls = times_s.windows(2).filter(|pair| pair[0] == pair[1]).count();
    if stalls * 50 > times_s.len() && frames.is_sorted_by(|a, b| a < b) {
        table.frames = Some(frames.clone());
        table.rate_hz = setting("DataRate").and_then(number);
    }
    Ok(table)
}

/// A name for each of the `in_rows` markers that the rows hold, and for any more that are named.
fn markers(header: &Row, in_rows: usize) -> Vec<String> {
    let cells: Vec<&str> = header.cells().take(header.width()).skip(2).collect();
    let is_aligned = cells.len().div_ceil(3) <= in_rows
        && cells.iter().enumerate().all(|(index, cell)| index % 3 == 0 || cell.is_empty());
    let mut names: Vec<&str> = match header.filled().count() {
        ..=2 => words(header).skip(2).collect(),
        // Each stands over its X, so a marker with no name keeps its place.
        _ if is_aligned => cells.into_iter().step_by(3).collect(),
        _ => header.filled().skip(2).collect(),
    };
    names.resize(names.len().max(in_rows), "");
    let named = names.into_iter().zip(1..).map(|(name, number)| match name {
        "" => format!("marker {number}"),
        _ => name.to_owned(),
    });
    named.collect()
}
