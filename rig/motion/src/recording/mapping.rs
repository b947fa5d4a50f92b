//! A column to a channel: its sign, its scale and its unit.

use gaitrig_text::Problem;

use super::Remarks;
use crate::pose::Channel;
use crate::settings::{AngleUnit, Columns, Mapping, Settings};
use crate::table::{Column, Table};
use crate::units::{Quantity, Unit};

pub struct Mapped {
    pub values: Vec<f64>,
    /// An angle was mapped to a gyroscope, and is still to be integrated around `offset`.
    pub is_rate: bool,
    pub offset: f64,
}

pub fn channel(
    table: &Table,
    channel: Channel,
    mapping: &Mapping,
    settings: &Settings,
    remarks: &mut Remarks,
) -> Result<Mapped, Problem> {
    let (quantity, name) = (Quantity::of(channel), channel.name());
    let columns = columns(table, mapping)?;
    let for_angles = |unit| Some(unit).filter(|_| quantity == Quantity::Angle).flatten();
    let set_unit =
        settings.angle_unit.map(|unit| if unit == AngleUnit::Rad { "rad" } else { "deg" });
    // A scale turns counts into the channel's unit, whatever the file calls them.
    let file_unit = columns[0]
        .unit
        .as_deref()
        .or(for_angles(table.angle_unit))
        .filter(|_| mapping.scale.is_none());
    let stated = mapping.unit.as_deref().or(for_angles(set_unit)).or(file_unit);
    let as_rate = stated
        .and_then(|unit| Quantity::AngularRate.unit(unit))
        .filter(|_| quantity == Quantity::Angle);
    let unit = match as_rate {
        Some(unit) => unit,
        None => unit(table, name, quantity, stated, mapping, remarks)?,
    };
    let mass_kg = match (unit.needs_mass, settings.body_mass_kg) {
        (false, _) => 1.0,
        (true, Some(mass_kg)) => mass_kg,
        (true, None) => {
            return Err(table
                .problem(format!("{name} is in {}, so it needs the subject's mass", unit.name()))
                .help("give `body_mass_kg` in the motion file"));
        }
    };
    let is_rate = as_rate.is_some();
    if is_rate {
        remarks
            .notes
            .push(format!("{name} is integrated from a rate, so its mean is only its `offset`"));
    }
    let offset = mapping.offset.unwrap_or(0.0);
    let values =
        scaled(&columns, mapping, if is_rate { 0.0 } else { offset }, unit.factor / mass_kg)?;
    Ok(Mapped { values, is_rate, offset: offset * unit.factor })
}

pub fn time_s(
    table: &Table,
    mapping: &Mapping,
    remarks: &mut Remarks,
) -> Result<Vec<f64>, Problem> {
    let columns = columns(table, mapping)?;
    let stated = mapping.unit.as_deref().or(columns[0].unit.as_deref());
    let unit = unit(table, "time", Quantity::Time, stated, mapping, remarks)?;
    // A large start would cost decimals once it is scaled.
    let times = scaled(&columns, mapping, 0.0, 1.0)?;
    Ok(times.iter().map(|time| (time - times[0]) * unit.factor).collect())
}

fn unit(
    table: &Table,
    name: &str,
    quantity: Quantity,
    stated: Option<&str>,
    mapping: &Mapping,
    remarks: &mut Remarks,
) -> Result<&'static Unit, Problem> {
    let unit = stated.map_or(quantity.units().next(), |stated| quantity.unit(stated));
    let unit = unit.ok_or_else(|| {
        table
            .problem(format!("\"{}\" is not a unit for {name}", stated.unwrap_or_default()))
            .help(format!("give it a `unit` in a motion file: {}", quantity.unit_list()))
    })?;
    if stated.is_none() && mapping.scale.is_none() {
        remarks
            .notes
            .push(format!("{name} is taken to be in {} (its `unit` overrides)", unit.name()));
    }
    Ok(unit)
}

/// Gives one or more.
fn columns<'a>(table: &'a Table, mapping: &Mapping) -> Result<Vec<&'a Column>, Problem> {
    let missing = || {
        let help = format!("give a column's name, or a number from 1 to {}", table.columns.len());
        table.problem("a mapping names no column of this file").help(help)
    };
    match &mapping.column {
        Columns::Name(name) => Ok(vec![table.require(name)?]),
        Columns::Number(number) => {
            Ok(vec![table.columns.get(number.wrapping_sub(1)).ok_or_else(missing)?])
        }
        Columns::Sum(names) if names.is_empty() => Err(missing()),
        Columns::Sum(names) => names.iter().map(|name| table.require(name)).collect(),
    }
}

fn scaled(
    columns: &[&Column],
    mapping: &Mapping,
    offset: f64,
    factor: f64,
) -> Result<Vec<f64>, Problem> {
    let (sign, scale) = (mapping.sign.unwrap_or(1.0), mapping.scale.unwrap_or(1.0));
    if sign.abs() != 1.0 || !scale.is_normal() || !mapping.offset.is_none_or(f64::is_finite) {
        return Err(Problem::new(format!("the mapping of \"{}\" makes no sense", columns[0].name))
            .help(
                "`sign` is 1 or -1, `scale` is a number other than 0, and `offset` is a number",
            ));
    }
    let mut sums = vec![0.0; columns[0].values.len()];
    for column in columns {
        sums.iter_mut().zip(column.numbers()?).for_each(|(sum, value)| *sum += value);
    }
    Ok(sums.into_iter().map(|sum| (sum * sign * scale + offset) * factor).collect())
}
