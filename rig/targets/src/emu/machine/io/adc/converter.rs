//! One ADC. It is ideal: a sample has no error of its own, whatever its sampling time.

use super::super::Context;
use super::super::functions::ADC_INPUTS;
use super::super::gpio::Mode;
use super::super::timer::TRGO;
use crate::emu::circuit::{Drive, Pin, REFERENCE_V};

// Registers, by their index among the words.
pub const SR: usize = 0;
pub const CR1: usize = 1;
pub const CR2: usize = 2;
const SMPR2: usize = 4;
const JOFR1: usize = 5;
pub const HTR: usize = 9;
const LTR: usize = 10;
const SQR1: usize = 11;
const SQR3: usize = 13;
const JSQR: usize = 14;
pub const JDR1: usize = 15;
pub const DR: usize = 19;

pub const AWD: u32 = 1 << 0;
pub const EOC: u32 = 1 << 1;
pub const JEOC: u32 = 1 << 2;
const JSTRT: u32 = 1 << 3;
const STRT: u32 = 1 << 4;
pub const OVR: u32 = 1 << 5;

pub const AWDIE: u32 = 1 << 6;
const SCAN: u32 = 1 << 8;
const AWDSGL: u32 = 1 << 9;
const JAUTO: u32 = 1 << 10;
const DISCEN: u32 = 1 << 11;
const JDISCEN: u32 = 1 << 12;
const JAWDEN: u32 = 1 << 22;
const AWDEN: u32 = 1 << 23;

pub const ADON: u32 = 1 << 0;
const CONT: u32 = 1 << 1;
pub const DMA: u32 = 1 << 8;
pub const DDS: u32 = 1 << 9;
const EOCS: u32 = 1 << 10;
const ALIGN: u32 = 1 << 11;
const JSWSTART: u32 = 1 << 22;
const SWSTART: u32 = 1 << 30;

const VBATE: u32 = 1 << 22;
const TSVREFE: u32 = 1 << 23;

const SAMPLING_CLOCKS: [u64; 8] = [3, 15, 28, 56, 84, 112, 144, 480];
const MAX_CLOCK_HZ: u64 = 36_000_000;

/// The timer and its signal for each value of EXTSEL, and of JEXTSEL. The last value is a pin.
#[rustfmt::skip]
const TRIGGERS: [[(usize, u8); 15]; 2] = [
    [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (1, 3), (1, TRGO), (2, 0), (2, TRGO), (3, 3), (4, 0), (4, 1), (4, 2), (7, 0), (7, TRGO)],
    [(0, 3), (0, TRGO), (1, 0), (1, TRGO), (2, 1), (2, 3), (3, 0), (3, 1), (3, 2), (3, TRGO), (4, 3), (4, TRGO), (7, 1), (7, 2), (7, 3)],
];

pub const REGULAR: usize = 0;
pub const INJECTED: usize = 1;

#[derive(Debug, Default)]
pub struct Adc {
    pub index: usize,
    pub words: [u32; 20],
    /// The channel and the tick of what is in each JDR and in DR.
    pub origins: [Option<(usize, u32)>; 5],
    /// Those of the result that set AWD.
    pub alarm: Option<(usize, u32)>,
    /// For each group: the next rank, and how many conversions are still asked for.
    ranks: [u32; 2],
    owed: [u32; 2],
    /// The group that is being converted, and until when.
    pub converting: Option<(usize, u64)>,
    pub is_unread: bool,
    /// DMA has ended, and DDS is clear.
    pub is_dma_spent: bool,
}

impl Adc {
    pub fn has(&self, register: usize, bits: u32) -> bool {
        self.words[register] & bits != 0
    }

    pub fn length(&self, group: usize) -> u32 {
        let length = [self.words[SQR1] >> 20 & 15, self.words[JSQR] >> 20 & 3][group] + 1;
        if self.has(CR1, SCAN | DISCEN) { length } else { 1 }
    }

    pub fn channel(&self, group: usize, rank: u32) -> u32 {
        // A short injected sequence ends at JSQ4, rather than starting at JSQ1.
        let (register, field) = match group {
            REGULAR => (SQR3 - rank as usize / 6, rank % 6),
            _ => (JSQR, rank + 3 - (self.words[JSQR] >> 20 & 3)),
        };
        self.words[register] >> (5 * field.min(5)) & 31
    }

