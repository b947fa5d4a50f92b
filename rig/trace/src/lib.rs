//! A trace: every signal of one run at every tick, and the moments that checks can refer to.

mod hash;
mod trace;

pub use trace::{Channel, Marker, MarkerKind, Signal, Source, TICKS_PER_S, Trace, seconds};
