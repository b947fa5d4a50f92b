//! C3D, as c3d.org's user guide defines it: a header block, parameters, and frames of points and
//! analog samples.
//!
//! The c3dio crate stops at 255 labels, and panics or allocates what a damaged file asks for. Tests
//! hold this reader against it.

use std::collections::BTreeMap;

use gaitrig_text::Problem;

use crate::table::{Column, FootEvent, Table, check_size};

const BLOCK_BYTES: usize = 512;
const KEY: u8 = 0x50;

#[derive(Clone, Copy, PartialEq)]
enum Processor {
    Intel,
    Dec,
    Mips,
}

impl Processor {
    fn word(self, bytes: &[u8]) -> u16 {
        let bytes = [bytes[0], bytes[1]];
        if self == Self::Mips { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) }
    }

    fn float(self, bytes: &[u8]) -> f64 {
        let [a, b, c, d] = [bytes[0], bytes[1], bytes[2], bytes[3]];
        f64::from(match self {
            Self::Intel => f32::from_le_bytes([a, b, c, d]),
            Self::Dec => f32::from_le_bytes([c, d, a, b]) / 4.0,
            Self::Mips => f32::from_be_bytes([a, b, c, d]),
        })
    }

    /// Reads a byte, a signed word or a float, by its length.
    fn number(self, bytes: &[u8]) -> f64 {
        match bytes.len() {
            4 => self.float(bytes),
            2 => f64::from(self.word(bytes).cast_signed()),
            _ => f64::from(bytes[0]),
        }
    }
}

struct Parameter<'a> {
    /// Bytes for each element: -1 for text.
    kind: i8,
    dimensions: &'a [u8],
    data: &'a [u8],
}

struct Parameters<'a> {
    processor: Processor,
    /// By `GROUP:NAME`.
    by_name: BTreeMap<String, Parameter<'a>>,
}

impl<'a> Parameters<'a> {
    fn parse(section: &'a [u8], processor: Processor) -> Option<Self> {
        let (mut groups, mut members) = (BTreeMap::new(), Vec::new());
        let mut rest = section.get(4..)?;
        while let &[length, group, ref entry @ ..] = rest {
            let (length, group) = (length.cast_signed().unsigned_abs(), group.cast_signed());
            if length == 0 || group == 0 {
                break;
            }
            let (name, entry) = entry.split_at_checked(length.into())?;
            let name = String::from_utf8_lossy(name).trim().to_uppercase();
            let (to_next, body) = entry.split_at_checked(2)?;
            if group < 0 {
                groups.insert(group.unsigned_abs(), name);
            } else {
                let &[kind, rank, ref body @ ..] = body else { return None };
                let (dimensions, body) = body.split_at_checked(rank.into())?;
                let kind = Some(kind.cast_signed()).filter(|kind| [-1, 1, 2, 4].contains(kind))?;
                let size = (dimensions.iter())
                    .try_fold(usize::from(kind.unsigned_abs()), |size, &n| {
                        size.checked_mul(n.into())
                    })?;
                let parameter = Parameter { kind, dimensions, data: body.get(..size)? };
                members.push((group.unsigned_abs(), name, parameter));
            }
            rest = match processor.word(to_next) {
                0 => break,
                bytes => entry.get(bytes.into()..).unwrap_or_default(),
            };
        }
        let by_name = members.into_iter().filter_map(|(group, name, parameter)| {
            Some((format!("{}:{name}", groups.get(&group)?), parameter))
        });
        Some(Self { processor, by_name: by_name.collect() })
    }

