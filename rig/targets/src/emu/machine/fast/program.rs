//! Flash, decoded into *chains*: instructions in the order in which they follow one another, so
//! that running on to the next needs no look-up. Any halfword may begin an instruction, so each is
//! in some chain.

use rsemu::cpu::arm::v7m::isa::{self, Insn};

use super::forms::Form;
use crate::emu::machine::timing::enters_line;
use crate::image::{ERASED, FLASH};

const UNPLACED: u32 = u32::MAX;

#[derive(Default)]
pub struct Program {
    pub(super) bytes: Vec<u8>,
    /// The chains, one after another. Each ends in a [`Form::Join`].
    links: Vec<Link>,
    /// For each halfword: its place among those, and the instruction that starts there.
    places: Vec<u32>,
    instructions: Vec<Insn>,
}

pub(super) struct Link {
    pub form: Form,
    pub address: u32,
    pub bytes: u8,
    /// The instruction that follows it needs a new line of flash.
    pub ends_line: bool,
}

impl Link {
    #[inline(always)]
    pub fn next(&self) -> u32 {
        self.address + u32::from(self.bytes)
    }
}

impl Program {
    pub fn decode(flash: &[u8]) -> Self {
        let used = flash.iter().rposition(|byte| *byte != ERASED).map_or(0, |last| last + 1);
        let mut bytes = flash[..used].to_vec();
        bytes.resize((used + 8).min(FLASH.len()), ERASED);
        let halfwords: Vec<_> =
            bytes.as_chunks().0.iter().map(|it| u16::from_le_bytes(*it)).collect();
        let instructions: Vec<_> = halfwords.windows(2).map(|it| decode(it[0], it[1])).collect();
        let (mut links, mut places) = (Vec::new(), vec![UNPLACED; instructions.len()]);
        let address = |index: usize| FLASH.start + 2 * index as u32;
        for first in 0..places.len() {
            let mut index = first;
            while places.get(index) == Some(&UNPLACED) {
                let (form, bytes) =
                    (Form::of(instructions[index]), Insn::width_of(halfwords[index]));
                let ends_line = enters_line(address(index) + bytes, bytes);
                places[index] = links.len() as u32;
                links.push(Link { form, address: address(index), bytes: bytes as u8, ends_line });
                index += bytes as usize / 2;
            }
            if index != first {
                links.push(Link {
                    form: Form::Join,
                    address: address(index),
                    bytes: 0,
                    ends_line: false,
                });
            }
        }
        Self { bytes, links, places, instructions }
    }

    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// With its width in bytes.
    pub fn instruction(&self, address: u32) -> Option<(Insn, u32)> {
        let bytes = self.links[self.place(address)?].bytes;
        Some((self.instructions[halfword_index(address)], bytes.into()))
    }

    #[inline(always)]
    pub(super) fn place(&self, address: u32) -> Option<usize> {
        self.places.get(halfword_index(address)).map(|place| *place as usize)
    }

    /// The links from `address` on, short of the next of those at `ends`.
    #[inline(always)]
    pub(super) fn chain(&self, address: u32, ends: [usize; 2]) -> Option<&[Link]> {
        let first = self.place(address)?;
        let ends = ends.map(|end| if end > first { end } else { self.links.len() });
        self.links.get(first..ends[0].min(ends[1]))
    }

    #[inline(always)]
    pub(super) fn whole(&self, link: &Link) -> &Insn {
        &self.instructions[halfword_index(link.address)]
    }
}

#[inline(always)]
fn halfword_index(address: u32) -> usize {
    address.wrapping_sub(FLASH.start) as usize / 2
}

pub fn decode(first: u16, second: u16) -> Insn {
    // Data can look like a 16-bit VCVT with more than 16 fraction bits, which overflows in rsemu.
    let is_short_vcvt = first & 0xEFBA == 0xEEBA && second & 0x0ED0 == 0x0A40;
    let is_impossible = is_short_vcvt && (second & 15) << 1 | second >> 5 & 1 > 16;
    if is_impossible { Insn::Undefined } else { isa::decode(first, second) }
}
