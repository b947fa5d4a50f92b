//! The peripheral buses: address decoding, and the clock gates and the time of rsemu's devices.
//!
//! The others are in [`Io`]. A device is brought up to date only when it is accessed or its next event is due.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rsemu::core::device::{Device, ResetKind};
use rsemu::core::error::{BusError, Result};
use rsemu::core::space::{AddressSpace, MemAttrs, MemOps, MemResult, RegionKind};
use rsemu::core::wire::{Level, Wire, WireId, WireSink, WireSource};
use rsemu::dev::stm32::rcc::{ClockOutput, Rcc};

use super::Hse;
use super::devices::{
    self, BLOCK_BYTES, Clock, FAST_IWDG, FAST_IWDG_RESET, FLASH_INTERFACE, GPIOA, Gate, IWDG, PWR,
    Placement, RCC,
};
use super::io::Io;
use super::ram::{DmaView, Ram};
use super::ratings::Ratings;

const BACKUP_ACCESS: u32 = 1 << 8;
const RCC_CR: u32 = 0x00;
const HSE_ON: u32 = 1 << 16;
const HSE_BYPASS: u32 = 1 << 18;
const VOLTAGE_SCALE_1: u32 = 1 << 14;
const ENABLE_OFFSET: u32 = 0x20;
const RCC_CSR: u32 = 0x74;
const CSR_REMOVE_FLAGS: u32 = 1 << 24;

/// The level of every output pin that is wired, a bit each. A watchdog's pulse stays.
#[derive(Debug, Default)]
struct Pins(AtomicU64);

const LATCHED: u32 = 1 << 8;

impl WireSink for Pins {
    fn set_level(&self, _: WireId, line: u32, level: Level) {
        let bit = 1 << (line & !LATCHED);
        if level.is_high() {
            self.0.fetch_or(bit, Relaxed);
        } else if line & LATCHED == 0 {
            self.0.fetch_and(!bit, Relaxed);
        }
    }
}

#[derive(Debug)]
struct Slot {
    address: u32,
    device: Arc<dyn Device>,
    registers: Arc<dyn MemOps>,
    gate: Option<Gate>,
    clock: Clock,
    hz: u64,
    /// The device's tick at the last change of clocks.
    epoch_tick: u64,
    next_event: u64,
}

#[derive(Debug)]
pub(super) struct Peripherals {
    pub io: Io,
    /// Set by each write, so that the machine looks at what may have changed.
    pub written: Option<u32>,
    /// What the firmware has touched that is not here.
    pub missing: Option<&'static str>,
    flash: AddressSpace,
    hse: Option<Hse>,
    /// The firmware has chosen the regulator's scale 2.
    is_voltage_low: bool,
    rcc: Arc<Rcc>,
    /// The RCC's registers, as last written.
    rcc_words: [u32; 0x12],
    /// The top byte of RCC_CSR.
    reset_flags: u32,
    slots: Vec<Slot>,
    pins: Arc<Pins>,
    pin_interrupts: Vec<u8>,
    /// The cycle of the last change of clocks.
    epoch: u64,
    next_slot_event: u64,
}

impl Peripherals {
    pub fn new(io: Io, hse: Option<Hse>, flash: AddressSpace) -> Result<Self> {
        let hse_hz = hse.map_or(devices::CRYSTAL_HZ, |it| it.hz);
        let rcc = Arc::new(Rcc::new(&devices::f4().with("hse", hse_hz))?);
        let mut peripherals = Self {
            io,
            flash,
            hse,
            is_voltage_low: false,
            written: None,
            missing: None,
            rcc: rcc.clone(),
            rcc_words: [0; _],
            reset_flags: 0,
            slots: Vec::new(),
            pins: Arc::default(),
            pin_interrupts: Vec::new(),
            epoch: 0,
            next_slot_event: u64::MAX,
        };
        peripherals.add(rcc, devices::at(RCC))?;
        for (class, props, placement) in devices::plain(peripherals.io.is_wired) {
            peripherals.add((class.construct)(&props)?.into(), placement)?;
        }
        Ok(peripherals)
    }

