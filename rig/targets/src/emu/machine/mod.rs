//! An STM32F407, with either a host on USART2 or a circuit on its pins. Only this module knows rsemu.
//!
//! Time is counted in core cycles, and passes only inside [`Machine::run`]. While the core
//! sleeps, it jumps from one event to the next.

mod bus;
mod debug;
mod devices;
mod fast;
mod io;
mod outside;
mod peripherals;
mod processor;
mod ram;
mod ratings;
mod spin;
mod systick;
#[cfg(test)]
mod tests;
mod timing;
mod unread;

use std::sync::Arc;

use rsemu::cpu::arm::v7m::sys::{Exception, exc_return};
use rsemu::dev::stm32::flash::Flash;

use self::bus::{Bus, Shared};
use self::devices::{CRYSTAL_HZ, FAST_IWDG_RESET, FLASH_INTERFACE, IWDG_RESET, WWDG_RESET};
use self::fast::{NOWHERE, Program};
pub(super) use self::io::ADC_INPUTS;
pub(super) use self::io::Io;
use self::peripherals::Peripherals;
use self::processor::{Core, Limits, Stepped};
pub(super) use self::ram::POWER_ON_BYTE;
use self::spin::Spin;
use super::circuit::{Circuit, Origin};
use crate::image::{FLASH, FaultStatus};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ResetCause {
    PowerOn,
    BrownOut,
    Pin,
    Software,
    IndependentWatchdog,
    WindowWatchdog,
}

/// Why [`Machine::run`] returned. After any of these it can be called again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Spent,
    /// A frame's delimiter has reached the host.
    Sent,
    /// The core is at a `BKPT`, and has not executed it. Only with a debugger attached.
    Breakpoint,
    /// The core has entered a fault handler. These were r0 to r15 at the faulting instruction.
    Fault([u32; 16]),
    /// A fault in the fault handler. The core does nothing more, but time passes.
    Lockup,
    /// The chip wants [`Machine::reset`]. Until then it stands where it was.
    Reset(ResetCause),
    /// The independent watchdog would have bitten with the fastest LSI. Only on a wired chip,
    /// whose own is the slowest.
    EarlyBite,
    /// The main stack is below [`Machine::stack_floor`].
    StackOverflow,
    /// The instruction with these registers has touched a peripheral that is not modelled, and
    /// has got a bus fault for it.
    Unmodelled(&'static str, [u32; 16]),
    /// The findings of a wired chip hold something that ends the run.
    Found,
    /// The core has come to [`Machine::goal`], and has not gone on from there.
    Reached,
}

/// What the board gives the chip for its fast external clock.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hse {
    pub hz: u64,
    /// An oscillator does, and a crystal does not.
    pub takes_bypass: bool,
}

/// A point in the code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// With this stack pointer, if one is given.
    Address(u32, Option<u32>),
    /// The handler of this exception has returned.
    Return(Exception),
}

/// What keeps the core from executing, while time passes for all else.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hold {
    /// As an endless loop would at [`Machine::goal`]: interrupts that can preempt it still run.
    AtGoal,
    InReset,
}

pub(crate) struct Machine {
    core: Core,
    bus: Bus,
    flash: Arc<Flash>,
    /// Flash, decoded. It is empty while flash is unlocked, and so may change.
    program: Program,
    spin: Spin,
    is_wired: bool,
    pub goal: Option<Goal>,
    pub hold: Option<Hold>,
    locked_up: bool,
    /// Whether `BKPT` halts the core. Otherwise it is a hard fault.
    pub debugger_attached: bool,
    pub stack_floor: u32,
}

impl Machine {
    /// A chip at power-on, with `image` at the start of its otherwise erased flash.
    pub fn new(image: &[u8]) -> Result<Self, String> {
        Self::start(image, Some(Hse { hz: CRYSTAL_HZ, takes_bypass: true }), None)
    }

