//! The commonest forms of instruction, each packed into eight bytes and reached by one jump.
//!
//! A form has no meaning of its own. Its row is a pattern that picks it out, and also the
//! expression that gives the instruction back, with all but a few fields known to the compiler.

use rsemu::cpu::arm::v7m::fpisa::{DataOp, FpInsn, UnaryOp};
use rsemu::cpu::arm::v7m::isa::{Cond, DpOp, ExtendOp, Insn, MemOffset, Operand};
use rsemu::cpu::arm::v7m::isa::{Shift, ShiftType, Size};

use super::{Memory, State};

macro_rules! forms {
    ($($name:ident($($field:ident: $type:ty),*) => $run:ident($($instruction:tt)*);)*) => {
        #[derive(Clone, Copy)]
        pub(super) enum Form {
            $($name($($type),*),)*
            Other,
            /// No instruction: the code goes on in another chain.
            Join,
        }

        impl Form {
            pub fn of(instruction: Insn) -> Self {
                match instruction {
                    $($($instruction)* => Self::$name($($field),*),)*
                    _ => Self::Other,
                }
            }
        }

        impl State<'_> {
            /// As [`Self::execute`], which gets the `whole` instruction if it has no form.
            #[inline(always)]
            pub(super) fn execute_form<'a>(
                &mut self,
                form: &Form,
                whole: impl FnOnce() -> &'a Insn,
                may_flag: bool,
                memory: &mut Memory,
            ) -> Option<()> {
                match *form {
                    $(Form::$name($($field),*) => self.$run(&$($instruction)*, may_flag, memory),)*
                    Form::Join => None,
                    Form::Other => self.execute(whole(), may_flag, memory),
                }
            }
        }
    };
}

