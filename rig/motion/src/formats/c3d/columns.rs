//! Frames to columns: points, the origins of rotations, and analog channels.

use super::parameters::{Parameters, Processor, unsigned};
use crate::table::Column;

/// A matrix of four by four, and how reliable it is.
pub const ROTATION_VALUES: usize = 17;
/// Old programs cut a label to this, and put the whole name in its description.
const SHORT_LABEL_LETTERS: usize = 4;

pub struct Frames<'a> {
    pub data: &'a [u8],
    pub frame_bytes: usize,
    pub value_bytes: usize,
    pub processor: Processor,
}

impl Frames<'_> {
    /// `value` is handed a way to read the frame's nth number.
    fn column(&self, value: impl Fn(&dyn Fn(usize) -> f64) -> f64) -> Vec<f64> {
        let values = self.data.chunks(self.frame_bytes).map(|frame| {
            value(&|index| {
                self.processor.number(&frame[index * self.value_bytes..][..self.value_bytes])
            })
        });
        values.map(|value| if value.is_finite() { value } else { f64::NAN }).collect()
    }
}

/// `values` takes an axis, from 0.
fn point(
    name: &str,
    alias: Option<&str>,
    unit: Option<&String>,
    values: impl Fn(usize) -> Vec<f64>,
) -> [Column; 3] {
    [(0, "X"), (1, "Y"), (2, "Z")].map(|(axis, letter)| Column {
        name: format!("{name}.{letter}"),
        alias: alias.map(|alias| format!("{alias}.{letter}")),
        unit: unit.cloned(),
        values: values(axis),
        flaw: None,
    })
}

/// Each point's name, and its other name if it has one.
fn point_names(parameters: &Parameters, points: usize) -> Vec<(String, Option<String>)> {
    let prefixes = parameters.texts("SUBJECTS:LABEL_PREFIXES");
    let with_subject = |label: &str| {
        let mut prefixes = prefixes.iter().take(50).filter(|prefix| !prefix.is_empty());
        match prefixes.find(|prefix| label.starts_with(*prefix)) {
            Some(prefix) => {
                format!("{}:{}", prefix.trim_end_matches([':', '_']), &label[prefix.len()..])
            }
            None => label.to_owned(),
        }
    };
    let [mut labels, descriptions] =
        ["POINT:LABELS", "POINT:DESCRIPTIONS"].map(|name| parameters.texts(name));
    labels.resize(points, String::new());
    let names = labels.iter().enumerate().map(|(index, label)| {
        let is_short = label.chars().count() <= SHORT_LABEL_LETTERS;
        let whole =
            descriptions.get(index).filter(|text| is_short && !text.is_empty() && *text != label);
        let is_shared =
            || labels.iter().filter(|other| other.eq_ignore_ascii_case(label)).count() > 1;
        match whole {
            Some(whole) if label.is_empty() || is_shared() => (with_subject(whole), None),
            None if label.is_empty() => (format!("point {}", index + 1), None),
            _ => (with_subject(label), whole.cloned()),
        }
    });
    names.collect()
}

pub fn points(parameters: &Parameters, frames: &Frames, points: usize, scale: f64) -> Vec<Column> {
    let unit_of = |name| parameters.texts(name).pop().filter(|unit| !unit.is_empty());
    let [length, angle, moment] =
        ["POINT:UNITS", "POINT:ANGLE_UNITS", "POINT:MOMENT_UNITS"].map(unit_of);
    // Plug-in-Gait divides moments by the body's mass, and C3D has no way to say so.
    let moment = moment.map(|unit| unit.replace("/kg", "") + "/kg");
    let angles = parameters.texts("POINT:ANGLES");
    let names = point_names(parameters, points).into_iter().enumerate();
    let columns = names.flat_map(|(index, (name, alias))| {
        let words = format!("{name} {}", alias.as_deref().unwrap_or_default()).to_lowercase();
        let has = |parts: &[&str]| parts.iter().any(|part| words.contains(part));
        let unit = match () {
            () if has(&["ang", "flex"]) || angles.contains(&name) => angle.as_ref(),
            () if has(&["moment"]) => moment.as_ref(),
            () if has(&["force", "power", "grf"]) => None,
            () => length.as_ref(),
        };
        point(&name, alias.as_deref(), unit, |axis| {
            // A negative residual marks a point that was not seen.
            frames.column(|number| match number(4 * index + 3) < 0.0 {
                true => f64::NAN,
                false => scale * number(4 * index + axis),
            })
        })
    });
    columns.collect()
}

/// Markerless systems store each segment's pose. Its origin is a joint's centre, and serves as a marker.
pub fn rotation_origins(parameters: &Parameters, frames: &Frames, rotations: usize) -> Vec<Column> {
    let labels = parameters.texts("ROTATION:LABELS");
    let columns = labels.iter().take(rotations).enumerate().flat_map(|(index, label)| {
        point(label, None, None, |axis| {
            frames.column(|number| {
                let element = |element: usize| number(ROTATION_VALUES * index + element);
                // The row of 0, 0, 0, 1 shows whether the matrix is stored by columns.
                let is_by_columns = [3, 7, 11].into_iter().all(|it| element(it) == 0.0);
                match element(16) < 0.0 {
                    true => f64::NAN,
                    false => element(if is_by_columns { 12 + axis } else { 4 * axis + 3 }),
                }
            })
        })
    });
    columns.collect()
}

/// At the points' rate: each value is the mean over its frame.
pub fn analog(
    parameters: &Parameters,
    frames: &Frames,
    words: std::ops::Range<usize>,
    channels: usize,
) -> Vec<Column> {
    let (scales, offsets) =
        (parameters.numbers("ANALOG:SCALE"), parameters.numbers("ANALOG:OFFSET"));
    let general_scale = parameters.number("ANALOG:GEN_SCALE").unwrap_or(1.0);
    let is_unsigned = parameters.texts("ANALOG:FORMAT").concat().eq_ignore_ascii_case("unsigned");
    let count = |word: f64| if is_unsigned { unsigned(word) } else { word };
    let units = parameters.texts("ANALOG:UNITS");
    let mut labels = parameters.texts("ANALOG:LABELS");
    labels.resize(channels, String::new());
    let columns = labels.into_iter().enumerate().map(|(channel, label)| {
        let name = if label.is_empty() { format!("analog {}", channel + 1) } else { label };
        let scale = general_scale * scales.get(channel).unwrap_or(&1.0);
        let offset = offsets.get(channel).copied().map_or(0.0, count);
        let samples = (words.start + channel..words.end).step_by(channels);
        let values = frames.column(|number| {
            let sum: f64 = samples.clone().map(|index| count(number(index))).sum();
            (sum / samples.len() as f64 - offset) * scale
        });
        let unit = units.get(channel).cloned().filter(|unit| !unit.is_empty());
        Column { name, unit, values, ..Column::default() }
    });
    columns.collect()
}
