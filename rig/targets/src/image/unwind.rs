//! From a stopped core's registers to the calls that led there, by the ELF's `.debug_frame`.

use addr2line::gimli::{
    BaseAddresses, CfaRule, DebugFrame, LittleEndian, Register, RegisterRule, UnwindContext,
    UnwindSection,
};
use object::{Object, ObjectSection};

use super::{Elf, FLASH};

const SP: usize = 13;
const LR: usize = 14;
const PC: usize = 15;
const MAX_CALLS: usize = 16;

/// Reads a word of the stopped chip's memory.
pub(super) type ReadWord<'a> = &'a mut dyn FnMut(u32) -> Option<u32>;

/// An address in each function under way, innermost first.
pub(super) fn calls(elf: &Elf, mut registers: [u32; 16], read: ReadWord) -> Vec<u32> {
    let table = elf.section_by_name(".debug_frame").and_then(|section| section.data().ok());
    let mut addresses = vec![registers[PC]];
    while let Some(&address) = addresses.last().filter(|_| addresses.len() < MAX_CALLS) {
        let caller = step_out(table.unwrap_or_default(), address, &registers, read);
        // A wild jump, or assembly without a frame, leaves its caller in the link register.
        let Some(caller) = caller.or((addresses.len() == 1).then_some(registers)) else { break };
        let (next, address) = match caller[LR] {
            // EXC_RETURN, with the frame on the main stack.
            0xFFFF_FFE1 | 0xFFFF_FFE9 | 0xFFFF_FFF1 | 0xFFFF_FFF9 => {
                let Some(interrupted) = unstack(caller, read) else { break };
                (interrupted, interrupted[PC])
            }
            // The call is the instruction before the return address.
            return_address => (caller, (return_address & !1).wrapping_sub(2)),
        };
        if !FLASH.contains(&address) {
            break;
        }
        addresses.push(address);
        registers = next;
    }
    addresses
}

/// The registers as they were on entry to the function around `address`.
fn step_out(table: &[u8], address: u32, now: &[u32; 16], read: ReadWord) -> Option<[u32; 16]> {
    let mut table = DebugFrame::new(table, LittleEndian);
    table.set_address_size(4);
    let (bases, mut context) = (BaseAddresses::default(), UnwindContext::new());
    let row = table
        .unwind_info_for_address(&bases, &mut context, address.into(), DebugFrame::cie_from_offset)
        .ok()?;
    let CfaRule::RegisterAndOffset { register, offset } = *row.cfa() else { return None };
    let mut entry = *now;
    entry[SP] = now.get(usize::from(register.0))?.wrapping_add(offset as u32);
    for (Register(index), rule) in row.registers() {
        if let (0..=14, RegisterRule::Offset(offset)) = (*index, rule) {
            entry[usize::from(*index)] = read(entry[SP].wrapping_add(*offset as u32))?;
        }
    }
    Some(entry)
}

/// The registers of the code that an exception interrupted, from those on entry to its handler.
fn unstack(handler: [u32; 16], read: ReadWord) -> Option<[u32; 16]> {
    let mut interrupted = handler;
    for (slot, index) in (0..).zip([0, 1, 2, 3, 12, LR, PC]) {
        interrupted[index] = read(handler[SP].wrapping_add(4 * slot))?;
    }
    let padding_bytes = 4 * (read(handler[SP].wrapping_add(28))? >> 9 & 1);
    let frame_bytes = if handler[LR] & 1 << 4 == 0 { 0x68 } else { 0x20 };
    interrupted[SP] = handler[SP].wrapping_add(frame_bytes + padding_bytes);
    Some(interrupted)
}