    pub fn add(&mut self, device: Arc<dyn Device>, placement: Placement) -> Result<()> {
        let Placement { address, gate, clock, pins } = placement;
        for (name, interrupt) in pins {
            let latch = if interrupt >= FAST_IWDG_RESET { LATCHED } else { 0 };
            let (id, line) = (WireId::new(1), self.pin_interrupts.len() as u32 | latch);
            let wire = Wire::builder().source(id).sink(self.pins.clone(), line).build_shared();
            device.connect(&name, WireSource::new(wire, id))?;
            self.pin_interrupts.push(interrupt);
        }
        let region = device.region("regs").ok_or(BusError::Unassigned)?;
        let RegionKind::Io(registers) = region.kind() else { Err(BusError::Unassigned)? };
        let (registers, next_event) = (registers.clone(), u64::MAX);
        let slot =
            Slot { address, device, registers, gate, clock, hz: 0, epoch_tick: 0, next_event };
        self.slots.push(slot);
        Ok(())
    }

    /// A system reset, which adds `flags` to RCC_CSR.
    pub fn reset(&mut self, flags: u32) {
        self.slots.iter().for_each(|slot| slot.device.reset(ResetKind::Warm));
        self.io.reset();
        self.is_voltage_low = false;
        self.pins.0.store(0, Relaxed);
        self.reset_flags |= flags;
        self.follow_rcc();
    }

    /// The interrupt lines that are high, a bit each.
    #[inline]
    pub fn lines(&self) -> u128 {
        let mut lines = self.io.lines;
        let mut pins = self.pins.0.load(Relaxed);
        while pins != 0 {
            lines |= 1 << self.pin_interrupts[pins.trailing_zeros() as usize];
            pins &= pins - 1;
        }
        lines
    }

    /// Ends a watchdog's pulse.
    pub fn release(&mut self, interrupt: u8) {
        if let Some(pin) = self.pin_interrupts.iter().position(|it| *it == interrupt) {
            self.pins.0.fetch_and(!(1 << pin), Relaxed);
        }
    }

    #[inline]
    pub fn next_event(&self) -> u64 {
        self.next_slot_event.min(self.io.next_event)
    }

    /// Does what is due at `now`.
    pub fn advance(&mut self, now: u64, ram: &mut Ram) {
        self.io.advance(now, &mut DmaView { ram, flash: &self.flash });
        if self.next_slot_event <= now {
            for index in 0..self.slots.len() {
                if self.slots[index].next_event <= now {
                    self.catch_up(index);
                    self.schedule(index);
                    // The system clock switches a moment after the write that asks for it.
                    if self.slots[index].address == RCC {
                        self.follow_rcc();
                        self.check_ratings();
                        self.io.settle(&mut DmaView { ram, flash: &self.flash });
                    }
                }
            }
        }
    }

    /// For a core that sleeps until `until`: does in bulk what nothing could notice.
    #[inline]
    pub fn burst(&mut self, until: u64, ram: &mut Ram) {
        self.io.burst(until.min(self.next_slot_event), &mut DmaView { ram, flash: &self.flash });
    }

    /// `None` unless the address is one of [`Io`]'s.
    #[inline]
    pub fn read_io(&mut self, address: u32, bytes: &mut [u8], ram: &mut Ram) -> Option<()> {
        self.io.read(address, bytes)?;
        self.io.settle(&mut DmaView { ram, flash: &self.flash });
        Some(())
    }

    pub fn write_io(&mut self, address: u32, bytes: &[u8], ram: &mut Ram) -> Option<()> {
        self.io.write(address, bytes)?;
        self.io.settle(&mut DmaView { ram, flash: &self.flash });
        Some(())
    }

    pub fn read(&mut self, address: u32, bytes: &mut [u8], ram: &mut Ram) -> MemResult {
        if self.read_io(address, bytes, ram).is_some() {
            return Ok(());
        }
        let word = self.read_word(address & !3)?.to_le_bytes();
        let lane = address as usize & 3;
        bytes.copy_from_slice(word.get(lane..lane + bytes.len()).ok_or(BusError::BadAccess)?);
        Ok(())
    }