    /// The timer, its signal and the two bits of EXTEN.
    pub fn trigger(&self, group: usize) -> Option<(usize, u8, u32)> {
        let field = self.words[CR2] >> [24, 16][group];
        let (timer, signal) = *TRIGGERS[group].get(field as usize & 15)?;
        (self.has(CR2, ADON) && field & 0x30 != 0).then_some((timer, signal, field >> 4 & 3))
    }

    pub fn start(&mut self, group: usize) {
        if self.owed[group] > 0 || group == REGULAR && self.has(SR, OVR) && self.has(CR2, DMA) {
            return;
        }
        let left = self.length(group).saturating_sub(self.ranks[group]).max(1);
        let is_split = group == REGULAR && self.has(CR1, DISCEN);
        self.owed[group] = if is_split { left.min((self.words[CR1] >> 13 & 7) + 1) } else { left };
        self.words[SR] |= [STRT, JSTRT][group];
        // An injected conversion drops the regular one under way, which is made again after it.
        self.converting = self.converting.filter(|it| it.0 >= group);
    }

    pub fn proceed(&mut self, now: u64, ccr: u32, at: &mut Context) {
        let group = [INJECTED, REGULAR].into_iter().find(|group| self.owed[*group] > 0);
        let Some(group) = group.filter(|_| self.converting.is_none()) else { return };
        let divider = at.divider * 2 * u64::from((ccr >> 16 & 3) + 1);
        if at.clocks.core_hz > MAX_CLOCK_HZ * divider {
            at.findings.violation.get_or_insert_with(|| {
                let hz = at.clocks.core_hz / divider;
                format!("the ADC's clock is {hz} Hz, and may be at most 36 MHz: raise ADCPRE")
            });
        }
        let channel = self.channel(group, self.ranks[group]).min(18) as usize;
        let sampling = self.words[SMPR2 - channel / 10] >> (3 * (channel % 10)) & 7;
        let clocks = SAMPLING_CLOCKS[sampling as usize] + u64::from(self.bits());
        self.converting = Some((group, now + clocks * divider));
    }

    fn bits(&self) -> u32 {
        12 - 2 * (self.words[CR1] >> 24 & 3)
    }

    pub fn pin(&self, channel: u32) -> Option<Pin> {
        let is_bonded = self.index < 2 || matches!(channel, 0..4 | 10..14);
        ADC_INPUTS.get(channel as usize).copied().filter(|_| is_bonded)
    }

    /// The share of the reference at an input, and where it comes from.
    fn sample(&self, channel: u32, ccr: u32, at: &mut Context) -> (f64, Option<(usize, u32)>) {
        let inner_v = match channel {
            16 if ccr & TSVREFE != 0 => Some(0.76),
            17 if ccr & TSVREFE != 0 => Some(1.21),
            18 if ccr & VBATE != 0 => Some(REFERENCE_V / 2.0),
            _ => None,
        };
        if let Some(volts) = inner_v.filter(|_| self.index == 0) {
            return (volts / REFERENCE_V, None);
        }
        let pin = self.pin(channel);
        let own = pin.map(|pin| (pin, at.pads.mode(pin), at.pads.output(pin)));
        let part = at.pads.circuit.analogue.iter_mut().find(|part| Some(part.pin) == pin);
        let Some(((pin, mode, drive), part)) = own.zip(part) else {
            at.findings.flaw(32 * self.index + channel as usize, || {
                let place = pin.map_or(String::new(), |pin| format!(" ({pin})"));
                format!(
                    "ADC{} converts its input {channel}{place}, where no sensor is wired",
                    self.index + 1
                )
            });
            return (own.and_then(|it| it.2.high_share()).unwrap_or(0.0), None);
        };
        if mode != Mode::Analogue {
            at.findings
                .flaw(pin.index(), || format!("{pin}, the {}, is not in analogue mode", part.name));
        }
        match (part.sample(), drive) {
            ((share, origin), Drive::Open) => (share, Some(origin)),
            _ => (drive.high_share().unwrap_or(0.0), None),
        }
    }

