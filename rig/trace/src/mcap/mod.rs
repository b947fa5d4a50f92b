//! Traces as MCAP files.
//!
//! Topic `/signals` has ROS 1 messages with a field for each signal, and `/markers` has a message for
//! each marker. Before them, the metadata record `gaitrig` gives the format's version, the layout,
//! the number of ticks, the hash, and the signals and markers as JSON.

mod read;
mod write;

pub(crate) use self::write::write;

/// 2 has absent samples, the wearer's and the rig's signals, power cycles and hidden events.
const FORMAT: u32 = 2;
const METADATA: &str = "gaitrig";
const NS_PER_TICK: u64 = 1_000_000_000 / crate::TICKS_PER_S as u64;
/// The first channel of a file.
const SIGNALS_CHANNEL: u16 = 1;

/// How many ticks one message holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Layout {
    /// One, with a `float32` for each signal: what viewers plot.
    Rows,
    /// Many, with a `float32[]` for each signal: smaller, and several times quicker.
    Columns,
}

impl Layout {
    fn message_ticks(self) -> u32 {
        match self {
            Self::Rows => 1,
            Self::Columns => crate::TICKS_PER_S,
        }
    }

    /// A ROS 1 array begins with its length.
    fn prefix(self, ticks: u32) -> Option<[u8; 4]> {
        (self == Self::Columns).then_some(ticks.to_le_bytes())
    }
}
