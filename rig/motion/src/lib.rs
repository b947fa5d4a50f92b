//! The wearer's motion, from a recording or a model, at 1 kHz.

mod sample;

pub use sample::{GaitEvent, Sample};
