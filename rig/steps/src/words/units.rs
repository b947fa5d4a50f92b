//! Units, and times as people read them.

pub use gaitrig_text::units::*;

/// A tick as a time in seconds.
pub fn show_tick(tick: u32) -> String {
    format!("{} s", gaitrig_trace::seconds(tick))
}
