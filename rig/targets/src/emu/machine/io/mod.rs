//! The peripherals that reach the pins, and DMA. These models are ours.
//!
//! Time is in core cycles. A peripheral works only when it is accessed or its next event is due;
//! what it then asks of the core, of DMA and of the calendar is kept in its [`Slot`].

mod access;
mod adc;
mod board;
mod burst;
mod clocks;
mod dma;
mod exti;
mod functions;
mod gpio;
mod i2c;
mod pads;
mod peripheral;
mod review;
mod spi;
#[cfg(test)]
mod tests;
mod timer;
mod transfer;
mod units;
mod usart;

pub(super) use self::clocks::Clocks;
pub(in crate::emu) use self::functions::ADC_INPUTS;
use self::pads::Pads;
use self::peripheral::{Context, NEVER, Peripheral, Port, RX, TX};
pub(super) use self::transfer::Memories;
use self::units::{UNITS, Unit};
use super::devices::{APB1, BLOCK_BYTES, Gate};
use crate::emu::circuit::{Circuit, Findings};

const FIRST_ADDRESS: u32 = 0x4000_0000;
const BLOCKS: usize = 0xA0;
const LINK_USART: usize = 1;

#[derive(Clone, Copy, Debug)]
struct Slot {
    unit: Unit,
    /// As in [`Context`]; 0 while its clock is off.
    divider: u64,
    is_in_reset: bool,
    next_event: u64,
    interrupts: u8,
    requests: u8,
}

#[derive(Debug)]
pub(in crate::emu) struct Io {
    pub findings: Findings,
    pub(super) now: u64,
    pub(super) clocks: Clocks,
    /// The interrupt lines that are high, a bit each.
    pub(super) lines: u128,
    pub(super) next_event: u64,
    /// Counts all that could make a loop's next lap differ from its last.
    pub(super) activity: u64,
    /// Otherwise the image speaks the link, and nothing is on its other pins.
    pub(super) is_wired: bool,
    pads: Pads,
    timers: [timer::Timer; 14],
    usarts: [usart::Usart; 6],
    spis: [spi::Spi; 3],
    i2cs: [i2c::I2c; 3],
    dmas: [dma::Dma; 2],
    adcs: adc::Adcs,
    exti: exti::Exti,
    syscfg: exti::Syscfg,
    /// The ADCs share a block, but have a clock enable each.
    clocked_adcs: u32,
    slots: [Slot; UNITS],
    blocks: [Option<Unit>; BLOCKS],
    /// A bit for each slot that has a next event, and for each that interrupts.
    timed: u64,
    interrupting: u64,
    circuit_event: u64,
    /// Since the last [`Self::settle`].
    has_changed: bool,
}

impl Io {
    /// With no `circuit`, a host is on USART2.
    pub(super) fn new(circuit: Option<Circuit>) -> Self {
        let is_wired = circuit.is_some();
        let (mut units, mut blocks) = (Unit::all(), [None; BLOCKS]);
        for unit in Unit::all().filter(|unit| is_wired || unit.serves_link()) {
            blocks[((unit.address() - FIRST_ADDRESS) / BLOCK_BYTES) as usize] = Some(unit);
        }
        let slot = |_| {
            let unit = units.next().unwrap_or(Unit::Exti);
            Slot {
                unit,
                divider: 0,
                is_in_reset: false,
                next_event: NEVER,
                interrupts: 0,
                requests: 0,
            }
        };
        Self {
            findings: Findings::default(),
            now: 0,
            clocks: Clocks::AT_POWER_ON,
            lines: 0,
            next_event: NEVER,
            activity: 0,
            is_wired,
            pads: Pads::new(circuit.unwrap_or_default()),
            timers: std::array::from_fn(timer::Timer::new),
            usarts: Default::default(),
            spis: std::array::from_fn(spi::Spi::new),
            i2cs: std::array::from_fn(i2c::I2c::new),
            dmas: std::array::from_fn(dma::Dma::new),
            adcs: adc::Adcs::new(),
            exti: exti::Exti::default(),
            syscfg: exti::Syscfg::default(),
            clocked_adcs: 0,
            slots: std::array::from_fn(slot),
            blocks,
            timed: 0,
            interrupting: 0,
            circuit_event: NEVER,
            has_changed: true,
        }
    }

