//! The chip's memories, and the address spaces through which rsemu's core and DMA reach them.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rsemu::core::device::Device;
use rsemu::core::error::{BusError, Result};
use rsemu::core::space::{
    AccessConstraints, AddressSpace, MemAttrs, MemOps, MemResult, Region, RomStore, RomWrite,
};
use rsemu::dev::stm32::flash::Flash;

use super::devices::{BLOCK_BYTES, DBGMCU};
use super::peripherals::Peripherals;
use crate::image::{BACKUP_SRAM, CCM, ERASED, FLASH, SRAM};

const SYSTEM_MEMORY: Range<u32> = 0x1FFF_0000..0x1FFF_C010;
const FLASH_SIZE_REGISTER: u32 = 0x1FFF_7A22;
const PERIPHERALS: [Range<u32>; 3] =
    [0x4000_0000..0x6000_0000, 0xA000_0000..0xA000_1000, DBGMCU..DBGMCU + BLOCK_BYTES];
/// Real RAM powers up with no set content, so code that counts on zeros should fail here too.
const POWER_ON_BYTE: u8 = 0xA7;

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
}

impl Ram {
    pub fn new() -> Self {
        let fill = |addresses: Range<u32>| vec![POWER_ON_BYTE; addresses.len()].into();
        Self { ccm: fill(CCM), sram: fill(SRAM), backup: fill(BACKUP_SRAM) }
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

    /// What the DMA controllers see. It has no CCM (RM0090, section 2.1).
    pub fn dma_space(&self, flash: &Flash) -> Result<Arc<AddressSpace>> {
        self.space(flash, &[SRAM])
    }

    pub fn core_space(&self, flash: &Flash) -> Result<Arc<AddressSpace>> {
        let space = self.space(flash, &[SRAM, CCM])?;
        let mut system = vec![ERASED; SYSTEM_MEMORY.len()];
        let size_kib = (FLASH.len() >> 10) as u16;
        system[(FLASH_SIZE_REGISTER - SYSTEM_MEMORY.start) as usize..][..2]
            .copy_from_slice(&size_kib.to_le_bytes());
        let system = Region::rom("system", Arc::new(RomStore::new(system)), RomWrite::Ignore);
        space.topology().map(system, SYSTEM_MEMORY.start.into())?;
        // With BOOT0 low, flash also appears at address 0.
        space.topology().map(flash.region("array").ok_or(BusError::Unassigned)?, 0)?;
        Ok(space)
    }

    fn space(&self, flash: &Flash, ram: &[Range<u32>]) -> Result<Arc<AddressSpace>> {
        let space = AddressSpace::new("bus", 32);
        let mut topology = space.topology();
        topology.map(flash.region("array").ok_or(BusError::Unassigned)?, FLASH.start.into())?;
        for addresses in ram.iter().chain(&PERIPHERALS) {
            let window = Arc::new(Window { bus: self.clone(), start: addresses.start });
            let region = Region::io("window", addresses.len() as u64, window);
            topology.map(region, addresses.start.into())?;
        }
        drop(topology);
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
        match shared.ram.bytes(address, bytes.len()) {
            Some(memory) => bytes.copy_from_slice(memory),
            None => shared.peripherals.read(address, bytes)?,
        }
        Ok(())
    }

    fn write(&self, offset: u64, bytes: &[u8], _: MemAttrs) -> MemResult {
        let (shared, address) = (&mut *self.bus.lock(), self.start + offset as u32);
        match shared.ram.bytes(address, bytes.len()) {
            Some(memory) => memory.copy_from_slice(bytes),
            None => shared.peripherals.write(address, bytes)?,
        }
        Ok(())
    }

    fn constraints(&self) -> AccessConstraints {
        AccessConstraints::ANY
    }
}
