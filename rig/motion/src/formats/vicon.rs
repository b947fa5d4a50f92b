//! Vicon Nexus CSV: sections in any order. A section of samples has a title, a rate, a row of
//! names, a row of components that starts `Frame,Sub Frame`, and a row of units.

use gaitrig_text::Problem;

use super::Layout;
use super::rows::{Collector, Row, Sheet};
use crate::table::{Column, Events, Table, check_size, key};

pub(super) const LAYOUT: Layout = Layout {
    name: "Vicon Nexus CSV",
    recognises: |sheet| sheet.head.iter().any(|row| is_components(row) || is_events(row)),
    read,
};

fn is_components(row: &Row) -> bool {
    row.cell(0).eq_ignore_ascii_case("frame") && key(row.cell(1)) == "subframe"
}

fn is_events(row: &Row) -> bool {
    row.cell(0).eq_ignore_ascii_case("subject") && row.cell(1).eq_ignore_ascii_case("context")
}

fn read(sheet: &Sheet) -> Result<Table, Problem> {
    let (mut sections, mut events) = (Vec::new(), Events::default());
    let mut above: [Row; 2] = Default::default();
    let mut rows = sheet.rows().peekable();
    let (mut cells, mut columns, mut is_in_events) = (0, 0, true);
    while let Some(row) = rows.next() {
        if is_components(&row) {
            let units = rows.next_if(|row| row.cell(0).is_empty()).unwrap_or_default();
            let mut collector = Collector::new(names(&above[1], &row, &units))?;
            columns += row.width();
            while let Some(sample) = rows.next_if(|row| row.number(0).is_some()) {
                cells += row.width();
                check_size(cells / columns, columns)?;
                collector.push(&sample)?;
            }
            check_size(0, columns)?;
            sections.push(Table { rate_hz: above[0].number(0), ..collector.finish() });
        } else if row.numbers() > 2 {
            // Passing over these would silently shorten the section above.
            return Err(Problem::new(
                "this row of numbers has no frame number, or follows one that has none",
            )
            .at_line(row.line)
            .help("export the trial again"));
        } else if let Some(time_s) = row.number(3) {
            if is_in_events {
                events.add(row.cell(0), row.cell(1), row.cell(2), time_s);
            }
        } else if row.filled().count() > 1 && row.numbers() == 0 {
            // Gait parameters have the same first columns, and a value for a time.
            is_in_events = is_events(&row) && !row.cell(3).eq_ignore_ascii_case("value");
        }
        above = [std::mem::take(&mut above[1]), row];
    }
    let mut table = merged(sections)?;
    let first_frame = table.frames.as_ref().and_then(|frames| frames.first());
    if let Some((first_frame, rate_hz)) = first_frame.zip(table.rate_hz) {
        // Frame 1 is at 0 s, also in a trial that was cropped.
        events.start_at((first_frame - 1.0) / rate_hz);
        table.events = events;
    }
    let is_plate = |column: &&Column| {
        let name = key(&column.name);
        name.ends_with("forcefz")
            && !name.starts_with("combined")
            && column.unit.as_deref() == Some("N")
    };
    table.plates_n = table.columns.iter().filter(is_plate).map(|it| it.values.clone()).collect();
    Ok(table)
}

/// A name stands over the first of its components.
fn names(
    names: &Row,
    components: &Row,
    units: &Row,
) -> impl Iterator<Item = (String, Option<String>)> {
    let mut name = "";
    (0..components.width()).map(move |index| {
        name = Some(names.cell(index)).filter(|name| !name.is_empty()).unwrap_or(name);
        let parts = [name, components.cell(index)];
        let full_name = parts.join(".").trim_matches('.').to_owned();
        (full_name, Some(units.cell(index).to_owned()).filter(|unit| !unit.is_empty()))
    })
}

/// Puts sections side by side, at the cameras' rate. Faster devices give each frame's first sample.
fn merged(mut sections: Vec<Table>) -> Result<Table, Problem> {
    sections.retain(|section| section.rows() > 0);
    let is_fast =
        |section: &Table| section.columns[1].values.iter().any(|&sub_frame| sub_frame > 0.0);
    sections.sort_by_key(is_fast);
    let mut sections = sections.into_iter();
    let mut table = sections.next().ok_or_else(|| {
        Problem::new("this Nexus export has no samples")
            .help("export it again with Model Outputs or Trajectories")
    })?;
    if is_fast(&table) {
        return Ok(table);
    }
    let frames = table.columns[0].values.clone();
    for section in sections {
        check_size(frames.len(), table.columns.len() + section.columns.len())?;
        let own = &section.columns[0].values;
        let row_of = |frame: &f64| {
            Some(own.partition_point(|own| own < frame)).filter(|&row| own.get(row) == Some(frame))
        };
        let rows: Vec<Option<usize>> = frames.iter().map(row_of).collect();
        table.columns.extend(section.columns.into_iter().skip(2).map(|column| {
            let values = rows.iter().map(|row| row.map_or(f64::NAN, |row| column.values[row]));
            Column { values: values.collect(), ..column }
        }));
    }
    Ok(Table { frames: Some(frames), ..table })
}
