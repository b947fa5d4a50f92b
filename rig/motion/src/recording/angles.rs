//! Joints' angles that a lab worked out, found by the names that labs give them.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use gaitrig_text::Problem;

use super::anatomy::CLEAR_FLEXION_DEG;
use super::ankle::{Reading, Source};
use super::conventions::{self, Found, named};
use super::points::AXES;
use super::signal::{bulk, range};
use super::{Remarks, anatomy};
use crate::names::{AngleNames, NAMES, spellings};
use crate::pose::Channel;
use crate::settings::{Settings, Side, Sign};
use crate::table::{Column, Table, key};

/// How many times more another axis must move, to be taken for flexion.
const PLAINLY_MORE: f64 = 1.5;

/// An angle's column, or those of its X, Y and Z.
type Joint<'a> = Vec<Option<&'a Column>>;

pub fn read(
    table: &Table,
    names: &AngleNames,
    side: Side,
    settings: &Settings,
    remarks: &mut Remarks,
) -> Result<Option<Found>, Problem> {
    let labels = table.columns.iter().flat_map(Column::labels);
    let labels: BTreeMap<String, &str> = labels.map(|label| (key(label), label)).collect();
    let wanted =
        [side, side.other()].map(|side| [&names.hip, &names.knee].map(|it| spellings(it, side)));
    let mut joints: Vec<Joint> = Vec::new();
    for spellings in wanted.as_flattened() {
        joints.push(joint(table, &labels, spellings)?);
    }
    let is_length = |column: &&Column| matches!(column.unit.as_deref(), Some("m" | "cm" | "mm"));
    let is_marker = names.may_be_markers
        && joints.iter().any(|joint| {
            joint.len() == 3
                && (joint.iter().any(Option::is_none) || joint.iter().flatten().any(is_length))
        });
    if joints[..2].iter().any(Vec::is_empty) || is_marker {
        return Ok(None);
    }
    let Some(axis) = flexion_axis(table, names, &joints, remarks)? else { return Ok(None) };
    let unit = table.angle_unit.or(names.unit.as_deref());
    let mut found = Found { is_signed: names.is_signed, ..Found::default() };
    let mut is_unit_stated = unit.is_some() || settings.angle_unit.is_some();
    for (channel, joint) in Channel::ANGLES.into_iter().zip(&joints) {
        let Some(column) = flexion(joint, axis) else { continue };
        is_unit_stated |= column.unit.is_some() || key(column.label()).ends_with("deg");
        let values = named(table, channel, &column.name, unit.or(Some("deg")), settings, remarks)?;
        let Some(mut values) = values else { continue };
        zeros_to_gaps(joint, &mut values);
        if range(&values).is_some() {
            found.channels.insert(channel, values);
        }
    }
    let Some((lowest, highest)) = anatomy::knee_range(&found.channels) else { return Ok(None) };
    if !found.has_sound_leg() || names.may_be_markers && !anatomy::could_walk(&found.channels) {
        return Ok(None);
    }
    if !is_unit_stated {
        // Small numbers are radians, or someone standing.
        if highest.max(-lowest) < TAU {
            let doubt = "no header says whether angles are in degrees";
            return Err(anatomy::ask_unit(doubt, lowest, highest).in_file(&table.path));
        }
        let note = "angles are taken to be in degrees, from their size (`angle_unit` overrides)";
        remarks.notes.push(note.to_owned());
    }
    if settings.knee_flexion == Some(Sign::Negative) {
        anatomy::negate_knees(&mut found.channels);
    }
    let reading = ankle(table, &labels, names, (side.other(), axis), settings).transpose();
    found.ankle.extend(reading.map(|reading| (Channel::RecordedAnkle, reading)));
    Ok(Some(found))
}

