//! The hash that two runs share when they behaved the same.

use blake3::Hasher;

use crate::{Trace, is_absent};

/// Large enough for BLAKE3 to fill its vector lanes.
const BLOCK_VALUES: usize = 4096;

impl Trace {
    /// BLAKE3 of the pinned signals and the markers, in hex.
    pub fn hash(&self) -> String {
        let mut whole = Hasher::new();
        for channel in self.channels.iter().filter(|c| c.signal.source.is_pinned()) {
            let signal = &channel.signal;
            for text in [&signal.name, &signal.unit, &signal.labels.join("\n")] {
                whole.update(text.as_bytes()).update(&[0]);
            }
            whole.update(hash_values(&channel.values).as_bytes());
        }
        for marker in &self.markers {
            let end = marker.end_tick.map(|tick| tick.to_string()).unwrap_or_default();
            let line = format!("{}\0{}\0{end}\0{}\0", marker.kind.name(), marker.tick, marker.text);
            whole.update(line.as_bytes());
        }
        whole.finalize().to_hex().to_string()
    }
}

/// Processors differ in the NaN that they make.
#[inline]
pub(crate) fn portable_bytes(value: f32) -> [u8; 4] {
    if value.is_nan() && !is_absent(value) { 0x7FC0_0000 } else { value.to_bits() }.to_le_bytes()
}

fn hash_values(values: &[f32]) -> blake3::Hash {
    let mut hasher = Hasher::new();
    let mut block = [[0; 4]; BLOCK_VALUES];
    for values in values.chunks(BLOCK_VALUES) {
        for (bytes, value) in block.iter_mut().zip(values) {
            *bytes = portable_bytes(*value);
        }
        hasher.update(block[..values.len()].as_flattened());
    }
    hasher.finalize()
}
