//! What a debugger can do to the machine while it stands still.

use rsemu::core::space::MemAttrs;
use rsemu::core::value::Width;
use rsemu::cpu::arm::v7m::sys::{in_ppb, in_vendor_ppb};

use super::Machine;

/// The core's registers. `r[13]` is whichever of `msp` and `psp` is in use, and setting it does
/// nothing; `r[15]` is the address of the next instruction.
pub(crate) type Registers = rsemu::cpu::arm::v7m::Regs;

impl Machine {
    pub fn registers(&self) -> Registers {
        self.core.cpu.regs()
    }

    /// Also ends sleep and lockup.
    pub fn set_registers(&mut self, registers: Registers) {
        self.core.set_registers(registers);
        self.locked_up = false;
    }

    /// Whether PA13 and PA14 are still the debug port's.
    pub fn has_debug_pins(&self) -> bool {
        self.with_io(|io| io.has_debug_pins())
    }

    /// Reads 1, 2 or 4 aligned bytes. `None` is a bus fault.
    pub fn read(&self, address: u32, bytes: u32) -> Option<u32> {
        if is_in_core(address) {
            let word = self.core.cpu.with_sys(|system| system.read_word(address, true))?;
            return Some(word >> (8 * (address & 3)) & u32::MAX >> (32 - 8 * bytes));
        }
        // This is no load by the core.
        if let Some(memory) = self.bus.lock().ram.bytes(address, bytes as usize) {
            return Some(memory.iter().rfold(0, |word, byte| word << 8 | u32::from(*byte)));
        }
        let value = self.core.space().read(address.into(), width(bytes), MemAttrs::DEFAULT);
        self.bus.lock().peripherals.missing = None;
        Some(value.ok()? as u32)
    }

    /// Writes 1, 2 or 4 aligned bytes; the core's own registers take only 4. `None` is a bus fault.
    pub fn write(&mut self, address: u32, bytes: u32, value: u32) -> Option<()> {
        if is_in_core(address) {
            let written = bytes == 4 && self.core.cpu.with_sys(|it| it.write_word(address, value));
            return written.then_some(());
        }
        let space = self.core.space();
        let written = space.write(address.into(), width(bytes), value.into(), MemAttrs::DEFAULT);
        self.bus.lock().peripherals.missing = None;
        super::follow_flash(&self.flash, &mut self.program);
        written.ok()
    }
}

fn is_in_core(address: u32) -> bool {
    in_ppb(address) && !in_vendor_ppb(address)
}

fn width(bytes: u32) -> Width {
    match bytes {
        1 => Width::U8,
        2 => Width::U16,
        _ => Width::U32,
    }
}
