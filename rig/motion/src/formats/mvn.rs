//! Xsens MVN's workbooks: a sheet for each kind of data, with a row for each frame, and one that
//! states the rate.

use gaitrig_text::Problem;

use super::rows::{Sheet, number};
use crate::table::Table;

/// The two orders of rotation begin or end with flexion, and MVN's own plots use the first.
pub const ANGLE_SHEETS: [&str; 2] = ["Joint Angles ZXY", "Joint Angles XZY"];
pub const INFORMATION_SHEET: &str = "General Information";

pub fn complete(table: &mut Table, information: &Sheet) -> Result<(), Problem> {
    let rate = information.head.iter().find(|row| row.starts_with("Frame Rate"));
    let Some(rate) = rate.and_then(|row| row.filled().nth(1)) else { return Ok(()) };
    table.format = "Xsens MVN (xlsx)".to_owned();
    table.rate_hz = number(rate.to_lowercase().trim_end_matches("hz"));
    table.frames =
        table.find("Frame")?.map(|frames| frames.numbers().map(Vec::from)).transpose()?;
    Ok(())
}
