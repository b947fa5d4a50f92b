//! A fit's result, as it is printed and as the model file records it.

use std::fmt;

use crate::{Model, Score};

/// The knee angle's error on the held-out part of one recording.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub recording: String,
    /// Which of the firmware's outputs.
    pub estimate: &'static str,
    pub score_deg: Score,
}

/// Displays as a table, followed by the notes.
#[derive(Clone, Debug, PartialEq)]
pub struct Fit {
    pub model: Model,
    pub rows: Vec<Row>,
    /// What was assumed, and what a user of the model should know.
    pub notes: Vec<String>,
}

impl Fit {
    pub(crate) fn new(mut model: Model, rows: Vec<Row>, mut notes: Vec<String>) -> Self {
        let poor =
            rows.iter().filter(|row| row.estimate == REFERENCE && row.score_deg.r_squared < 0.5);
        notes.extend(poor.map(|row| {
            format!("{}: the reference explains less than half of the knee's motion", row.recording)
        }));
        let lines = rows.iter().map(|Row { recording, estimate, score_deg }| {
            let Score { rms, mean, largest, r_squared } = score_deg;
            format!(
                "{recording}, {estimate}: RMS {rms:.1} deg, mean {mean:.1} deg, \
                 largest {largest:.1} deg, R² {r_squared:.2}"
            )
        });
        model.about.insert("held_out".into(), lines.collect::<Vec<_>>().into());
        if !notes.is_empty() {
            model.about.insert("notes".into(), notes.clone().into());
        }
        Self { model, rows, notes }
    }
}

pub(crate) const REFERENCE: &str = "reference";

impl fmt::Display for Fit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        const HEADING: &str = "held-out knee error, deg";
        let names = self.rows.iter().map(|row| row.recording.as_str()).chain([HEADING]);
        let width = names.map(|name| name.chars().count()).max().unwrap_or_default();
        writeln!(out, "{HEADING:width$}  estimate       RMS    mean  largest      R²")?;
        for Row { recording, estimate, score_deg } in &self.rows {
            let Score { rms, mean, largest, r_squared } = score_deg;
            writeln!(
                out,
                "{recording:width$}  {estimate:10}  {rms:6.1}  {mean:6.1}  {largest:7.1}  {r_squared:6.2}"
            )?;
        }
        self.notes.iter().try_for_each(|note| writeln!(out, "note: {note}"))
    }
}
