//! The core's fault registers, in words (Armv7-M Architecture Reference Manual, B3.2.15 to B3.2.18).

use std::fmt;

const MMFAR_VALID: u32 = 1 << 7;
const BFAR_VALID: u32 = 1 << 15;
const STACKING_FAILED: u32 = 1 << 4 | 1 << 12;

const CFSR_CAUSES: [(u32, &str); 17] = [
    (0, "code in memory that may not be executed"),
    (1, "an access that the MPU forbids"),
    (3, "an MPU fault on return from an exception"),
    (4, "an MPU fault on entry to an exception"),
    (5, "an MPU fault while saving the FPU's registers"),
    (8, "a jump to where there is no memory"),
    (9, "a bus error"),
    (10, "a bus error on an earlier write"),
    (11, "a bus error on return from an exception"),
    (12, "a bus error on entry to an exception"),
    (13, "a bus error while saving the FPU's registers"),
    (16, "an undefined instruction"),
    (17, "a jump to an address without the Thumb bit"),
    (18, "a bad return from an exception"),
    (19, "a floating-point instruction with the FPU off"),
    (24, "an unaligned access"),
    (25, "a division by zero"),
];
const HFSR_CAUSES: [(u32, &str); 2] =
    [(1, "an unreadable vector table"), (31, "a breakpoint with no debugger")];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct FaultStatus {
    pub cfsr: u32,
    pub hfsr: u32,
    pub mmfar: u32,
    pub bfar: u32,
}

impl FaultStatus {
    /// The core could not even push its registers: the stack has left its memory.
    pub fn is_stack_overflow(&self) -> bool {
        self.cfsr & STACKING_FAILED != 0
    }
}

impl fmt::Display for FaultStatus {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let causes: Vec<_> = [(self.cfsr, &CFSR_CAUSES[..]), (self.hfsr, &HFSR_CAUSES[..])]
            .into_iter()
            .flat_map(|(bits, causes)| causes.iter().filter(move |(bit, _)| bits >> bit & 1 == 1))
            .map(|(_, cause)| *cause)
            .collect();
        match causes.as_slice() {
            [] => write!(f, "no cause recorded")?,
            causes => write!(f, "{}", causes.join(" and "))?,
        }
        for (valid, address) in [(MMFAR_VALID, self.mmfar), (BFAR_VALID, self.bfar)] {
            if self.cfsr & valid != 0 {
                write!(f, " at {address:#010x}")?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case(0x0000_8200, 0x4000_0000, "a bus error at 0x30000000")]
    #[case(0x0000_0082, 0, "an access that the MPU forbids at 0x00000010")]
    #[case(0x0000_0400, 0, "a bus error on an earlier write")]
    #[case(0x0300_0000, 0, "an unaligned access and a division by zero")]
    #[case(0, 0x8000_0000, "a breakpoint with no debugger")]
    #[case(0, 0x4000_0000, "no cause recorded")]
    fn an_address_is_given_only_if_valid(#[case] cfsr: u32, #[case] hfsr: u32, #[case] text: &str) {
        assert_eq!(FaultStatus { cfsr, hfsr, mmfar: 0x10, bfar: 0x3000_0000 }.to_string(), text);
    }
}
