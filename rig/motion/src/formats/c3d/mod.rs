//! C3D, as c3d.org's user guide defines it: a header block, parameters, and frames of points and
//! analog samples.
//!
//! The c3dio crate stops at 255 labels, and panics or allocates what a damaged file asks for. Tests
//! hold this reader against it.

mod columns;
mod events;
mod length;
mod parameters;
mod plates;

use columns::{Frames, ROTATION_VALUES};
use gaitrig_text::Problem;
use parameters::{Parameters, Processor};

use crate::table::{Table, check_size};

const BLOCK_BYTES: usize = 512;
const KEY: u8 = 0x50;

/// The first block.
#[derive(Clone, Copy)]
struct Header<'a> {
    bytes: &'a [u8],
    processor: Processor,
}

impl Header<'_> {
    /// The guide numbers words from 1.
    fn word(self, number: usize) -> usize {
        self.processor.word(&self.bytes[2 * (number - 1)..]).into()
    }

    fn float(self, first_word: usize) -> f64 {
        self.processor.float(&self.bytes[2 * (first_word - 1)..])
    }
}

pub fn recognises(bytes: &[u8]) -> bool {
    // Text with a "P" for its second letter has no zero bytes.
    bytes.get(1) == Some(&KEY) && bytes.iter().take(BLOCK_BYTES).any(|&byte| byte == 0)
}

fn damaged(what: impl Into<String>) -> Problem {
    Problem::new(format!("this C3D file is damaged: {}", what.into()))
        .help("copy or export it again")
}

fn from_block(bytes: &[u8], block: usize) -> Option<&[u8]> {
    bytes.get(block.checked_sub(1)?.checked_mul(BLOCK_BYTES)?..)
}

fn describe(bytes: &[u8]) -> Result<(Header<'_>, Parameters<'_>), Problem> {
    let section = from_block(bytes, bytes[0].into()).filter(|_| bytes.len() > BLOCK_BYTES);
    let (section, processor) = match section {
        Some(section @ [_, _, _, 84, ..]) => (section, Processor::Intel),
        Some(section @ [_, _, _, 85, ..]) => (section, Processor::Dec),
        Some(section @ [_, _, _, 86, ..]) => (section, Processor::Mips),
        _ => return Err(damaged("its parameters are missing")),
    };
    let header = Header { bytes: &bytes[..BLOCK_BYTES], processor };
    // A file with no points need not say where they would start.
    let blocks = header.word(9).checked_sub(bytes[0].into()).filter(|&blocks| blocks > 0);
    let section = section.get(..blocks.unwrap_or(section[2].into()).min(1024) * BLOCK_BYTES);
    let parameters = section.and_then(|section| Parameters::parse(section, processor));
    Ok((header, parameters.ok_or_else(|| damaged("its parameters are cut short"))?))
}

pub fn read(bytes: &[u8]) -> Result<Table, Problem> {
    let (header, parameters) = describe(bytes)?;
    let (points, analog_words, processor) = (header.word(2), header.word(3), header.processor);
    let rotations = parameters.count("ROTATION:USED").unwrap_or(0);
    let rotation_block = parameters.count("ROTATION:DATA_START").filter(|_| rotations > 0);
    let stated = [header.float(11)].into_iter();
    let mut rates =
        stated.chain(["POINT:RATE", "ROTATION:RATE"].iter().flat_map(|it| parameters.number(it)));
    let rate_hz = rates.find(|&rate_hz| rate_hz > 0.0);
    let mut table = Table { format: "C3D".to_owned(), rate_hz, ..Table::default() };

    if points + analog_words > 0 {
        let scale = header.float(7);
        let value_bytes = if scale < 0.0 { 4 } else { 2 };
        let frame_bytes = (4 * points + analog_words) * value_bytes;
        let mut data = from_block(bytes, header.word(9)).unwrap_or_default();
        if let Some(block) = rotation_block.filter(|&block| block > header.word(9)) {
            data = &data[..data.len().min((block - header.word(9)).saturating_mul(BLOCK_BYTES))];
        }
        let count = length::frames(header, &parameters, data, frame_bytes, &mut table.warnings)?;
        let channels = parameters.count("ANALOG:USED").unwrap_or(0).min(analog_words);
        check_size(count, 3 * points + channels)?;
        let frames =
            Frames { data: &data[..count * frame_bytes], frame_bytes, value_bytes, processor };
        let analog =
            columns::analog(&parameters, &frames, 4 * points..4 * points + analog_words, channels);
        table.plates_n = plates::forces_n(&parameters, &analog);
        table.columns =
            columns::points(&parameters, &frames, points, if scale < 0.0 { 1.0 } else { scale });
        table.columns.extend(analog);
    }
    if let Some(block) = rotation_block.filter(|_| points == 0) {
        let per_frame = parameters.count("ROTATION:RATIO").unwrap_or(1).clamp(1, 1000);
        check_size(0, 3 * rotations)?;
        let frame_bytes = rotations * per_frame * ROTATION_VALUES * 4;
        let data = from_block(bytes, block).unwrap_or_default();
        let count = length::frames(header, &parameters, data, frame_bytes, &mut table.warnings)?;
        check_size(count, 3 * rotations + table.columns.len())?;
        if !table.columns.is_empty() && table.rows() != count {
            return Err(damaged("its rotations and its analog channels differ in length"));
        }
        let frames =
            Frames { data: &data[..count * frame_bytes], frame_bytes, value_bytes: 4, processor };
        table.columns.extend(columns::rotation_origins(&parameters, &frames, rotations));
    }
    if table.columns.is_empty() {
        return Err(Problem::new("this C3D file holds no points, rotations or analog channels")
            .help("export it again, with its markers or its joint angles"));
    }
    table.body_mass_kg = plates::body_mass_kg(&parameters);
    let [start_s, length_s] =
        [length::first_frame(header, &parameters) as f64 - 1.0, table.rows() as f64]
            .map(|frames| frames / rate_hz.unwrap_or(f64::INFINITY));
    table.events = events::read(header, &parameters, start_s, length_s);
    Ok(table)
}