    /// The same, on a board of its own.
    pub(super) fn wired(image: &[u8], hse: Option<Hse>, circuit: Circuit) -> Result<Self, String> {
        Self::start(image, hse, Some(circuit))
    }

    fn start(image: &[u8], hse: Option<Hse>, circuit: Option<Circuit>) -> Result<Self, String> {
        Self::assemble(image, hse, Io::new(circuit))
            .map_err(|error| format!("the emulator did not start: {error}"))
    }

    fn assemble(image: &[u8], hse: Option<Hse>, io: Io) -> rsemu::core::error::Result<Self> {
        let flash = Arc::new(Flash::new(&devices::f4().with("size", FLASH.len() as u64))?);
        flash.load_image(0, image)?;
        let is_wired = io.is_wired;
        let mut peripherals = Peripherals::new(io, hse, bus::flash_space(&flash)?)?;
        peripherals.add(flash.clone(), devices::at(FLASH_INTERFACE).pin("irq", 4))?;
        let bus = Bus::new(peripherals);
        let port = timing::Port::new(bus::flash_space(&flash)?);
        let mut machine = Self {
            core: Core::new(bus.core_space(&port)?, port),
            bus,
            flash,
            program: Program::decode(image),
            spin: Spin::default(),
            is_wired,
            goal: None,
            hold: None,
            locked_up: false,
            debugger_attached: false,
            stack_floor: 0,
        };
        machine.reset(ResetCause::PowerOn);
        Ok(machine)
    }

    /// A system reset. It keeps flash and RAM, and leaves the core before its first instruction.
    pub fn reset(&mut self, cause: ResetCause) {
        // RCC_CSR. Every reset pulls the NRST pin, so that flag is always among them.
        const PIN: u32 = 1 << 26;
        let flags = match cause {
            ResetCause::PowerOn => 1 << 27 | 1 << 25,
            ResetCause::BrownOut => 1 << 25,
            ResetCause::Pin => 0,
            ResetCause::Software => 1 << 28,
            ResetCause::IndependentWatchdog => 1 << 29,
            ResetCause::WindowWatchdog => 1 << 30,
        };
        self.bus.lock().peripherals.reset(flags | PIN);
        self.core.reset();
        self.locked_up = false;
        follow_flash(&self.flash, &mut self.program);
    }

    pub fn run(&mut self, max_cycles: u64) -> Stop {
        let deadline = self.core.now.saturating_add(max_cycles);
        self.run_to(|_| deadline)
    }

    /// Runs until this long after power-on, whatever becomes of the clocks on the way.
    pub(super) fn run_to_ns(&mut self, deadline_ns: u64) -> Stop {
        let mut known = None;
        self.run_to(|clocks| match known {
            Some((old, deadline)) if old == *clocks => deadline,
            _ => known.insert((*clocks, clocks.cycle_at(deadline_ns))).1,
        })
    }

    fn run_to(&mut self, mut deadline: impl FnMut(&io::Clocks) -> u64) -> Stop {
        let stop = loop {
            if let Some(stop) = self.go_on(&mut deadline) {
                break stop;
            }
        };
        self.spin.give_up(&mut self.bus.lock().ram, self.core.now);
        stop
    }

