//! The recorded ankle's angle and moment. They are settled after all else, and change nothing
//! else: one that is doubtful gives way to the modelled walk's, unless the user mapped it.

use std::ops::Range;

use gaitrig_text::Problem;

use super::gaps::{USUAL_MAX_GAP_S, bridge};
use super::signal::{bulk, derivative, low_pass, median, range, round, runs};
use super::{Channels, Recording, Remarks, held, quality};
use crate::pose::Channel::{self, AnkleMoment, FootLoad, RecordedAnkle};
use crate::pose::{CONTACT_PCT, ease};
use crate::settings::Settings;

/// Wide enough for a deep squat, and for a toe that reaches down for a stair.
const ANKLE_DEG: (f64, f64) = (-70.0, 55.0);
/// Its usual angle, from a slope down to one up.
const MIDDLE_DEG: Range<f64> = -12.0..25.0;
/// Of [`push_off_deg`]. Walking and stairs give 10 or more.
const CLEAR_PUSH_OFF_DEG: f64 = 3.0;
/// A loaded foot that turns more slowly lies flat.
const FLAT_DPS: f64 = 20.0;
/// The greatest moment, from quiet standing to a sprint.
const PEAK_NM_KG: Range<f64> = 0.05..4.5;

/// Where a reading came from.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// The plain form's column, or a mapping.
    User,
    /// `is_signed` is whether the program always makes dorsiflexion positive.
    Lab { is_signed: bool },
    /// The zero depends on where they were stuck. The shank's angle from the vertical finds it.
    Markers { shank_deg: Vec<f64> },
}

#[derive(Clone, Debug)]
pub struct Reading {
    /// Of the column or the markers.
    pub name: String,
    pub values: Vec<f64>,
    pub source: Source,
}

impl Reading {
    /// Takes other rows.
    pub fn retimed(self, retime: impl Fn(&[f64]) -> Vec<f64>) -> Self {
        let source = match self.source {
            Source::Markers { shank_deg } => Source::Markers { shank_deg: retime(&shank_deg) },
            source => source,
        };
        Self { values: retime(&self.values), source, ..self }
    }
}

/// Puts a reading in place of the derived channel. `caught` are the rows that force plates caught,
/// and `start_s` is the time in the file of the first row.
pub fn settle(
    recording: &mut Recording,
    (channel, reading): (Channel, Result<Reading, Problem>),
    caught: &[Range<usize>],
    start_s: f64,
    settings: &Settings,
) -> Result<(), Problem> {
    let mapping = settings.channels.get(&channel);
    let has_foot = settings.markers.as_ref().is_some_and(|markers| markers.foot.is_some());
    let is_asked_for = mapping.is_some() || has_foot && channel == RecordedAnkle;
    let is_sign_stated = mapping.is_some_and(|it| it.sign.or(it.scale).is_some());
    let mut remarks = recording.remarks.clone();
    let settled = reading.and_then(|mut reading| {
        let max_gap_s = settings.max_gap_s.unwrap_or(USUAL_MAX_GAP_S);
        let mut own = Channels::from([(channel, reading.values)]);
        held::to_gaps(&mut own, recording.rate_hz, &mut remarks);
        close_gaps(&mut own, recording.rate_hz, max_gap_s, start_s, &mut remarks)?;
        quality::smooth_spiking_angles(&mut own, recording.rate_hz, &mut remarks);
        quality::check_sizes(&own, recording.rate_hz, start_s)?;
        reading.values = own.into_values().flatten().collect();
        match channel {
            RecordedAnkle => angle(reading, recording, is_sign_stated, &mut remarks),
            _ => moment(reading, recording, caught, is_sign_stated, &mut remarks),
        }
    });
    match settled {
        Ok((values, is_whole)) => {
            recording.channels.insert(channel, values.into_iter().map(round).collect());
            match is_whole {
                true => recording.derived.retain(|&derived| derived != channel),
                false => recording.partly_measured.push(channel),
            }
            recording.remarks = remarks;
        }
        Err(problem) if is_asked_for => return Err(problem),
        Err(problem) => recording.remarks.warnings.push(format!(
            "the file's {} is not used: {} (a mapping can correct it)",
            channel.name(),
            problem.message()
        )),
    }
    Ok(())
}

