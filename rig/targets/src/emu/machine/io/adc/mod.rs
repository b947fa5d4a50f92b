//! The three ADCs, each working by itself, and the registers that they share (RM0090, section 13).

mod converter;

use self::converter::*;
use super::timer::Edges;
use super::{Context, NEVER, Peripheral};
use crate::emu::circuit::Pin;

const COMMON_CSR: u32 = 0x300;
const COMMON_CCR: u32 = 0x304;

#[derive(Debug, Default)]
pub struct Adcs {
    ccr: u32,
    adcs: [Adc; 3],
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
