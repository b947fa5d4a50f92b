//! The image's statics, and where the linker put each.

use addr2line::gimli::{self, EvaluationResult, Expression, Location};
use object::SymbolKind;

use super::entry::{Bytes, Debug, Entry, Id, damaged};
use super::layout::Part;
use super::{Variable, last_words, list, nearest, path};
use crate::image::{BACKUP_SRAM, CCM, FLASH, Image, SRAM};

const ADD_DEBUG: &str =
    "build with `-g`, or with `debug = true` in Cargo's profile, and do not strip it";
const KEEP: &str =
    "make it `volatile` in C; in Rust, mark it `#[used]` and give it volatile or atomic access";
/// No source nests its scopes so deeply.
const DEEPEST_SCOPE: usize = 200;

pub(crate) struct Statics<'a> {
    image: &'a Image,
    debug: Debug<'a>,
    all: Vec<Static>,
}

struct Static {
    /// With its whole scope.
    name: String,
    id: Id,
    pieces: Vec<Piece>,
}

/// An optimiser may store a struct's fields apart, and drop some.
#[derive(Clone, Copy, PartialEq)]
struct Piece {
    /// `None` for the whole.
    bits: Option<u64>,
    address: Option<u32>,
}

impl Image {
    /// Reads all of the debug information once, for any number of paths.
    pub fn statics(&self) -> Result<Statics<'_>, String> {
        let debug = Debug::of(&self.elf().ok_or_else(|| damaged("it is no ELF file"))?)?;
        if debug.units.is_empty() {
            return Err(format!("the image has no debug information: {ADD_DEBUG}"));
        }
        let mut all = Vec::new();
        for unit in 0..debug.units.len() {
            gather(&debug, unit, &mut all)?;
        }
        Ok(Statics { image: self, debug, all })
    }
}

impl Statics<'_> {
    pub fn variable(&self, path: &str) -> Result<Variable, String> {
        let (name, steps) = path::parse(path)?;
        let found = self.named(name)?;
        self.debug.renew_budget();
        let whole = self.debug.entry(found.id).and_then(|entry| Part::of(&entry, name))?;
        let part = steps.into_iter().try_fold(whole, Part::step)?;
        part.into_variable()?.placed(|first_bit, bits| {
            found.place(first_bit, bits).ok_or_else(|| optimised_away(path.trim()))
        })
    }

    fn named(&self, name: &str) -> Result<&Static, String> {
        let (mut stored, dropped): (Vec<_>, Vec<_>) = (self.all.iter())
            .filter(|it| last_words(&it.name, name))
            .partition(|it| it.pieces.iter().any(|piece| piece.address.is_some()));
        stored.dedup_by(|a, b| a.pieces == b.pieces);
        let is_symbol =
            || self.image.symbols(SymbolKind::Data).iter().any(|(own, _)| last_words(own, name));
        match stored[..] {
            [found] => Ok(found),
            [] if !dropped.is_empty() => Err(optimised_away(name)),
            [] if is_symbol() => {
                Err(format!("the debug information does not describe \"{name}\": {ADD_DEBUG}"))
            }
            [] => Err(format!(
                "the image has no static \"{name}\"{}; if it was optimised away, {KEEP}",
                nearest(name, self.all.iter().map(|it| it.name.as_str()))
            )),
            _ => Err(format!(
                "\"{name}\" could be {}: write which",
                list(stored.iter().map(|it| format!("\"{}\"", it.name)))
            )),
        }
    }
}

fn optimised_away(path: &str) -> String {
    format!("\"{path}\" was optimised away: {KEEP}")
}

impl Static {
    /// The number of a bit in the chip's memory, if all of these are stored together.
    fn place(&self, mut first_bit: u64, bits: u64) -> Option<u64> {
        for piece in &self.pieces {
            match piece.bits {
                Some(size) if first_bit >= size => first_bit -= size,
                Some(size) if bits > size - first_bit => return None,
                _ => {
                    let start = (u64::from(piece.address?) * 8).checked_add(first_bit)?;
                    return is_memory(start / 8, start.checked_add(bits)?.div_ceil(8))
                        .then_some(start);
                }
            }
        }
        None
    }
}

