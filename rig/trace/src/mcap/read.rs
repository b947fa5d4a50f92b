//! From MCAP to a trace. A file is taken only if it is whole and its hash holds.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufReader, Read};
use std::path::Path;

use gaitrig_text::{Format, Problem};
use mcap::McapError;
use mcap::records::{Record, op};
use mcap::sans_io::{LinearReadEvent, LinearReader, LinearReaderOptions};

use super::{FORMAT, Layout, METADATA, NS_PER_TICK, SIGNALS_CHANNEL};
use crate::{Channel, Signal, Trace};

const MAX_RECORD_BYTES: u64 = 64 << 20;
const LZ4_BEST_RATIO: u64 = 255;

impl Trace {
    /// Reads a file that [`Trace::save`] or [`crate::export`] wrote.
    pub fn load(path: &Path) -> Result<Self, Problem> {
        let unreadable = |error| {
            Problem::new(format!("cannot read this trace: {error}"))
                .help("name a file in a run's traces folder")
        };
        let open = || {
            // Opening a pipe could block for ever.
            let metadata = fs::metadata(path).map_err(unreadable)?;
            if !metadata.is_file() {
                return Err(unreadable(std::io::Error::other("it is not a regular file")));
            }
            read(BufReader::new(File::open(path).map_err(unreadable)?), metadata.len())
        };
        open().map_err(|problem| problem.in_file(path))
    }
}

fn damaged(reason: impl std::fmt::Display) -> Problem {
    Problem::new(format!("this trace is damaged: {reason}"))
        .help("copy it again, or run its scenario again")
}

fn foreign() -> Problem {
    Problem::new("this is not a gaitrig trace").help("name an .mcap file in a run's traces folder")
}

fn read(mut file: impl Read, file_bytes: u64) -> Result<Trace, Problem> {
    let most_bytes = file_bytes.saturating_mul(LZ4_BEST_RATIO);
    let options = LinearReaderOptions::default()
        .with_record_length_limit(MAX_RECORD_BYTES.min(most_bytes) as usize)
        .with_validate_chunk_crcs(true)
        .with_validate_data_section_crc(true)
        .with_validate_summary_section_crc(true)
        .with_check_finishes_after_end_magic(true);
    let mut reader = LinearReader::new_with_options(options);
    let mut loading = None;
    while let Some(event) = reader.next_event() {
        let (opcode, data) = match event {
            Ok(LinearReadEvent::Record { opcode, data }) => (opcode, data),
            Ok(LinearReadEvent::ReadRequest(wanted_bytes)) => {
                let read_bytes =
                    file.read(reader.insert(wanted_bytes.min(1 << 16))).map_err(damaged)?;
                reader.notify_read(read_bytes);
                continue;
            }
            Err(McapError::BadMagic) if loading.is_none() => return Err(foreign()),
            Err(McapError::UnexpectedEof) => return Err(damaged("it is cut short")),
            Err(error) => return Err(damaged(error)),
        };
        if !matches!(opcode, op::METADATA | op::MESSAGE) {
            continue;
        }
        match (
            mcap::parse_record(opcode, data).map_err(|_| damaged("a record makes no sense"))?,
            &mut loading,
        ) {
            (Record::Metadata(it), None) if it.name == METADATA => {
                loading = Some(Loading::new(&it.metadata, most_bytes)?);
            }
            (Record::Message { header, data }, Some(loading))
                if header.channel_id == SIGNALS_CHANNEL =>
            {
                loading.push(header.log_time, &data)?;
            }
            _ => {}
        }
    }
    loading.ok_or_else(foreign)?.finish()
}

struct Loading {
    trace: Trace,
    layout: Layout,
    ticks: u32,
    hash: String,
}

impl Loading {
    fn new(metadata: &BTreeMap<String, String>, most_bytes: u64) -> Result<Self, Problem> {
        let entry = |key: &str| {
            metadata.get(key).ok_or_else(|| damaged(format!("its metadata has no {key}")))
        };
        Format::up_to(FORMAT).expect(Some(entry("format")?.parse().map_err(damaged)?))?;
        let layout = serde_json::from_str(entry("layout")?).map_err(damaged)?;
        let ticks: u32 = entry("ticks")?.parse().map_err(damaged)?;
        let signals: Vec<Signal> = serde_json::from_str(entry("signals")?).map_err(damaged)?;
        let markers = serde_json::from_str(entry("markers")?).map_err(damaged)?;
        if u64::from(ticks) * signals.len() as u64 * 4 > most_bytes {
            return Err(damaged("it claims more ticks than it can hold"));
        }
        let mut channels = Vec::new();
        for signal in signals {
            let mut values = Vec::new();
            values.try_reserve_exact(ticks as usize).map_err(|_| {
                Problem::new("this trace does not fit in memory").help("use a larger machine")
            })?;
            channels.push(Channel { signal, values });
        }
        Ok(Self { trace: Trace { channels, markers }, layout, ticks, hash: entry("hash")?.clone() })
    }

    fn push(&mut self, time_ns: u64, message: &[u8]) -> Result<(), Problem> {
        let start = self.trace.ticks();
        let ticks = self.layout.message_ticks().min(self.ticks - start);
        let prefix = self.layout.prefix(ticks);
        let field_words = prefix.as_slice().len() + ticks as usize;
        let is_next = ticks > 0 && time_ns == u64::from(start) * NS_PER_TICK;
        if !is_next || message.len() != 4 * field_words * self.trace.channels.len() {
            return Err(damaged(format!("from tick {start}, it is not as its metadata says")));
        }
        for (channel, field) in
            self.trace.channels.iter_mut().zip(message.as_chunks().0.chunks(field_words))
        {
            channel
                .values
                .extend(field[prefix.as_slice().len()..].iter().map(|it| f32::from_le_bytes(*it)));
        }
        Ok(())
    }

    fn finish(self) -> Result<Trace, Problem> {
        if self.trace.ticks() != self.ticks {
            return Err(damaged(format!(
                "it has {} of its {} ticks",
                self.trace.ticks(),
                self.ticks
            )));
        }
        self.trace.check_shape().map_err(damaged)?;
        if self.trace.hash() != self.hash {
            return Err(damaged("its content does not give its hash"));
        }
        Ok(self.trace)
    }
}
