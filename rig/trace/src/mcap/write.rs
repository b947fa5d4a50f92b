//! From a trace to MCAP. The bytes depend on the trace alone.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::Path;

use mcap::records::{MessageHeader, Metadata};
use mcap::write::NoSeek;
use mcap::{Compression, McapError, McapResult, WriteOptions};

use super::{FORMAT, Layout, METADATA, NS_PER_TICK, SIGNALS_CHANNEL};
use crate::hash::portable_bytes;
use crate::{Marker, Trace};

const MARKER_SCHEMA: &str = "string kind\nstring text\nuint32 duration_ms  # 0: it does not end\n";

impl Trace {
    /// Writes an MCAP file that is whole or absent.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        self.save_with_hash(path, &self.hash())
    }

    /// For a caller that has its [`Self::hash`] already.
    pub fn save_with_hash(&self, path: &Path, hash: &str) -> io::Result<()> {
        self.check_shape()?;
        gaitrig_text::write_atomically(path, |file| write(self, hash, Layout::Columns, file))
    }
}

pub fn write(trace: &Trace, hash: &str, layout: Layout, out: &mut dyn Write) -> io::Result<()> {
    write_records(trace, hash, layout, out).map_err(|error| match error {
        McapError::Io(error) => error,
        error => io::Error::other(error),
    })
}

fn write_records(trace: &Trace, hash: &str, layout: Layout, out: &mut dyn Write) -> McapResult<()> {
    let mut writer = WriteOptions::new()
        .profile("ros1")
        .library("gaitrig")
        .compression(Some(Compression::Lz4))
        .disable_seeking(true)
        .create(NoSeek::new(out))?;
    writer.write_metadata(&metadata(trace, hash, layout).map_err(io::Error::from)?)?;
    let schema = writer.add_schema(
        "gaitrig/Signals",
        "ros1msg",
        signals_schema(trace, layout).as_bytes(),
    )?;
    writer.add_channel_with_id(SIGNALS_CHANNEL, schema, "/signals", "ros1", &BTreeMap::new())?;
    let schema = writer.add_schema("gaitrig/Marker", "ros1msg", MARKER_SCHEMA.as_bytes())?;
    let markers_channel = writer.add_channel(schema, "/markers", "ros1", &BTreeMap::new())?;

    let header = |channel_id, sequence, tick| {
        let time = u64::from(tick) * NS_PER_TICK;
        MessageHeader { channel_id, sequence, log_time: time, publish_time: time }
    };
    let mut markers = (0..).zip(&trace.markers).peekable();
    let mut words = Vec::new();
    for (sequence, start) in (0..).zip((0..trace.ticks()).step_by(layout.message_ticks() as usize))
    {
        let ticks = layout.message_ticks().min(trace.ticks() - start);
        words.clear();
        for channel in &trace.channels {
            words.extend(layout.prefix(ticks));
            words.extend(
                channel.values[start as usize..][..ticks as usize]
                    .iter()
                    .map(|it| portable_bytes(*it)),
            );
        }
        writer.write_to_known_channel(
            &header(SIGNALS_CHANNEL, sequence, start),
            words.as_flattened(),
        )?;
        while let Some((index, marker)) = markers.next_if(|(_, it)| it.tick < start + ticks) {
            writer.write_to_known_channel(
                &header(markers_channel, index, marker.tick),
                &marker_message(marker),
            )?;
        }
    }
    writer.finish().map(drop)
}

fn metadata(trace: &Trace, hash: &str, layout: Layout) -> serde_json::Result<Metadata> {
    let signals: Vec<_> = trace.channels.iter().map(|channel| &channel.signal).collect();
    let entries = [
        ("format", FORMAT.to_string()),
        ("layout", serde_json::to_string(&layout)?),
        ("ticks", trace.ticks().to_string()),
        ("hash", hash.to_owned()),
        ("signals", serde_json::to_string(&signals)?),
        ("markers", serde_json::to_string(&trace.markers)?),
    ];
    Ok(Metadata {
        name: METADATA.into(),
        metadata: entries.map(|(key, value)| (key.into(), value)).into(),
    })
}

/// Labels become constants in front of their field, which is how ROS tools find them.
fn signals_schema(trace: &Trace, layout: Layout) -> String {
    let mut taken = BTreeSet::new();
    let mut unique = |text: String| {
        let mut name = identifier(&text);
        while !taken.insert(name.clone()) {
            name.push('_');
        }
        name
    };
    let brackets = if layout == Layout::Columns { "[]" } else { "" };
    let mut schema = String::new();
    for signal in trace.channels.iter().map(|channel| &channel.signal) {
        for (index, label) in signal.labels.iter().enumerate() {
            let constant = unique(format!("{} {label}", signal.name)).to_uppercase();
            schema += &format!("float32 {constant}={index}\n");
        }
        schema +=
            &format!("float32{brackets} {}\n", unique(format!("{} {}", signal.name, signal.unit)));
    }
    schema
}

/// Lower-case ASCII words joined by underscores, which begin with a letter.
fn identifier(text: &str) -> String {
    let text = text.replace('%', " pct ").to_ascii_lowercase();
    let words =
        text.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|it| !it.is_empty());
    let joined = words.collect::<Vec<_>>().join("_");
    if joined.starts_with(|letter: char| letter.is_ascii_alphabetic()) {
        joined
    } else {
        format!("x{joined}")
    }
}

fn marker_message(marker: &Marker) -> Vec<u8> {
    let text = |text: &str| [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
    let duration_ms = marker.end_tick.map_or(0, |end| end.saturating_sub(marker.tick));
    [text(marker.kind.name()), text(&marker.text), duration_ms.to_le_bytes().into()].concat()
}