    pub fn read_word(&mut self, address: u32) -> MemResult<u32> {
        let (block, offset) = (address & !(BLOCK_BYTES - 1), address % BLOCK_BYTES);
        let Some(index) = self.clocked_slot(block)? else { return Ok(0) };
        self.catch_up(index);
        let mut word = [0; 4];
        self.slots[index].registers.read(offset.into(), &mut word, MemAttrs::DEFAULT)?;
        let word = u32::from_le_bytes(word);
        Ok(if address == RCC + RCC_CSR { word & 0x00FF_FFFF | self.reset_flags } else { word })
    }

    pub fn write(&mut self, address: u32, bytes: &[u8], ram: &mut Ram) -> MemResult {
        if self.write_io(address, bytes, ram).is_some() {
            return Ok(());
        }
        let (block, offset) = (address & !(BLOCK_BYTES - 1), address % BLOCK_BYTES);
        let lane = address as usize & 3;
        // Most of rsemu's models take whole words only, where the chip takes any width.
        let is_whole = bytes.len() == 4;
        let mut word = if is_whole { 0 } else { self.read_word(address & !3)? }.to_le_bytes();
        word.get_mut(lane..lane + bytes.len()).ok_or(BusError::BadAccess)?.copy_from_slice(bytes);
        if address & !3 == RCC + RCC_CR {
            word = self.with_working_hse(u32::from_le_bytes(word)).to_le_bytes();
        }
        let Some(index) = self.clocked_slot(block)? else { return Ok(()) };
        let is_twin = |slot: &Slot| block == IWDG && slot.address == FAST_IWDG;
        for index in self.slots.iter().position(is_twin).into_iter().chain([index]) {
            self.catch_up(index);
            self.slots[index].registers.write((offset & !3).into(), &word, MemAttrs::DEFAULT)?;
            self.schedule(index);
        }
        self.written = Some(block);
        if address & !3 == PWR {
            self.is_voltage_low = u32::from_le_bytes(word) & VOLTAGE_SCALE_1 == 0;
            self.rcc.set_dbp(u32::from_le_bytes(word) & BACKUP_ACCESS != 0);
        }
        if block == RCC {
            if offset & !3 == RCC_CSR && u32::from_le_bytes(word) & CSR_REMOVE_FLAGS != 0 {
                self.reset_flags = 0;
            }
            self.follow_rcc();
        }
        if matches!(block, RCC | FLASH_INTERFACE | PWR) {
            self.check_ratings();
        }
        Ok(())
    }

    fn check_ratings(&mut self) {
        if self.io.is_wired && self.io.findings.violation.is_none() {
            self.io.findings.violation = self.ratings().flaw();
        }
    }

    /// A value for RCC_CR, less the start of an HSE that would never run.
    fn with_working_hse(&mut self, value: u32) -> u32 {
        let flaw = match self.hse {
            _ if value & HSE_ON == 0 => return value,
            None => "the firmware starts the HSE, but [wiring] has no `crystal`",
            Some(hse) if value & HSE_BYPASS != 0 && !hse.takes_bypass => {
                "the firmware sets HSEBYP, with which a crystal never starts; for a clock signal, wire an `oscillator`"
            }
            Some(_) => return value,
        };
        self.io.findings.flaw(0, || flaw.into());
        value & !HSE_ON
    }

    /// `None` for a device whose clock is off: it reads as zero and ignores writes.
    fn clocked_slot(&mut self, block: u32) -> MemResult<Option<usize>> {
        let Some(index) = self.slots.iter().position(|slot| slot.address == block) else {
            self.missing = devices::unmodelled(block);
            return Err(BusError::Unassigned);
        };
        Ok(self.is_clocked(self.slots[index].gate).then_some(index))
    }

    #[inline]
    fn rcc_bit(&self, offset: u32, bit: u32) -> bool {
        self.rcc_words[offset as usize / 4] >> bit & 1 == 1
    }

    #[inline]
    fn is_clocked(&self, gate: Option<Gate>) -> bool {
        gate.is_none_or(|Gate(reset, bit)| self.rcc_bit(reset + ENABLE_OFFSET, bit))
    }

