//! The address spaces through which the core and DMA reach the memories and the peripherals.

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
use super::ram::Ram;
use super::timing::Port;
use crate::image::{CCM, ERASED, FLASH, SRAM};

const SYSTEM_MEMORY: Range<u32> = 0x1FFF_0000..0x1FFF_C010;
const FLASH_SIZE_REGISTER: u32 = 0x1FFF_7A22;
const PERIPHERALS: [Range<u32>; 3] =
    [0x4000_0000..0x6000_0000, 0xA000_0000..0xA000_1000, DBGMCU..DBGMCU + BLOCK_BYTES];
/// What ST measures in the factory: the inner reference, and the thermometer at 30 and 110 °C.
const CALIBRATION: (u32, [u16; 3]) = (0x1FFF_7A2A, [1502, 959, 1207]);
/// All that the core and the DMA controllers share.
#[derive(Debug)]
pub(super) struct Shared {
    pub ram: Ram,
    pub peripherals: Peripherals,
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