    #[inline]
    fn with<T>(
        &mut self,
        unit: Unit,
        act: impl FnOnce(&mut dyn Peripheral, &mut Context) -> T,
    ) -> T {
        let mut port;
        let peripheral: &mut dyn Peripheral = match unit {
            Unit::Timer(index) => &mut self.timers[index],
            Unit::Usart(index) => &mut self.usarts[index],
            Unit::Spi(index) => &mut self.spis[index],
            Unit::I2c(index) => &mut self.i2cs[index],
            Unit::Dma(index) => &mut self.dmas[index],
            Unit::Adcs => &mut self.adcs,
            Unit::Exti => &mut self.exti,
            Unit::Syscfg => &mut self.syscfg,
            Unit::Port(index) => {
                port = Port(index);
                &mut port
            }
        };
        let at = &mut Context {
            now: self.now,
            divider: self.slots[unit.slot()].divider,
            is_wired: self.is_wired,
            clocks: &self.clocks,
            pads: &mut self.pads,
            findings: &mut self.findings,
        };
        act(peripheral, at)
    }

    fn with_timer<T>(
        &mut self,
        index: usize,
        act: impl FnOnce(&mut timer::Timer, &mut Context) -> T,
    ) {
        let Self { now, is_wired, clocks, pads, findings, .. } = self;
        let divider = self.slots[index].divider;
        let at = &mut Context { now: *now, divider, is_wired: *is_wired, clocks, pads, findings };
        act(&mut self.timers[index], at);
        self.refresh(Unit::Timer(index));
    }

    /// Takes over what a unit asks for, after it has changed.
    fn refresh(&mut self, unit: Unit) {
        let state = self.with(unit, |it, _| (it.next_event(), it.interrupts(), it.requests()));
        let (slot, bit) = (&mut self.slots[unit.slot()], 1 << unit.slot());
        (slot.next_event, slot.interrupts, slot.requests) =
            if slot.divider == 0 { (NEVER, state.1, 0) } else { state };
        self.timed = if slot.next_event == NEVER { self.timed & !bit } else { self.timed | bit };
        self.interrupting =
            if slot.interrupts == 0 { self.interrupting & !bit } else { self.interrupting | bit };
        self.has_changed = true;
        if let Unit::Timer(index) = unit {
            self.pass_triggers(index);
        }
    }

    fn pass_triggers(&mut self, index: usize) {
        let edges = std::mem::take(&mut self.timers[index].edges);
        let divider = self.slots[Unit::Adcs.slot()].divider;
        if (edges.rose | edges.fell) & self.timers[index].listened != 0 && divider > 0 {
            let Self { now, is_wired, clocks, pads, findings, .. } = self;
            let at =
                &mut Context { now: *now, divider, is_wired: *is_wired, clocks, pads, findings };
            self.adcs.follow(index, edges, at);
            self.refresh(Unit::Adcs);
        }
    }

    /// Has the timers tell of the edges that the ADCs wait for.
    fn listen_to_timers(&mut self) {
        for index in [0, 1, 2, 3, 4, 7] {
            let signals = self.adcs.triggers_from(index);
            if signals != self.timers[index].listened {
                self.with_timer(index, |timer, at| timer.listen(signals, at));
            }
        }
    }

    /// Does what is due at `now`.
    #[inline]
    pub(super) fn advance(&mut self, now: u64, memories: &mut dyn Memories) {
        self.now = now;
        self.settle(memories);
        while self.next_event <= now {
            for index in bits(self.timed) {
                let Slot { unit, next_event, .. } = self.slots[index];
                if next_event <= now {
                    self.advance_unit(unit);
                }
            }
            if self.circuit_event <= now {
                self.advance_circuit();
            }
            self.settle(memories);
        }
    }

    fn advance_unit(&mut self, unit: Unit) {
        if let Unit::I2c(index) = unit {
            self.i2cs[index].is_dma_at_last = self.is_dma_at_last(unit);
        }
        self.with(unit, |it, at| it.advance(at));
        self.refresh(unit);
    }

