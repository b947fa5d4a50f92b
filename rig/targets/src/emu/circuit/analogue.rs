//! A sensor with a voltage for its output: a potentiometer, a load cell's amplifier, a divider.

use super::{Channel, Drive, Frame, Pin};

/// VDDA and VREF+. A channel's range of counts spans 0 V to this.
pub(crate) const REFERENCE_V: f64 = 3.3;

#[derive(Debug)]
pub(crate) struct Analogue {
    pub name: String,
    pub pin: Pin,
    pub was_converted: bool,
    channel: Channel,
    share: f64,
    tick: u32,
}

impl Analogue {
    pub fn new(name: String, pin: Pin, channel: Channel) -> Self {
        Self { name, pin, was_converted: false, channel, share: 0.0, tick: 0 }
    }

    pub(super) fn sense(&mut self, frame: &Frame) {
        let [counts, lowest, highest] =
            [self.channel.counts(frame), self.channel.scale.lowest, self.channel.scale.highest]
                .map(f64::from);
        (self.share, self.tick) = ((counts - lowest) / (highest - lowest + 1.0), frame.tick);
    }

    /// The share of the reference, and the channel and the tick for [`super::Findings::see`].
    pub fn sample(&mut self) -> (f64, (usize, u32)) {
        self.was_converted = true;
        (self.share, (self.channel.index, self.tick))
    }

    pub(super) fn drive(&self) -> Drive {
        Drive::Level(self.share >= 0.5)
    }
}
