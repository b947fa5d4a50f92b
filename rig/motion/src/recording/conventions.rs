//! Columns that need no mapping, because their names say what they are.

use gaitrig_text::Problem;

use super::signal::range;
use super::{Channels, Remarks, mapping, markers};
use crate::formats::TIME_COLUMNS;
use crate::pose::Channel;
use crate::settings::{Mapping, Settings, Side, Sign, SoundLeg};
use crate::table::{Table, key, list};
use crate::units::Quantity;

/// Finds the angles of the sound leg, and whatever else it can, given the sound side.
type Convention = fn(&Table, Side, &Settings, &mut Remarks) -> Result<Found, Problem>;

/// The first that finds a sound hip counts.
const CONVENTIONS: &[Convention] = &[opensim, plug_in_gait, markers::angles];

/// A knee bends this far in any gait, and never this far backwards.
const CLEAR_FLEXION_DEG: f64 = 25.0;

#[derive(Default)]
pub struct Found {
    /// A value for each row.
    pub channels: Channels,
    /// These read zero for a step that missed the plate.
    pub from_force_plates: Vec<Channel>,
    /// If it is known.
    pub sound_side: Option<Side>,
}

pub fn recognise(
    table: &Table,
    settings: &Settings,
    remarks: &mut Remarks,
) -> Result<Found, Problem> {
    let plain = plain(table, settings, remarks)?;
    let has_sound_angle = [Channel::SoundHip, Channel::SoundKnee]
        .iter()
        .any(|channel| plain.contains_key(channel) || settings.channels.contains_key(channel));
    let mut found = Found { sound_side: settings.sound_side, ..Found::default() };
    if !has_sound_angle && settings.sound_leg != Some(SoundLeg::Absent) {
        let side = settings.sound_side.unwrap_or(Side::Left);
        let conventions =
            if settings.markers.is_some() { &[markers::angles as Convention] } else { CONVENTIONS };
        for convention in conventions {
            let candidate = convention(table, side, settings, remarks)?;
            if candidate.channels.contains_key(&Channel::SoundHip) {
                found = Found { sound_side: found.sound_side, ..candidate };
                break;
            }
        }
        if !found.channels.is_empty()
            && settings.markers.is_none()
            && found.sound_side.replace(side).is_none()
        {
            remarks
                .notes
                .push("the sound side is taken to be the left (`sound_side` overrides)".to_owned());
        }
    }
    found
        .from_force_plates
        .retain(|channel| !plain.contains_key(channel) && !settings.channels.contains_key(channel));
    found.channels.extend(plain);
    found.channels.retain(|channel, _| !settings.channels.contains_key(channel));
    Ok(found)
}

/// A column of that name, unless there is none or it is empty.
fn named(
    table: &Table,
    channel: Channel,
    name: &str,
    usual_unit: Option<&str>,
    settings: &Settings,
    remarks: &mut Remarks,
) -> Result<Option<Vec<f64>>, Problem> {
    let Some(column) = table.find(name)? else { return Ok(None) };
    if range(column.numbers()?).is_none() {
        if matches!(channel, Channel::SoundHip | Channel::SoundKnee) && name == channel.name() {
            return Err(table
                .problem(format!("the column {name} is empty"))
                .help("export it again, with its values"));
        }
        remarks.warnings.push(format!("the column {name} is empty"));
        return Ok(None);
    }
    let is_set = settings.angle_unit.is_some() && Channel::ANGLES.contains(&channel);
    let mapping =
        Mapping::named(name).with_unit(column.unit.as_deref().or(usual_unit).filter(|_| !is_set));
    Ok(Some(mapping::channel(table, channel, &mapping, settings, remarks)?.values))
}

fn plain(table: &Table, settings: &Settings, remarks: &mut Remarks) -> Result<Channels, Problem> {
    let mut channels = Channels::new();
    let is_wanted = |channel: &Channel| {
        let is_sound = matches!(channel, Channel::SoundHip | Channel::SoundKnee);
        let is_absent = is_sound && settings.sound_leg == Some(SoundLeg::Absent);
        !is_absent && !settings.channels.contains_key(channel)
    };
    for channel in Channel::ALL.into_iter().filter(is_wanted) {
        let unit = Quantity::of(channel).units().next().map(|unit| unit.name());
        let values = named(table, channel, channel.name(), unit, settings, remarks)?;
        channels.extend(values.map(|values| (channel, values)));
    }
    let known =
        Channel::ALL.map(Channel::name).into_iter().chain(TIME_COLUMNS.map(|(name, _)| name));
    let known: Vec<String> = known.map(key).collect();
    let mut unknown = table
        .columns
        .iter()
        .map(|column| column.label())
        .filter(|name| !known.contains(&key(name)))
        .peekable();
    if !channels.is_empty() && settings.channels.is_empty() && unknown.peek().is_some() {
        remarks.warnings.push(format!("columns that are not used: {}", list(unknown)));
    }
    if settings.knee_flexion == Some(Sign::Negative) {
        negate_knees(&mut channels);
    }
    Ok(channels)
}