    /// Lets DMA and the pins follow all that has changed.
    #[inline]
    pub(super) fn settle(&mut self, memories: &mut dyn Memories) {
        if self.has_changed {
            self.follow_changes(memories);
        }
    }

    fn follow_changes(&mut self, memories: &mut dyn Memories) {
        self.run_dma(memories);
        while self.pads.is_stale {
            self.follow_pins();
        }
        let events = bits(self.timed).map(|index| self.slots[index].next_event);
        self.next_event = events.fold(self.circuit_event, u64::min);
        self.lines = 0;
        for Slot { unit, interrupts, .. } in bits(self.interrupting).map(|index| self.slots[index])
        {
            bits(interrupts.into()).for_each(|line| self.lines |= 1 << unit.interrupts()[line]);
        }
        (self.has_changed, self.activity) = (false, self.activity + 1);
    }

    /// A system reset. The board goes on as it was.
    pub(super) fn reset(&mut self) {
        for unit in Unit::all() {
            self.with(unit, |it, at| it.reset(at));
            self.refresh(unit);
        }
        self.listen_to_timers();
    }

    /// Takes over the rates, and from `rcc_bit` the enables and resets.
    pub(super) fn follow_rcc(&mut self, clocks: Clocks, rcc_bit: impl Fn(u32, u32) -> bool) {
        const ENABLES: u32 = 0x20;
        (0..self.timers.len()).for_each(|index| self.advance_unit(Unit::Timer(index)));
        self.clocks = clocks;
        let Gate(adc_register, adc_bit) = Unit::Adcs.gate();
        self.clocked_adcs =
            (0..3).map(|it| u32::from(rcc_bit(adc_register + ENABLES, adc_bit + it)) << it).sum();
        for unit in Unit::all() {
            let Gate(register, bit) = unit.gate();
            let bus_divider = clocks.bus_dividers[usize::from(register != APB1)];
            let slot = &mut self.slots[unit.slot()];
            slot.divider = match unit {
                Unit::Exti => bus_divider,
                Unit::Adcs if self.clocked_adcs != 0 => bus_divider,
                _ if !rcc_bit(register + ENABLES, bit) => 0,
                // Timers on a divided bus get twice its clock.
                Unit::Timer(_) => (bus_divider / 2).max(1),
                _ => bus_divider,
            };
            slot.is_in_reset = unit != Unit::Exti && rcc_bit(register, bit);
            if slot.is_in_reset {
                self.with(unit, |it, at| it.reset(at));
            }
            self.with(unit, |it, at| it.set_clock(at));
            self.refresh(unit);
        }
        self.listen_to_timers();
        self.pads.is_stale = true;
    }

    /// The USART that the host is on, and the time. It is brought up to date after `act`.
    pub(super) fn with_link<T>(&mut self, act: impl FnOnce(&mut usart::Usart, u64) -> T) -> T {
        let result = act(&mut self.usarts[LINK_USART], self.now);
        self.refresh(Unit::Usart(LINK_USART));
        result
    }

    /// Whether EXTI could end a `WFE`.
    pub(super) fn has_wake_up_events(&self) -> bool {
        self.exti.has_events()
    }

    pub(super) fn has_debug_pins(&self) -> bool {
        [13, 14].iter().all(|pin| self.pads.ports[0].mode(*pin) == gpio::Mode::Alternate(0))
    }

    pub(super) fn link(&self) -> &usart::Usart {
        &self.usarts[LINK_USART]
    }

    /// Whether a frame's delimiter has reached the host since this was last asked.
    #[inline]
    pub(super) fn take_delimiter(&mut self) -> bool {
        std::mem::take(&mut self.usarts[LINK_USART].has_sent_delimiter) && !self.is_wired
    }

    /// Whether the run must end for one of the findings.
    #[inline]
    pub fn is_stopped(&self) -> bool {
        self.is_wired && (self.findings.unmodelled.is_some() || self.findings.violation.is_some())
    }
}

/// The numbers of the bits that are set.
#[inline]
fn bits(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}
