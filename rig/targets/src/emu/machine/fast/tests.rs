//! Random instructions on random registers, run by the fast path and by rsemu.

use std::collections::HashSet;
use std::mem::discriminant;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};
use rsemu::cpu::arm::v7m::fp::fpscr;
use rsemu::cpu::arm::v7m::sys::control;

use super::*;
use crate::emu::machine::Machine;
use crate::emu::machine::timing::division_wait;
use crate::image::{FLASH, SRAM};

const INSTRUCTIONS: u32 = 120_000;
const CPACR: u32 = 0xE000_ED88;

struct NoDevices;

impl Devices for NoDevices {
    fn access(&mut self, _: u32, _: &mut [u8], _: bool, _: u64, _: &mut Ram) -> Option<bool> {
        None
    }
}

/// Pointers, small numbers and the edges of integers and floats, as well as any bits.
fn interesting(random: &mut impl RngCore) -> u32 {
    const EDGES: [u32; 10] = [
        0,
        1,
        0x0080_0000,
        0x007F_FFFF,
        0x3F7F_FFFF,
        0x4F00_0000,
        0x7F7F_FFFF,
        0x7F80_0000,
        0x7FC0_0000,
        0x7FFF_FFFF,
    ];
    let bits = random.next_u32();
    match random.next_u32() % 8 {
        0 | 1 => SRAM.start + 0x2000 + (bits & 0xFFC),
        2 => SRAM.start + 0x2000 + (bits & 0xFFF),
        3 => bits % 70,
        4 => EDGES[bits as usize % EDGES.len()] | bits & 1 << 31,
        5 => bits & 0x87FF_FFFF | 0x4000_0000,
        _ => bits,
    }
}

fn random_code(random: &mut impl RngCore) -> Vec<u8> {
    let instruction = |_| {
        let [first, second] = [(); 2].map(|()| random.next_u32() as u16);
        // Left alone, few would be 32 bits wide, and hardly any for the FPU.
        let halfwords = match random.next_u32() % 8 {
            0 | 1 => [first, second],
            2 | 3 => [first | 0xE000, second],
            4 => [first & 0x01FF | 0xFA00, second | (0xF000 * (first >> 15))],
            5 => [first & 0x01FF | 0xEC00, second & 0xF11F | 0x0A00],
            6 => [first & 0x00FF | 0xEE00, second & 0xF0FF | 0x0A00],
            _ => [first & 0x004F | 0xEEB0, second & 0xF0EF | 0x0A40],
        };
        halfwords.map(u16::to_le_bytes)
    };
    (0..INSTRUCTIONS).flat_map(instruction).flatten().collect()
}

#[test]
fn whatever_the_fast_path_takes_it_does_as_rsemu_does() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(407);
    let mut machine = Machine::new(&random_code(random)).unwrap();
    machine.write(CPACR, 4, 0xF << 20).unwrap();
    let (cpu, program) = (&machine.core.cpu, &machine.program);
    random.fill_bytes(&mut machine.bus.lock().ram.sram);
    let mut ram = machine.bus.lock().ram.clone();
    let mut accelerator = Accelerator::new();
    let (mut taken, mut kinds) = (0, HashSet::new());

    for address in (0..INSTRUCTIONS).map(|index| FLASH.start + 4 * index) {
        let mut before = Regs { r: [(); 16].map(|()| interesting(random)), ..Regs::new() };
        (before.r[PC], before.msp, before.control) = (address, before.r[SP], control::FPCA);
        before.xpsr |= random.next_u32() & xpsr::FLAGS;
        if random.next_u32() % 4 == 0 {
            before.xpsr |= random.next_u32() & xpsr::IT_MASK | 1 << 11;
        }
        let fpu = Fpu { s: [(); 32].map(|()| interesting(random)), fpscr: fpscr::IXC };
        let (instruction, _) = program.instruction(address).unwrap();
        // An IT inside an IT block is unpredictable.
        let is_nested = matches!(instruction, Insn::It { .. }) && before.xpsr & xpsr::IT_MASK != 0;
        if instruction == Insn::Undefined || is_nested {
            continue;
        }

        let (mut registers, mut fast_fpu) = (before, fpu.clone());
        let (fast_cycles, is_taken) = run(
            (&mut registers, &mut fast_fpu, true),
            program,
            (&mut ram, &mut NoDevices, &mut accelerator),
            Bounds { max_cycles: 1, stack_floor: 0, stops: [NOWHERE; 2] },
        );
        let after = (registers.r, registers.xpsr, fast_fpu.s, fast_fpu.fpscr, fast_cycles);
        if !is_taken {
            assert_eq!(after, (before.r, before.xpsr, fpu.s, fpu.fpscr, 0), "{instruction}");
            continue;
        }
        cpu.set_regs(before);
        (0..).zip(fpu.s).for_each(|(index, bits)| cpu.set_s(index, bits));
        cpu.set_fpscr(fpu.fpscr);
        let cycles = cpu.step();
        let cycles = cycles + division_wait(&instruction, &before.r, cycles);
        let singles: [u32; 32] = std::array::from_fn(|index| cpu.s(index as u8));
        assert_eq!(
            after,
            (cpu.regs().r, cpu.xpsr(), singles, cpu.fpscr(), cycles),
            "{instruction} from {before}"
        );
        assert!(ram.sram[..0x4000] == machine.bus.lock().ram.sram[..0x4000], "{instruction}");
        taken += 1;
        kinds.insert(discriminant(&instruction));
    }
    assert!(ram == machine.bus.lock().ram);
    assert!(taken > INSTRUCTIONS / 3 && kinds.len() > 20, "{taken} of {} kinds", kinds.len());
}
