//! Visual3D's text export. Five rows give each column's trial, signal, type, folder and component,
//! and the last of them starts `ITEM`. Only a `TIME` signal, if it was exported, gives the rate.

use gaitrig_text::Problem;

use super::Layout;
use super::rows::{Collector, Row, Sheet};
use crate::table::{Column, Table, check_size};

pub(super) const LAYOUT: Layout =
    Layout { name: "Visual3D text", recognises: |sheet| header(sheet).is_some(), read };

/// Visual3D's rows for a stride from 0 to 100 %.
const NORMALISED_ROWS: usize = 101;

fn header(sheet: &Sheet) -> Option<&[Row; 5]> {
    let is_header = |[above @ .., components]: &&[Row; 5]| {
        components.starts_with("ITEM") && above.iter().all(|row| row.cell(0).is_empty())
    };
    sheet.head.array_windows().take(20).find(is_header)
}

fn read(sheet: &Sheet) -> Result<Table, Problem> {
    let header = header(sheet).cloned().unwrap_or_default();
    let [_, signals, types, _, components] = &header;
    check_size(0, components.width())?;
    let names = (0..components.width()).map(|index| (name(&header, index), None));
    let mut table = Collector::new(names)?.collect(sheet.rows_after(components))?;
    let filled = |column: &Column| {
        column.values.iter().rposition(|it| !it.is_nan()).map_or(0, |last| last + 1)
    };
    let mut times = (0..table.columns.len()).filter(|&index| signals.cell(index) == "TIME");
    let start_s = times.next().and_then(|index| table.columns[index].values.first().copied());
    let mut rows = 0;
    for (index, column) in table.columns.iter_mut().enumerate() {
        match (types.cell(index), signals.cell(index)) {
            ("EVENT_LABEL", label) => {
                let trial = column.name.rsplit_once(':').map_or("", |(trial, _)| trial);
                let times_s = column.values.iter().filter(|time_s| !time_s.is_nan());
                times_s.for_each(|&time_s| table.events.add(trial, "", label, time_s));
            }
            (_, "TIME") => {
                column.unit = Some("s".to_owned());
                rows = rows.max(filled(column));
            }
            ("LINK_MODEL_BASED" | "TARGET" | "LANDMARK", _) => rows = rows.max(filled(column)),
            _ => {}
        }
    }
    table.events.start_at(start_s.unwrap_or(0.0));
    if rows > 0 {
        for column in table.columns.iter_mut() {
            if filled(column) > rows && column.name != "ITEM" {
                let message = format!("{} is at a higher rate than the cameras'", column.name);
                let help = "export it at their rate, or to a file of its own";
                column.flaw.get_or_insert(Problem::new(message).help(help));
            }
            column.values.truncate(rows);
        }
    }
    if table.rows() == NORMALISED_ROWS && start_s.is_none() {
        table.notes.push(
            "101 rows are usually one stride: then `rate_hz` is 100 over its time in s".to_owned(),
        );
    }
    Ok(table)
}

/// Where a signal is there more than once, its trial or its folder stands before it as a subject does.
fn name([trials, signals, _, folders, components]: &[Row; 5], index: usize) -> String {
    if index == 0 {
        return "ITEM".to_owned();
    }
    let signal = signals.cell(index);
    let alike = || (1..components.width()).filter(|&other| signals.cell(other) == signal);
    let varies = |row: &Row| alike().any(|other| row.cell(other) != row.cell(index));
    let trial = trials.cell(index).rsplit(['\\', '/', ':']).next().unwrap_or_default();
    let owners = [(trials, trial.trim_end_matches(".c3d")), (folders, folders.cell(index))];
    let owner: Vec<&str> =
        owners.into_iter().filter(|(row, _)| varies(row)).map(|(_, name)| name).collect();
    let mut name =
        if owner.is_empty() { signal.to_owned() } else { format!("{}:{signal}", owner.join(" ")) };
    if varies(components) {
        name += match components.cell(index) {
            "0" => ".X".to_owned(),
            "1" => ".Y".to_owned(),
            "2" => ".Z".to_owned(),
            other => format!(".{other}"),
        }
        .as_str();
    }
    name
}