    fn is_held_in_reset(&self, gate: Option<Gate>) -> bool {
        gate.is_some_and(|Gate(reset, bit)| self.rcc_bit(reset, bit))
    }

    fn rate_hz(&self, output: ClockOutput) -> u64 {
        let rate = self.rcc.clocks().rate(output);
        rate.num() / rate.den()
    }

    /// Takes over the RCC's rates, clock enables and resets.
    fn follow_rcc(&mut self) {
        for index in 0..self.slots.len() {
            self.slots[index].epoch_tick = self.catch_up(index);
        }
        self.epoch = self.io.now;
        for index in 0..self.rcc_words.len() {
            self.rcc_words[index] = self.read_word(RCC + 4 * index as u32).unwrap_or(0);
        }
        let core_hz = self.rate_hz(ClockOutput::HCLK).max(1);
        let buses = [ClockOutput::PCLK1, ClockOutput::PCLK2];
        let dividers = buses.map(|bus| (core_hz / self.rate_hz(bus).max(1)).max(1));
        let (clocks, words) =
            (self.io.clocks.changed(self.io.now, core_hz, dividers), self.rcc_words);
        self.io.follow_rcc(clocks, |offset, bit| words[offset as usize / 4] >> bit & 1 == 1);
        for index in 0..self.slots.len() {
            let Slot { gate, clock, .. } = self.slots[index];
            if self.is_held_in_reset(gate) {
                self.slots[index].device.reset(ResetKind::Warm);
            }
            self.slots[index].hz = match clock {
                _ if !self.is_clocked(gate) => 0,
                Clock::Fixed { hz } => hz,
                Clock::Rcc(output) => self.rate_hz(output),
            };
            self.schedule(index);
        }
    }

    /// Brings a device to the present, and gives that as one of its own ticks.
    fn catch_up(&self, index: usize) -> u64 {
        let slot = &self.slots[index];
        let elapsed = u128::from(self.io.now - self.epoch) * u128::from(slot.hz);
        let tick = slot.epoch_tick + (elapsed / u128::from(self.io.clocks.core_hz)) as u64;
        slot.device.advance_to(tick);
        tick
    }

    fn schedule(&mut self, index: usize) {
        let slot = &mut self.slots[index];
        let next_event = match slot.device.next_event_tick() {
            Some(tick) if slot.hz > 0 => {
                let ticks = u128::from(tick.saturating_sub(slot.epoch_tick));
                let cycles = (ticks * u128::from(self.io.clocks.core_hz)).div_ceil(slot.hz.into());
                u64::try_from(cycles).unwrap_or(u64::MAX).saturating_add(self.epoch)
            }
            _ => u64::MAX,
        };
        if std::mem::replace(&mut slot.next_event, next_event) != next_event {
            let events = self.slots.iter().map(|slot| slot.next_event);
            self.next_slot_event = events.min().unwrap_or(u64::MAX);
        }
    }

    fn ratings(&mut self) -> Ratings {
        Ratings {
            wait_states: (self.read_word(FLASH_INTERFACE).unwrap_or(0) & 7).into(),
            clocks: self.io.clocks,
            is_voltage_low: self.is_voltage_low,
            rcc_cr: self.rcc_words[0],
            rcc_pllcfgr: self.rcc_words[1],
            hse_hz: self.hse.map_or(devices::CRYSTAL_HZ, |it| it.hz),
        }
    }

    /// A setting with which the real chip would not reach the host, though the model may.
    pub fn link_flaw(&mut self) -> Option<String> {
        const MODER: u32 = 0x00;
        const AFRL: u32 = 0x20;
        let [modes, functions] = [MODER, AFRL].map(|offset| {
            let mut word = [0; 4];
            self.io.read(GPIOA + offset, &mut word);
            u32::from_le_bytes(word)
        });
        let are_pins_set = modes >> 4 & 0xF == 0b1010 && functions >> 8 & 0xFF == 0x77;
        let bus_hz = self.rate_hz(ClockOutput::PCLK1);
        self.ratings().rate_flaw().or_else(|| self.io.link().flaw(bus_hz)).or_else(|| {
            (!are_pins_set).then(|| "PA2 and PA3 are not both in alternate function 7".into())
        })
    }
}