    /// Serves the peripherals, and then the core until the next thing that happens outside it.
    #[inline]
    fn go_on(&mut self, deadline: &mut impl FnMut(&io::Clocks) -> u64) -> Option<Stop> {
        let mut shared = self.bus.lock();
        if shared.peripherals.written.take() == Some(FLASH_INTERFACE) {
            follow_flash(&self.flash, &mut self.program);
            self.core.accelerator.set(shared.peripherals.read_word(FLASH_INTERFACE).unwrap_or(0));
        }
        let (lines, next_event) = match serve_peripherals(&mut shared, self.core.now) {
            Ok(state) => state,
            Err(stop) => return Some(stop),
        };
        let is_at_goal = self.is_at_goal();
        if is_at_goal && self.hold.is_none() {
            return Some(Stop::Reached);
        }
        let deadline = deadline(&shared.peripherals.io.clocks);
        if self.core.now >= deadline {
            return Some(Stop::Spent);
        }
        let outlook = self.core.outlook(lines);
        let until = deadline.min(outlook.until);
        let is_held = self.hold == Some(Hold::InReset) || is_at_goal && !self.core.is_preempted();
        if self.locked_up || is_held || (self.core.asleep && !outlook.pending) {
            self.spin.give_up(&mut shared.ram, self.core.now);
            if self.is_wired
                && self.core.asleep
                && let Some(sleep) =
                    self.core.unmodelled_sleep(shared.peripherals.io.has_wake_up_events())
            {
                return Some(Stop::Unmodelled(sleep, self.core.cpu.regs().r));
            }
            return sleep(&mut self.core, &mut shared, lines, until);
        }
        let until = until.min(next_event).max(self.core.now + 1);
        let activity = shared.peripherals.io.activity + self.core.activity;
        let (look_again, lap_end) =
            self.spin.look(&mut self.core, &mut shared.ram, activity, until);
        let goal = if let Some(Goal::Address(address, _)) = self.goal { address } else { NOWHERE };
        let until = until.min(look_again).max(self.core.now + 1);
        let limits = Limits { until, stack_floor: self.stack_floor, stops: [goal, lap_end] };
        let on = (&self.program, &mut *shared);
        let finished = !self.core.asleep && self.core.run_fast(on, &outlook, limits);
        shared.peripherals.io.now = self.core.now;
        drop(shared);
        if finished { self.check_stack() } else { self.step() }
    }

    fn is_at_goal(&self) -> bool {
        let cpu = &self.core.cpu;
        match self.goal {
            Some(Goal::Address(address, stack)) => {
                !self.core.asleep && cpu.pc() == address && stack.is_none_or(|it| it == cpu.reg(13))
            }
            Some(Goal::Return(exception)) => !cpu.with_sys(|system| system.is_active(exception)),
            None => false,
        }
    }

    /// Where the function that the core is about to enter will have returned.
    pub(super) fn return_goal(&self) -> Goal {
        let registers = self.core.cpu.regs();
        match exc_return::is_magic(registers.r[14]) {
            true => Goal::Return(registers.exception()),
            false => Goal::Address(registers.r[14] & !1, Some(registers.r[13])),
        }
    }

    /// The peripherals that reach the pins, and what they have found.
    pub(super) fn with_io<T>(&self, act: impl FnOnce(&mut Io) -> T) -> T {
        act(&mut self.bus.lock().peripherals.io)
    }

    /// Whether what DMA brings into RAM from now on can count as seen, once the core loads it.
    pub(super) fn trace_dma(&mut self, is_wanted: bool) {
        self.bus.lock().ram.unread.keep(is_wanted);
    }

    /// What has reached the core since this was last asked.
    pub(super) fn drain_seen(&mut self, each: impl FnMut(Origin)) {
        let Shared { ram, peripherals } = &mut *self.bus.lock();
        peripherals.io.findings.seen.drain(..).chain(ram.unread.loaded.drain(..)).for_each(each);
    }

    /// Gives `act` a way to read RAM, where all else reads as `None`.
    pub(super) fn with_ram<T>(
        &self,
        act: impl FnOnce(&mut dyn FnMut(u32) -> Option<u8>) -> T,
    ) -> T {
        let ram = &mut self.bus.lock().ram;
        act(&mut |address| ram.bytes(address, 1).map(|byte| byte[0]))
    }

    fn step(&mut self) -> Option<Stop> {
        match self.core.step(&self.program, self.debugger_attached) {
            Stepped::Done => self.check_stack(),
            Stepped::Breakpoint => Some(Stop::Breakpoint),
            Stepped::ResetRequest => Some(Stop::Reset(ResetCause::Software)),
            Stepped::Fault(registers) => {
                self.locked_up = self.core.cpu.is_locked_up();
                Some(match self.bus.lock().peripherals.missing.take() {
                    Some(name) => Stop::Unmodelled(name, registers),
                    None if self.locked_up => Stop::Lockup,
                    None => Stop::Fault(registers),
                })
            }
        }
    }

