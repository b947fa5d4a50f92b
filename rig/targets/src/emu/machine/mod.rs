//! An STM32F407 with an 8 MHz crystal and a host on USART2. Only this module knows rsemu.
//!
//! Time is counted in core cycles, and passes only inside [`Machine::run`]. While the core
//! sleeps, it jumps from one event to the next.

mod bus;
mod debug;
mod devices;
mod fast;
mod peripherals;
mod processor;
#[cfg(test)]
mod tests;
mod usart;

use std::sync::Arc;

use rsemu::core::space::{AddressSpace, RequesterId};
use rsemu::core::wire::Level;
use rsemu::dev::stm32::dma::{Dma, Variant};
use rsemu::dev::stm32::flash::Flash;

use self::bus::Bus;
use self::devices::{AHB1, DMA, DMA_IRQS, FLASH_INTERFACE, IWDG_RESET, WWDG_RESET};
use self::fast::Program;
use self::peripherals::Peripherals;
use self::processor::{Core, Limits, Stepped};
use crate::image::{FLASH, FaultStatus};

// USART2's requests to DMA1 (RM0090, table 42).
const RX_STREAM: usize = 5;
const TX_STREAM: usize = 6;
const USART2_CHANNEL: u8 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ResetCause {
    PowerOn,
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
    /// The main stack is below [`Machine::stack_floor`].
    StackOverflow,
    /// The instruction with these registers has touched a peripheral that is not modelled, and
    /// has got a bus fault for it.
    Unmodelled(&'static str, [u32; 16]),
}

pub(crate) struct Machine {
    core: Core,
    bus: Bus,
    flash: Arc<Flash>,
    /// Flash, decoded. It is empty while flash is unlocked, and so may change.
    program: Program,
    dma: [Arc<Dma>; 2],
    /// The controllers hold it only weakly.
    _dma_space: Arc<AddressSpace>,
    locked_up: bool,
    /// Whether `BKPT` halts the core. Otherwise it is a hard fault.
    pub debugger_attached: bool,
    pub stack_floor: u32,
}

impl Machine {
    /// A chip at power-on, with `image` at the start of its otherwise erased flash.
    pub fn new(image: &[u8]) -> Result<Self, String> {
        Self::assemble(image).map_err(|error| format!("the emulator did not start: {error}"))
    }

    fn assemble(image: &[u8]) -> rsemu::core::error::Result<Self> {
        let mut peripherals = Peripherals::new()?;
        let flash = Arc::new(Flash::new(&devices::f4().with("size", FLASH.len() as u64))?);
        flash.load_image(0, image)?;
        peripherals.add(flash.clone(), devices::at(FLASH_INTERFACE).pin("irq", 4))?;
        let dma = [(); 2].map(|()| Arc::new(Dma::with_variant(Variant::Stream)));
        for index in 0..dma.len() {
            let mut placement = devices::at(DMA[index]).gate(AHB1, 21 + index as u32);
            for (stream, interrupt) in DMA_IRQS[index].into_iter().enumerate() {
                placement = placement.pin(format!("irq{stream}"), interrupt);
            }
            peripherals.add(dma[index].clone(), placement)?;
        }
        let bus = Bus::new(peripherals);
        let dma_space = bus.dma_space(&flash)?;
        dma.iter().for_each(|dma| dma.attach_bus(&dma_space, RequesterId::ANONYMOUS));
        let mut machine = Self {
            core: Core::new(bus.core_space(&flash)?),
            bus,
            flash,
            program: Program::decode(image),
            dma,
            _dma_space: dma_space,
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
            ResetCause::Software => 1 << 28,
            ResetCause::IndependentWatchdog => 1 << 29,
            ResetCause::WindowWatchdog => 1 << 30,
        };
        self.bus.lock().peripherals.reset(flags | PIN);
        self.core.reset();
        self.locked_up = false;
        self.follow_flash();
    }

    pub fn run(&mut self, max_cycles: u64) -> Stop {
        let deadline = self.core.now.saturating_add(max_cycles);
        loop {
            let (lines, next_event) = match self.serve_peripherals(self.core.now) {
                Ok(state) => state,
                Err(stop) => return stop,
            };
            if self.core.now >= deadline {
                return Stop::Spent;
            }
            let outlook = self.core.outlook(lines);
            let until = deadline.min(outlook.until);
            let stop = if self.locked_up || (self.core.asleep && !outlook.pending) {
                self.sleep(lines, next_event, until)
            } else {
                let until = until.min(next_event).max(self.core.now + 1);
                let limits = Limits { until, stack_floor: self.stack_floor };
                let mut shared = self.bus.lock();
                let memory = (&self.program, &mut shared.ram);
                let finished = !self.core.asleep && self.core.run_fast(memory, &outlook, limits);
                shared.peripherals.now = self.core.now;
                drop(shared);
                if finished { self.check_stack() } else { self.step() }
            };
            if let Some(stop) = stop {
                return stop;
            }
        }
    }

    /// Serves the peripherals alone, until one of them may wake the core.
    fn sleep(&mut self, lines: u128, mut next_event: u64, until: u64) -> Option<Stop> {
        let mut now = self.core.now;
        let stop = loop {
            now = next_event.min(until).max(now + 1);
            match self.serve_peripherals(now) {
                Ok((same, next)) if same == lines && now < until => next_event = next,
                result => break result.err(),
            }
        };
        self.core.pass(now - self.core.now);
        stop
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

    /// Does what is due outside the core. Gives the interrupt lines and the time of the next event.
    fn serve_peripherals(&mut self, now: u64) -> Result<(u128, u64), Stop> {
        let mut shared = self.bus.lock();
        let sent = shared.peripherals.advance(now);
        let written = shared.peripherals.written.take();
        let usart = &shared.peripherals.usart;
        let (reads, writes) = (usart.requests_dma_read(), usart.requests_dma_write());
        let mut state = (shared.peripherals.lines(), shared.peripherals.next_event());
        drop(shared);

        let mut moved = reads && self.request_dma(RX_STREAM);
        // An idle transmitter takes two bytes: one to shift out, and one to follow it.
        if writes && self.request_dma(TX_STREAM) {
            moved = true;
            if self.bus.lock().peripherals.usart.requests_dma_write() {
                self.request_dma(TX_STREAM);
            }
        }
        match written {
            // Only DMA2 copies from memory to memory, and here that takes no time.
            Some(block) if block == DMA[1] => moved |= self.dma[1].pump(u16::MAX.into()) > 0,
            Some(FLASH_INTERFACE) => self.follow_flash(),
            _ => {}
        }
        if moved {
            let peripherals = &self.bus.lock().peripherals;
            state = (peripherals.lines(), peripherals.next_event());
        }
        match state {
            (lines, _) if lines >> IWDG_RESET & 1 == 1 => {
                Err(Stop::Reset(ResetCause::IndependentWatchdog))
            }
            (lines, _) if lines >> WWDG_RESET & 1 == 1 => {
                Err(Stop::Reset(ResetCause::WindowWatchdog))
            }
            _ if sent => Err(Stop::Sent),
            state => Ok(state),
        }
    }

    /// True if DMA1 has moved a byte for the USART.
    fn request_dma(&self, stream: usize) -> bool {
        let dma = &self.dma[0];
        dma.is_running(stream) && {
            // rsemu latches a pulse, and spends it on one transfer.
            dma.set_selected_request(stream, USART2_CHANNEL, Level::High);
            dma.set_selected_request(stream, USART2_CHANNEL, Level::Low);
            dma.pump(1) == 1
        }
    }

    fn follow_flash(&mut self) {
        if self.flash.unlocked() {
            self.program = Program::default();
        } else if self.program.is_empty() {
            self.program = Program::decode(&self.flash.contents());
        }
    }

    /// Core cycles since power-on.
    pub fn cycles(&self) -> u64 {
        self.core.now
    }

    pub fn core_hz(&self) -> u64 {
        self.bus.lock().peripherals.core_hz
    }

    pub fn is_asleep(&self) -> bool {
        self.core.asleep
    }

    pub fn fault_status(&self) -> FaultStatus {
        self.core.fault_status()
    }

    /// Puts bytes on the wire to the chip. They arrive at 2 Mbaud.
    pub fn send(&mut self, bytes: &[u8]) {
        self.bus.lock().peripherals.usart.push(bytes, self.core.now);
    }

    /// Moves what the chip has sent to the end of `bytes`.
    pub fn receive(&mut self, bytes: &mut Vec<u8>) {
        bytes.append(&mut self.bus.lock().peripherals.usart.to_host);
    }

    /// How many of the bytes given to [`Self::send`] are still on the wire.
    pub fn undelivered_bytes(&self) -> usize {
        self.bus.lock().peripherals.usart.undelivered_bytes()
    }

    /// How many bytes the firmware has let the USART drop.
    pub fn lost_bytes(&self) -> u64 {
        self.bus.lock().peripherals.usart.lost_bytes
    }

    /// A setting of the clocks, the pins or the USART with which a real chip would not be heard.
    pub fn setup_flaw(&self) -> Option<String> {
        self.bus.lock().peripherals.flaw()
    }
}
