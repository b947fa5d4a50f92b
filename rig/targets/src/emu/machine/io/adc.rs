//! The three ADCs, each working by itself (RM0090, section 13). They are ideal: a sample has no
//! error of its own, whatever its sampling time.

use super::functions::ADC_INPUTS;
use super::gpio::Mode;
use super::timer::{Edges, TRGO};
use super::{Context, NEVER, Peripheral};
use crate::emu::circuit::{Drive, Pin, REFERENCE_V};

// Registers, by their index among the words.
const SR: usize = 0;
const CR1: usize = 1;
const CR2: usize = 2;
const SMPR2: usize = 4;
const JOFR1: usize = 5;
const HTR: usize = 9;
const LTR: usize = 10;
const SQR1: usize = 11;
const SQR3: usize = 13;
const JSQR: usize = 14;
const JDR1: usize = 15;
const DR: usize = 19;
const COMMON_CSR: u32 = 0x300;
const COMMON_CCR: u32 = 0x304;

const AWD: u32 = 1 << 0;
const EOC: u32 = 1 << 1;
const JEOC: u32 = 1 << 2;
const JSTRT: u32 = 1 << 3;
const STRT: u32 = 1 << 4;
const OVR: u32 = 1 << 5;

const AWDIE: u32 = 1 << 6;
const SCAN: u32 = 1 << 8;
const AWDSGL: u32 = 1 << 9;
const JAUTO: u32 = 1 << 10;
const DISCEN: u32 = 1 << 11;
const JDISCEN: u32 = 1 << 12;
const JAWDEN: u32 = 1 << 22;
const AWDEN: u32 = 1 << 23;

const ADON: u32 = 1 << 0;
const CONT: u32 = 1 << 1;
const DMA: u32 = 1 << 8;
const DDS: u32 = 1 << 9;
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

const REGULAR: usize = 0;
const INJECTED: usize = 1;

#[derive(Debug, Default)]
pub struct Adcs {
    ccr: u32,
    adcs: [Adc; 3],
}

#[derive(Debug, Default)]
struct Adc {
    index: usize,
    words: [u32; 20],
    /// The channel and the tick of what is in each JDR and in DR.
    origins: [Option<(usize, u32)>; 5],
    /// Those of the result that set AWD.
    alarm: Option<(usize, u32)>,
    /// For each group: the next rank, and how many conversions are still asked for.
    ranks: [u32; 2],
    owed: [u32; 2],
    /// The group that is being converted, and until when.
    converting: Option<(usize, u64)>,
    is_unread: bool,
    /// DMA has ended, and DDS is clear.
    is_dma_spent: bool,
}

impl Adc {
    fn has(&self, register: usize, bits: u32) -> bool {
        self.words[register] & bits != 0
    }

    fn length(&self, group: usize) -> u32 {
        let length = [self.words[SQR1] >> 20 & 15, self.words[JSQR] >> 20 & 3][group] + 1;
        if self.has(CR1, SCAN | DISCEN) { length } else { 1 }
    }

    fn channel(&self, group: usize, rank: u32) -> u32 {
        // A short injected sequence ends at JSQ4, rather than starting at JSQ1.
        let (register, field) = match group {
            REGULAR => (SQR3 - rank as usize / 6, rank % 6),
            _ => (JSQR, rank + 3 - (self.words[JSQR] >> 20 & 3)),
        };
        self.words[register] >> (5 * field.min(5)) & 31
    }

    /// The timer, its signal and the two bits of EXTEN.
    fn trigger(&self, group: usize) -> Option<(usize, u8, u32)> {
        let field = self.words[CR2] >> [24, 16][group];
        let (timer, signal) = *TRIGGERS[group].get(field as usize & 15)?;
        (self.has(CR2, ADON) && field & 0x30 != 0).then_some((timer, signal, field >> 4 & 3))
    }

