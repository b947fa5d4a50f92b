//! The emulated chip with the halting debug that the emulator lacks (Armv7-M Architecture
//! Reference Manual, C1.6). It has no breakpoint or watchpoint comparators.

use crate::debug_registers::*;
use crate::emu::machine::{Hold, Machine, ResetCause, Stop};
use crate::image::SRAM;

const DHCSR_CONTROL_BITS: u32 = 0x2F;
const AIRCR_KEY: u32 = 0x05FA;
const AIRCR_SYSTEM_RESET: u32 = 1 << 2;
const DCRSR_WRITE: u32 = 1 << 16;
const CONTROL_PROCESS_STACK: u32 = 1 << 1;
const SCR_SLEEP_DEEP: u32 = 1 << 2;
const PWR_CR_STANDBY: u32 = 1 << 1;
// In DBGMCU_CR: the debug port stays up in these modes.
const DEBUG_IN_STOP: u32 = 1 << 1;
const DEBUG_IN_STANDBY: u32 = 1 << 2;

// Why the core halted, as DFSR has it.
const BY_REQUEST: u32 = 1 << 0;
const BY_BREAKPOINT: u32 = 1 << 1;
const BY_VECTOR_CATCH: u32 = 1 << 3;

/// Enough for a flash algorithm to erase the largest sector.
const ROUTINE_CYCLES: u64 = 100_000_000;
/// What a request to a probe takes, over USB.
const ROUND_TRIP_MS: u64 = 2;

pub(super) struct Chip {
    pub machine: Machine,
    /// Counts every reset, so that the board can follow.
    pub resets: u64,
    control: u32,
    halt_reasons: u32,
    transfer: u32,
    demcr: u32,
    locked_up: bool,
    /// The probe holds NRST low.
    is_in_reset: bool,
    /// A flash cell whose lowest bit the probe reads wrongly.
    pub worn_address: Option<u32>,
}

impl Chip {
    /// At power-on, with `flash` at the start of its otherwise erased flash.
    pub fn new(flash: &[u8]) -> Result<Self, String> {
        Ok(Self {
            machine: Machine::new(flash)?,
            resets: 0,
            control: 0,
            halt_reasons: 0,
            transfer: 0,
            demcr: 0,
            locked_up: false,
            is_in_reset: false,
            worn_address: None,
        })
    }

    fn is_halted(&self) -> bool {
        self.control & dhcsr::HALT != 0
    }

    pub fn stands_still(&self) -> bool {
        self.is_halted() || self.is_in_reset
    }

    /// Firmware can take the debug port's pins, or its clock and power (RM0090, 38.4.2 and 38.16.1).
    pub fn hears_probe(&self) -> bool {
        let has = |address, bit| self.machine.read(address, 4).unwrap_or(0) & bit != 0;
        let keeps_port = if has(PWR_CR, PWR_CR_STANDBY) { DEBUG_IN_STANDBY } else { DEBUG_IN_STOP };
        let sleeps_deeply = self.machine.is_asleep() && has(SCR, SCR_SLEEP_DEEP);
        self.machine.has_debug_pins() && (!sleeps_deeply || has(DBGMCU_CR, keeps_port))
    }

    /// While the core is halted, the probe's requests are the clock of watchdogs that are not frozen.
    pub fn wait_for_request(&mut self) {
        let frozen = self.machine.read(DBGMCU_APB1_FZ, 4).unwrap_or(0) & FREEZE_WATCHDOGS;
        if self.is_halted() && frozen == 0 {
            self.machine.hold = Some(Hold::InReset);
            self.run(ROUND_TRIP_MS * self.machine.core_hz() / 1000);
            self.machine.hold = None;
        }
    }

    pub fn set_reset_pin(&mut self, is_low: bool) {
        if std::mem::replace(&mut self.is_in_reset, is_low) != is_low {
            self.reset(ResetCause::Pin);
        }
    }

    /// Runs until something happens, at most `cycles`, and does what the chip would about it.
    pub fn run(&mut self, cycles: u64) -> Stop {
        let stop = self.machine.run(cycles);
        match stop {
            Stop::Breakpoint => self.halt(BY_BREAKPOINT),
            Stop::Lockup => self.locked_up = true,
            Stop::Reset(cause) => self.reset(cause),
            _ => {}
        }
        stop
    }

