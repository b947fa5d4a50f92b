//! From a trace to CSV: a row for each tick, with every digit that the trace has.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};

use super::{TEXT_MARK, marker};
use crate::{TICKS_PER_S, Trace, is_absent};

pub fn write(trace: &Trace, out: &mut dyn Write) -> io::Result<()> {
    // Keeps the kind of an I/O error, by which a caller tells a closed pipe from a full disk.
    write_rows(trace, out).map_err(|error| match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        kind => io::Error::other(format!("{kind:?}")),
    })
}

fn write_rows(trace: &Trace, out: &mut dyn Write) -> csv::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    writer.write_field("time_s")?;
    for signal in trace.channels.iter().map(|channel| &channel.signal) {
        let unit =
            if signal.unit.is_empty() { String::new() } else { format!(" [{}]", signal.unit) };
        writer.write_field(&*as_text(&format!("{}{unit}", signal.name)))?;
    }
    writer.write_record(["marker"])?;

    let mut markers = trace.markers.iter().peekable();
    let mut number = String::new();
    for tick in 0..trace.ticks() {
        writer.write_field(format!("{}.{:03}", tick / TICKS_PER_S, tick % TICKS_PER_S))?;
        for channel in &trace.channels {
            let value = channel.values[tick as usize];
            if is_absent(value) {
                writer.write_field("")?;
            } else if channel.signal.labels.is_empty() {
                number.clear();
                write!(number, "{value}").map_err(io::Error::other)?;
                writer.write_field(&number)?;
            } else {
                writer.write_field(&*as_text(channel.signal.label(value).unwrap_or("NaN")))?;
            }
        }
        writer.write_record([marker::cell(std::iter::from_fn(|| {
            markers.next_if(|it| it.tick <= tick)
        }))])?;
    }
    Ok(writer.flush()?)
}

/// Keeps a spreadsheet from running a name or a label as a formula.
fn as_text(text: &str) -> Cow<'_, str> {
    match text.trim_start().starts_with(['=', '+', '-', '@', TEXT_MARK]) {
        true => format!("{TEXT_MARK}{text}").into(),
        false => text.into(),
    }
}
