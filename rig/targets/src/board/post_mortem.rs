//! Whose fault it is when the link breaks, by what the probe sees of the core.
//!
//! A *glance* reads a few registers and leaves the core running. A *post-mortem* halts it, so it
//! is held only once the scenario is lost.

use std::time::{Duration, Instant};

use gaitrig_bench::TargetError;
use probe_rs::{Core, MemoryInterface};

use super::probe::{HALT_LIMIT, Outcome};
use crate::debug_registers::*;
use crate::image::{FLASH, FaultStatus, Image};

/// HardFault, MemManage, BusFault and UsageFault.
const FAULT_EXCEPTIONS: std::ops::RangeInclusive<u32> = 3..=6;
/// A healthy firmware wakes now and then, so one look could take it for a busy one.
const SLEEP_SAMPLES: usize = 16;
const PC: usize = 15;
/// A word in which firmware may leave, as it boots, the place where the watchdog found it.
const WATCHDOG_PC_SYMBOL: &str = "GAITRIG_WATCHDOG_PC";
const WATCHDOG_PC_LIMIT: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug)]
pub(super) struct Glance {
    pub pc: u32,
    status: u32,
    exception: u32,
    reset_flags: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Condition {
    /// Running or asleep.
    Alive,
    LostPower,
    ResetByPin,
    ResetByWatchdog,
    ResetBySoftware,
    Faulted,
    LockedUp,
    AtBreakpoint,
}

impl Glance {
    pub fn take(core: &mut Core) -> Outcome<Self> {
        let mut read = |address: u32| core.read_word_32(address.into());
        // The PC comes first: if no reset shows afterwards, it is from before any.
        let (pc, exception) = (read(DWT_PCSR)?, read(ICSR)? & EXCEPTION_BITS);
        Ok(Self { pc, exception, status: read(DHCSR)?, reset_flags: read(RCC_CSR)? })
    }