    fn check_stack(&self) -> Option<Stop> {
        (self.core.cpu.msp() < self.stack_floor).then_some(Stop::StackOverflow)
    }

    /// Core cycles since power-on.
    pub fn cycles(&self) -> u64 {
        self.core.now
    }

    pub fn core_hz(&self) -> u64 {
        self.bus.lock().peripherals.io.clocks.core_hz
    }

    /// Whether only a wired chip has this, which [`Stop::Unmodelled`] has named.
    pub fn needs_wiring_for(&self, name: &str) -> bool {
        !self.is_wired && devices::ONLY_WIRED.contains(&name)
    }

    pub fn is_asleep(&self) -> bool {
        self.core.asleep
    }

    pub fn fault_status(&self) -> FaultStatus {
        self.core.fault_status()
    }

    /// Puts bytes on the wire to the chip. They arrive at 2 Mbaud.
    pub fn send(&mut self, bytes: &[u8]) {
        self.with_io(|io| io.with_link(|usart, now| usart.push(bytes, now)));
    }

    /// Moves what the chip has sent to the end of `bytes`.
    pub fn receive(&mut self, bytes: &mut Vec<u8>) {
        self.with_io(|io| io.with_link(|usart, _| bytes.append(&mut usart.sent)));
    }

    /// How many of the bytes given to [`Self::send`] are still on the wire.
    pub fn undelivered_bytes(&self) -> usize {
        self.with_io(|io| io.link().undelivered_bytes())
    }

    /// How many bytes the firmware has let the USART drop.
    pub fn lost_bytes(&self) -> u64 {
        self.with_io(|io| io.link().lost_bytes)
    }

    /// A setting of the clocks, the pins or the USART with which a real chip would not be heard.
    pub fn setup_flaw(&self) -> Option<String> {
        self.bus.lock().peripherals.link_flaw()
    }
}

/// Does what is due outside the core. Gives the interrupt lines and the time of the next event.
#[inline]
fn serve_peripherals(
    Shared { ram, peripherals }: &mut Shared,
    now: u64,
) -> Result<(u128, u64), Stop> {
    peripherals.advance(now, ram);
    match peripherals.lines() {
        lines if lines >> IWDG_RESET & 1 == 1 => Err(Stop::Reset(ResetCause::IndependentWatchdog)),
        lines if lines >> WWDG_RESET & 1 == 1 => Err(Stop::Reset(ResetCause::WindowWatchdog)),
        lines if lines >> FAST_IWDG_RESET & 1 == 1 => {
            peripherals.release(FAST_IWDG_RESET);
            Err(Stop::EarlyBite)
        }
        _ if peripherals.io.take_delimiter() => Err(Stop::Sent),
        _ if peripherals.io.is_stopped() => Err(Stop::Found),
        lines => Ok((lines, peripherals.next_event())),
    }
}

/// Serves the peripherals alone, until one of them may wake the core.
fn sleep(core: &mut Core, shared: &mut Shared, lines: u128, until: u64) -> Option<Stop> {
    let mut now = core.now;
    let stop = loop {
        shared.peripherals.burst(until, &mut shared.ram);
        now = shared.peripherals.next_event().min(until).max(now + 1);
        match serve_peripherals(shared, now) {
            Ok((same, _)) if same == lines && now < until => {}
            result => break result.err(),
        }
    };
    core.pass(now - core.now);
    stop
}

fn follow_flash(flash: &Flash, program: &mut Program) {
    if flash.unlocked() {
        *program = Program::default();
    } else if program.is_empty() {
        *program = Program::decode(&flash.contents());
    }
}