    /// A list of more than 255 goes on in `NAME2`, `NAME3` and so on.
    fn parts(&self, name: &str) -> impl Iterator<Item = &Parameter<'a>> {
        let more = (2..50).map_while(move |part| self.by_name.get(&format!("{name}{part}")));
        self.by_name.get(name).into_iter().chain(more)
    }

    fn numbers(&self, name: &str) -> Vec<f64> {
        let parts = self.parts(name).filter(|part| part.kind > 0);
        let elements = parts.flat_map(|part| part.data.chunks(part.kind.unsigned_abs().into()));
        elements.take(1 << 16).map(|bytes| self.processor.number(bytes)).collect()
    }

    fn number(&self, name: &str) -> Option<f64> {
        self.numbers(name).first().copied()
    }

    fn texts(&self, name: &str) -> Vec<String> {
        let parts = self.parts(name).filter(|part| part.kind < 0);
        let width = |part: &Parameter| part.dimensions.first().map_or(1, |&width| width.max(1));
        let texts = parts.flat_map(|part| part.data.chunks(width(part).into())).take(1 << 16);
        texts
            .map(|text| String::from_utf8_lossy(text).trim_matches([' ', '\0']).to_owned())
            .collect()
    }

    /// A frame number in two words, for trials of more than 65,535 frames.
    fn long(&self, name: &str) -> Option<usize> {
        let [low, high] = self.numbers(name)[..] else { return None };
        Some(unsigned(low) as usize + ((unsigned(high) as usize & 0xffff) << 16))
    }
}

/// Counts are stored in words that the format calls signed.
fn unsigned(word: f64) -> f64 {
    if word < 0.0 { word + 65536.0 } else { word.min(f64::from(u32::MAX)) }
}

pub fn recognises(bytes: &[u8]) -> bool {
    // Text with a "P" for its second letter has no zero bytes.
    bytes.get(1) == Some(&KEY) && bytes.iter().take(BLOCK_BYTES).any(|&byte| byte == 0)
}

fn damaged(what: impl Into<String>) -> Problem {
    Problem::new(format!("this C3D file is damaged: {}", what.into()))
        .help("copy or export it again")
}

pub fn read(bytes: &[u8]) -> Result<Table, Problem> {
    let from_block = |block: usize| bytes.get(block.checked_sub(1)? * BLOCK_BYTES..);
    let section = from_block(bytes[0].into()).filter(|_| bytes.len() > BLOCK_BYTES);
    let (section, processor) = match section {
        Some(section @ [_, _, _, 84, ..]) => (section, Processor::Intel),
        Some(section @ [_, _, _, 85, ..]) => (section, Processor::Dec),
        Some(section @ [_, _, _, 86, ..]) => (section, Processor::Mips),
        _ => return Err(damaged("its parameters are missing")),
    };
    let word = |index: usize| usize::from(processor.word(&bytes[2 * index..]));
    let (points, analog_words, data_block) = (word(1), word(2), word(8));
    let section_blocks = data_block.saturating_sub(bytes[0].into()).min(1024);
    let section = section.get(..section_blocks * BLOCK_BYTES);
    let parameters = section.and_then(|section| Parameters::parse(section, processor));
    let parameters = parameters.ok_or_else(|| damaged("its parameters are cut short"))?;

    let long =
        parameters.long("TRIAL:ACTUAL_START_FIELD").zip(parameters.long("TRIAL:ACTUAL_END_FIELD"));
    let (first, mut last) = long.filter(|&(_, last)| last > 65535).unwrap_or((word(3), word(4)));
    if last == 65535 {
        let frames = ["POINT:LONG_FRAMES", "POINT:FRAMES"].map(|name| parameters.number(name));
        let frames = frames.into_iter().flatten().map(unsigned).fold(0.0, f64::max);
        last = last.max((first + frames as usize).saturating_sub(1));
    }
    let frames = (last + 1).saturating_sub(first);
    let (scale, rate_hz) = (processor.float(&bytes[12..]), processor.float(&bytes[20..]));
    let value_bytes = if scale < 0.0 { 4 } else { 2 };
    let frame_bytes = (4 * points + analog_words) * value_bytes;
    let data = from_block(data_block).unwrap_or_default();
    let present =
        data.len().checked_div(frame_bytes).ok_or_else(|| damaged("it has no channels"))?;
    if present < frames {
        return Err(damaged(format!("it is cut short, with {present} of {frames} frames")));
    }
    let analog_channels =
        parameters.number("ANALOG:USED").map_or(0, |used| unsigned(used) as usize);
    let analog_channels = analog_channels.min(analog_words);
    check_size(frames, 3 * points + analog_channels)?;

    let data = Frames { data: &data[..frames * frame_bytes], frame_bytes, value_bytes, processor };
    let mut columns =
        point_columns(&parameters, &data, points, if scale < 0.0 { 1.0 } else { scale });
    columns.extend(analog_columns(
        &parameters,
        &data,
        4 * points..4 * points + analog_words,
        analog_channels,
    ));
    Ok(Table {
        format: "C3D".to_owned(),
        columns,
        rate_hz: Some(rate_hz),
        events: events(&parameters, (first as f64 - 1.0) / rate_hz),
        ..Table::default()
    })
}

