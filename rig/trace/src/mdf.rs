//! A trace as ASAM MDF 4.1: one channel group with a record for each tick, and markers as events.

use std::io::{self, Write};

use mdf4_rs::blocks::{
    BlockHeader, EventBlock, EventRangeType, FileHistoryBlock, MetadataBlock, TextBlock,
};
use mdf4_rs::writer::VecWriter;
use mdf4_rs::{DataType, MdfWriter};

use crate::hash::portable_bytes;
use crate::{Channel, TICKS_PER_S, Trace, is_absent, seconds};

/// Where the standard puts the fields that `MdfWriter` has no setter for, from their block's start.
mod offset {
    pub const HEADER_HISTORY: u64 = 32;
    pub const HEADER_EVENTS: u64 = 56;
    pub const NEXT_EVENT: u64 = 24;
    pub const GROUP_DATA: u64 = 40;
}

const BLOCK_HEADER_BYTES: u64 = 24;
const TIME_BYTES: u32 = 8;
const HAS_INVALIDATION_BIT: u32 = 1 << 1;

type Writer = MdfWriter<VecWriter>;

/// The records come last, in one block, so that they can be streamed.
pub fn write(trace: &Trace, out: &mut dyn Write) -> io::Result<()> {
    let gapped: Vec<_> = trace.channels.iter().filter(|it| has_gaps(it)).collect();
    let head = all_but_the_records(trace, gapped.len().div_ceil(8) as u32);
    out.write_all(&head.map_err(|error| io::Error::other(error.to_string()))?)?;
    let mut record = Vec::new();
    for tick in 0..trace.ticks() {
        record.clear();
        record.extend(seconds(tick).to_le_bytes());
        record
            .extend(trace.channels.iter().flat_map(|it| portable_bytes(it.values[tick as usize])));
        record.extend(gapped.chunks(8).map(|eight| {
            let bits = eight.iter().map(|it| u8::from(is_absent(it.values[tick as usize])));
            bits.rfold(0, |byte, bit| byte << 1 | bit)
        }));
        out.write_all(&record)?;
    }
    Ok(())
}

/// Such a channel has a bit in each record that marks an absent sample as invalid.
fn has_gaps(channel: &Channel) -> bool {
    channel.values.iter().any(|value| is_absent(*value))
}

fn all_but_the_records(trace: &Trace, invalidation_bytes: u32) -> mdf4_rs::Result<Vec<u8>> {
    let mut writer = MdfWriter::in_memory();
    let (_, header_at) = writer.init_mdf_file()?;
    add_history(&mut writer, header_at, trace)?;
    add_events(&mut writer, header_at, trace)?;

    let record_bytes = TIME_BYTES + 4 * trace.channels.len() as u32;
    let data_group = writer.add_data_group(None)?;
    let group = writer.add_channel_group_with_dg(&data_group, None, |group| {
        group.cycle_count = trace.ticks().into();
        group.record_size = record_bytes;
        group.invalidation_size = invalidation_bytes;
    })?;
    add_channels(&mut writer, &group, trace)?;

    let length = BLOCK_HEADER_BYTES
        + u64::from(record_bytes + invalidation_bytes) * u64::from(trace.ticks());
    let records = BlockHeader { id: "##DT".into(), reserved: 0, length, link_count: 0 };
    writer.write_block_with_id(&records.to_bytes()?, "records")?;
    writer.update_block_link(&data_group, offset::GROUP_DATA, "records")?;
    Ok(writer.into_inner().into_inner())
}

fn add_channels(writer: &mut Writer, group: &str, trace: &Trace) -> mdf4_rs::Result<()> {
    let add = |writer: &mut Writer,
               last: Option<&str>,
               name: &str,
               unit,
               at_bytes,
               bytes: u32,
               bit: Option<u32>| {
        let id = writer.add_channel(group, last, |channel| {
            channel.name = Some(name.into());
            channel.data_type = DataType::FloatLE;
            (channel.byte_offset, channel.bit_count) = (at_bytes, 8 * bytes);
            if let Some(bit) = bit {
                (channel.flags, channel.pos_invalidation_bit) = (HAS_INVALIDATION_BIT, bit);
            }
        })?;
        writer.set_channel_unit(&id, unit).map(|()| id)
    };
    let mut last = add(writer, None, "time", "s", 0, TIME_BYTES, None)?;
    writer.set_time_channel(&last)?;
    let mut bits = 0..;
    for (index, channel @ Channel { signal, .. }) in (0..).zip(&trace.channels) {
        let bit = has_gaps(channel).then(|| bits.next()).flatten();
        last =
            add(writer, Some(&last), &signal.name, &signal.unit, TIME_BYTES + 4 * index, 4, bit)?;
        if !signal.labels.is_empty() {
            let labels: Vec<_> = (0..).zip(signal.labels.iter().map(String::as_str)).collect();
            writer.add_value_to_text_conversion(&labels, "NaN", Some(&last))?;
        }
    }
    Ok(())
}

/// The standard wants one entry. Its date is 0, so that the bytes depend on the trace alone.
fn add_history(writer: &mut Writer, header_at: u64, trace: &Trace) -> mdf4_rs::Result<()> {
    let comment = format!(
        "<FHcomment><TX>trace hash {}</TX><tool_id>gaitrig</tool_id>\
         <tool_vendor>gaitrig</tool_vendor><tool_version>{}</tool_version></FHcomment>",
        trace.hash(),
        env!("CARGO_PKG_VERSION")
    );
    let mut history = FileHistoryBlock::new(0);
    history.comment_addr = writer.write_block(&MetadataBlock::new(&comment).to_bytes()?)?;
    let history_at = writer.write_block(&history.to_bytes()?)?;
    writer.update_link(header_at + offset::HEADER_HISTORY, history_at)
}

/// A marker that ends is a pair of events.
fn add_events(writer: &mut Writer, header_at: u64, trace: &Trace) -> mdf4_rs::Result<()> {
    let mut link_at = header_at + offset::HEADER_EVENTS;
    for marker in &trace.markers {
        let name_addr = writer.write_block(&TextBlock::new(&marker.title()).to_bytes()?)?;
        let mut add = |tick: u32, range_type, range_ev_addr| {
            let (sync_base_value, sync_factor) = (tick.into(), 1.0 / f64::from(TICKS_PER_S));
            let event = EventBlock {
                name_addr,
                range_type,
                range_ev_addr,
                sync_base_value,
                sync_factor,
                ..EventBlock::marker(0.0)
            };
            let event_at = writer.write_block(&event.to_bytes()?)?;
            writer.update_link(link_at, event_at)?;
            link_at = event_at + offset::NEXT_EVENT;
            mdf4_rs::Result::Ok(event_at)
        };
        match marker.end_tick {
            None => add(marker.tick, EventRangeType::Point, 0)?,
            Some(end_tick) => {
                let begin_at = add(marker.tick, EventRangeType::RangeBegin, 0)?;
                add(end_tick, EventRangeType::RangeEnd, begin_at)?
            }
        };
    }
    Ok(())
}
