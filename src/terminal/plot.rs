//! A small plot in Braille dots. Each column spans its samples from lowest to highest, so that no
//! spike is lost.

use std::fmt::{self, Write as _};

const WIDTH: usize = 60;
const HEIGHT: usize = 6;
const DOTS_ACROSS: usize = 2 * WIDTH;
const DOTS_DOWN: usize = 4 * HEIGHT;
/// The bit of each dot of a Braille cell, by column and row.
const DOT_BITS: [[u8; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

pub struct Plot<'a> {
    /// Each has the same length, and at least one sample.
    pub curves: Vec<&'a [f32]>,
    /// The times of the first and the last sample.
    pub from_s: f64,
    pub to_s: f64,
    /// Dashed lines.
    pub levels: Vec<f64>,
    /// A moment to point at.
    pub mark_s: Option<f64>,
    /// Writes a value on the vertical axis.
    pub axis_label: &'a dyn Fn(f64) -> String,
}

impl fmt::Display for Plot<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let samples =
            self.curves.iter().flat_map(|curve| curve.iter()).map(|value| f64::from(*value));
        let values = samples.chain(self.levels.iter().copied()).filter(|value| value.is_finite());
        let (lowest, highest) =
            values.fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), it| (a.min(it), b.max(it)));
        if lowest > highest {
            return out.write_str("(no proper value to plot)");
        }
        let range = highest - lowest;
        let row_of = |value: f64| {
            if range > 0.0 {
                ((highest - value) / range * (DOTS_DOWN - 1) as f64).round() as usize
            } else {
                DOTS_DOWN / 2
            }
        };
        let mut cells = [[0_u8; WIDTH]; HEIGHT];
        let mut dot =
            |column: usize, row: usize| cells[row / 4][column / 2] |= DOT_BITS[column % 2][row % 4];
        for level in &self.levels {
            (0..DOTS_ACROSS).step_by(4).for_each(|column| dot(column, row_of(*level)));
        }
        for (curve, column) in
            self.curves.iter().flat_map(|curve| (0..DOTS_ACROSS).map(move |it| (curve, it)))
        {
            let last = curve.len().saturating_sub(1);
            let shown = curve
                .get(column * last / DOTS_ACROSS..=(column + 1) * last / DOTS_ACROSS)
                .unwrap_or_default();
            let rows =
                shown.iter().filter(|value| value.is_finite()).map(|value| row_of((*value).into()));
            if let Some((top, bottom)) = rows.clone().min().zip(rows.max()) {
                (top..=bottom).for_each(|row| dot(column, row));
            }
        }

        let mut labels = vec![String::new(); HEIGHT];
        for value in [lowest, highest].iter().chain(&self.levels) {
            labels[row_of(*value) / 4] = (self.axis_label)(*value);
        }
        let indent = labels.iter().map(|label| label.chars().count()).max().unwrap_or(0);
        for (label, row) in labels.iter().zip(cells) {
            write!(out, "{label:>indent$} {}", if label.is_empty() { '│' } else { '┤' })?;
            let length = row.iter().rposition(|bits| *bits != 0).map_or(0, |last| last + 1);
            let cell = |bits: &u8| {
                char::from_u32(0x2800 + u32::from(*bits)).filter(|_| *bits != 0).unwrap_or(' ')
            };
            writeln!(out, "{}", row[..length].iter().map(cell).collect::<String>())?;
        }
        let mark = self
            .mark_s
            .map(|at_s| ((at_s - self.from_s) / (self.to_s - self.from_s) * WIDTH as f64) as usize);
        write!(out, "{:indent$} └", "")?;
        (0..WIDTH).try_for_each(|column| {
            out.write_char(if mark.map(|it| it.min(WIDTH - 1)) == Some(column) {
                '▲'
            } else {
                '─'
            })
        })?;
        let (from, to) = (format!("{:.3} s", self.from_s), format!("{:.3} s", self.to_s));
        write!(out, "\n{:indent$}  {from}{to:>rest$}", "", rest = WIDTH.saturating_sub(from.len()))
    }
}