/// Under the name that goes with `names`, or else another lab's. It turns about the knee's axis.
fn ankle(
    table: &Table,
    labels: &BTreeMap<String, &str>,
    names: &AngleNames,
    (side, axis): (Side, usize),
    settings: &Settings,
) -> Result<Option<Reading>, Problem> {
    for names in [names].into_iter().chain(NAMES.angles.iter().filter(|it| !it.may_be_markers)) {
        let joint = joint(table, labels, &spellings(&names.ankle, side))?;
        let Some(column) = flexion(&joint, axis) else { continue };
        let unit = table.angle_unit.or(names.unit.as_deref()).or(Some("deg"));
        let source = Source::Lab { is_signed: names.is_signed };
        let reading =
            conventions::ankle(table, Channel::RecordedAnkle, &column.name, unit, source, settings);
        let mut reading = reading.transpose()?;
        reading.iter_mut().for_each(|reading| zeros_to_gaps(&joint, &mut reading.values));
        return Ok(reading);
    }
    Ok(None)
}

fn flexion<'a>(joint: &Joint<'a>, axis: usize) -> Option<&'a Column> {
    *joint.get(if joint.len() == 1 { 0 } else { axis })?
}

/// Empty if the file has no such angle.
fn joint<'a>(
    table: &'a Table,
    labels: &BTreeMap<String, &str>,
    spellings: &[String],
) -> Result<Joint<'a>, Problem> {
    let find = |wanted: &str| labels.get(wanted).map_or(Ok(None), |label| table.find(label));
    for spelling in spellings {
        if let Some(column) = find(spelling)? {
            return Ok(vec![Some(column)]);
        }
        let axes = AXES.iter().map(|axis| find(&key(&format!("{spelling}{axis}"))));
        let axes: Joint = axes.collect::<Result<_, _>>()?;
        if axes
            .iter()
            .flatten()
            .any(|column| column.flaw.is_some() || range(&column.values).is_some())
        {
            return Ok(axes);
        }
    }
    Ok(Vec::new())
}

/// Hips and knees move most about the axis of flexion. Gives nothing for what may not be angles.
fn flexion_axis(
    table: &Table,
    names: &AngleNames,
    joints: &[Joint],
    remarks: &mut Remarks,
) -> Result<Option<usize>, Problem> {
    let travel = |joint: &Joint, axis: usize| {
        let column = joint.get(axis).copied().flatten().filter(|_| joint.len() > 1)?;
        let (lowest, highest) = bulk(&column.values)?;
        // An angle about an axis that hardly turns may wrap round.
        Some(highest - lowest).filter(|&travel| travel < anatomy::MOST_TRAVEL_DEG)
    };
    if joints.iter().all(|joint| joint.len() < 2) {
        return Ok(Some(0));
    }
    let totals = [0, 1, 2].map(|axis| joints.iter().filter_map(|it| travel(it, axis)).sum::<f64>());
    let bends =
        |axis| [1, 3].iter().any(|&knee| travel(&joints[knee], axis) > Some(CLEAR_FLEXION_DEG));
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| totals[b].total_cmp(&totals[a]));
    let [most, next, _] = order;
    let usual = AXES.iter().position(|&axis| Some(axis) == names.axis);
    let is_plain = totals[most] > PLAINLY_MORE * totals[usual.unwrap_or(next)];
    match usual {
        Some(usual) if !bends(most) || !is_plain && (bends(usual) || usual == most) => {
            Ok(Some(usual))
        }
        _ if is_plain => {
            remarks.notes.push(format!(
                "flexion is taken to be {}, about which hip and knee move most (`channels` overrides)",
                AXES[most]
            ));
            Ok(Some(most))
        }
        _ if names.may_be_markers => Ok(None),
        _ => {
            let example = joints.iter().filter_map(|joint| *joint.get(most)?).next_back();
            Err(table
                .problem(format!("it is unclear whether flexion is {} or {}", AXES[most], AXES[usual.unwrap_or(next)]))
                .help(format!(
                    "map the angles in a motion file under `[segment.channels]`, to columns such as \"{}\"",
                    example.map_or("", |column| &column.name)
                )))
        }
    }
}

/// Some programs write three zeros for an angle that they could not work out. A file that fills
/// only one of the three may mean its zeros.
fn zeros_to_gaps(joint: &Joint, values: &mut [f64]) {
    let columns = || joint.iter().flatten().map(|column| &column.values);
    let in_use = columns().filter(|values| values.iter().any(|value| value.abs() > 0.0)).count();
    if joint.len() > 1 && in_use != 1 {
        for (row, value) in values.iter_mut().enumerate() {
            if columns().all(|values| values[row] == 0.0) {
                *value = f64::NAN;
            }
        }
    }
}
