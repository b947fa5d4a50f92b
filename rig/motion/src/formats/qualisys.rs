//! Qualisys Track Manager's TSV of markers: rows of settings and events, `MARKER_NAMES`, perhaps a
//! row of column names, and coordinates, perhaps after a frame and a time.

use gaitrig_text::Problem;

use super::Layout;
use super::rows::{Collector, Row, Sheet, check_complete};
use crate::table::Table;

pub(super) const LAYOUT: Layout = Layout {
    name: "Qualisys TSV",
    recognises: |sheet| {
        ["NO_OF_FRAMES", "MARKER_NAMES"].iter().all(|name| setting(sheet, name).is_some())
    },
    read,
};

fn setting<'a>(sheet: &'a Sheet, name: &str) -> Option<&'a Row> {
    sheet.head.iter().find(|row| row.starts_with(name))
}

fn read(sheet: &Sheet) -> Result<Table, Problem> {
    let number = |name| setting(sheet, name)?.number(1);
    let markers = setting(sheet, "MARKER_NAMES").cloned().unwrap_or_default();
    let is_words = |row: &Row| {
        row.numbers() == 0 && !["NULL", "NaN"].iter().any(|it| row.starts_with(it))
            || row.starts_with("EVENT")
    };
    let words: Vec<Row> = sheet.rows_after(&markers).take_while(is_words).collect();
    let last_words = words.last().unwrap_or(&markers);
    let names = match words.iter().find(|row| row.cells().any(|cell| cell.ends_with(" X"))) {
        Some(header) => header.cells().take(header.width()).map(point_column).collect(),
        None => {
            unnamed_columns(&markers, sheet.rows_after(last_words).map(|row| row.width()).max())?
        }
    };
    let names = names.into_iter().map(|name| {
        let unit = name.eq_ignore_ascii_case("time").then(|| "s".to_owned());
        (name, unit)
    });
    let mut table = Collector::new(names)?.collect(sheet.rows_after(last_words))?;
    check_complete(&table, "NO_OF_FRAMES", number("NO_OF_FRAMES"))?;
    table.rate_hz = number("FREQUENCY");
    table.frames =
        table.find("Frame")?.map(|frames| frames.numbers().map(Vec::from)).transpose()?;
    for event in sheet.head.iter().filter(|row| row.starts_with("EVENT")) {
        table.events.add("", "", event.cell(1), event.number(3).unwrap_or(f64::NAN));
    }
    let start_s = table.find("Time")?.and_then(|time| time.values.first().copied());
    table.events.start_at(start_s.unwrap_or(0.0));
    Ok(table)
}

/// `LKNE X` is `LKNE.X`, as in the other formats.
fn point_column(name: &str) -> String {
    match name.rsplit_once(' ') {
        Some((marker, axis @ ("X" | "Y" | "Z"))) => format!("{marker}.{axis}"),
        _ => name.to_owned(),
    }
}

/// Only the width of the rows shows whether they begin with a frame and a time.
fn unnamed_columns(markers: &Row, width: Option<usize>) -> Result<Vec<String>, Problem> {
    let markers_named = markers.cells().take(markers.width()).skip(1);
    let coordinates: Vec<String> = markers_named
        .flat_map(|marker| ["X", "Y", "Z"].map(|axis| format!("{marker}.{axis}")))
        .collect();
    let width = width.unwrap_or(coordinates.len());
    // Markers that were never seen may leave every row's end empty.
    match (width % 3, width <= coordinates.len() + 2) {
        (0, true) => Ok(coordinates),
        (2, true) => Ok([vec!["Frame".to_owned(), "Time".to_owned()], coordinates].concat()),
        _ => Err(Problem::new(format!(
            "rows of {width} cells do not fit these {} markers",
            coordinates.len() / 3
        ))
        .at_line(markers.line)
        .help("export the 3D data again, with \"Write column header\"")),
    }
}
