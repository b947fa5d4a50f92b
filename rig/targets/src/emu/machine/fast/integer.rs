//! Arithmetic on the core registers (Armv7-M Architecture Reference Manual, A7.7).

use rsemu::cpu::arm::v7m::isa::{
    BitfieldOp, DpOp, ExtendOp, Insn, MiscOp, Operand, ShiftType, SimdMode, SimdShape,
};
use rsemu::cpu::arm::v7m::xpsr::{C, N, V, Z};

use super::{PC, State};
use crate::emu::machine::timing::division_cycles;

impl State<'_> {
    #[inline(always)]
    pub(super) fn compute(
        &mut self,
        op: DpOp,
        flags: bool,
        rd: u8,
        rn: u8,
        with: Operand,
    ) -> Option<()> {
        let carry = self.status & C != 0;
        let (b, shifted_out) = match with {
            Operand::Imm { value, carry: rotated_out } => (value, rotated_out.unwrap_or(carry)),
            Operand::Reg { rm, shift } if shift.ty == ShiftType::Rrx => {
                (u32::from(carry) << 31 | self.get(rm) >> 1, self.get(rm) & 1 == 1)
            }
            Operand::Reg { rm, shift } => shifted(self.get(rm), shift.ty, shift.amount, carry),
        };
        let a = self.get(rn);
        let logical = |result| (result, shifted_out, self.status & V != 0);
        let (result, carry, overflow) = match op {
            DpOp::Mov => logical(b),
            DpOp::Mvn => logical(!b),
            DpOp::And | DpOp::Tst => logical(a & b),
            DpOp::Bic => logical(a & !b),
            DpOp::Orr => logical(a | b),
            DpOp::Orn => logical(a | !b),
            DpOp::Eor | DpOp::Teq => logical(a ^ b),
            DpOp::Add | DpOp::Cmn => sum(a, b, false),
            DpOp::Adc => sum(a, b, carry),
            DpOp::Sub | DpOp::Cmp => sum(a, !b, true),
            DpOp::Sbc => sum(a, !b, carry),
            DpOp::Rsb => sum(b, !a, true),
        };
        if !op.is_test() {
            if usize::from(rd) == PC {
                return None;
            }
            self.set(rd, result);
        }
        if flags {
            self.set_flags(result, carry, overflow);
        }
        Some(())
    }

    #[inline(always)]
    fn set_flags(&mut self, result: u32, carry: bool, overflow: bool) {
        let flags =
            (u32::from(result == 0) * Z) | (u32::from(carry) * C) | (u32::from(overflow) * V);
        self.status = self.status & !(N | Z | C | V) | result & N | flags;
    }

    #[inline(always)]
    pub(super) fn arithmetic(&mut self, instruction: &Insn, may_flag: bool) -> Option<()> {
        let (carry, overflow) = (self.status & C != 0, self.status & V != 0);
        let (rd, result) = match *instruction {
            Insn::MovImm16 { top: false, rd, imm } => (rd, imm.into()),
            Insn::MovImm16 { top: true, rd, imm } => {
                (rd, u32::from(imm) << 16 | self.get(rd) & 0xFFFF)
            }
            Insn::Adr { rd, imm, add } => (rd, offset(self.r[PC] & !3, imm, add)),
            Insn::ShiftReg { ty, s, rd, rn, rm } => {
                let (result, carry) = shifted(self.get(rn), ty, self.get(rm) as u8, carry);
                if s && may_flag {
                    self.set_flags(result, carry, overflow);
                }
                (rd, result)
            }
            Insn::Mul { rd, rn, rm, ra, sub, s } => {
                let product = self.get(rn).wrapping_mul(self.get(rm));
                let result = ra.map_or(product, |ra| offset(self.get(ra), product, !sub));
                if s && may_flag {
                    self.set_flags(result, carry, overflow);
                }
                (rd, result)
            }
            Insn::MulLong { signed, accumulate, rdlo, rdhi, rn, rm, umaal: false } => {
                let widen = |it: u32| if signed { it as i32 as u64 } else { it.into() };
                let so_far = u64::from(self.get(rdhi)) << 32 | u64::from(self.get(rdlo));
                let product = widen(self.get(rn)).wrapping_mul(widen(self.get(rm)));
                let result = product.wrapping_add(if accumulate { so_far } else { 0 });
                self.set(rdlo, result as u32);
                self.cycles += 1;
                (rdhi, (result >> 32) as u32)
            }
            Insn::Div { signed, rd, rn, rm } => {
                let (a, b) = (self.get(rn), self.get(rm));
                let quotient = match signed {
                    true => (a as i32).checked_div(b as i32)? as u32,
                    false => a.checked_div(b)?,
                };
                self.cycles += division_cycles(a, b, signed) - 1;
                (rd, quotient)
            }
            Insn::Extend { op, rd, rn, rm, rotate } => {
                let value = self.get(rm).rotate_right(rotate.into());
                let extended = match op {
                    ExtendOp::Uxtb => value & 0xFF,
                    ExtendOp::Uxth => value & 0xFFFF,
                    ExtendOp::Sxtb => value as i8 as u32,
                    ExtendOp::Sxth => value as i16 as u32,
                    ExtendOp::Sxtb16 | ExtendOp::Uxtb16 => return None,
                };
                (rd, extended.wrapping_add(if usize::from(rn) == PC { 0 } else { self.get(rn) }))
            }
            Insn::Simd { mode: SimdMode::UnsignedSat, shape, rd, rn, rm } => {
                (rd, saturated(shape, self.get(rn), self.get(rm))?)
            }
            Insn::Misc { op: MiscOp::Clz, rd, rm } => (rd, self.get(rm).leading_zeros()),
            Insn::Misc { op: MiscOp::Rev, rd, rm } => (rd, self.get(rm).swap_bytes()),
            Insn::Bitfield { op, rd, rn, lsb, width } => {
                let above = 32_u8.checked_sub(lsb)?.checked_sub(width).filter(|_| width > 0)?;
                let (source, field) = (self.get(rn), u32::MAX >> (32 - width) << lsb);
                let result = match op {
                    BitfieldOp::Ubfx => (source & field) >> lsb,
                    BitfieldOp::Sbfx => ((source << above) as i32 >> (32 - width)) as u32,
                    BitfieldOp::Bfi => self.get(rd) & !field | source << lsb & field,
                    BitfieldOp::Bfc => self.get(rd) & !field,
                };
                (rd, result)
            }
            _ => return None,
        };
        self.set(rd, result);
        Some(())
    }
}