/// The other channels have set the recording's ends, so a gap there is filled too.
fn close_gaps(
    channels: &mut Channels,
    rate_hz: f64,
    max_gap_s: f64,
    start_s: f64,
    remarks: &mut Remarks,
) -> Result<(), Problem> {
    for (channel, values) in channels {
        let (name, rows) = (channel.name(), values.len());
        let gaps: Vec<Range<usize>> = runs(rows, |row| values[row].is_nan()).collect();
        let Some(longest) = gaps.iter().max_by_key(|gap| gap.len()) else { continue };
        let length_s = longest.len() as f64 / rate_hz;
        let at_s = start_s + longest.start as f64 / rate_hz;
        if length_s > max_gap_s + 1e-9 || longest.len() == rows {
            let message =
                format!("{name} has a gap of {length_s:.2} s, at {at_s:.2} s of the file");
            return Err(Problem::new(message)
                .help("leave it out with `from_s` or `to_s`, or raise `max_gap_s`"));
        }
        remarks.warnings.push(format!(
            "{name} had gaps, which were bridged: {}, the longest {:.0} ms at {at_s:.2} s of the file",
            gaps.len(),
            length_s * 1e3
        ));
        for gap in gaps {
            let beside = match (gap.start, gap.end) {
                (0, after) => values[after],
                (start, end) if end == rows => values[start - 1],
                _ => {
                    bridge(values, &gap);
                    continue;
                }
            };
            values[gap].fill(beside);
        }
    }
    Ok(())
}

fn stances(recording: &Recording) -> impl Iterator<Item = Range<usize>> {
    let load_pct = &recording.channels[&FootLoad];
    runs(load_pct.len(), |row| load_pct[row] > CONTACT_PCT)
}

/// How much further the ankle is dorsiflexed late in stance than just after it: `None` with no step.
fn push_off_deg(ankle_deg: &[f64], recording: &Recording) -> Option<f64> {
    let mean = |rows: Range<usize>| {
        Some(ankle_deg.get(rows.clone())?.iter().sum::<f64>() / rows.len() as f64)
    };
    median(stances(recording).filter_map(|stance| {
        let (end, length) = (stance.end, stance.len().min(recording.rate_hz as usize));
        let is_step = length as f64 > 0.3 * recording.rate_hz;
        let before = mean(end - length * 2 / 5..end - length / 5).filter(|_| is_step)?;
        Some(before - mean(end..end + length / 8 + 1)?)
    }))
}

fn angle(
    Reading { name, mut values, source }: Reading,
    recording: &Recording,
    is_sign_stated: bool,
    remarks: &mut Remarks,
) -> Result<(Vec<f64>, bool), Problem> {
    let refuse = |message: String| {
        let help = "dorsiflexion is positive, and standing is 0: see its `column`, `unit`, `sign` and `offset`";
        Err(Problem::new(message).help(help))
    };
    if let Source::Markers { shank_deg } = &source {
        let Some(zero_deg) = flat_pitch_deg(&values, shank_deg, recording) else {
            return refuse(format!("the markers {name} never rest on the floor, to show its zero"));
        };
        values.iter_mut().for_each(|value| *value -= zero_deg);
        remarks.notes.push(format!(
            "recorded_ankle_deg comes from the markers {name}, on a floor that is taken to be level"
        ));
    }
    let (lowest, highest) = bulk(&values).unwrap_or_default();
    let push_off_deg = push_off_deg(&values, recording);
    let may_reverse = !is_sign_stated && !matches!(source, Source::Markers { .. });
    match push_off_deg {
        Some(deg) if deg > CLEAR_PUSH_OFF_DEG => {}
        Some(deg) if deg < -CLEAR_PUSH_OFF_DEG && may_reverse => {
            values.iter_mut().for_each(|value| *value = -*value);
            remarks.warnings.push(format!(
                "{name} dorsiflexes at push-off as the file has it, so its sign was reversed (a mapping's `sign` overrides)"
            ));
        }
        Some(_) if highest - lowest < CLEAR_PUSH_OFF_DEG && !is_sign_stated => {
            return refuse(format!(
                "{name} stays between {lowest:.2} and {highest:.2} in a walk, as if locked or in radians"
            ));
        }
        Some(_) if source == Source::User => remarks
            .warnings
            .push(format!("{name} does not plantarflex at push-off: see its `column` and `sign`")),
        Some(_) => return refuse(format!("{name} does not plantarflex at push-off")),
        None if source == (Source::Lab { is_signed: false }) => {
            return refuse(format!("no step shows which way {name} bends"));
        }
        None => {}
    }
    let (lowest, highest) = bulk(&values).unwrap_or_default();
    let middle = median(values.iter().copied()).unwrap_or_default();
    if lowest < ANKLE_DEG.0 || highest > ANKLE_DEG.1 || !MIDDLE_DEG.contains(&middle) {
        return refuse(format!(
            "no ankle moves like {name}, from {lowest:.0} to {highest:.0} and mostly near {middle:.0}"
        ));
    }
    Ok((values, true))
}

