//! A timer's registers and their bits.

// Registers, by their index among the words.
pub const CR1: usize = 0;
pub const CR2: usize = 1;
pub const SMCR: usize = 2;
pub const DIER: usize = 3;
pub const SR: usize = 4;
pub const EGR: usize = 5;
pub const CCMR1: usize = 6;
pub const CCER: usize = 8;
pub const CNT: usize = 9;
pub const PSC: usize = 10;
pub const ARR: usize = 11;
pub const RCR: usize = 12;
pub const CCR1: usize = 13;
pub const CCR4: usize = 16;
pub const BDTR: usize = 17;
pub const DMAR: usize = 19;
pub const OR: usize = 20;

pub const CEN: u32 = 1 << 0;
pub const UDIS: u32 = 1 << 1;
pub const URS: u32 = 1 << 2;
pub const OPM: u32 = 1 << 3;
pub const DIR: u32 = 1 << 4;
pub const CMS: u32 = 3 << 5;
pub const ARPE: u32 = 1 << 7;

// The same bits in SR, DIER and EGR. The channels' follow the update's.
pub const UPDATE: u32 = 1 << 0;
pub const BREAK: u32 = 1 << 7;

pub const PRELOADED: u32 = 1 << 3;

pub const BKE: u32 = 1 << 12;
pub const BKP: u32 = 1 << 13;
pub const AOE: u32 = 1 << 14;
pub const MOE: u32 = 1 << 15;
