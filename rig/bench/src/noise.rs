//! Seeded randomness. Each source has its own stream, so adding one moves no other.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

#[derive(Clone, Debug)]
pub struct Noise(Xoshiro256PlusPlus);

impl Noise {
    pub fn new(seed: u64, source: &str) -> Self {
        let key =
            blake3::Hasher::new().update(&seed.to_le_bytes()).update(source.as_bytes()).finalize();
        Self(Xoshiro256PlusPlus::from_seed(key.into()))
    }

    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Even between 0 and 1.
    pub fn fraction(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// Bell-shaped, with mean 0 and RMS 1: the sum of four even draws, so never past ±3.47.
    #[inline]
    pub fn bell(&mut self) -> f64 {
        const HALVES: u64 = 0x0000_FFFF_0000_FFFF;
        const PER_COUNT: f64 = 1.732_050_807_568_877_2 / 65536.0;
        let bits = self.bits();
        let pairs = (bits & HALVES) + (bits >> 16 & HALVES);
        f64::from(pairs as i32 + (pairs >> 32) as i32 - 2 * 0xFFFF) * PER_COUNT
    }
}
