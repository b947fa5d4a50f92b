//! What the target answers to a tick.

use crate::Signal;
use crate::frame::{Reader, Writer};

/// The most telemetry signals that firmware can declare.
pub const MAX_SIGNALS: usize = 32;

/// The telemetry count for a value that is NaN or does not fit. A check that meets it fails, where
/// a clipped value could have passed.
pub const NOT_A_VALUE: i16 = i16::MIN;

/// The state of the motor's bridge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Drive {
    /// The windings are shorted.
    #[default]
    Brake,
    /// The supply is applied at this duty: ±32767 is all of it, and positive flexes the knee.
    On { duty_counts: i16 },
}

/// One count for each declared signal, in the order of declaration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Telemetry {
    counts: [i16; MAX_SIGNALS],
    length: u8,
}

impl Telemetry {
    /// Adds the next signal. Any past [`MAX_SIGNALS`] is dropped, which the host notices.
    #[inline]
    pub fn push(&mut self, counts: i16) {
        if let Some(place) = self.counts.get_mut(usize::from(self.length)) {
            *place = counts;
            self.length += 1;
        }
    }

    /// Adds the next signal as the nearest multiple of its declared `scale`.
    #[inline]
    pub fn push_scaled(&mut self, value: f32, scale: f32) {
        self.push(nearest_count(value, scale));
    }

    /// All signals at once, which is quicker than one by one.
    #[inline]
    pub fn scaled<const N: usize>(values: &[f32; N], signals: &[Signal; N]) -> Self {
        let mut telemetry = Self { length: N.min(MAX_SIGNALS) as u8, ..Self::default() };
        for ((place, value), signal) in telemetry.counts.iter_mut().zip(values).zip(signals) {
            *place = nearest_count(*value, signal.scale);
        }
        telemetry
    }

    #[inline]
    pub fn counts(&self) -> &[i16] {
        self.counts.get(..usize::from(self.length)).unwrap_or_default()
    }
}

#[inline]
fn nearest_count(value: f32, scale: f32) -> i16 {
    let counts = value / scale;
    let fits = counts.abs() <= f32::from(i16::MAX);
    if fits { (counts + 0.5_f32.copysign(counts)) as i16 } else { NOT_A_VALUE }
}

/// What the firmware decided in one tick.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Command {
    pub drive: Drive,
    pub telemetry: Telemetry,
}

/// What a target with a cycle counter measured. All zero on one without.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timing {
    /// How long this tick's work took.
    pub tick_cycles: u32,
    /// From the start of the last tick to the start of this one. Paced runs only.
    pub period_cycles: u32,
    /// The timer fired again before the last tick had ended.
    pub overran: bool,
    /// The timer found the queue empty since the last tick.
    pub starved: bool,
}

/// The target's whole answer to a tick.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TickReport {
    /// The tick's frame was valid and in sequence.
    pub frame_accepted: bool,
    /// The tick carried a parameter write that the firmware did not take.
    pub write_refused: bool,
    pub timing: Timing,
    pub command: Command,
}

impl TickReport {
    #[inline]
    pub(crate) fn write(&self, writer: &mut Writer) {
        let (on, duty_counts) = match self.command.drive {
            Drive::Brake => (0, 0),
            Drive::On { duty_counts } => (1, duty_counts),
        };
        writer.put(&[flags(self.frame_accepted, self.write_refused, &self.timing), on]);
        writer.put(&duty_counts.to_le_bytes());
        write_ending(&self.timing, &self.command.telemetry, writer);
    }

    #[inline]
    pub(crate) fn read(reader: &mut Reader) -> Option<Self> {
        let (flags, on, duty_counts) = (reader.u8()?, reader.flag()?, reader.i16()?);
        let mut report = Self::read_ending(flags, reader)?;
        report.command.drive = if on { Drive::On { duty_counts } } else { Drive::Brake };
        Some(report)
    }

    /// Reads what [`write_ending`] wrote, into a report that brakes.
    #[inline]
    pub(crate) fn read_ending(flags: u8, reader: &mut Reader) -> Option<Self> {
        let flag = |bit: u8| flags >> bit & 1 == 1;
        let timing = Timing {
            tick_cycles: reader.u32()?,
            period_cycles: reader.u32()?,
            overran: flag(2),
            starved: flag(3),
        };
        let (pairs, odd_byte) = reader.0.as_chunks::<2>();
        reader.0 = odd_byte;
        let mut telemetry = Telemetry { length: pairs.len() as u8, ..Telemetry::default() };
        for (to, from) in telemetry.counts.get_mut(..pairs.len())?.iter_mut().zip(pairs) {
            *to = i16::from_le_bytes(*from);
        }
        let command = Command { drive: Drive::Brake, telemetry };
        Some(Self { frame_accepted: flag(0), write_refused: flag(1), timing, command })
    }
}

/// The first byte of a report in either version.
#[inline]
pub(crate) fn flags(frame_accepted: bool, write_refused: bool, timing: &Timing) -> u8 {
    u8::from(frame_accepted)
        | u8::from(write_refused) << 1
        | u8::from(timing.overran) << 2
        | u8::from(timing.starved) << 3
}

/// What follows the commands in either version.
#[inline]
pub(crate) fn write_ending(timing: &Timing, telemetry: &Telemetry, writer: &mut Writer) {
    writer.put(&timing.tick_cycles.to_le_bytes()).put(&timing.period_cycles.to_le_bytes());
    let bytes = telemetry.counts.map(i16::to_le_bytes);
    writer.put(bytes.get(..telemetry.length.into()).unwrap_or_default().as_flattened());
}
