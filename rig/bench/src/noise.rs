//! Seeded randomness. Each source has its own stream, so adding one moves no other.

use std::f64::consts::SQRT_2;
use std::sync::LazyLock;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

const LEVEL_BITS: u32 = 10;
const LEVELS: usize = 1 << LEVEL_BITS;

/// The middles of equally likely slices of the normal distribution.
static NORMAL: LazyLock<[f32; LEVELS]> = LazyLock::new(|| {
    std::array::from_fn(|level| {
        let share = (2 * level + 1) as f64 / LEVELS as f64 - 1.0;
        let halve = |value: f64, step: u32| {
            value + (2.0 / f64::from(1 << step)).copysign(share - libm::erf(value / SQRT_2))
        };
        (0..20).fold(0.0, halve) as f32
    })
});

#[derive(Clone, Debug)]
pub struct Noise {
    stream: Xoshiro256PlusPlus,
    /// What is left of the last draw, under a leading 1. One draw makes six normal ones.
    spare_bits: u64,
    normal: &'static [f32; LEVELS],
}

impl Noise {
    pub fn new(seed: u64, source: &str) -> Self {
        let key =
            blake3::Hasher::new().update(&seed.to_le_bytes()).update(source.as_bytes()).finalize();
        Self { stream: Xoshiro256PlusPlus::from_seed(key.into()), spare_bits: 1, normal: &NORMAL }
    }

    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.stream.next_u64()
    }

    /// Even between 0 and 1.
    pub fn fraction(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// Mean 0 and RMS 1, and never past ±3.3.
    #[inline]
    pub fn normal(&mut self) -> f64 {
        if self.spare_bits == 1 {
            self.spare_bits = self.bits() >> 4 | 1 << (6 * LEVEL_BITS);
        }
        let level = self.spare_bits as usize % LEVELS;
        self.spare_bits >>= LEVEL_BITS;
        self.normal[level].into()
    }
}

#[cfg(test)]
mod tests {
    use super::Noise;

    #[test]
    fn draws_are_normal_and_independent() {
        let mut noise = Noise::new(0, "test");
        let draws: Vec<_> = (0..200_000).map(|_| noise.normal()).collect();
        for (limit, share) in [(0.0, 0.5), (1.0, 0.8413), (-2.0, 0.0228), (3.3, 1.0)] {
            let below = draws.iter().filter(|it| **it < limit).count() as f64 / 200_000.0;
            assert!((below - share).abs() < 0.003, "{below} below {limit}");
        }
        for lag in 1..8 {
            let sum: f64 = draws.iter().zip(&draws[lag..]).map(|(a, b)| a * b).sum();
            assert!((sum / 200_000.0).abs() < 0.01, "lag {lag}");
        }
    }
}
