//! OpenSim's .mot and .sto: settings, `endheader`, and a table.

use gaitrig_text::Problem;

use super::rows::{Row, Sheet, check_complete, number};
use super::{Layout, text};
use crate::table::Table;

pub(super) const LAYOUT: Layout =
    Layout { name: "OpenSim", recognises: |sheet| sheet.head.iter().any(is_end), read };

fn is_end(row: &Row) -> bool {
    row.cell(0).eq_ignore_ascii_case("endheader")
}

fn read(sheet: &Sheet) -> Result<Table, Problem> {
    let end = sheet.head.iter().position(is_end).unwrap_or_default();
    let setting = |name| sheet.head[..end].iter().find_map(|row| row.setting(name));
    let header = sheet.head.get(end + 1).ok_or_else(|| {
        Problem::new("this file ends after its header").help("copy or export it again")
    })?;
    let mut table = text::read_under(sheet, header)?;
    check_complete(&table, "nRows", setting("nRows").and_then(|rows| number(&rows)))?;
    table.angle_unit = match setting("inDegrees").as_deref() {
        Some("yes") => Some("deg"),
        Some("no") => Some("rad"),
        // A model's states are in radians.
        _ if table.columns.iter().any(|column| column.alias.is_some()) => Some("rad"),
        _ => None,
    };
    if let Some(time) = table.columns.first_mut().filter(|c| c.name.eq_ignore_ascii_case("time")) {
        time.unit = Some("s".to_owned());
    }
    Ok(table)
}