#[inline(always)]
pub(super) fn offset(base: u32, distance: u32, add: bool) -> u32 {
    if add { base.wrapping_add(distance) } else { base.wrapping_sub(distance) }
}

/// UQADD8, UQSUB8, UQADD16 and UQSUB16, of which a saturating count is made.
fn saturated(shape: SimdShape, a: u32, b: u32) -> Option<u32> {
    let (bits, sign) = match shape {
        SimdShape::Add8 => (8, 1),
        SimdShape::Sub8 => (8, -1),
        SimdShape::Add16 => (16, 1),
        SimdShape::Sub16 => (16, -1),
        SimdShape::Asx | SimdShape::Sax => return None,
    };
    let highest = (1 << bits) - 1;
    let lane = |at: usize| {
        let [a, b] = [a, b].map(|word| (word >> at) as i32 & highest);
        ((a + sign * b).clamp(0, highest) as u32) << at
    };
    Some((0..32).step_by(bits).map(lane).sum())
}

/// The manual's `AddWithCarry`: the sum, the carry and the overflow.
#[inline(always)]
fn sum(a: u32, b: u32, carry: bool) -> (u32, bool, bool) {
    let (result, carry_out) = a.carrying_add(b, carry);
    let exact = i64::from(a as i32) + i64::from(b as i32) + i64::from(carry);
    (result, carry_out, exact != i64::from(result as i32))
}

/// The manual's `Shift_C`, for all but RRX: the result and the last bit shifted out.
#[inline(always)]
fn shifted(value: u32, kind: ShiftType, amount: u8, carry: bool) -> (u32, bool) {
    // Beside the value there is room for the bits that leave it.
    let (low, high, far) = (u64::from(value), u64::from(value) << 32, amount.min(63));
    let from_high = |wide: u64| ((wide >> 32) as u32, wide >> 31 & 1 == 1);
    match kind {
        _ if amount == 0 => (value, carry),
        ShiftType::Lsl => ((low << far) as u32, (low << far) >> 32 & 1 == 1),
        ShiftType::Lsr => from_high(high >> far),
        ShiftType::Asr => from_high((high as i64 >> far) as u64),
        ShiftType::Ror | ShiftType::Rrx => {
            let result = value.rotate_right(amount.into());
            (result, result & N != 0)
        }
    }
}