    pub fn finish(&mut self, group: usize, ccr: u32, at: &mut Context) {
        let rank = self.ranks[group];
        let channel = self.channel(group, rank);
        let (share, origin) = self.sample(channel, ccr, at);
        let counts = ((share * 4096.0).round() as u32).min(4095);
        let is_guarded = self.has(CR1, [AWDEN, JAWDEN][group])
            && (!self.has(CR1, AWDSGL) || self.words[CR1] & 31 == channel);
        if is_guarded && !(self.words[LTR]..=self.words[HTR]).contains(&counts) {
            self.alarm = if self.has(SR, AWD) { self.alarm } else { origin };
            self.words[SR] |= AWD;
            if let Some((channel, tick)) = self.alarm.filter(|_| self.has(CR1, AWDIE)) {
                at.findings.see(channel, tick);
            }
        }
        let (bits, is_left) = (self.bits(), self.has(CR2, ALIGN));
        let counts = counts >> (12 - bits);
        let shift = if is_left { (if bits == 6 { 8 } else { 16 }) - bits } else { 0 };
        let is_last = rank + 1 >= self.length(group);
        self.ranks[group] = if is_last { 0 } else { rank + 1 };
        self.owed[group] = if is_last { 0 } else { self.owed[group].saturating_sub(1) };
        if group == INJECTED {
            let place = rank as usize % 4;
            let offset = counts.wrapping_sub(self.words[JOFR1 + place] & 0xFFF);
            self.words[JDR1 + place] = offset << shift.saturating_sub(1) & 0xFFFF;
            self.origins[place] = origin;
            self.words[SR] |= if is_last { JEOC } else { 0 };
        } else if !self.store(counts << shift, origin, is_last, at) {
            return;
        }
        let is_automatic = self.has(CR1, JAUTO);
        match group {
            REGULAR if is_last && is_automatic => self.start(INJECTED),
            _ if is_last && self.has(CR2, CONT) && (group == REGULAR || is_automatic) => {
                self.start(REGULAR);
            }
            _ => {}
        }
    }

    /// False after an overrun, which ends the sequence.
    fn store(
        &mut self,
        data: u32,
        origin: Option<(usize, u32)>,
        is_last: bool,
        at: &mut Context,
    ) -> bool {
        let is_watched = if self.has(CR2, DMA) { !self.is_dma_spent } else { self.has(CR2, EOCS) };
        let overruns = self.is_unread && is_watched;
        if self.has(CR2, DMA) && self.is_dma_spent {
            at.findings.flaw(self.index, || {
                format!("ADC{} converts on after its DMA has ended: set DDS, or clear and set its DMA bit", self.index + 1)
            });
        }
        (self.words[DR], self.origins[4], self.is_unread) = (data, origin, true);
        self.words[SR] |= if is_last || self.has(CR2, EOCS) { EOC } else { 0 };
        if overruns {
            self.words[SR] |= OVR;
            (self.ranks[REGULAR], self.owed[REGULAR]) = (0, 0);
            at.findings.flaw(self.index, || {
                format!(
                    "ADC{} overran and stopped: nothing read a result before the next",
                    self.index + 1
                )
            });
        }
        !overruns
    }

    pub fn write(&mut self, register: usize, value: u32, at: &mut Context) {
        let was_on = self.has(CR2, ADON);
        match register {
            SR => {
                let is_dropped = value & EOC == 0 && !self.has(CR2, DMA);
                self.is_unread &= !(is_dropped || self.has(SR, OVR) && value & OVR == 0);
                self.words[SR] &= value;
            }
            CR2 => {
                if value & DMA != 0 && !self.has(CR2, DMA) {
                    (self.is_dma_spent, self.is_unread) = (false, false);
                }
                self.words[CR2] = value & !(SWSTART | JSWSTART);
            }
            SQR1..=JSQR => {
                // A change of the sequence starts it again.
                let group = usize::from(register == JSQR);
                (self.words[register], self.ranks[group]) = (value, 0);
                self.converting = self.converting.filter(|it| it.0 != group);
                self.owed[group] = if self.owed[group] > 0 { self.length(group) } else { 0 };
            }
            _ if register < JDR1 => self.words[register] = value,
            _ => {}
        }
        if !self.has(CR2, ADON) {
            (self.ranks, self.owed, self.converting) = ([0; 2], [0; 2], None);
        }
        for (group, bit) in [(REGULAR, SWSTART), (INJECTED, JSWSTART)] {
            if register == CR2 && value & bit != 0 && value & ADON != 0 && was_on {
                self.start(group);
            }
            let field = self.words[CR2] >> [24, 16][group];
            if field & 0x30 != 0 && field & 15 == 15 {
                at.findings.lacks("a pin as the trigger of an ADC");
            }
        }
        if self.has(CR1, JDISCEN) {
            at.findings.lacks("the discontinuous mode of injected conversions");
        }
    }
}