macro_rules! data {
    ($op:ident, $s:tt, $rd:tt, $rn:tt, # $value:tt) => {
        data!($op, $s, $rd, $rn, #$value, None)
    };
    ($op:ident, $s:tt, $rd:tt, $rn:tt, # $value:tt, $($carry:tt)*) => {
        Insn::DataProc {
            op: DpOp::$op,
            s: $s,
            rd: $rd,
            rn: $rn,
            operand: Operand::Imm { value: $value, carry: $($carry)* },
        }
    };
    ($op:ident, $s:tt, $rd:tt, $rn:tt, $rm:tt, $shift:ident $by:tt) => {
        Insn::DataProc {
            op: DpOp::$op,
            s: $s,
            rd: $rd,
            rn: $rn,
            operand: Operand::Reg { rm: $rm, shift: Shift { ty: ShiftType::$shift, amount: $by } },
        }
    };
}

macro_rules! access {
    ($load:tt, $size:ident, $rt:tt, $rn:tt, $index:tt, $wback:tt, $($offset:tt)*) => {
        access!(@ true, $load, $size, $rt, $rn, $index, $wback, $($offset)*)
    };
    (@ $add:tt, $load:tt, $size:ident, $rt:tt, $rn:tt, $index:tt, $wback:tt, $($offset:tt)*) => {
        Insn::LoadStore {
            load: $load,
            size: Size::$size,
            signed: false,
            rt: $rt,
            rn: $rn,
            offset: MemOffset::$($offset)*,
            index: $index,
            add: $add,
            wback: $wback,
            unpriv: false,
        }
    };
}

forms! {
    MovImm(s: bool, d: u8, n: u8, i: u32) => on_registers(data!(Mov, s, d, n, #i));
    AddImm(s: bool, d: u8, n: u8, i: u32) => on_registers(data!(Add, s, d, n, #i));
    SubImm(s: bool, d: u8, n: u8, i: u32) => on_registers(data!(Sub, s, d, n, #i));
    AndImm(s: bool, d: u8, n: u8, i: u32) => on_registers(data!(And, s, d, n, #i));
    CmpImm(d: u8, n: u8, i: u32) => on_registers(data!(Cmp, true, d, n, #i));
    TstImm(d: u8, n: u8, i: u32) => on_registers(data!(Tst, true, d, n, #i));
    MovRotated(d: u8, n: u8, i: u32) => on_registers(data!(Mov, false, d, n, #i, Some(false)));
    AddRotated(d: u8, n: u8, i: u32) => on_registers(data!(Add, false, d, n, #i, Some(false)));
    And(s: bool, d: u8, n: u8, m: u8) => on_registers(data!(And, s, d, n, m, Lsl 0));
    Mov(s: bool, d: u8, n: u8, m: u8) => on_registers(data!(Mov, s, d, n, m, Lsl 0));
    Add(s: bool, d: u8, n: u8, m: u8) => on_registers(data!(Add, s, d, n, m, Lsl 0));
    Sub(s: bool, d: u8, n: u8, m: u8) => on_registers(data!(Sub, s, d, n, m, Lsl 0));
    Eor(s: bool, d: u8, n: u8, m: u8) => on_registers(data!(Eor, s, d, n, m, Lsl 0));
    Cmp(d: u8, n: u8, m: u8) => on_registers(data!(Cmp, true, d, n, m, Lsl 0));
    Lsl(s: bool, d: u8, n: u8, m: u8, by: u8) => on_registers(data!(Mov, s, d, n, m, Lsl by));
    Lsr(s: bool, d: u8, n: u8, m: u8, by: u8) => on_registers(data!(Mov, s, d, n, m, Lsr by));
    AddLsl(s: bool, d: u8, n: u8, m: u8, by: u8) => on_registers(data!(Add, s, d, n, m, Lsl by));
    OrrLsl(s: bool, d: u8, n: u8, m: u8, by: u8) => on_registers(data!(Orr, s, d, n, m, Lsl by));
    EorLsr(s: bool, d: u8, n: u8, m: u8, by: u8) => on_registers(data!(Eor, s, d, n, m, Lsr by));

    Ldr(t: u8, n: u8, i: u32) => on_memory(access!(true, Word, t, n, true, false, Imm(i)));
    Ldrh(t: u8, n: u8, i: u32) => on_memory(access!(true, Half, t, n, true, false, Imm(i)));
    Ldrb(t: u8, n: u8, i: u32) => on_memory(access!(true, Byte, t, n, true, false, Imm(i)));
    Str(t: u8, n: u8, i: u32) => on_memory(access!(false, Word, t, n, true, false, Imm(i)));
    Strh(t: u8, n: u8, i: u32) => on_memory(access!(false, Half, t, n, true, false, Imm(i)));
    Strb(t: u8, n: u8, i: u32) => on_memory(access!(false, Byte, t, n, true, false, Imm(i)));
    LdrbBelow(t: u8, n: u8, i: u32) => on_memory(access!(@ false, true, Byte, t, n, true, false, Imm(i)));
    StrbBelow(t: u8, n: u8, i: u32) => on_memory(access!(@ false, false, Byte, t, n, true, false, Imm(i)));
    LdrOn(t: u8, n: u8, pre: bool, i: u32) => on_memory(access!(true, Word, t, n, pre, true, Imm(i)));
    LdrbOn(t: u8, n: u8, pre: bool, i: u32) => on_memory(access!(true, Byte, t, n, pre, true, Imm(i)));
    StrOn(t: u8, n: u8, pre: bool, i: u32) => on_memory(access!(false, Word, t, n, pre, true, Imm(i)));
    StrbOn(t: u8, n: u8, pre: bool, i: u32) => on_memory(access!(false, Byte, t, n, pre, true, Imm(i)));
    LdrAt(t: u8, n: u8, rm: u8, lsl: u8) => on_memory(access!(true, Word, t, n, true, false, Reg { rm, lsl }));
    LdrbAt(t: u8, n: u8, rm: u8, lsl: u8) => on_memory(access!(true, Byte, t, n, true, false, Reg { rm, lsl }));
    StrbAt(t: u8, n: u8, rm: u8, lsl: u8) => on_memory(access!(false, Byte, t, n, true, false, Reg { rm, lsl }));

    Vadd(d: u8, n: u8, m: u8) => on_floats(Insn::Fp(FpInsn::Data { op: DataOp::Add, d, n, m }));
    Vsub(d: u8, n: u8, m: u8) => on_floats(Insn::Fp(FpInsn::Data { op: DataOp::Sub, d, n, m }));
    Vmul(d: u8, n: u8, m: u8) => on_floats(Insn::Fp(FpInsn::Data { op: DataOp::Mul, d, n, m }));
    Vmla(d: u8, n: u8, m: u8) => on_floats(Insn::Fp(FpInsn::Data { op: DataOp::Mla, d, n, m }));
    Vmls(d: u8, n: u8, m: u8) => on_floats(Insn::Fp(FpInsn::Data { op: DataOp::Mls, d, n, m }));
    Vdiv(d: u8, n: u8, m: u8) => on_floats(Insn::Fp(FpInsn::Data { op: DataOp::Div, d, n, m }));
    Vcvt(d: u8, m: u8, to_int: bool, signed: bool, round_zero: bool) => on_floats(Insn::Fp(FpInsn::CvtInt { d, m, to_int, signed, round_zero }));
    Vmov(d: u8, m: u8) => on_floats(Insn::Fp(FpInsn::Unary { op: UnaryOp::Mov, d, m }));
    Vcmp(d: u8, m: u8, with_zero: bool) => on_floats(Insn::Fp(FpInsn::Cmp { d, m, with_zero, signal_all: false }));
    Vmrs() => on_floats(Insn::Fp(FpInsn::Sys { to_core: true, rt: 15, reg: 1 }));
    Vldr(d: u8, rn: u8, add: bool, imm: u32) => on_floats(Insn::Fp(FpInsn::Mem { load: true, d, rn, imm, add, double: false }));
    Vstr(d: u8, rn: u8, add: bool, imm: u32) => on_floats(Insn::Fp(FpInsn::Mem { load: false, d, rn, imm, add, double: false }));
    VmovImm(d: u8, imm: u32) => on_floats(Insn::Fp(FpInsn::MovImm { d, imm }));
    Vabs(d: u8, m: u8) => on_floats(Insn::Fp(FpInsn::Unary { op: UnaryOp::Abs, d, m }));
    VmovCore(to_fp: bool, rt: u8, n: u8) => on_floats(Insn::Fp(FpInsn::MovCore { to_fp, rt, n }));

    Stm(wback: bool, before: bool, rn: u8, list: u16) => on_words(Insn::LoadStoreMultiple { load: false, rn, list, wback, before });
    Ldm(wback: bool, rn: u8, list: u16) => on_words(Insn::LoadStoreMultiple { load: true, rn, list, wback, before: false });
    Strd(rt: u8, rt2: u8, rn: u8, imm: u32) => on_words(Insn::LoadStoreDual { load: false, rt, rt2, rn, imm, index: true, add: true, wback: false });
    LdrLiteral(add: bool, rt: u8, imm: u32) => on_words(Insn::LoadLiteral { size: Size::Word, signed: false, rt, imm, add });

    Uxth(rd: u8, rm: u8) => on_bits(Insn::Extend { op: ExtendOp::Uxth, rd, rn: 15, rm, rotate: 0 });
    Shift(ty: ShiftType, s: bool, rd: u8, rn: u8, rm: u8) => on_bits(Insn::ShiftReg { ty, s, rd, rn, rm });
    Movw(top: bool, rd: u8, imm: u16) => on_bits(Insn::MovImm16 { top, rd, imm });
    Uxtb(rd: u8, rm: u8) => on_bits(Insn::Extend { op: ExtendOp::Uxtb, rd, rn: 15, rm, rotate: 0 });

    Branch(offset: i32) => on_flow(Insn::Branch { cond: None, offset });
    BranchIf(cond: Cond, offset: i32) => on_flow(Insn::Branch { cond: Some(cond), offset });
    Call(offset: i32) => on_flow(Insn::BranchLink { offset });
    Cbz(nonzero: bool, rn: u8, offset: u32) => on_flow(Insn::Cbz { nonzero, rn, offset });
    It(cond: Cond, mask: u8) => on_flow(Insn::It { cond, mask });
}

const _: () = assert!(size_of::<Form>() == 8);
