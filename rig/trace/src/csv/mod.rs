//! Traces as CSV: our own export, and the logs of a real leg.

mod header;
mod marker;
mod read;
mod resample;
mod write;

pub use self::resample::Keep;
pub(crate) use self::write::write;

/// A spreadsheet shows a cell that begins with this as text.
const TEXT_MARK: char = '\'';
