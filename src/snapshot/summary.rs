//! From a trace to its snapshot.

use gaitrig_trace::{Channel, MarkerKind, Trace};
use sha2::{Digest, Sha256};

use super::file::{Event, FORMAT, Row, Section, Snapshot, Stride};

const MAX_ROWS: u32 = 50;
const SHORTEST_ROW_MS: u32 = 100;
const SIGNIFICANT_DIGITS: f64 = 4.0;

/// `trace` holds only proper values.
pub fn summarise(trace: &Trace, seed: Option<u64>) -> Snapshot {
    let row_ms = trace.ticks().div_ceil(MAX_ROWS * SHORTEST_ROW_MS).max(1) * SHORTEST_ROW_MS;
    let channels = || trace.channels.iter().filter(|channel| channel.signal.source.is_pinned());
    let is_labelled = |channel: &&Channel| !channel.signal.labels.is_empty();
    let of_rig = trace.markers.iter().filter(|marker| !marker.kind.is_gait_event());
    let mut events: Vec<Event> = of_rig
        .map(|marker| Event {
            at_ms: marker.tick,
            subject: "(rig)".to_owned(),
            what: marker.title(),
        })
        .chain(channels().filter(is_labelled).flat_map(changes))
        .collect();
    events.sort_by_key(|event| event.at_ms);
    let signals = channels()
        .filter(|channel| !is_labelled(channel))
        .map(|channel| section(channel, row_ms))
        .collect();
    Snapshot {
        format: FORMAT.current,
        seed,
        ticks: trace.ticks(),
        hash: trace.hash(),
        row_ms,
        events,
        strides: strides(trace),
        signals,
    }
}

fn changes(Channel { signal, values }: &Channel) -> impl Iterator<Item = Event> {
    (0..values.len()).filter(|tick| *tick == 0 || values[*tick] != values[tick - 1]).map(|tick| {
        Event {
            at_ms: tick as u32,
            subject: signal.name.clone(),
            what: signal.label(values[tick]).unwrap_or_default().to_owned(),
        }
    })
}

fn strides(trace: &Trace) -> Vec<Stride> {
    let current = trace
        .channel("knee motor current")
        .filter(|it| it.signal.source == gaitrig_trace::Source::Plant);
    let current = current.or_else(|| trace.channel("motor current"));
    let (Some(knee), Some(current)) = (trace.channel("knee angle"), current) else {
        return Vec::new();
    };
    let strikes: Vec<u32> = trace.moments(MarkerKind::HeelStrike).collect();
    let stride = |pair: &[u32]| {
        let span = pair[0] as usize..pair[1] as usize;
        let ((lowest, highest), (back, forth)) =
            (extremes(&knee.values[span.clone()]), extremes(&current.values[span]));
        Stride {
            start_ms: pair[0],
            length_ms: pair[1] - pair[0],
            lowest_knee_deg: rounded(lowest, 1),
            highest_knee_deg: rounded(highest, 1),
            peak_current_a: rounded(forth.max(-back), 1),
        }
    };
    strikes.windows(2).filter(|pair| pair[0] < pair[1]).map(stride).collect()
}

fn section(Channel { signal, values }: &Channel, row_ms: u32) -> Section {
    let (lowest, highest) = extremes(values);
    let whole_digits = libm::floor(libm::log10(highest.max(-lowest))) + 1.0;
    let is_whole = values.iter().all(|value| *value as i32 as f32 == *value);
    let decimals =
        if is_whole { 0 } else { (SIGNIFICANT_DIGITS - whole_digits).clamp(0.0, 12.0) as u8 };
    let row = |(index, samples): (usize, &[f32])| {
        let (lowest, highest) = extremes(samples);
        let [first, lowest, highest] =
            [samples[0].into(), lowest, highest].map(|value| rounded(value, decimals));
        let bytes: Vec<u8> = samples.iter().flat_map(|sample| sample.to_le_bytes()).collect();
        Row {
            at_ms: index as u32 * row_ms,
            first,
            lowest,
            highest,
            digest: hex::encode(&Sha256::digest(bytes)[..2]),
        }
    };
    let mut rows: Vec<Row> = values.chunks(row_ms as usize).enumerate().map(row).collect();
    rows.dedup_by(|later, earlier| *later == Row { at_ms: later.at_ms, ..earlier.clone() });
    Section { name: signal.name.clone(), unit: signal.unit.clone(), decimals, rows }
}

pub fn extremes(values: &[f32]) -> (f64, f64) {
    let (lowest, highest) = crate::check::extremes(values);
    (lowest.into(), highest.into())
}

/// Exactly the number that the file will hold.
fn rounded(value: f64, decimals: u8) -> f64 {
    format!("{value:.*}", usize::from(decimals)).parse().unwrap_or(value) + 0.0
}
