//! A trace in the formats of other tools.

use std::io::{self, Write};

use crate::Trace;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Csv,
    /// With a message for each tick, which viewers can plot.
    Mcap,
    /// ASAM MDF 4.1.
    Mf4,
}

/// Streams `trace` to `out`, which need not be buffered.
pub fn export(trace: &Trace, format: Format, out: &mut dyn Write) -> io::Result<()> {
    trace.check_shape()?;
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    match format {
        Format::Csv => crate::csv::write(trace, &mut out),
        Format::Mcap => {
            crate::mcap::write(trace, &trace.hash(), crate::mcap::Layout::Rows, &mut out)
        }
        Format::Mf4 => crate::mdf::write(trace, &mut out),
    }?;
    out.flush()
}
