//! Traces as MCAP files.
//!
//! Topic `/signals` has one ROS 1 message for each tick, with a `float32` for each signal, and
//! `/markers` has one for each marker. Before them, the metadata record `gaitrig` gives the format's
//! version, the number of ticks, the hash, and the signals and markers as JSON.

mod read;
mod write;

pub(crate) use self::write::write;

const FORMAT: u32 = 1;
const METADATA: &str = "gaitrig";
const NS_PER_TICK: u64 = 1_000_000_000 / crate::TICKS_PER_S as u64;
/// The first channel of a file.
const SIGNALS_CHANNEL: u16 = 1;
