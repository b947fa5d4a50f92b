//! The chip's RAM, as the core and as DMA reach it.

use std::ops::Range;

use rsemu::core::space::{AddressSpace, MemAttrs};

use super::io::Memories;
use super::unread::Unread;
use crate::emu::circuit::Origin;
use crate::image::{BACKUP_SRAM, CCM, FLASH, SRAM};

/// A loop that stores to more words than this is not taken to be waiting.
const JOURNAL_WORDS: usize = 64;
/// Real RAM powers up with no set content, so code that counts on zeros should fail here too.
pub(in crate::emu) const POWER_ON_BYTE: u8 = 0xA7;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Ram {
    pub ccm: Box<[u8]>,
    pub sram: Box<[u8]>,
    backup: Box<[u8]>,
    pub unread: Unread,
    /// While it is kept: the words that have been stored to, and what they held before.
    journal: Option<Vec<(u32, [u8; 4])>>,
}

impl Ram {
    pub fn new() -> Self {
        let fill = |addresses: Range<u32>| vec![POWER_ON_BYTE; addresses.len()].into();
        Self {
            ccm: fill(CCM),
            sram: fill(SRAM),
            backup: fill(BACKUP_SRAM),
            unread: Unread::default(),
            journal: None,
        }
    }

    #[inline(always)]
    pub fn bytes(&mut self, address: u32, length: usize) -> Option<&mut [u8]> {
        let (memory, start) = match address >> 28 {
            1 => (&mut self.ccm, CCM.start),
            2 => (&mut self.sram, SRAM.start),
            _ => (&mut self.backup, BACKUP_SRAM.start),
        };
        memory.get_mut(address.wrapping_sub(start) as usize..)?.get_mut(..length)
    }

    /// [`Self::bytes`], for a load by the core.
    #[inline(always)]
    pub fn bytes_to_load(&mut self, address: u32, length: usize) -> Option<&[u8]> {
        if self.unread.may_hold(address, length) {
            self.unread.load(address, length);
        }
        self.bytes(address, length).map(|bytes| &*bytes)
    }

    /// [`Self::bytes`], for a store by the core.
    #[inline(always)]
    pub fn bytes_to_change(&mut self, address: u32, length: usize) -> Option<&mut [u8]> {
        if self.journal.is_some() {
            self.note_store(address, length);
        }
        self.bytes_to_overwrite(address, length)
    }

    #[inline(always)]
    fn bytes_to_overwrite(&mut self, address: u32, length: usize) -> Option<&mut [u8]> {
        if self.unread.may_hold(address, length) {
            self.unread.overwrite(address, length);
        }
        self.bytes(address, length)
    }

    #[cold]
    fn note_store(&mut self, address: u32, length: usize) {
        for word in (address & !3..address.saturating_add(length as u32)).step_by(4) {
            let old = self.bytes(word, 4).and_then(|bytes| bytes.first_chunk().copied());
            if let Some((journal, old)) = self.journal.as_mut().zip(old)
                && journal.iter().all(|entry| entry.0 != word)
            {
                journal.push((word, old));
            }
        }
        self.journal.take_if(|journal| journal.len() > JOURNAL_WORDS);
    }

    pub fn start_journal(&mut self) {
        self.journal = Some(Vec::new());
    }

    pub fn stop_journal(&mut self) {
        self.journal = None;
    }

    /// Whether all holds what it did at [`Self::start_journal`]. That ends the journal.
    pub fn is_as_journalled(&mut self) -> bool {
        let Some(journal) = self.journal.take() else { return false };
        journal.iter().all(|(address, old)| self.bytes(*address, 4).is_some_and(|now| now == old))
    }
}

/// What the DMA controllers see.
pub(super) struct DmaView<'a> {
    pub ram: &'a mut Ram,
    pub flash: &'a AddressSpace,
}

impl Memories for DmaView<'_> {
    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Option<()> {
        if FLASH.contains(&address) {
            return self.flash.read_bytes(address.into(), bytes, MemAttrs::DEFAULT).ok();
        }
        bytes.copy_from_slice(
            self.ram.bytes(address, bytes.len()).filter(|_| !CCM.contains(&address))?,
        );
        Some(())
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Option<()> {
        self.ram
            .bytes_to_overwrite(address, bytes.len())
            .filter(|_| !CCM.contains(&address))?
            .copy_from_slice(bytes);
        Some(())
    }

    fn mark(&mut self, address: u32, origin: Origin) {
        self.ram.unread.add(address, origin);
    }

    fn marks(&self, address: u32, length: usize) -> &[(u32, Origin)] {
        self.ram.unread.within(address, length)
    }
}
