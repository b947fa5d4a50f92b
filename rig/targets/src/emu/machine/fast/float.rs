//! Floating point, on the host's own unit wherever IEEE 754 leaves no room for a difference.
//!
//! That is when rounding is to nearest, nothing is flushed to zero, and the result is an ordinary
//! number: then the only flag that can rise is "inexact", and it must be up already.

use rsemu::cpu::arm::v7m::fp::{Fpu, fpscr};
use rsemu::cpu::arm::v7m::fpisa::{DataOp, FpInsn, UnaryOp};

use super::integer::offset;
use super::{Memory, PC, State};

const SIGN: u32 = 1 << 31;
const FPSCR_REGISTER: u8 = 1;

pub(super) fn is_plain(fpu: &Fpu) -> bool {
    fpu.fpscr & (fpscr::RMODE | fpscr::FZ | fpscr::IXC) == fpscr::IXC
}

/// A sum that is tiny is exact, so only overflow and NaN raise other flags.
#[inline(always)]
fn sum(a: f32, b: f32) -> Option<f32> {
    Some(a + b).filter(|sum| sum.is_finite())
}

/// `None` if it may have overflowed or underflowed, or is NaN.
#[inline(always)]
fn ordinary(result: f32, from_zero: bool) -> Option<f32> {
    let is_normal = result.abs() > f32::MIN_POSITIVE && result.is_finite();
    (is_normal || (from_zero && result == 0.0)).then_some(result)
}

#[inline(always)]
fn product(a: f32, b: f32) -> Option<f32> {
    ordinary(a * b, a == 0.0 || b == 0.0)
}

impl State<'_> {
    #[inline(always)]
    fn single(&self, register: u8) -> f32 {
        f32::from_bits(self.fpu.s(register))
    }

    #[inline(always)]
    pub(super) fn float(&mut self, instruction: &FpInsn, memory: &mut Memory) -> Option<()> {
        match *instruction {
            FpInsn::Data { op, d, n, m } => {
                let (so_far, a, b) = (self.single(d), self.single(n), self.single(m));
                let (result, cycles) = match op {
                    DataOp::Add => (sum(a, b)?, 0),
                    DataOp::Sub => (sum(a, -b)?, 0),
                    DataOp::Mul => (product(a, b)?, 0),
                    DataOp::Nmul => (-product(a, b)?, 0),
                    DataOp::Div => (ordinary(a / b, a == 0.0)?, 13),
                    DataOp::Mla => (sum(so_far, product(a, b)?)?, 2),
                    DataOp::Mls => (sum(so_far, -product(a, b)?)?, 2),
                    DataOp::Nmla => (sum(-so_far, -product(a, b)?)?, 2),
                    DataOp::Nmls => (sum(-so_far, product(a, b)?)?, 2),
                    DataOp::Fma => (ordinary(a.mul_add(b, so_far), false)?, 2),
                    DataOp::Fms => (ordinary((-a).mul_add(b, so_far), false)?, 2),
                    _ => return None,
                };
                self.fpu.set_s(d, result.to_bits());
                self.cycles += cycles;
            }
            FpInsn::Unary { op: UnaryOp::Mov, d, m } => self.fpu.set_s(d, self.fpu.s(m)),
            FpInsn::Unary { op: UnaryOp::Abs, d, m } => self.fpu.set_s(d, self.fpu.s(m) & !SIGN),
            FpInsn::Unary { op: UnaryOp::Neg, d, m } => self.fpu.set_s(d, self.fpu.s(m) ^ SIGN),
            FpInsn::Unary { op: UnaryOp::Sqrt, d, m } => {
                self.fpu.set_s(d, ordinary(self.single(m).sqrt(), true)?.to_bits());
                self.cycles += 13;
            }
            FpInsn::MovImm { d, imm } => self.fpu.set_s(d, imm),
            FpInsn::Cmp { d, m, with_zero, .. } => {
                let other = if with_zero { 0.0 } else { self.single(m) };
                let flags = match self.single(d).partial_cmp(&other)? {
                    std::cmp::Ordering::Less => fpscr::N,
                    std::cmp::Ordering::Equal => fpscr::Z | fpscr::C,
                    std::cmp::Ordering::Greater => fpscr::C,
                };
                self.fpu.fpscr = self.fpu.fpscr & !fpscr::FLAGS | flags;
            }
            FpInsn::Sys { to_core: true, rt, reg: FPSCR_REGISTER } if usize::from(rt) == PC => {
                self.status = self.status & !fpscr::FLAGS | self.fpu.fpscr & fpscr::FLAGS;
            }
            FpInsn::CvtInt { d, m, to_int: false, signed, .. } => {
                let integer = self.fpu.s(m);
                let value = if signed { integer as i32 as f32 } else { integer as f32 };
                self.fpu.set_s(d, value.to_bits());
            }
            FpInsn::CvtInt { d, m, to_int: true, signed, round_zero: true } => {
                let value = self.single(m);
                let fits = value.abs() < 2e9 && (signed || value >= 0.0);
                self.fpu.set_s(d, fits.then_some(value as i32 as u32)?);
            }
            FpInsn::MovCore { to_fp: true, rt, n } => self.fpu.set_s(n, self.get(rt)),
            FpInsn::MovCore { to_fp: false, rt, n } => self.set(rt, self.fpu.s(n)),
            FpInsn::Mem { load, d, rn, imm, add, double } => {
                let base = if usize::from(rn) == PC { self.r[PC] & !3 } else { self.get(rn) };
                self.move_singles(load, d, 1 + u8::from(double), offset(base, imm, add), memory)?;
            }
            FpInsn::Multi { load, d, rn, count, add, writeback, .. } => {
                let moved = offset(self.get(rn), 4 * u32::from(count), add);
                self.move_singles(load, d, count, if add { self.get(rn) } else { moved }, memory)?;
                if writeback {
                    self.set(rn, moved);
                }
            }
            _ => return None,
        }
        Some(())
    }

    #[inline(always)]
    fn move_singles(
        &mut self,
        load: bool,
        first: u8,
        count: u8,
        address: u32,
        memory: &mut Memory,
    ) -> Option<()> {
        let singles = self.fpu.s.get_mut(usize::from(first)..)?.get_mut(..count.into())?;
        if load {
            for (single, word) in singles.iter_mut().zip(memory.words(address, count.into())?) {
                *single = u32::from_le_bytes(*word);
            }
        } else {
            for (single, word) in singles.iter().zip(memory.words_mut(address, count.into())?) {
                *word = single.to_le_bytes();
            }
        }
        self.cycles += u64::from(count);
        Some(())
    }
}
