//! Reads and writes of the registers, by the core or by DMA.

use super::super::devices::{AHB1, BLOCK_BYTES};
use super::{FIRST_ADDRESS, Io, Unit};

impl Io {
    #[inline]
    fn unit_at(&self, address: u32) -> Option<Unit> {
        *self.blocks.get((address.wrapping_sub(FIRST_ADDRESS) / BLOCK_BYTES) as usize)?
    }

    /// One whose clock is off reads as zero and ignores writes.
    #[inline]
    fn is_clocked(&self, unit: Unit, offset: u32) -> bool {
        let slot = &self.slots[unit.slot()];
        let is_adc_off = unit == Unit::Adcs && (self.clocked_adcs | 8) >> (offset >> 8) & 1 == 0;
        slot.divider > 0 && !slot.is_in_reset && !is_adc_off
    }

    /// `None` if nothing of ours is at `address`. [`Self::settle`] must follow.
    #[inline]
    pub(in super::super) fn read(&mut self, address: u32, bytes: &mut [u8]) -> Option<()> {
        let (unit, offset) = (self.unit_at(address)?, (address % BLOCK_BYTES) & !3);
        let mut word = 0;
        if self.is_clocked(unit, offset) {
            let is_steady;
            (is_steady, word) =
                self.with(unit, |it, at| (it.is_steady(offset), it.read(offset, at)));
            match unit {
                _ if is_steady => {}
                // Reading a count changes nothing, though the count does.
                Unit::Timer(_) => self.activity += 1,
                _ => self.refresh(unit),
            }
        }
        bytes.copy_from_slice(word.to_le_bytes().get(address as usize % 4..)?.get(..bytes.len())?);
        Some(())
    }

    /// As [`Self::read`].
    pub(in super::super) fn write(&mut self, address: u32, bytes: &[u8]) -> Option<()> {
        let (unit, offset) = (self.unit_at(address)?, (address % BLOCK_BYTES) & !3);
        if !self.is_clocked(unit, offset) {
            if self.is_wired && bytes.iter().any(|byte| *byte != 0) {
                self.findings.flaw(unit.slot(), || {
                    format!(
                        "{unit} was written while its clock was off: enable it in the RCC first"
                    )
                });
            }
            return Some(());
        }
        // The bridge to an APB repeats a byte or a halfword across the word (RM0090, section 2.1).
        let mut word: [u8; 4] = std::array::from_fn(|lane| bytes[lane % bytes.len()]);
        if bytes.len() < 4 && unit.gate().0 == AHB1 {
            word = self.with(unit, |it, at| it.read(offset, at)).to_le_bytes();
            word.get_mut(address as usize % 4..)?.get_mut(..bytes.len())?.copy_from_slice(bytes);
        }
        self.with(unit, |it, at| it.write(offset, u32::from_le_bytes(word), at));
        self.refresh(unit);
        if unit == Unit::Adcs && offset % 0x100 == 8 {
            self.listen_to_timers();
        }
        Some(())
    }
}
