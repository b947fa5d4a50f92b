//! Reference firmware for a powered knee, and an ankle below it: what `gaitrig` tests when it is given no other.
//!
//! ```text
//! sensors ──► sensing ──► reference ──► limiter ──► motor ──► drive
//!                │            ▲            ▲          ▲
//!                └───────► supervisor ─────┴──────────┘
//! ```
//!
//! `docs/firmware.md` describes it. All arithmetic is `f32`, and only what IEEE 754 defines
//! exactly, so a PC and a Cortex-M4F give the same bits.

#![no_std]
#![cfg_attr(
    not(test),
    deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic)
)]

mod ankle;
mod control;
mod leg;
mod motor;
mod numbers;
mod parameters;
pub mod reference;
mod sensing;
mod supervisor;
mod telemetry;

pub use control::Control;
pub use leg::Leg;