    fn start(&mut self, group: usize) {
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

    fn proceed(&mut self, now: u64, ccr: u32, at: &mut Context) {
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

    fn pin(&self, channel: u32) -> Option<Pin> {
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

    fn finish(&mut self, group: usize, ccr: u32, at: &mut Context) {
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

    fn write(&mut self, register: usize, value: u32, at: &mut Context) {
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

impl Adcs {
    pub fn new() -> Self {
        let mut adcs = Self::default();
        for (index, adc) in adcs.adcs.iter_mut().enumerate() {
            (adc.index, adc.words[HTR]) = (index, 0xFFF);
        }
        adcs
    }

    /// The signals of `timer` that start conversions, a bit each.
    pub fn triggers_from(&self, timer: usize) -> u8 {
        let triggers =
            self.adcs.iter().flat_map(|adc| [adc.trigger(REGULAR), adc.trigger(INJECTED)]);
        triggers.flatten().filter(|it| it.0 == timer).fold(0, |bits, it| bits | 1 << it.1)
    }

    pub fn follow(&mut self, timer: usize, edges: Edges, at: &mut Context) {
        for adc in &mut self.adcs {
            for group in [REGULAR, INJECTED] {
                let Some((source, signal, ways)) = adc.trigger(group) else { continue };
                let seen = u32::from(edges.rose >> signal & 1 | (edges.fell >> signal & 1) << 1);
                if source == timer && seen & ways != 0 {
                    adc.start(group);
                }
            }
            adc.proceed(at.now, self.ccr, at);
        }
    }

    /// DMA has made the last transfer of its count for this ADC.
    pub fn end_dma(&mut self, index: usize) {
        let adc = &mut self.adcs[index];
        adc.is_dma_spent = !adc.has(CR2, DDS);
    }

    pub fn using_dma(&self) -> impl Iterator<Item = usize> {
        self.adcs.iter().filter(|adc| adc.has(CR2, DMA)).map(|adc| adc.index)
    }

    /// The scan of each ADC that has one, in words.
    pub fn describe(&self, name: impl Fn(Pin) -> Option<String>) -> impl Iterator<Item = String> {
        self.adcs.iter().filter(|adc| adc.has(CR2, ADON) && adc.length(REGULAR) > 1).map(
            move |adc| {
                let ranks: Vec<_> = (0..adc.length(REGULAR))
                    .map(|rank| {
                        let channel = adc.channel(REGULAR, rank);
                        let what =
                            adc.pin(channel).and_then(&name).unwrap_or(format!("input {channel}"));
                        format!("{} {what}", rank + 1)
                    })
                    .collect();
                format!("ADC{} converts by rank: {}", adc.index + 1, ranks.join(", "))
            },
        )
    }
}

impl Peripheral for Adcs {
    fn read(&mut self, offset: u32, at: &mut Context) -> u32 {
        let register = (offset as usize & 0xFF) / 4;
        let Some(adc) = self.adcs.get_mut(offset as usize >> 8) else {
            return match offset {
                COMMON_CSR => self.adcs.iter().map(|adc| adc.words[SR] << (8 * adc.index)).sum(),
                COMMON_CCR => self.ccr,
                _ => 0,
            };
        };
        let alarm = adc.alarm.filter(|_| register == SR && adc.has(SR, AWD));
        if let Some((channel, tick)) =
            adc.origins.get(register.wrapping_sub(JDR1)).map_or(alarm, |it| *it)
        {
            at.findings.see(channel, tick);
        }
        if register == DR {
            (adc.words[SR], adc.is_unread) = (adc.words[SR] & !EOC, false);
        }
        adc.words.get(register).copied().unwrap_or(0)
    }

    fn write(&mut self, offset: u32, value: u32, at: &mut Context) {
        if let Some(adc) = self.adcs.get_mut(offset as usize >> 8) {
            adc.write((offset as usize & 0xFF) / 4, value, at);
            adc.proceed(at.now, self.ccr, at);
        } else if offset == COMMON_CCR {
            self.ccr = value;
            if value & 31 != 0 {
                at.findings.lacks("the dual or triple mode of the ADCs");
            }
        }
    }

    fn reset(&mut self, _: &mut Context) {
        *self = Self::new();
    }

    fn advance(&mut self, at: &mut Context) {
        // One at a time, so that DMA has its turn between two.
        for adc in &mut self.adcs {
            if let Some((group, end)) = adc.converting.take_if(|it| it.1 <= at.now) {
                adc.finish(group, self.ccr, at);
                adc.proceed(end, self.ccr, at);
            }
        }
    }

    fn next_event(&self) -> u64 {
        self.adcs.iter().filter_map(|adc| Some(adc.converting?.1)).min().unwrap_or(NEVER)
    }

    fn is_steady(&self, offset: u32) -> bool {
        (offset as usize & 0xFF) / 4 != DR
    }

    fn interrupts(&self) -> u8 {
        let causes = [(EOC, 1 << 5), (AWD, AWDIE), (JEOC, 1 << 7), (OVR, 1 << 26)];
        let asks = |adc: &Adc| causes.iter().any(|it| adc.has(SR, it.0) && adc.has(CR1, it.1));
        self.adcs.iter().any(asks).into()
    }

    /// A bit for each ADC.
    fn requests(&self) -> u8 {
        let asks = |adc: &&Adc| {
            adc.is_unread && adc.has(CR2, DMA) && !adc.is_dma_spent && !adc.has(SR, OVR)
        };
        self.adcs.iter().filter(asks).map(|adc| 1 << adc.index).sum()
    }
}
