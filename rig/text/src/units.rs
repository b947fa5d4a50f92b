//! Units, their spellings, and conversion between those of one dimension.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::folded;

/// The first spelling is the usual one; `size` is in the dimension's first unit.
struct Unit {
    spellings: &'static [&'static str],
    size: f64,
}

const fn unit(size: f64, spellings: &'static [&'static str]) -> Unit {
    Unit { spellings, size }
}

const DEG_PER_RAD: f64 = 180.0 / PI;

#[rustfmt::skip]
const DIMENSIONS: &[&[Unit]] = &[
    &[unit(1.0, &["deg", "°", "º", "degree", "degrees"]), unit(DEG_PER_RAD, &["rad", "radian", "radians"])],
    &[
        unit(1.0, &["deg/s", "°/s", "º/s", "dps", "degrees/s", "deg/sec", "degrees/second", "degrees per second", "deg per second"]),
        unit(DEG_PER_RAD, &["rad/s", "radians per second"]),
        unit(6.0, &["rpm"]),
    ],
    &[unit(1.0, &["deg/s2", "deg/s²", "deg/s^2", "°/s2", "°/s²"]), unit(DEG_PER_RAD, &["rad/s2", "rad/s²", "rad/s^2"])],
    &[
        unit(1.0, &["us", "µs", "μs", "microsecond", "microseconds"]),
        unit(1e3, &["ms", "msec", "millisecond", "milliseconds", "tick", "ticks"]),
        unit(1e6, &["s", "sec", "secs", "second", "seconds"]),
        unit(6e7, &["min", "minute", "minutes"]),
        unit(3.6e9, &["h", "hour", "hours"]),
    ],
    &[unit(1.0, &["mA", "milliamp", "milliamps"]), unit(1e3, &["A", "amp", "amps", "ampere", "amperes"])],
    &[unit(1.0, &["mV"]), unit(1e3, &["V", "volt", "volts"])],
    &[unit(1.0, &["mNm"]), unit(1e3, &["Nm", "N·m", "N.m", "N-m", "N m"])],
    &[unit(1.0, &["degC", "°C", "ºC", "℃", "° C", "deg C", "degrees C", "degrees Celsius", "Celsius"])],
    &[unit(1.0, &["%", "percent", "per cent", "pct"])],
    &[unit(1.0, &["kg", "kilogram", "kilograms"]), unit(0.453_592_37, &["lb", "lbs"])],
    &[unit(1.0, &["m/s2", "m/s²", "m/s^2"]), unit(9.806_65, &["g"])],
    &[unit(1.0, &["Hz", "hertz"]), unit(1e3, &["kHz"])],
    &[unit(1.0, &["steps/min", "steps per minute"])],
    &[unit(1.0, &["km/h"]), unit(3.6, &["m/s"])],
    &[unit(1.0, &["mm"]), unit(10.0, &["cm"]), unit(1e3, &["m"])],
    &[unit(1.0, &["ohm", "ohms", "Ω"]), unit(1e-3, &["mohm", "mΩ"])],
    &[unit(1.0, &["uH", "µH", "μH"]), unit(1e3, &["mH"])],
    &[unit(1.0, &["mNm/A"]), unit(1e3, &["Nm/A", "N·m/A"])],
    &[unit(1.0, &["gcm2", "gcm²", "g·cm²"]), unit(1e7, &["kgm2", "kgm²", "kg·m²"])],
    &[unit(1.0, &["Nm/rad", "N·m/rad"]), unit(DEG_PER_RAD, &["Nm/deg", "Nm/°"])],
    &[unit(1.0, &["mNms/rad"]), unit(1e3, &["Nms/rad", "Nm·s/rad"])],
    &[unit(1.0, &["N", "newton", "newtons"]), unit(1e3, &["kN"])],
    &[unit(1.0, &["J", "joule", "joules"]), unit(1e3, &["kJ"]), unit(3600.0, &["Wh"])],
    &[unit(1.0, &["W", "watt", "watts"]), unit(1e3, &["kW"])],
];

/// The most words in a unit's spelling.
pub const MAX_WORDS: usize = 3;

/// The index of the unit's dimension, and its size.
fn find(spelling: &str) -> Option<(usize, f64)> {
    static BY_SPELLING: LazyLock<BTreeMap<String, (usize, f64)>> = LazyLock::new(|| {
        let mut all = BTreeMap::new();
        for (at, units) in DIMENSIONS.iter().enumerate() {
            for Unit { spellings, size } in *units {
                for spelling in *spellings {
                    all.entry(spelling.to_lowercase()).or_insert((at, *size));
                }
            }
        }
        all
    });
    BY_SPELLING.get(&folded(spelling)).copied()
}

pub fn is_known(spelling: &str) -> bool {
    find(spelling).is_some()
}

/// `None` if the units measure different things. One that is not in the table fits only itself.
pub fn convert(value: f64, from: &str, to: &str) -> Option<f64> {
    match (find(from), find(to)) {
        (Some(from), Some(to)) if from == to => Some(value),
        (Some(from), Some(to)) if from.0 == to.0 => Some(value * from.1 / to.1),
        // Letter case counts here: `mW` is not `MW`.
        _ if from == to => Some(value),
        _ => {
            let ((from, from_time), (to, to_time)) = (from.rsplit_once('/')?, to.rsplit_once('/')?);
            let is_time =
                |unit: &str| find(unit).zip(find("s")).is_some_and(|(own, s)| own.0 == s.0);
            (is_time(from_time) && is_time(to_time)).then_some(())?;
            Some(convert(value, from, to)? * convert(1.0, to_time, from_time)?)
        }
    }
}

/// The unit of the rate at which something in `unit` changes.
pub fn per_second(unit: &str) -> String {
    if unit.ends_with("/s") { format!("{unit}2") } else { format!("{unit}/s") }
}

/// The usual spellings of each dimension's units.
pub fn dimensions() -> impl Iterator<Item = Vec<&'static str>> {
    DIMENSIONS.iter().map(|units| units.iter().map(|unit| unit.spellings[0]).collect())
}

/// The units that convert to `unit`, for a line of help.
pub fn alternatives(unit: &str) -> String {
    let same_dimension = find(unit).and_then(|(dimension, _)| dimensions().nth(dimension));
    same_dimension.map_or_else(|| unit.to_owned(), |units| units.join(", "))
}

/// A value for people to read: five significant digits at most, and its unit.
pub fn show(value: f64, unit: &str) -> String {
    let rounded: f64 = format!("{value:.4e}").parse().unwrap_or(value);
    // Adding zero turns -0 into 0.
    format!("{} {unit}", rounded + 0.0).trim_end().to_owned()
}

/// Reads a number and its unit, such as `41.5`, `−5°` or `0.21 Nm/A`.
pub fn quantity(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let number = |end: usize| text.get(..end)?.replace('−', "-").parse::<f64>().ok();
    let (value, end) = (1..=text.len().min(40)).rev().find_map(|end| Some((number(end)?, end)))?;
    value.is_finite().then(|| (value, text[end..].trim()))
}
