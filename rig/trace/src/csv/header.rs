//! A column's heading: `knee angle [deg]`, `knee angle (deg)`, `knee_angle_deg` or `state [a|b]`.

use super::TEXT_MARK;
use crate::{Signal, Source};

/// Endings of a heading, and their units. A longer ending comes before the one that it ends in.
const ENDINGS: &[(&str, &str)] = &[
    ("deg_s2", "deg/s2"),
    ("deg_s", "deg/s"),
    ("rad_s", "rad/s"),
    ("m_s", "m/s"),
    ("steps_min", "steps/min"),
    ("dps", "deg/s"),
    ("deg", "deg"),
    ("rad", "rad"),
    ("rpm", "rpm"),
    ("degc", "degC"),
    ("pct", "%"),
    ("nm", "Nm"),
    ("mnm", "mNm"),
    ("hz", "Hz"),
    ("kg", "kg"),
    ("ma", "mA"),
    ("mv", "mV"),
    ("ms", "ms"),
    ("us", "us"),
    ("ns", "ns"),
    ("a", "A"),
    ("v", "V"),
    ("w", "W"),
    ("g", "g"),
    ("s", "s"),
];

/// Other spellings of a unit in brackets.
const SPELLINGS: &[(&str, &str)] = &[
    ("°", "deg"),
    ("degrees", "deg"),
    ("°/s", "deg/s"),
    ("°c", "degC"),
    ("µs", "us"),
    ("μs", "us"),
    ("sec", "s"),
    ("seconds", "s"),
    ("n·m", "Nm"),
    ("-", ""),
];

/// The signals that have a value in only a part of the stride.
const WEARERS: [&str; 2] = ["toe clearance", "hip drop"];

/// Whoever logged it, a log's value is the nearest thing to the truth that there is.
pub fn parse(heading: &str) -> Signal {
    let heading = heading.strip_prefix(TEXT_MARK).unwrap_or(heading);
    let bracketed = |open, close| heading.strip_suffix(close)?.rsplit_once(open);
    let ending = |(ending, unit): &(&str, &'static str)| {
        let (name, end) = heading.split_at_checked(heading.len().checked_sub(ending.len())?)?;
        Some((name.strip_suffix('_').filter(|_| end.eq_ignore_ascii_case(ending))?, *unit))
    };
    let (name, unit) = bracketed('[', ']')
        .or_else(|| bracketed('(', ')'))
        .or_else(|| ENDINGS.iter().find_map(ending))
        .unwrap_or((heading, ""));
    let name = name.replace('_', " ");
    if unit.contains('|') {
        let labels: Vec<_> = unit.split('|').map(str::trim).collect();
        return Signal::labelled(name.trim(), Source::Plant, &labels);
    }
    let respelt = SPELLINGS.iter().find(|(other, _)| *other == unit.trim().to_lowercase());
    let is_wearers = WEARERS.iter().any(|it| it.eq_ignore_ascii_case(name.trim()));
    let source = if is_wearers { Source::Wearer } else { Source::Plant };
    Signal::quantity(name.trim(), source, respelt.map_or(unit.trim(), |(_, unit)| unit))
}

/// If this is a time column, the ticks in one of its units. With no unit, a time is in seconds.
pub fn ticks_per_unit(signal: &Signal) -> Option<f64> {
    match (&*signal.name.to_lowercase(), &*signal.unit) {
        ("tick" | "ticks" | "millis", "") => Some(1.0),
        ("time" | "t" | "timestamp" | "time stamp" | "elapsed" | "elapsed time", unit) => {
            match unit {
                "" | "s" => Some(1e3),
                "ms" => Some(1.0),
                "us" => Some(1e-3),
                "ns" => Some(1e-6),
                _ => None,
            }
        }
        _ => None,
    }
}

pub fn is_marker(signal: &Signal) -> bool {
    matches!(&*signal.name.to_lowercase(), "marker" | "markers")
}
