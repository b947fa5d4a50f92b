//! Values that no leg gives, and values that a failing sensor or a wrong unit would.

use std::ops::Range;

use gaitrig_text::Problem;

use super::gaps::bridge;
use super::signal::{range, runs};
use super::{Channels, Recording, Remarks};
use crate::pose::Channel;
use crate::units::Quantity;

const SPIKE_MARGIN_S: f64 = 0.015;
const LONGEST_SPIKE_S: f64 = 0.15;

/// The largest size that is believed, and how far a sample may stand out from those around it.
fn limits(channel: Channel) -> (f64, f64) {
    match Quantity::of(channel) {
        Quantity::Angle | Quantity::Time => (360.0, 5.0),
        Quantity::AngularRate => (5000.0, 400.0),
        Quantity::Acceleration => (50.0, 5.0),
        Quantity::Load => (1000.0, 100.0),
        Quantity::Moment => (20.0, 2.0),
    }
}

pub fn check_sizes(channels: &Channels, rate_hz: f64, start_s: f64) -> Result<(), Problem> {
    for (&channel, values) in channels {
        let (largest, _) = limits(channel);
        if let Some(row) = values.iter().position(|value| !(-largest..=largest).contains(value)) {
            let (name, value, at_s) = (channel.name(), values[row], start_s + row as f64 / rate_hz);
            return Err(Problem::new(format!(
                "{name} is {value:.3e} at {at_s:.2} s of the file, beyond ±{largest}"
            ))
            .help(
                "correct the value; if the whole column is off, give `angle_unit`, or map it with a `unit` or a `scale`",
            ));
        }
    }
    Ok(())
}

pub fn warn(recording: &mut Recording) {
    let measured =
        recording.channels.iter().filter(|(channel, _)| !recording.derived.contains(channel));
    for (&channel, values) in measured {
        let found = [
            clipping(channel, values),
            spikes(channel, values, recording.rate_hz),
            misreading(channel, values),
        ];
        let warnings =
            found.into_iter().flatten().map(|warning| format!("{} {warning}", channel.name()));
        recording.remarks.warnings.extend(warnings);
    }
}

fn clipping(channel: Channel, values: &[f64]) -> Option<String> {
    let (lowest, highest) = range(values)?;
    if lowest == highest {
        return Some(format!("never changes from {lowest:.1}"));
    }
    let near = (highest - lowest) / 100.0;
    // A foot in the air is at its lowest load for good reason.
    let rests = matches!(channel, Channel::FootLoad | Channel::KneeMoment | Channel::AnkleMoment);
    [highest, lowest].into_iter().take(if rests { 1 } else { 2 }).find_map(|limit| {
        let is_abrupt = |row: usize| row > 0 && (values[row - 1] - limit).abs() > near / 2.0;
        let flats = runs(values.len(), |row| values[row] == limit);
        let is_cut = flats.filter(|flat| flat.len() >= 3 && is_abrupt(flat.start)).count() >= 2;
        let stays: Vec<_> = runs(values.len(), |row| (values[row] - limit).abs() <= near).collect();
        let share_pct =
            100.0 * stays.iter().map(|stay| stay.len()).sum::<usize>() as f64 / values.len() as f64;
        let is_held = stays.len() >= 3
            && share_pct > 20.0
            && stays.iter().all(|stay| stay.len() * 5 < values.len());
        (is_cut || is_held)
            .then(|| format!("looks clipped at {limit:.1}, for {share_pct:.1} % of the time"))
    })
}

/// The stretches that jump about, with a margin, and never the first or the last sample.
fn spike_rows(channel: Channel, values: &[f64], rate_hz: f64) -> Vec<Range<usize>> {
    // A slowly sampled peak stands out by itself.
    let slowness = (50.0 / rate_hz).max(1.0);
    let allowed = limits(channel).1 * slowness * slowness;
    let margin = (SPIKE_MARGIN_S * rate_hz) as usize;
    let mut stretches: Vec<Range<usize>> = Vec::new();
    for (row, near) in (1_usize..).zip(values.windows(3)) {
        if (near[1] - (near[0] + near[2]) / 2.0).abs() > allowed {
            let rows = row.saturating_sub(margin).max(1)..(row + margin + 1).min(values.len() - 1);
            match stretches.last_mut() {
                Some(last) if rows.start <= last.end + 1 => last.end = rows.end,
                _ => stretches.push(rows),
            }
        }
    }
    stretches
}

fn describe_spikes(stretches: &[Range<usize>], rate_hz: f64) -> Option<String> {
    let first = stretches.first()?;
    let first_s = (first.start + first.len() / 2) as f64 / rate_hz;
    Some(format!("spikes or jumps: {}, the first at {first_s:.2} s", stretches.len()))
}

/// No leg jumps like a mislabelled marker, and the plant would take it for a blow.
pub fn smooth_spiking_angles(channels: &mut Channels, rate_hz: f64, remarks: &mut Remarks) {
    for (&channel, values) in
        channels.iter_mut().filter(|(it, _)| Quantity::of(**it) == Quantity::Angle)
    {
        let mut stretches = spike_rows(channel, values, rate_hz);
        stretches.retain(|rows| rows.len() as f64 <= LONGEST_SPIKE_S * rate_hz);
        stretches.iter().for_each(|rows| bridge(values, rows));
        let found = describe_spikes(&stretches, rate_hz);
        remarks
            .warnings
            .extend(found.map(|found| format!("{} was smoothed over {found}", channel.name())));
    }
}

fn spikes(channel: Channel, values: &[f64], rate_hz: f64) -> Option<String> {
    describe_spikes(&spike_rows(channel, values, rate_hz), rate_hz)
        .map(|found| format!("has {found}"))
}

fn misreading(channel: Channel, values: &[f64]) -> Option<String> {
    let (lowest, highest) = range(values)?;
    let is_knee = matches!(channel, Channel::SoundKnee | Channel::RecordedKnee);
    if is_knee && lowest < -25.0 {
        Some(format!(
            "bends backwards, to {lowest:.0}: flexion should be positive (see `knee_flexion` and `sign`)"
        ))
    } else if is_knee && highest - lowest > 0.5 && highest.max(-lowest) < 2.5 {
        Some(format!(
            "stays between {lowest:.2} and {highest:.2}: is it in radians? (see `angle_unit`)"
        ))
    } else if channel == Channel::FootLoad && highest > 0.0 && highest < 3.0 {
        Some(format!("never passes {highest:.2}: is it in body weights? (see `unit`)"))
    } else if channel == Channel::ThighAccel
        && !(0.5..2.0).contains(&(values.iter().sum::<f64>() / values.len() as f64))
    {
        Some(
            "is not near 1 on average, as it is along an upright thigh (see `unit` and `sign`)"
                .to_owned(),
        )
    } else {
        None
    }
}
