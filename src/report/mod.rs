//! `report.html`: one file that works offline.

mod extras;

use std::io::{self, Write};
use std::path::Path;

use gaitrig_text::write_atomically;

pub use extras::{Baseline, Extras, Gate, Regression, Sabotage, SelfCheck, Waiver};

use crate::results::Results;

pub const FILE: &str = "report.html";

/// Writes the report into `folder`, from the traces there that `results` name.
pub fn write(folder: &Path, results: &Results, extras: &Extras) -> io::Result<()> {
    let passed = extras.gate.as_ref().map_or(results.outcome.is_pass(), |gate| gate.passed);
    let verdict = if passed { "Passed" } else { "Not passed" };
    write_atomically(&folder.join(FILE), |file| write!(file, "<!doctype html><h1>{verdict}</h1>"))
}
