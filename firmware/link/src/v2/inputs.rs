//! What the firmware's inputs read in one tick.

use super::{Device, MAX_INPUTS, Width};

/// The newest readings, by each input's index in the firmware's declaration.
#[derive(Clone, Debug)]
pub struct Inputs {
    pub(super) device: Device,
    raw_counts: [i32; MAX_INPUTS],
    unwrapped_counts: [i32; MAX_INPUTS],
    has_read: bool,
}

impl Inputs {
    pub(super) const fn new(device: Device) -> Self {
        let zeros = [0; MAX_INPUTS];
        Self { device, raw_counts: zeros, unwrapped_counts: zeros, has_read: false }
    }

    pub const fn device(&self) -> &Device {
        &self.device
    }

    /// In the unit that the input asked for. NaN if the device lacks it.
    #[inline]
    pub fn value(&self, input: usize) -> f32 {
        let Some(channel) = self.device.channel(input) else { return f32::NAN };
        let counts = match self.counts(input) {
            counts if channel.width == Width::U32 && !channel.wraps => counts as u32 as f32,
            counts => counts as f32,
        };
        (counts - channel.zero_counts) * channel.scale
    }

    /// A counter that wraps is unwrapped, from its first reading in this run; it must move by less
    /// than half its width between two valid frames. 0 if the device lacks the input.
    #[inline]
    pub fn counts(&self, input: usize) -> i32 {
        let wraps = self.device.channel(input).is_some_and(|channel| channel.wraps);
        let counts = if wraps { &self.unwrapped_counts } else { &self.raw_counts };
        counts.get(input).copied().unwrap_or_default()
    }

    /// Every input as it was on the wire, and 0 where there is none.
    #[inline]
    pub const fn raw_counts(&self) -> &[i32; MAX_INPUTS] {
        &self.raw_counts
    }

    /// Takes the counts of the bound inputs among the first `declared`.
    #[inline]
    pub(super) fn update(&mut self, declared: usize, bound_counts: &[i32]) {
        let mut bound_counts = bound_counts.iter();
        let places = self.raw_counts.iter_mut().zip(&mut self.unwrapped_counts);
        for (channel, (raw, unwrapped)) in self.device.channels.iter().zip(places).take(declared) {
            let Some(channel) = channel else { continue };
            let counts = channel.width.cut(bound_counts.next().copied().unwrap_or_default());
            if channel.wraps {
                let unused_bits = 32 - 8 * channel.width.bytes() as u32;
                let step = counts.wrapping_sub(*raw) << unused_bits >> unused_bits;
                *unwrapped = if self.has_read { unwrapped.wrapping_add(step) } else { counts };
            }
            *raw = counts;
        }
        self.has_read = true;
    }
}
