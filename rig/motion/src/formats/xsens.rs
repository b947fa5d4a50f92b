//! Xsens MT Manager's text export: `//` comments, and a table that counts packets.

use gaitrig_text::Problem;

use super::rows::{Row, Sheet, number};
use super::{Layout, text};
use crate::table::Table;

pub(super) const LAYOUT: Layout =
    Layout { name: "Xsens text", recognises: |sheet| header(sheet).is_some(), read };

const COUNTER: &str = "PacketCounter";
const COUNTER_WRAP: f64 = 65536.0;
const UNITS: [(&str, &str); 6] = [
    ("acc_", "m/s2"),
    ("freeacc_", "m/s2"),
    ("gyr_", "rad/s"),
    ("roll", "deg"),
    ("pitch", "deg"),
    ("yaw", "deg"),
];

fn header(sheet: &Sheet) -> Option<&Row> {
    sheet.head.iter().find(|row| row.cell(0).eq_ignore_ascii_case(COUNTER))
}

fn read(sheet: &Sheet) -> Result<Table, Problem> {
    let mut table = text::read_under(sheet, header(sheet).unwrap_or(&Row::default()))?;
    let rate =
        sheet.head.iter().find_map(|row| row.setting("Update Rate").or(row.setting("Sample rate")));
    // A decimal comma in a comma-separated file has split the rate in two.
    table.rate_hz =
        rate.and_then(|rate| number(&rate.trim_end_matches("hz").trim().replace(' ', ".")));
    for column in &mut table.columns {
        let name = column.name.to_lowercase();
        let unit = UNITS.iter().find(|(start, _)| name.starts_with(start));
        column.unit = unit.map(|(_, unit)| (*unit).to_owned());
    }
    let mut frames = table.require(COUNTER)?.numbers()?.to_vec();
    for row in 1..frames.len() {
        frames[row] += ((frames[row - 1] - frames[row]) / COUNTER_WRAP).round() * COUNTER_WRAP;
    }
    table.frames = Some(frames);
    Ok(table)
}
