//! Files to tables. A format is told by what a file holds, never by its name.

mod c3d;
mod mvn;
mod opensim;
mod qualisys;
mod rows;
mod text;
mod trc;
mod vicon;
mod visual3d;
mod xlsx;
mod xsens;

use std::path::Path;

use gaitrig_text::{Problem, decode, read_bytes};
use rows::Sheet;
pub use text::TIME_COLUMNS;

use crate::table::Table;

pub const MAX_FILE_BYTES: u64 = 256 << 20;

/// A layout of rows and cells, in a text file or in a workbook.
struct Layout {
    name: &'static str,
    recognises: fn(&Sheet) -> bool,
    read: fn(&Sheet) -> Result<Table, Problem>,
}

/// The first that recognises a file reads it. Any other file is a plain table.
const LAYOUTS: &[Layout] = &[
    trc::LAYOUT,
    opensim::LAYOUT,
    xsens::LAYOUT,
    vicon::LAYOUT,
    qualisys::LAYOUT,
    visual3d::LAYOUT,
];

pub fn read(path: &Path, sheet: Option<&str>) -> Result<Table, Problem> {
    parse(&read_bytes(path, MAX_FILE_BYTES)?, path, sheet)
}

pub fn parse(bytes: &[u8], path: &Path, sheet: Option<&str>) -> Result<Table, Problem> {
    let mut table = parse_any(bytes, sheet).map_err(|problem| problem.in_file(path))?;
    table.path = path.to_owned();
    for column in &mut table.columns {
        column.flaw = column.flaw.take().map(|flaw| flaw.in_file(path));
    }
    if table.rows() < 2 {
        return Err(table.problem("this file holds fewer than two samples").help(
            "a recording has a header, such as `time_s,sound_hip_deg,sound_knee_deg`, and then \
             a row of numbers for each sample",
        ));
    }
    Ok(table)
}

fn parse_any(bytes: &[u8], sheet: Option<&str>) -> Result<Table, Problem> {
    if c3d::recognises(bytes) {
        return c3d::read(bytes);
    }
    let Some(workbook) = xlsx::read(bytes, sheet)? else {
        return parse_sheet(&Sheet::new(decode(bytes)?)?);
    };
    let mut table = parse_sheet(&Sheet::new(workbook.text)?)?;
    table.format += " (xlsx)";
    table.notes.extend(workbook.note);
    if let Some(information) = workbook.mvn_information {
        mvn::complete(&mut table, &Sheet::new(information)?)?;
    }
    Ok(table)
}

fn parse_sheet(sheet: &Sheet) -> Result<Table, Problem> {
    let layout = LAYOUTS.iter().find(|layout| (layout.recognises)(sheet)).unwrap_or(&text::LAYOUT);
    Ok(Table { format: layout.name.to_owned(), ..(layout.read)(sheet)? })
}
