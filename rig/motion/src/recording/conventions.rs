//! Columns that need no mapping, because their names say what they are.

use std::collections::BTreeMap;

use gaitrig_text::Problem;

use super::ankle::{Reading, Source};
use super::signal::range;
use super::{Channels, Remarks, anatomy, angles, mapping, markers};
use crate::formats::TIME_COLUMNS;
use crate::names::NAMES;
use crate::pose::Channel;
use crate::settings::{Columns, Mapping, Settings, Side, Sign, SoundLeg};
use crate::table::{Table, key, list};
use crate::units::Quantity;

/// Before a plain column's name, it says that not all of the values were measured.
pub const DERIVED_PREFIX: &str = "derived_";

pub struct Found {
    /// A value for each row.
    pub channels: Channels,
    /// Whether the format says that flexion is positive.
    pub is_signed: bool,
    /// These read zero for a step that missed the plate.
    pub from_force_plates: Vec<Channel>,
    /// If it is known.
    pub sound_side: Option<Side>,
    /// What the file has of the ankle, or why that cannot be read.
    pub ankle: BTreeMap<Channel, Result<Reading, Problem>>,
}

impl Default for Found {
    fn default() -> Self {
        Self {
            channels: Channels::new(),
            is_signed: true,
            from_force_plates: Vec::new(),
            sound_side: None,
            ankle: BTreeMap::new(),
        }
    }
}

impl Found {
    pub fn has_sound_leg(&self) -> bool {
        [Channel::SoundHip, Channel::SoundKnee].iter().all(|it| self.channels.contains_key(it))
    }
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
    let mut found = match &settings.markers {
        _ if has_sound_angle || settings.sound_leg == Some(SoundLeg::Absent) => Found::default(),
        Some(names) => markers::mapped(table, names, settings, remarks)?,
        None => by_usual_names(table, settings, remarks)?,
    };
    found.sound_side = found.sound_side.or(settings.sound_side);
    found
        .from_force_plates
        .retain(|channel| !plain.contains_key(channel) && !settings.channels.contains_key(channel));
    found.channels.extend(plain);
    for channel in Channel::ANKLE {
        let unit = Quantity::of(channel).units().next().map(|unit| unit.name());
        let name = plain_name(table, channel);
        let reading = ankle(table, channel, &name, unit, Source::User, settings);
        found.ankle.extend(reading.map(|reading| (channel, reading)));
    }
    found.channels.retain(|channel, _| !settings.channels.contains_key(channel));
    Ok(found)
}

/// The left leg is the sound one, unless the file has only the right.
fn by_usual_names(
    table: &Table,
    settings: &Settings,
    remarks: &mut Remarks,
) -> Result<Found, Problem> {
    for side in
        Side::BOTH.into_iter().filter(|&side| settings.sound_side.is_none_or(|set| set == side))
    {
        let Some(mut found) = legs(table, side, settings, remarks)? else { continue };
        plug_in_gait_kinetics(table, side.other(), &mut found, settings, remarks)?;
        if !found.from_force_plates.is_empty() {
            let name = format!("{}AnkleMoment.X", side.other().letter());
            let source = Source::Lab { is_signed: true };
            let reading =
                ankle(table, Channel::AnkleMoment, &name, Some("Nmm/kg"), source, settings);
            found.ankle.extend(reading.map(|reading| (Channel::AnkleMoment, reading)));
        }
        if settings.sound_side.is_none() {
            let side = side.name();
            remarks
                .notes
                .push(format!("the sound side is taken to be the {side} (`sound_side` overrides)"));
        }
        return Ok(Found { sound_side: Some(side), ..found });
    }
    Ok(Found::default())
}

/// The lab's own angles come before markers. Names that could be either are angles only if they
/// cannot be markers.
fn legs(
    table: &Table,
    side: Side,
    settings: &Settings,
    remarks: &mut Remarks,
) -> Result<Option<Found>, Problem> {
    let angles = |may_be_markers: bool, remarks: &mut Remarks| {
        for names in NAMES.angles.iter().filter(|names| names.may_be_markers == may_be_markers) {
            let mut own = remarks.clone();
            if let Some(found) = angles::read(table, names, side, settings, &mut own)? {
                *remarks = own;
                return Ok(Some(found));
            }
        }
        Ok(None)
    };
    if let Some(mut found) = angles(false, remarks)? {
        if found.ankle.is_empty()
            && found.channels.contains_key(&Channel::RecordedKnee)
            && let Ok(markers::Reading::Legs(marked)) =
                markers::usual(table, side, settings, &mut Remarks::default())
        {
            found.ankle = marked.ankle;
        }
        return Ok(Some(found));
    }
    match markers::usual(table, side, settings, remarks)? {
        markers::Reading::Legs(found) => Ok(Some(found)),
        markers::Reading::NotALeg(problem) => angles(true, remarks)?.map(Some).ok_or(problem),
        markers::Reading::Absent => angles(true, remarks),
    }
}

