//! `report.html`: one file that works offline.
//!
//! `page` writes all that there is to read as plain HTML. `plots` cuts each trace down to a sheet,
//! which the scripts in `assets` draw. `vendor` holds uPlot's npm release, unchanged.

mod extras;
mod histogram;
mod page;
mod plots;
#[cfg(test)]
mod tests;

use std::io;
use std::path::Path;

use gaitrig_text::write_atomically;

pub use extras::{Baseline, Extras, Gate, Regression, Sabotage, SelfCheck, Waiver};
pub use plots::Sheets;

use crate::results::{Exploration, Results};

pub const FILE: &str = "report.html";
pub const EXPLORATION_FILE: &str = "explore.html";

pub fn write_exploration(folder: &Path, exploration: &Exploration) -> io::Result<()> {
    let page = page::explored::page(exploration).into_string();
    write_atomically(&folder.join(EXPLORATION_FILE), |file| {
        io::Write::write_all(file, page.as_bytes())
    })
}

/// Writes the report into `folder`, from the traces there that `results` name.
pub fn write(folder: &Path, results: &Results, extras: &Extras) -> io::Result<()> {
    write_from(&Sheets::default(), folder, results, extras)
}

/// The same file as [`write`]'s, without reading the traces that `sheets` has seen.
pub fn write_from(
    sheets: &Sheets,
    folder: &Path,
    results: &Results,
    extras: &Extras,
) -> io::Result<()> {
    let plots = sheets.complete(folder, &results.scenarios);
    write_atomically(&folder.join(FILE), |file| page::write(results, extras, &plots, file))
}
