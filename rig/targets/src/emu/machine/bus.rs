//! The chip's memories, and the address spaces through which the core and DMA reach them.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rsemu::core::device::Device;
use rsemu::core::error::{BusError, Result};
use rsemu::core::space::{
    AccessConstraints, AddressSpace, MemAttrs, MemOps, MemResult, Region, RomStore, RomWrite,
};
use rsemu::dev::stm32::flash::Flash;

use super::devices::{BLOCK_BYTES, DBGMCU};
use super::io::Memories;
use super::peripherals::Peripherals;
use super::timing::Port;
use super::unread::Unread;
use crate::emu::circuit::Origin;
use crate::image::{BACKUP_SRAM, CCM, ERASED, FLASH, SRAM};

const SYSTEM_MEMORY: Range<u32> = 0x1FFF_0000..0x1FFF_C010;
const FLASH_SIZE_REGISTER: u32 = 0x1FFF_7A22;
const PERIPHERALS: [Range<u32>; 3] =
    [0x4000_0000..0x6000_0000, 0xA000_0000..0xA000_1000, DBGMCU..DBGMCU + BLOCK_BYTES];
/// What ST measures in the factory: the inner reference, and the thermometer at 30 and 110 °C.
const CALIBRATION: (u32, [u16; 3]) = (0x1FFF_7A2A, [1502, 959, 1207]);
/// A loop that stores to more words than this is not taken to be waiting.
const JOURNAL_WORDS: usize = 64;
/// Real RAM powers up with no set content, so code that counts on zeros should fail here too.
pub(in crate::emu) const POWER_ON_BYTE: u8 = 0xA7;

/// All that the core and the DMA controllers share.
#[derive(Debug)]
pub(super) struct Shared {
    pub ram: Ram,
    pub peripherals: Peripherals,
}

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

/// A space with nothing but flash.
pub(super) fn flash_space(flash: &Flash) -> Result<AddressSpace> {
    let space = AddressSpace::new("bus", 32);
    space.topology().map(flash.region("array").ok_or(BusError::Unassigned)?, FLASH.start.into())?;
    Ok(space)
}

#[derive(Clone, Debug)]
pub(super) struct Bus(Arc<Mutex<Shared>>);

impl Bus {
    pub fn new(peripherals: Peripherals) -> Self {
        Self(Arc::new(Mutex::new(Shared { ram: Ram::new(), peripherals })))
    }

    #[inline]
    pub fn lock(&self) -> MutexGuard<'_, Shared> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn core_space(&self, flash: &Arc<Port>) -> Result<Arc<AddressSpace>> {
        let space = AddressSpace::new("bus", 32);
        // With BOOT0 low, flash also appears at address 0.
        for start in [FLASH.start, 0] {
            let region = Region::io("flash", FLASH.len() as u64, flash.clone());
            space.topology().map(region, start.into())?;
        }
        for addresses in [SRAM, CCM].iter().chain(&PERIPHERALS) {
            let window = Arc::new(Window { bus: self.clone(), start: addresses.start });
            let region = Region::io("window", addresses.len() as u64, window);
            space.topology().map(region, addresses.start.into())?;
        }
        let mut system = vec![ERASED; SYSTEM_MEMORY.len()];
        let size_kib = (FLASH.len() >> 10) as u16;
        system[(FLASH_SIZE_REGISTER - SYSTEM_MEMORY.start) as usize..][..2]
            .copy_from_slice(&size_kib.to_le_bytes());
        system[(CALIBRATION.0 - SYSTEM_MEMORY.start) as usize..][..6]
            .copy_from_slice(CALIBRATION.1.map(u16::to_le_bytes).as_flattened());
        let system = Region::rom("system", Arc::new(RomStore::new(system)), RomWrite::Ignore);
        space.topology().map(system, SYSTEM_MEMORY.start.into())?;
        Ok(Arc::new(space))
    }
}

#[derive(Debug)]
struct Window {
    bus: Bus,
    start: u32,
}

impl MemOps for Window {
    fn read(&self, offset: u64, bytes: &mut [u8], _: MemAttrs) -> MemResult {
        let (shared, address) = (&mut *self.bus.lock(), self.start + offset as u32);
        match shared.ram.bytes_to_load(address, bytes.len()) {
            Some(memory) => bytes.copy_from_slice(memory),
            None => shared.peripherals.read(address, bytes, &mut shared.ram)?,
        }
        Ok(())
    }

    fn write(&self, offset: u64, bytes: &[u8], _: MemAttrs) -> MemResult {
        let (shared, address) = (&mut *self.bus.lock(), self.start + offset as u32);
        match shared.ram.bytes_to_change(address, bytes.len()) {
            Some(memory) => memory.copy_from_slice(bytes),
            None => shared.peripherals.write(address, bytes, &mut shared.ram)?,
        }
        Ok(())
    }

    fn constraints(&self) -> AccessConstraints {
        AccessConstraints::ANY
    }
}
