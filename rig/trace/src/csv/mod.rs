//! Traces as CSV: our own export, and the logs of a real leg.

mod clock;
mod exported;
mod header;
mod log;
mod marker;
mod marks;
mod read;
mod write;

pub use self::log::{Between, Log, Reading};
pub(crate) use self::write::write;

/// A spreadsheet shows a cell that begins with this as text.
const TEXT_MARK: char = '\'';