fn is_memory(start: u64, end: u64) -> bool {
    let memories = [FLASH, CCM, SRAM, BACKUP_SRAM];
    memories.iter().any(|it| u64::from(it.start) <= start && end <= u64::from(it.end))
}

fn gather(debug: &Debug, unit: usize, all: &mut Vec<Static>) -> Result<(), String> {
    let mut cursor = debug.units[unit].entries();
    let mut scopes: Vec<(isize, gimli::DwTag, Id)> = Vec::new();
    while let Some(raw) = cursor.next_dfs().map_err(damaged)? {
        scopes.truncate(scopes.partition_point(|(depth, ..)| *depth < raw.depth()));
        match raw.tag() {
            gimli::DW_TAG_variable if !raw.has_attr(gimli::DW_AT_declaration) => {}
            tag @ (gimli::DW_TAG_compile_unit
            | gimli::DW_TAG_namespace
            | gimli::DW_TAG_subprogram)
                if scopes.len() < DEEPEST_SCOPE =>
            {
                scopes.push((raw.depth(), tag, Id(unit, raw.offset())));
                continue;
            }
            _ => continue,
        }
        let location = raw.attr(gimli::DW_AT_location).and_then(|it| it.exprloc_value());
        let pieces = location.and_then(|it| pieces(debug, unit, it)).unwrap_or_default();
        let is_in_function = scopes.iter().any(|(_, tag, _)| *tag == gimli::DW_TAG_subprogram);
        if is_in_function && pieces.iter().all(|piece| piece.address.is_none()) {
            continue;
        }
        debug.renew_budget();
        let entry = Entry { debug, unit, raw: raw.clone() }.having(gimli::DW_AT_name)?;
        let mut words = Vec::new();
        for &(_, tag, id) in &scopes {
            words.push(match tag {
                gimli::DW_TAG_compile_unit => file_name(&debug.units[entry.unit]),
                _ => debug.entry(id)?.having(gimli::DW_AT_name)?.name(),
            });
        }
        words.push(entry.name());
        words.retain(|word| !word.is_empty());
        all.push(Static { name: words.join("::"), id: Id(unit, raw.offset()), pieces });
    }
    Ok(())
}

/// Empty for Rust, whose units are named `FILE/@/HASH`, and whose scopes begin with the crate.
fn file_name(unit: &gimli::Unit<Bytes>) -> String {
    let path = unit.name.map(|name| name.to_string_lossy()).filter(|path| !path.contains("/@/"));
    path.and_then(|path| Some(path.rsplit(['/', '\\']).next()?.to_owned())).unwrap_or_default()
}

/// `None` if the place depends on the running program.
fn pieces(debug: &Debug, unit: usize, location: Expression<Bytes>) -> Option<Vec<Piece>> {
    let unit = &debug.units[unit];
    let mut evaluation = location.evaluation(unit.encoding());
    evaluation.set_max_iterations(10_000);
    let mut state = evaluation.evaluate().ok()?;
    loop {
        state = match state {
            EvaluationResult::Complete => break,
            EvaluationResult::RequiresRelocatedAddress(address) => {
                evaluation.resume_with_relocated_address(address).ok()?
            }
            EvaluationResult::RequiresIndexedAddress { index, .. } => evaluation
                .resume_with_indexed_address(debug.dwarf.address(unit, index).ok()?)
                .ok()?,
            _ => return None,
        };
    }
    let pieces = evaluation.result().into_iter().map(|piece| Piece {
        bits: piece.size_in_bits,
        address: match (piece.location, piece.bit_offset) {
            // The linker leaves 0 for what it has dropped.
            (Location::Address { address }, None | Some(0)) => {
                u32::try_from(address).ok().filter(|_| is_memory(address, address))
            }
            _ => None,
        },
    });
    Some(pieces.collect())
}