/// Each leg's hip and knee, by the names that `names` gives them on a side.
fn legs(
    table: &Table,
    sound_side: Side,
    names: impl Fn(Side) -> [String; 2],
    unit: Option<&str>,
    settings: &Settings,
    remarks: &mut Remarks,
) -> Result<Channels, Problem> {
    let mut channels = Channels::new();
    let names = [names(sound_side), names(sound_side.other())];
    for (channel, name) in Channel::ANGLES.into_iter().zip(names.as_flattened()) {
        channels.extend(
            named(table, channel, name, unit, settings, remarks)?.map(|values| (channel, values)),
        );
    }
    Ok(channels)
}

fn knee_range(channels: &Channels) -> Option<(f64, f64)> {
    let knees = [Channel::SoundKnee, Channel::RecordedKnee].map(|knee| channels.get(&knee));
    range(knees.into_iter().flatten().flatten())
}

fn negate_knees(channels: &mut Channels) {
    for knee in [Channel::SoundKnee, Channel::RecordedKnee] {
        channels.get_mut(&knee).into_iter().flatten().for_each(|value| *value = -*value);
    }
}

fn opensim(
    table: &Table,
    side: Side,
    settings: &Settings,
    remarks: &mut Remarks,
) -> Result<Found, Problem> {
    let names = |side: Side| {
        ["hip_flexion", "knee_angle"].map(|joint| format!("{joint}_{}", side.letter()))
    };
    let mut channels =
        legs(table, side, names, table.angle_unit.or(Some("deg")), settings, remarks)?;
    let Some((mut lowest, mut highest)) = knee_range(&channels) else {
        return Ok(Found::default());
    };
    let ask = |doubt: &str, setting: &str| {
        let message = format!("{doubt}: the knee stays between {lowest:.2} and {highest:.2}");
        table.problem(message).help(format!("give {setting} in a motion file"))
    };
    let ask_sign = ask(
        "it is unclear which way the knee bends",
        "`knee_flexion = \"positive\"` or `\"negative\"`",
    );
    if settings.angle_unit.is_none() && table.angle_unit.is_none() {
        // Small numbers are radians, or someone standing.
        if highest.max(-lowest) < 2.0 * std::f64::consts::PI {
            return Err(ask(
                "no header says whether angles are in degrees",
                "`angle_unit = \"rad\"` or `\"deg\"`",
            ));
        }
        remarks.notes.push(
            "angles are taken to be in degrees, from their size (`angle_unit` overrides)"
                .to_owned(),
        );
    }
    let sign =
        match (settings.knee_flexion, lowest < -CLEAR_FLEXION_DEG, highest > CLEAR_FLEXION_DEG) {
            (Some(sign), ..) => sign,
            (None, true, false) => Sign::Negative,
            (None, false, true) => Sign::Positive,
            _ => return Err(ask_sign),
        };
    if sign == Sign::Negative {
        negate_knees(&mut channels);
        (lowest, highest) = (-highest, -lowest);
    }
    if settings.knee_flexion.is_none() {
        let word = if sign == Sign::Negative { "negative" } else { "positive" };
        remarks.notes.push(format!(
            "knee flexion is taken to be {word}, which bends it from {lowest:.0} to {highest:.0} deg (`knee_flexion` overrides)"
        ));
    }
    Ok(Found { channels, ..Found::default() })
}

fn plug_in_gait(
    table: &Table,
    side: Side,
    settings: &Settings,
    remarks: &mut Remarks,
) -> Result<Found, Problem> {
    let name = |side: Side, what: &str| side.letter().to_uppercase() + what;
    let names = |side| ["HipAngles.X", "KneeAngles.X"].map(|what| name(side, what));
    let mut found = Found {
        channels: legs(table, side, names, Some("deg"), settings, remarks)?,
        ..Found::default()
    };
    if settings.knee_flexion == Some(Sign::Negative) {
        negate_knees(&mut found.channels);
    }
    let kinetics = [
        (Channel::FootLoad, "NormalisedGRF.Z", "%"),
        (Channel::KneeMoment, "KneeMoment.X", "Nmm/kg"),
    ];
    for (channel, what, usual_unit) in kinetics {
        let Some(column) = table.find(&name(side.other(), what))? else { continue };
        // Nexus calls the normalised force N/kg, though it is a percentage.
        let unit =
            column.unit.as_deref().filter(|_| channel == Channel::KneeMoment).unwrap_or(usual_unit);
        let mapping = Mapping::named(&column.name).with_unit(Some(unit));
        match mapping::channel(table, channel, &mapping, settings, remarks) {
            Ok(mapped) if range(&mapped.values).is_some() => {
                let values =
                    mapped.values.into_iter().map(|value| if value.is_nan() { 0.0 } else { value });
                found.channels.insert(channel, values.collect());
                found.from_force_plates.push(channel);
            }
            Ok(_) => {}
            Err(problem) => {
                remarks.warnings.push(format!("{} is not used: {}", column.name, problem.message()))
            }
        }
    }
    Ok(found)
}