/// The foot's angle from the level while it carries the body and hardly turns.
fn flat_pitch_deg(ankle_deg: &[f64], shank_deg: &[f64], recording: &Recording) -> Option<f64> {
    let Recording { rate_hz, channels, .. } = recording;
    let mut last_deg = 0.0;
    let pitch_deg = ankle_deg.iter().zip(shank_deg).map(|(ankle, shank)| {
        last_deg = if shank.is_nan() { last_deg } else { ankle + shank };
        last_deg
    });
    let pitch_deg = low_pass(&pitch_deg.collect::<Vec<_>>(), *rate_hz, 6.0);
    let rows =
        derivative(&pitch_deg, *rate_hz).into_iter().zip(&channels[&FootLoad]).zip(pitch_deg);
    let flat = rows.filter(|((dps, load_pct), _)| dps.abs() < FLAT_DPS && **load_pct > 40.0);
    let flat: Vec<f64> = flat.map(|(_, pitch_deg)| pitch_deg).collect();
    median(flat.iter().copied()).filter(|_| flat.len() as f64 >= 0.1 * rate_hz)
}

/// Also gives whether it is measured in every stance.
fn moment(
    Reading { name, mut values, source }: Reading,
    recording: &Recording,
    caught: &[Range<usize>],
    is_sign_stated: bool,
    remarks: &mut Remarks,
) -> Result<(Vec<f64>, bool), Problem> {
    let misses_plates = source != Source::User && recording.derived.contains(&FootLoad);
    let is_missed = |rows: &Range<usize>| {
        rows.len() as f64 > 0.3 * recording.rate_hz
            && values[rows.clone()].iter().all(|moment| moment.abs() < PEAK_NM_KG.start / 2.0)
    };
    let is_whole = !misses_plates && !stances(recording).any(|rows| is_missed(&rows));
    let measured: Vec<Range<usize>> = match misses_plates {
        true => caught.to_vec(),
        false => stances(recording).filter(|rows| !is_missed(rows)).collect(),
    };
    let (lowest, highest) =
        range(measured.iter().flat_map(|rows| &values[rows.clone()])).unwrap_or_default();
    if !PEAK_NM_KG.contains(&highest.max(-lowest)) {
        return Err(Problem::new(format!(
            "{name} stays between {lowest:.2} and {highest:.2} Nm/kg in the stances that it has, as no ankle's does"
        ))
        .help("see its `column` and `unit`"));
    }
    if -lowest > 2.0 * highest {
        remarks.warnings.push(match is_sign_stated {
            true => format!("{name} holds the toes up through stance: see its `sign`"),
            false => {
                values.iter_mut().for_each(|value| *value = -*value);
                format!("{name} is negative in stance, so its sign was reversed (a mapping's `sign` overrides)")
            }
        });
    }
    if is_whole {
        return Ok((values, true));
    }
    remarks.warnings.push(format!("{name} misses steps: the modelled walk's lever fills them"));
    let mut moment = recording.channels[&AnkleMoment].clone();
    for row in measured.into_iter().flatten() {
        // It fades in with the load, so that there is no step at either end.
        let share = ease(recording.channels[&FootLoad][row] / (4.0 * CONTACT_PCT));
        moment[row] += share * (values[row] - moment[row]);
    }
    Ok((moment, false))
}
