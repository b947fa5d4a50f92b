//! A trace: every signal of one run at every tick, and the moments that checks can refer to.

mod csv;
mod export;
mod hash;
mod mcap;
mod mdf;
mod trace;

pub use self::csv::{Between, Log, Reading};
pub use export::{Format, export};
pub use trace::{
    ABSENT, Channel, Marker, MarkerKind, Signal, Source, TICKS_PER_S, Trace, is_absent, seconds,
};
