//! The snapshot file: TOML, laid out in columns so that a diff of it can be read.

use std::fmt;

use gaitrig_text::{Format, Problem};
use serde::Deserialize;
use toml::Value;

pub const FORMAT: Format = Format::up_to(1);

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Snapshot {
    pub format: u32,
    pub seed: Option<u64>,
    pub ticks: u32,
    pub hash: String,
    /// The ticks in one row of a signal.
    pub row_ms: u32,
    pub events: Vec<Event>,
    pub strides: Vec<Stride>,
    #[serde(rename = "signal", default)]
    pub signals: Vec<Section>,
}

/// A change of a label, or something that the rig did.
#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Event {
    pub at_ms: u32,
    pub subject: String,
    pub what: String,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Stride {
    pub start_ms: u32,
    pub length_ms: u32,
    pub lowest_knee_deg: f64,
    pub highest_knee_deg: f64,
    pub peak_current_a: f64,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Section {
    pub name: String,
    pub unit: String,
    pub decimals: u8,
    /// A row that is the same as the one before it is left out.
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Row {
    pub at_ms: u32,
    pub first: f64,
    pub lowest: f64,
    pub highest: f64,
    /// Of the exact samples, to place a difference that is too small for the digits shown.
    pub digest: String,
}

impl Section {
    /// The row that covers `tick`.
    pub fn row_at(&self, tick: u32) -> &Row {
        &self.rows[self.rows.partition_point(|row| row.at_ms <= tick) - 1]
    }
}

impl Snapshot {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let snapshot: Self = FORMAT.parse_toml(text)?;
        let is_sound = |section: &Section| {
            let is_finite =
                |row: &Row| [row.first, row.lowest, row.highest].iter().all(|it| it.is_finite());
            section.rows.first().is_some_and(|row| row.at_ms == 0)
                && section.rows.is_sorted_by_key(|row| row.at_ms)
                && section.rows.iter().all(is_finite)
        };
        if snapshot.row_ms == 0
            || snapshot.signals.is_empty()
            || !snapshot.signals.iter().all(is_sound)
        {
            return Err(
                Problem::new("rows are missing or out of order").help("accept the snapshot anew")
            );
        }
        Ok(snapshot)
    }
}

impl fmt::Display for Snapshot {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = |text: &str| Value::from(text).to_string();
        writeln!(
            out,
            "# A gaitrig snapshot. Change it with `gaitrig snapshot review`, not by hand."
        )?;
        writeln!(out, "format = {}", self.format)?;
        self.seed.iter().try_for_each(|seed| writeln!(out, "seed = {seed}"))?;
        writeln!(
            out,
            "ticks = {}\nhash = \"{}\"\nrow_ms = {}",
            self.ticks, self.hash, self.row_ms
        )?;
        writeln!(out, "\nevents = [ # ms, subject, what")?;
        for Event { at_ms, subject, what } in &self.events {
            writeln!(out, "[{at_ms:6}, {}, {}],", quoted(subject), quoted(what))?;
        }
        writeln!(
            out,
            "]\n\nstrides = [ # start ms, length ms, lowest and highest knee angle deg, peak current A"
        )?;
        for Stride { start_ms, length_ms, lowest_knee_deg, highest_knee_deg, peak_current_a } in
            &self.strides
        {
            writeln!(
                out,
                "[{start_ms:6}, {length_ms:5}, {lowest_knee_deg:6.1}, {highest_knee_deg:6.1}, {peak_current_a:5.1}],"
            )?;
        }
        writeln!(out, "]")?;
        for Section { name, unit, decimals, rows } in &self.signals {
            writeln!(
                out,
                "\n[[signal]]\nname = {}\nunit = {}\ndecimals = {decimals}",
                quoted(name),
                quoted(unit)
            )?;
            writeln!(
                out,
                "rows = [ # ms, value then, lowest and highest up to the next row, digest"
            )?;
            let decimals = usize::from(*decimals);
            for Row { at_ms, first, lowest, highest, digest } in rows {
                writeln!(
                    out,
                    "[{at_ms:6}, {first:6.decimals$}, {lowest:6.decimals$}, {highest:6.decimals$}, \"{digest}\"],"
                )?;
            }
            writeln!(out, "]")?;
        }
        Ok(())
    }
}