    /// It ends a halt. The core is caught as it leaves reset, if debugging is on by then.
    fn reset(&mut self, cause: ResetCause) {
        self.machine.reset(cause);
        self.resets += 1;
        self.locked_up = false;
        self.control &= !dhcsr::HALT;
        let is_caught =
            self.control & dhcsr::DEBUG_ENABLE != 0 && self.demcr & demcr::CATCH_RESET != 0;
        if is_caught && !self.is_in_reset {
            self.halt(BY_VECTOR_CATCH);
        }
    }

    fn halt(&mut self, reason: u32) {
        self.control |= dhcsr::HALT;
        self.halt_reasons |= reason;
    }

    /// Reads 1, 2 or 4 aligned bytes. `None` is a bus fault.
    pub fn read(&self, address: u32, bytes: u32) -> Option<u32> {
        Some(match address {
            DHCSR => self.status(),
            DFSR => self.halt_reasons,
            DCRDR => self.transfer,
            DEMCR => self.demcr | self.machine.read(DEMCR, 4)?,
            DWT_PCSR if self.is_halted() => u32::MAX,
            DWT_PCSR => self.machine.registers().r[15],
            // The emulator leaves the active exception's number out.
            ICSR => self.machine.read(ICSR, 4)? | self.machine.registers().xpsr & EXCEPTION_BITS,
            FP_CTRL => 0,
            _ => self.machine.read(address, bytes)? ^ u32::from(self.worn_address == Some(address)),
        })
    }

    /// Writes 1, 2 or 4 aligned bytes. `None` is a bus fault.
    pub fn write(&mut self, address: u32, bytes: u32, value: u32) -> Option<()> {
        match address {
            DHCSR if value & 0xFFFF_0000 == dhcsr::KEY => {
                self.set_control(value & DHCSR_CONTROL_BITS)
            }
            DHCSR | FP_CTRL => {}
            DFSR => self.halt_reasons &= !value,
            DCRDR => self.transfer = value,
            DCRSR => self.move_register(value & 0x7F, value & DCRSR_WRITE != 0),
            DEMCR => {
                self.demcr = value;
                self.machine.write(DEMCR, 4, value & demcr::TRACE)?;
            }
            AIRCR if value >> 16 == AIRCR_KEY && value & AIRCR_SYSTEM_RESET != 0 => {
                self.reset(ResetCause::Software);
            }
            _ => self.machine.write(address, bytes, value)?,
        }
        Some(())
    }

    /// A reset that the pin does not hold is over at once, and so never shows here.
    fn status(&self) -> u32 {
        let state = match () {
            () if self.is_in_reset => dhcsr::IN_RESET,
            () if self.is_halted() => dhcsr::HALTED,
            () if self.locked_up => dhcsr::LOCKED_UP,
            () if self.machine.is_asleep() => dhcsr::ASLEEP,
            () => 0,
        };
        self.control | dhcsr::REGISTER_READY | state
    }

    fn set_control(&mut self, control: u32) {
        let was_halted = self.is_halted();
        self.machine.debugger_attached = control & dhcsr::DEBUG_ENABLE != 0;
        self.control = if self.machine.debugger_attached { control } else { 0 };
        match (was_halted, self.is_halted()) {
            (false, true) => self.halt(BY_REQUEST),
            (true, false) if self.control & dhcsr::STEP != 0 => {
                self.run(1);
                self.halt(BY_REQUEST);
            }
            (true, false) => self.finish_routine(),
            _ => {}
        }
    }

    /// Code that a probe starts in RAM is a flash algorithm. It runs to its end before the probe
    /// gets an answer, so that the probe's limits of 100 ms hold on a busy computer.
    fn finish_routine(&mut self) {
        let end = self.machine.cycles() + ROUTINE_CYCLES;
        while !self.is_halted()
            && SRAM.contains(&self.machine.registers().r[15])
            && let left @ 1.. = end.saturating_sub(self.machine.cycles())
        {
            self.run(left);
        }
    }

    fn move_register(&mut self, selector: u32, is_write: bool) {
        let mut registers = self.machine.registers();
        let on_main_stack =
            registers.in_handler() || registers.control & CONTROL_PROCESS_STACK == 0;
        let mut unmodelled = 0;
        let register = match selector {
            13 if on_main_stack => &mut registers.msp,
            13 | 18 => &mut registers.psp,
            0..=15 => &mut registers.r[selector as usize],
            16 => &mut registers.xpsr,
            17 => &mut registers.msp,
            _ => &mut unmodelled,
        };
        if is_write {
            *register = self.transfer;
            registers.r[15] &= !1;
            self.machine.set_registers(registers);
            self.locked_up = false;
        } else {
            self.transfer = *register;
        }
    }
}
