//! How a quantity becomes counts, and the errors on the way.

use gaitrig_text::{Problem, units};

use crate::device::{RigFigures, Table};
use crate::noise::Noise;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    pub per_unit: f64,
    pub zero: i32,
    pub lowest: i32,
    pub highest: i32,
}

impl Scale {
    /// A whole number that stands for itself.
    pub const BYTE: Self = Self::unsigned(1.0, 8, 0);

    pub const fn unsigned(per_unit: f64, bits: u32, zero: i32) -> Self {
        Self { per_unit, zero, lowest: 0, highest: (u32::MAX >> (32 - bits)) as i32 }
    }

    pub const fn signed(per_unit: f64, bits: u32) -> Self {
        let highest = i32::MAX >> (32 - bits);
        Self { per_unit, zero: 0, lowest: -highest - 1, highest }
    }

    /// Reads `resolution`, `bits` and `zero`. Without a zero, the counts have a sign.
    pub(super) fn read(
        table: &mut Table,
        unit: &str,
        usual_per_unit: f64,
    ) -> Result<Self, Problem> {
        let per_unit = per_unit(table, "resolution", unit)?.unwrap_or(usual_per_unit);
        let bits = table.whole("bits", "", 2..=31)?.unwrap_or(16);
        Ok(match table.whole("zero", "", 0..=(1 << bits) - 1)? {
            Some(zero) => Self::unsigned(per_unit, bits, zero as i32),
            None => Self::signed(per_unit, bits),
        })
    }

    /// The nearest count that the converter can give.
    #[inline]
    pub fn counts(self, value: f64) -> i32 {
        Quantiser::of(self).counts(value)
    }

    pub fn value(self, counts: i32) -> f64 {
        f64::from(counts - self.zero) / self.per_unit
    }

    /// What a register of this width keeps of a number.
    #[inline]
    pub fn wrapped(self, counts: i64) -> i32 {
        let (lowest, highest) = (i64::from(self.lowest), i64::from(self.highest));
        (lowest + (counts.wrapping_sub(lowest) & (highest - lowest))) as i32
    }

    /// The shorter way from one count to another, round such a register.
    pub fn distance(self, from: i32, to: i32) -> i64 {
        let span = i64::from(self.highest) - i64::from(self.lowest) + 1;
        (i64::from(to) - i64::from(from) + span / 2).rem_euclid(span) - span / 2
    }
}

/// Reads the size of a count, as in `0.02 A`, `50 per A` or `4096 per 360 deg`.
pub(super) fn per_unit(table: &mut Table, key: &str, unit: &str) -> Result<Option<f64>, Problem> {
    let Some(written) = table.text(key) else { return Ok(None) };
    let (counts, span) = written.split_once(" per ").unwrap_or(("1", &written));
    let span = match units::quantity(span) {
        Some(_) => table.in_unit(key, span, unit),
        None if span == "turn" => table.in_unit(key, "360 deg", unit),
        None => table.in_unit(key, &format!("1 {span}"), unit),
    };
    match table.in_unit(key, counts.trim_end_matches("counts"), "")? / span? {
        per_unit @ 1e-3..=1e7 => Ok(Some(per_unit)),
        _ => Err(table.refuse(
            key,
            "no converter has this resolution",
            format!("write the size of one count, such as \"0.01 {unit}\" or \"100 per {unit}\""),
        )),
    }
}

/// A [`Scale`] in the form in which it turns values into counts.
#[derive(Clone, Copy, Debug)]
struct Quantiser {
    per_unit: f64,
    lowest: f64,
    highest: f64,
    offset: f64,
}

impl Quantiser {
    #[inline]
    fn of(Scale { per_unit, zero, lowest, highest }: Scale) -> Self {
        // A float of this size has no fraction, so a sum with it rounds, and its low bits are the count.
        const ROUNDER: f64 = (3_u64 << 51) as f64;
        let [lowest, highest] = [lowest, highest].map(|it| f64::from(it - zero));
        Self { per_unit, lowest, highest, offset: ROUNDER + f64::from(zero) }
    }

    #[inline]
    fn counts(&self, value: f64) -> i32 {
        // `clamp` would compare the two ends each time.
        let counts = value * self.per_unit;
        let counts = if counts < self.lowest { self.lowest } else { counts };
        let counts = if counts > self.highest { self.highest } else { counts };
        (counts + self.offset).to_bits() as i32
    }
}

/// One channel's way from the truth to its counts.
#[derive(Clone, Debug)]
pub(super) struct Converter {
    quantiser: Quantiser,
    noise: Noise,
    rms: f64,
    bias: f64,
}

impl Converter {
    #[inline]
    pub fn read(&mut self, truth: f64) -> i32 {
        self.quantiser.counts(truth + self.bias + self.rms * self.noise.normal())
    }
}

/// Deals each channel its own stream of noise, and its bias.
pub(crate) struct Dealer {
    pub seed: u64,
    pub rig: RigFigures,
}

impl Dealer {
    pub(super) fn converter(
        &self,
        source: &str,
        scale: Scale,
        rms: f64,
        largest_bias: f64,
    ) -> Converter {
        let mut noise = Noise::new(self.seed, source);
        let bias = (2.0 * noise.fraction() - 1.0) * largest_bias * self.rig.bias_pct / 100.0;
        Converter {
            quantiser: Quantiser::of(scale),
            noise,
            rms: rms * self.rig.noise_pct / 100.0,
            bias,
        }
    }
}
