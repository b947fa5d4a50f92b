//! The seeded choices of an exploration.

use std::ops::Range;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    /// Streams of one seed never overlap.
    pub fn new(seed: u64, stream: usize) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        (0..stream.min(1 << 20)).for_each(|_| random.jump());
        Self(random)
    }

    /// From 0 up to 1.
    pub fn share(&mut self) -> f64 {
        f64::from(self.0.next_u32()) / (f64::from(u32::MAX) + 1.0)
    }

    pub fn chance(&mut self, share: f64) -> bool {
        self.share() < share
    }

    pub fn within(&mut self, range: Range<u32>) -> u32 {
        range.start + (self.share() * range.len() as f64) as u32
    }

    /// As likely in one decade as in another.
    pub fn spread(&mut self, lowest: f64, highest: f64) -> f64 {
        lowest * libm::pow(highest / lowest, self.share())
    }

    pub fn spread_ticks(&mut self, ticks: Range<u32>) -> u32 {
        self.spread(ticks.start.into(), ticks.end.into()) as u32
    }

    /// `items` is not empty.
    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.within(0..items.len() as u32) as usize]
    }

    /// A share of the way through a range, often at one of its ends, where things break.
    pub fn tolerance(&mut self) -> f64 {
        (self.share() * 1.5 - 0.25).clamp(0.0, 1.0)
    }
}

/// So that a step that is found reads well.
pub fn two_digits(value: f64) -> f64 {
    format!("{value:.1e}").parse().unwrap_or(value)
}