/// A column of that name, unless there is none or it is empty.
pub fn named(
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
    let is_set = settings.angle_unit.is_some() && Quantity::of(channel) == Quantity::Angle;
    let mapping =
        Mapping::named(name).with_unit(column.unit.as_deref().or(usual_unit).filter(|_| !is_set));
    Ok(Some(mapping::channel(table, channel, &mapping, settings, remarks)?.values))
}

/// As [`named`], for a channel of the ankle.
pub fn ankle(
    table: &Table,
    channel: Channel,
    name: &str,
    usual_unit: Option<&str>,
    source: Source,
    settings: &Settings,
) -> Option<Result<Reading, Problem>> {
    let values = named(table, channel, name, usual_unit, settings, &mut Remarks::default());
    let name = table.find(name).ok().flatten().map_or(name, |column| column.label()).to_owned();
    Some(values.transpose()?.map(|mut values| {
        // A lab leaves the moment empty off its plates.
        if channel == Channel::AnkleMoment && source != Source::User {
            values.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = 0.0);
        }
        Reading { name, values, source }
    }))
}

/// The column that holds a channel in the plain form. A measured one comes first.
fn plain_name(table: &Table, channel: Channel) -> String {
    let has = |name: &str| !matches!(table.find(name), Ok(None));
    let (own, derived) = (channel.name(), [DERIVED_PREFIX, channel.name()].concat());
    if !has(own) && has(&derived) { derived } else { own.to_owned() }
}

/// The channels that come from columns whose names have [`DERIVED_PREFIX`].
pub fn said_to_be_derived(table: &Table, settings: &Settings) -> Vec<Channel> {
    let is_said = |channel: &Channel| {
        let name = match settings.channels.get(channel).map(|mapping| &mapping.column) {
            None => plain_name(table, *channel),
            Some(Columns::Name(name)) => name.clone(),
            Some(_) => return false,
        };
        key(&name) == key(&[DERIVED_PREFIX, channel.name()].concat())
    };
    Channel::ALL.into_iter().filter(is_said).collect()
}

fn plain(table: &Table, settings: &Settings, remarks: &mut Remarks) -> Result<Channels, Problem> {
    let mut channels = Channels::new();
    let is_wanted = |channel: &Channel| {
        let is_sound = matches!(channel, Channel::SoundHip | Channel::SoundKnee);
        let is_absent = is_sound && settings.sound_leg == Some(SoundLeg::Absent);
        !is_absent && !Channel::ANKLE.contains(channel) && !settings.channels.contains_key(channel)
    };
    for channel in Channel::ALL.into_iter().filter(is_wanted) {
        let unit = Quantity::of(channel).units().next().map(|unit| unit.name());
        let values = named(table, channel, &plain_name(table, channel), unit, settings, remarks)?;
        channels.extend(values.map(|values| (channel, values)));
    }
    let of_channels = Channel::ALL.map(|channel| key(&plain_name(table, channel)));
    let known = [&of_channels[..], &TIME_COLUMNS.map(|(name, _)| key(name))].concat();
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
        anatomy::negate_knees(&mut channels);
    }
    Ok(channels)
}

fn plug_in_gait_kinetics(
    table: &Table,
    side: Side,
    found: &mut Found,
    settings: &Settings,
    remarks: &mut Remarks,
) -> Result<(), Problem> {
    let kinetics = [
        (Channel::FootLoad, "NormalisedGRF.Z", "%"),
        (Channel::KneeMoment, "KneeMoment.X", "Nmm/kg"),
    ];
    for (channel, what, usual_unit) in kinetics {
        // Other programs have a moment of that name too, of any sign and unit.
        if channel == Channel::KneeMoment && found.from_force_plates.is_empty() {
            continue;
        }
        let Some(column) = table.find(&format!("{}{what}", side.letter()))? else { continue };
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
    Ok(())
}
