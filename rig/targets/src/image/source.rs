//! From addresses to functions and source lines.

use std::fmt;

use addr2line::gimli::{Dwarf, EndianSlice, LittleEndian, SectionId};
use object::{Object, ObjectSection, ObjectSymbol, SymbolKind};

use super::unwind::{self, ReadWord};
use super::{Elf, Image};

const SHOWN_FRAMES: usize = 3;

type Lines<'a> = addr2line::Context<EndianSlice<'a, LittleEndian>>;

/// Where the firmware was: `function (file:line), called from …`.
#[derive(Debug)]
pub(crate) struct Backtrace {
    frames: Vec<Frame>,
    /// It was in a Rust panic. The frames then start at the code that panicked.
    pub panicked: bool,
}

#[derive(Debug, PartialEq)]
struct Frame {
    function: String,
    line: Option<(String, u32)>,
}

impl Frame {
    fn is_panic(&self) -> bool {
        self.function.contains("rust_begin_unwind") || self.function.starts_with("core::panicking")
    }

    /// The user can change nothing in Rust's own library or in a published crate.
    fn is_library(&self) -> bool {
        let file = self.line.as_ref().map_or("", |(file, _)| file);
        ["/rustc/", "/library/", "/registry/"].iter().any(|folder| file.contains(folder))
    }
}

impl Image {
    pub fn address_of(&self, symbol: &str) -> Option<u32> {
        self.elf()?.symbol_by_name(symbol)?.address().try_into().ok()
    }

    /// `registers` are r0 to r15 of a stopped core, and `read` gives a word of its memory.
    pub fn backtrace(&self, registers: [u32; 16], read: ReadWord) -> Backtrace {
        let mut frames = Vec::new();
        if let Some(elf) = self.elf() {
            let lines = lines(&elf);
            for address in unwind::calls(&elf, registers, read) {
                frames.extend(frames_at(&elf, lines.as_ref(), address));
            }
        }
        let panic = frames.iter().rposition(Frame::is_panic);
        if let Some(last) = panic.filter(|last| last + 1 < frames.len()) {
            frames.drain(..=last);
        }
        if frames.iter().any(|frame| !frame.is_library()) {
            frames.retain(|frame| !frame.is_library());
        }
        frames.dedup();
        frames.truncate(SHOWN_FRAMES);
        Backtrace { frames, panicked: panic.is_some() }
    }
}

fn lines<'a>(elf: &Elf<'a>) -> Option<Lines<'a>> {
    let section = |id: SectionId| {
        let bytes = elf.section_by_name(id.name()).and_then(|section| section.data().ok());
        Ok::<_, ()>(EndianSlice::new(bytes.unwrap_or_default(), LittleEndian))
    };
    Lines::from_dwarf(Dwarf::load(section).ok()?).ok()
}

/// The function around `address`, after those that were inlined into it.
fn frames_at(elf: &Elf, lines: Option<&Lines>, address: u32) -> Vec<Frame> {
    let symbol = || symbol_at(elf, address).unwrap_or_else(|| format!("{address:#010x}"));
    let mut frames = Vec::new();
    let mut found = lines.and_then(|it| it.find_frames(address.into()).skip_all_loads().ok());
    while let Some(frame) = found.as_mut().and_then(|found| found.next().ok()?) {
        let function = frame.function.and_then(|name| Some(name.demangle().ok()?.into_owned()));
        let line = frame.location.and_then(|at| Some((at.file?.to_owned(), at.line?)));
        frames.push(Frame { function: function.unwrap_or_else(symbol), line });
    }
    if frames.is_empty() {
        frames.push(Frame { function: symbol(), line: None });
    }
    frames
}

fn symbol_at(elf: &Elf, address: u32) -> Option<String> {
    let symbol = elf.symbols().filter(|it| it.kind() == SymbolKind::Text).find(|function| {
        let start = function.address() & !1;
        (start..start + function.size()).contains(&address.into())
    })?;
    Some(addr2line::demangle_auto(symbol.name().ok()?.into(), None).into_owned())
}

impl fmt::Display for Backtrace {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (depth, Frame { function, line }) in self.frames.iter().enumerate() {
            write!(f, "{}{function}", if depth == 0 { "" } else { ", called from " })?;
            if let Some((file, line)) = line {
                write!(f, " ({file}:{line})")?;
            }
        }
        Ok(())
    }
}
