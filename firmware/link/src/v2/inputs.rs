//! What the firmware's inputs read in one tick.

use super::{Device, MAX_INPUTS, Width};

/// The newest readings, by each input's index in the firmware's declaration.
#[derive(Clone, Debug)]
pub struct Inputs {
    pub(super) device: Device,
    raw_counts: [i32; MAX_INPUTS],
    unwrapped_counts: [i32; MAX_INPUTS],
    has_read: bool,
    /// For each input: the bits that the wire carries, and the sign among them. 0 if it is not bound.
    masks: [i32; MAX_INPUTS],
    signs: [i32; MAX_INPUTS],
    /// How many inputs come before the first that is not bound.
    leading_count: usize,
}

impl Inputs {
    pub(super) const fn new() -> Self {
        let zeros = [0; MAX_INPUTS];
        Self {
            device: Device::UNKNOWN,
            raw_counts: zeros,
            unwrapped_counts: zeros,
            has_read: false,
            masks: zeros,
            signs: zeros,
            leading_count: 0,
        }
    }

    /// Begins a run on the device as it has been announced.
    pub(super) fn start(&mut self) {
        let places = self.masks.iter_mut().zip(&mut self.signs);
        for (channel, (mask, sign)) in self.device.channels.iter().zip(places) {
            *mask = channel.map_or(0, |it| (u32::MAX >> (32 - 8 * it.width.bytes())).cast_signed());
            *sign = if channel.is_some_and(|it| it.width.signed()) { top_bit(*mask) } else { 0 };
        }
        self.leading_count = self.device.channels.iter().take_while(|it| it.is_some()).count();
        (self.raw_counts, self.unwrapped_counts) = ([0; MAX_INPUTS], [0; MAX_INPUTS]);
        self.has_read = false;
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
        let (leading, later) =
            bound_counts.split_at_checked(self.leading_count).unwrap_or((bound_counts, &[]));

        let has_read = self.has_read;
        // With no branch, so that the loop over the leading inputs is vector code.
        let take = |(counts, ((raw, unwrapped), (mask, sign))): (&i32, Place)| {
            let counts = extended(counts & mask, *sign);
            let step = extended(counts.wrapping_sub(*raw) & mask, top_bit(*mask));
            *unwrapped = if has_read { unwrapped.wrapping_add(step) } else { counts };
            *raw = counts;
        };
        leading.iter().zip(self.places()).for_each(take);
        let rest = self.places().take(declared).skip(leading.len());
        later.iter().zip(rest.filter(|(_, (mask, _))| **mask != 0)).for_each(take);
        self.has_read = true;
    }

    #[inline]
    fn places(&mut self) -> impl Iterator<Item = Place<'_>> {
        let counts = self.raw_counts.iter_mut().zip(&mut self.unwrapped_counts);
        counts.zip(self.masks.iter().zip(&self.signs))
    }
}

/// An input's raw and unwrapped counts, and its mask and sign.
type Place<'a> = ((&'a mut i32, &'a mut i32), (&'a i32, &'a i32));

#[inline]
const fn top_bit(mask: i32) -> i32 {
    mask ^ (mask.cast_unsigned() >> 1).cast_signed()
}

#[inline]
const fn extended(bits: i32, sign: i32) -> i32 {
    (bits ^ sign).wrapping_sub(sign)
}
