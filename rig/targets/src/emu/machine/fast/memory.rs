//! Loads from flash and RAM, stores to RAM, and single accesses to devices. Each word moved costs a cycle.

use std::ops::Range;

use rsemu::cpu::arm::v7m::isa::{Insn, MemOffset, Size};

use super::integer::offset;
use super::{Devices, PC, Ram, State, thumb_target};
use crate::image::FLASH;

const DEVICES_START: u32 = 0x4000_0000;

pub(super) struct Memory<'a> {
    pub flash: &'a [u8],
    pub ram: &'a mut Ram,
    pub devices: &'a mut dyn Devices,
    /// What the instruction under way has read of flash.
    pub loaded: Option<Range<u32>>,
}

impl Memory<'_> {
    #[inline(always)]
    fn bytes(&mut self, address: u32, length: usize) -> Option<&[u8]> {
        if address < FLASH.end {
            self.loaded = Some(address..address + length as u32);
            self.flash.get(address.wrapping_sub(FLASH.start) as usize..)?.get(..length)
        } else {
            self.ram.bytes_to_load(address, length)
        }
    }

    #[inline(always)]
    pub fn read<const N: usize>(&mut self, address: u32) -> Option<[u8; N]> {
        self.bytes(address, N)?.first_chunk().copied()
    }

    #[inline(always)]
    fn write<const N: usize>(&mut self, address: u32, bytes: [u8; N]) -> Option<()> {
        *self.ram.bytes_to_change(address, N)?.first_chunk_mut()? = bytes;
        Some(())
    }

    /// `None` unless they are aligned, as every transfer of several words must be.
    #[inline(always)]
    pub fn words(&mut self, address: u32, count: usize) -> Option<&[[u8; 4]]> {
        Some(self.bytes(address, 4 * count).filter(|_| address & 3 == 0)?.as_chunks().0)
    }

    #[inline(always)]
    pub fn words_mut(&mut self, address: u32, count: usize) -> Option<&mut [[u8; 4]]> {
        Some(
            self.ram
                .bytes_to_change(address, 4 * count)
                .filter(|_| address & 3 == 0)?
                .as_chunks_mut()
                .0,
        )
    }

    #[inline(always)]
    fn load(&mut self, address: u32, size: Size, signed: bool) -> Option<u32> {
        Some(match (size, signed) {
            (Size::Word, _) => u32::from_le_bytes(self.read(address)?),
            (Size::Half, false) => u16::from_le_bytes(self.read(address)?).into(),
            (Size::Half, true) => i16::from_le_bytes(self.read(address)?) as u32,
            (Size::Byte, false) => u8::from_le_bytes(self.read(address)?).into(),
            (Size::Byte, true) => i8::from_le_bytes(self.read(address)?) as u32,
        })
    }
}

/// Stores `stored`, or else loads. Also gives whether the run may go on.
#[inline(never)]
fn access_device(
    address: u32,
    (size, signed): (Size, bool),
    stored: Option<u32>,
    cycles: u64,
    devices: &mut dyn Devices,
    ram: &mut Ram,
) -> Option<(u32, bool)> {
    let length = match size {
        Size::Word => 4,
        Size::Half => 2,
        Size::Byte => 1,
    };
    let mut word = stored.unwrap_or(0).to_le_bytes();
    let bytes = word.get_mut(..length).filter(|_| address.is_multiple_of(length as u32))?;
    let goes_on = devices.access(address, bytes, stored.is_some(), cycles, ram)?;
    let (value, unused_bits) = (u32::from_le_bytes(word), 32 - 8 * length);
    Some((
        if signed { ((value << unused_bits) as i32 >> unused_bits) as u32 } else { value },
        goes_on,
    ))
}

impl State<'_> {
    #[inline(always)]
    pub(super) fn load_or_store(&mut self, instruction: &Insn, memory: &mut Memory) -> Option<()> {
        let Insn::LoadStore { load, size, signed, rt, rn, offset: by, index, add, wback, .. } =
            *instruction
        else {
            return None;
        };
        let distance = match by {
            MemOffset::Imm(distance) => distance,
            MemOffset::Reg { rm, lsl } => self.get(rm) << (lsl & 3),
        };
        let moved = offset(self.get(rn), distance, add);
        let address = if index { moved } else { self.get(rn) };
        let mut value = self.get(rt);
        match size {
            _ if usize::from(rt) == PC => return None,
            _ if address >= DEVICES_START => {
                let goes_on;
                (value, goes_on) = access_device(
                    address,
                    (size, signed),
                    (!load).then_some(value),
                    self.cycles,
                    memory.devices,
                    memory.ram,
                )?;
                self.max_cycles = if goes_on { self.max_cycles } else { 0 };
            }
            _ if load => value = memory.load(address, size, signed)?,
            Size::Word => memory.write(address, value.to_le_bytes())?,
            Size::Half => memory.write(address, (value as u16).to_le_bytes())?,
            Size::Byte => memory.write(address, [value as u8])?,
        }
        if wback {
            self.set(rn, moved);
        }
        if load {
            self.set(rt, value);
        }
        self.cycles += 1;
        Some(())
    }

    #[inline(always)]
    pub(super) fn transfer(&mut self, instruction: &Insn, memory: &mut Memory) -> Option<()> {
        match *instruction {
            Insn::LoadLiteral { size, signed, rt, imm, add } if usize::from(rt) != PC => {
                let value = memory.load(offset(self.r[PC] & !3, imm, add), size, signed)?;
                self.set(rt, value);
                self.cycles += 1;
            }
            Insn::LoadStoreDual { load, rt, rt2, rn, imm, index, add, wback }
                if usize::from(rn) != PC =>
            {
                let moved = offset(self.get(rn), imm, add);
                let address = if index { moved } else { self.get(rn) };
                if load {
                    let [first, second] = *memory.words(address, 2)?.first_chunk()?;
                    self.set(rt, u32::from_le_bytes(first));
                    self.set(rt2, u32::from_le_bytes(second));
                } else {
                    let pair = [self.get(rt).to_le_bytes(), self.get(rt2).to_le_bytes()];
                    *memory.words_mut(address, 2)?.first_chunk_mut()? = pair;
                }
                if wback {
                    self.set(rn, moved);
                }
                self.cycles += 2;
            }
            Insn::LoadStoreMultiple { load, rn, list, wback, before }
                if list != 0 && list >> rn & 1 == 0 =>
            {
                let count = list.count_ones();
                let moved = offset(self.get(rn), 4 * count, !before);
                let address = if before { moved } else { self.get(rn) };
                if load {
                    self.load_multiple(list, memory.words(address, count as usize)?)?;
                } else {
                    self.store_multiple(list, memory.words_mut(address, count as usize)?);
                }
                if wback {
                    self.set(rn, moved);
                }
                self.cycles += u64::from(count);
            }
            _ => return None,
        }
        Some(())
    }

    #[inline(always)]
    fn load_multiple(&mut self, mut list: u16, words: &[[u8; 4]]) -> Option<()> {
        if list >> PC == 1 {
            self.jump(thumb_target(u32::from_le_bytes(*words.last()?))?);
        }
        for word in words {
            self.set(list.trailing_zeros() as u8, u32::from_le_bytes(*word));
            list &= list.wrapping_sub(1);
        }
        Some(())
    }

    #[inline(always)]
    fn store_multiple(&self, mut list: u16, words: &mut [[u8; 4]]) {
        for word in words {
            *word = self.get(list.trailing_zeros() as u8).to_le_bytes();
            list &= list.wrapping_sub(1);
        }
    }
}