struct Frames<'a> {
    data: &'a [u8],
    frame_bytes: usize,
    value_bytes: usize,
    processor: Processor,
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

fn point_columns(
    parameters: &Parameters,
    frames: &Frames,
    points: usize,
    scale: f64,
) -> Vec<Column> {
    let prefixes = parameters.texts("SUBJECTS:LABEL_PREFIXES");
    let unit_of = |name| parameters.texts(name).pop().filter(|unit| !unit.is_empty());
    let [length, angle, moment] =
        ["POINT:UNITS", "POINT:ANGLE_UNITS", "POINT:MOMENT_UNITS"].map(unit_of);
    let mut columns = Vec::new();
    for (point, label) in parameters.texts("POINT:LABELS").iter().take(points).enumerate() {
        let prefix = prefixes
            .iter()
            .take(50)
            .find(|prefix| !prefix.is_empty() && label.starts_with(*prefix));
        let label = match prefix {
            Some(prefix) => {
                format!("{}:{}", prefix.trim_end_matches([':', '_']), &label[prefix.len()..])
            }
            None => label.clone(),
        };
        let unit = match label.to_lowercase() {
            name if name.contains("angle") => angle.clone(),
            // Plug-in-Gait divides moments by the body's mass, and C3D has no way to say so.
            name if name.contains("moment") => {
                moment.as_ref().map(|unit| unit.replace("/kg", "") + "/kg")
            }
            name if ["force", "power", "grf"].iter().any(|word| name.contains(word)) => None,
            _ => length.clone(),
        };
        for (axis, letter) in ["X", "Y", "Z"].into_iter().enumerate() {
            // A negative residual marks a point that was not seen.
            let values = frames.column(|number| match number(4 * point + 3) < 0.0 {
                true => f64::NAN,
                false => scale * number(4 * point + axis),
            });
            columns.push(Column {
                name: format!("{label}.{letter}"),
                unit: unit.clone(),
                values,
                flaw: None,
            });
        }
    }
    columns
}

/// At the points' rate: each value is the mean over its frame.
fn analog_columns(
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
    let labels = parameters.texts("ANALOG:LABELS").into_iter().take(channels).enumerate();
    let columns = labels.map(|(channel, name)| {
        let scale = general_scale * scales.get(channel).unwrap_or(&1.0);
        let offset = offsets.get(channel).copied().map_or(0.0, count);
        let samples = (words.start + channel..words.end).step_by(channels);
        let values = frames.column(|number| {
            let sum: f64 = samples.clone().map(|index| count(number(index))).sum();
            (sum / samples.len() as f64 - offset) * scale
        });
        let unit = units.get(channel).cloned().filter(|unit| !unit.is_empty());
        Column { name, unit, values, flaw: None }
    });
    columns.collect()
}

fn events(parameters: &Parameters, first_frame_s: f64) -> Vec<FootEvent> {
    let [subjects, contexts, labels] =
        ["EVENT:SUBJECTS", "EVENT:CONTEXTS", "EVENT:LABELS"].map(|name| parameters.texts(name));
    let times = parameters.numbers("EVENT:TIMES");
    let times = times.as_chunks().0.iter().map(|[minutes, seconds]| 60.0 * minutes + seconds);
    let events = labels.iter().zip(times).enumerate().filter_map(|(index, (label, time_s))| {
        let [subject, context] =
            [&subjects, &contexts].map(|texts| texts.get(index).map_or("", String::as_str));
        FootEvent::parse(subject, context, label, time_s - first_frame_s)
    });
    events.collect()
}