    pub fn condition(&self) -> Condition {
        let reset_by = |flags: u32| self.reset_flags & flags != 0;
        match self.status {
            // Only a loss of power takes debugging away.
            it if it & dhcsr::DEBUG_ENABLE == 0 || reset_by(rcc_csr::POWER) => Condition::LostPower,
            _ if reset_by(rcc_csr::WATCHDOGS) => Condition::ResetByWatchdog,
            _ if reset_by(rcc_csr::SOFTWARE) => Condition::ResetBySoftware,
            _ if reset_by(rcc_csr::PIN) => Condition::ResetByPin,
            it if it & dhcsr::LOCKED_UP != 0 => Condition::LockedUp,
            _ if FAULT_EXCEPTIONS.contains(&self.exception) => Condition::Faulted,
            it if it & dhcsr::HALTED != 0 => Condition::AtBreakpoint,
            _ => Condition::Alive,
        }
    }
}

/// What the host saw.
pub(super) struct Symptom {
    pub text: String,
    /// Nothing at all comes from the firmware, so it may have hung.
    pub is_silence: bool,
    /// Where a glance last found the core alive. A reset erases the place.
    pub last_pc: Option<u32>,
}

pub(super) fn hold(core: &mut Core, image: &Image, symptom: Symptom) -> Outcome<TargetError> {
    let mut sleeps = false;
    for _ in 0..SLEEP_SAMPLES {
        sleeps |= core.read_word_32(DHCSR.into())? & dhcsr::ASLEEP != 0;
    }
    let (condition, text) = (Glance::take(core)?.condition(), &symptom.text);
    let rig = |finding: &str| Ok(TargetError::Rig(format!("{text}: {finding}")));
    let firmware = |finding: String| Ok(TargetError::Firmware(format!("{text}: {finding}")));
    let last_seen = |pc: Option<u32>| {
        let registers = |pc| std::array::from_fn(|index| if index == PC { pc } else { 0 });
        let place = pc.or(symptom.last_pc).map(|pc| image.backtrace(registers(pc), &mut |_| None));
        place.map(|place| format!(", and was last seen in {place}")).unwrap_or_default()
    };
    let deed = match condition {
        Condition::LostPower => return rig("the board has lost power"),
        Condition::ResetByPin => return rig("something has pulled the chip's reset pin"),
        Condition::Alive if !symptom.is_silence => {
            return rig("the core runs on, so bytes were lost or garbled; try `gaitrig doctor`");
        }
        Condition::ResetByWatchdog => {
            let last_seen = last_seen(watchdog_pc(core, image)?);
            return firmware(format!("the firmware was reset by its watchdog{last_seen}"));
        }
        Condition::ResetBySoftware => {
            return firmware(format!("the firmware reset the chip{}", last_seen(None)));
        }
        Condition::Faulted => "took a hard fault",
        Condition::LockedUp => "locked up",
        Condition::AtBreakpoint => "stopped at a breakpoint",
        Condition::Alive => "hung",
    };

    core.halt(HALT_LIMIT)?;
    let mut registers = [0; 16];
    for (index, register) in (0_u16..).zip(&mut registers) {
        *register = core.read_core_reg(index)?;
    }
    let mut read = |address: u32| core.read_word_32(address.into());
    let (cfsr, hfsr) = (read(CFSR)?, read(HFSR)?);
    let status = FaultStatus { cfsr, hfsr, mmfar: read(MMFAR)?, bfar: read(BFAR)? };
    let place = image.backtrace(registers, &mut |address| read(address).ok());
    let state = format!("PC {:#010x}, CFSR {cfsr:#010x}, HFSR {hfsr:#010x}", registers[PC]);
    match condition {
        _ if place.panicked => firmware(format!("the firmware panicked in {place}\n{state}")),
        Condition::Alive if sleeps => rig(&format!(
            "the core is asleep, as when it waits for a frame, so check the wiring and the baud \
             rate with `gaitrig doctor`; it is in {place}\n{state}"
        )),
        _ => firmware(format!("the firmware {deed} in {place}\n{state}: {status}")),
    }
}

/// Lets the firmware boot as far as it must to say where it was, if it is one that does.
fn watchdog_pc(core: &mut Core, image: &Image) -> Outcome<Option<u32>> {
    let Some(address) = image.address_of(WATCHDOG_PC_SYMBOL).map(u64::from) else {
        return Ok(None);
    };
    if core.core_halted()? {
        core.write_word_32(address, 0)?;
        core.run()?;
    }
    let start = Instant::now();
    loop {
        match core.read_word_32(address)? {
            0 if start.elapsed() < WATCHDOG_PC_LIMIT => {
                std::thread::sleep(Duration::from_millis(5))
            }
            pc => return Ok(Some(pc).filter(|pc| FLASH.contains(pc))),
        }
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case::asleep(0x0005_0001, 0, 0, Condition::Alive)]
    #[case::in_systick(0x0001_0001, 15, 0, Condition::Alive)]
    #[case::debugging_off(0x0005_0000, 0, 0, Condition::LostPower)]
    #[case::brown_out(0x0003_0003, 0, 0x0600_0000, Condition::LostPower)]
    #[case::button(0x0003_0003, 0, 0x0400_0000, Condition::ResetByPin)]
    #[case::watchdog(0x0003_0003, 0, 0x2400_0000, Condition::ResetByWatchdog)]
    #[case::window_watchdog(0x0003_0003, 0, 0x4400_0000, Condition::ResetByWatchdog)]
    #[case::software(0x0003_0003, 0, 0x1400_0000, Condition::ResetBySoftware)]
    #[case::hard_fault(0x0005_0001, 3, 0, Condition::Faulted)]
    #[case::lockup(0x0009_0001, 3, 0, Condition::LockedUp)]
    #[case::breakpoint(0x0003_0003, 0, 0, Condition::AtBreakpoint)]
    fn registers_tell_the_condition(
        #[case] status: u32,
        #[case] exception: u32,
        #[case] reset_flags: u32,
        #[case] expected: Condition,
    ) {
        assert_eq!(Glance { pc: 0, status, exception, reset_flags }.condition(), expected);
    }
}
