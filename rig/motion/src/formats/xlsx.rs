//! Excel workbooks. One sheet is turned into delimited text, so any layout can be in it.

use std::cell::Cell;
use std::io::{self, Cursor, Read};
use std::panic;
use std::sync::Once;

use calamine::{DataRef, Reader, Xlsx};
use gaitrig_text::{Problem, did_you_mean};
use zip::ZipArchive;

use super::{MAX_FILE_BYTES, mvn};
use crate::table::{check_size, list, too_large};

pub struct Workbook {
    pub text: String,
    pub note: Option<String>,
    /// The sheet on which Xsens MVN states its rate, if this is MVN's.
    pub mvn_information: Option<String>,
}

/// Gives `None` for what is not a workbook.
pub fn read(bytes: &[u8], sheet: Option<&str>) -> Result<Option<Workbook>, Problem> {
    if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(Problem::new("this is an old .xls workbook, or one with a password")
            .help("save the sheet that holds the time series as .xlsx or CSV"));
    }
    if !bytes.starts_with(b"PK\x03\x04") {
        return Ok(None);
    }
    let workbook = without_panic(|| {
        check_unpacked_size(bytes)?;
        read_sheet(bytes, sheet)
    });
    workbook.map(Some)
}

fn damaged(reason: impl ToString) -> Problem {
    Problem::new("this is not an .xlsx workbook, or it is damaged")
        .note(reason.to_string())
        .help("save it again as .xlsx or CSV")
}

/// calamine indexes and adds without checks in places, and a damaged file reaches them.
fn without_panic<T>(
    read: impl FnOnce() -> Result<T, Problem> + panic::UnwindSafe,
) -> Result<T, Problem> {
    thread_local!(static IS_QUIET: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_QUIET.get() {
                report(panic);
            }
        }));
    });
    IS_QUIET.set(true);
    let result = panic::catch_unwind(read);
    IS_QUIET.set(false);
    result.unwrap_or_else(|_| Err(damaged("its parts contradict each other")))
}

/// The sizes that an archive states may be lies, so this unpacks it. That checks its CRCs too.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), Problem> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    // One sheet is read at a time, and MVN writes a score of them.
    let mut room = 8 * MAX_FILE_BYTES;
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(damaged)?.take(MAX_FILE_BYTES + 1);
        let size = io::copy(&mut part, &mut io::sink()).map_err(damaged)?;
        room =
            room.checked_sub(size).filter(|_| size <= MAX_FILE_BYTES).ok_or_else(too_much_text)?;
    }
    Ok(())
}

fn too_much_text() -> Problem {
    too_large(&format!("{} MiB, once unpacked", MAX_FILE_BYTES >> 20))
}

fn read_sheet(bytes: &[u8], wanted: Option<&str>) -> Result<Workbook, Problem> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let names = book.sheet_names();
    let named = |wanted: &str| names.iter().find(|name| name.eq_ignore_ascii_case(wanted));
    let mvn_angles = mvn::ANGLE_SHEETS.into_iter().find(|name| named(name).is_some());
    if let Some(chosen) = wanted.or(mvn_angles) {
        let name = named(chosen).ok_or_else(|| {
            Problem::new(format!("there is no sheet \"{chosen}\""))
                .help(did_you_mean(chosen, names.iter().map(String::as_str)))
        })?;
        let information = named(mvn::INFORMATION_SHEET).map(|name| sheet_text(&mut book, name));
        return Ok(Workbook {
            text: sheet_text(&mut book, name)?.0,
            note: wanted
                .is_none()
                .then(|| format!("read the sheet \"{name}\" (`sheet` overrides)")),
            mvn_information: information.transpose()?.map(|(text, _)| text),
        });
    }
    let mut found: Option<(&str, String)> = None;
    for name in &names {
        let (text, numbers) = match sheet_text(&mut book, name) {
            Ok(sheet) => sheet,
            Err(problem) => return Err(problem.note(format!("in the sheet \"{name}\""))),
        };
        // Sheets of remarks hold a few numbers too.
        if (numbers > 30 || names.len() == 1) && found.replace((name, text)).is_some() {
            let names = list(names.iter().map(String::as_str));
            return Err(Problem::new(format!(
                "more than one of these sheets holds numbers: {names}"
            ))
            .help("choose one with `sheet = \"…\"` in a motion file"));
        }
    }
    let (name, text) = found.unwrap_or_default();
    let note = format!("read the sheet \"{name}\", the only one with a table (`sheet` overrides)");
    Ok(Workbook { text, note: (names.len() > 1).then_some(note), mvn_information: None })
}

/// Row n is line n. Cells are streamed, since calamine would allocate for every empty one.
fn sheet_text(book: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<(String, usize), Problem> {
    let mut cells = match book.worksheet_cells_reader(name) {
        Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(Default::default()),
        cells => cells.map_err(damaged)?,
    };
    let (mut text, mut numbers, mut at) = (String::new(), 0, None);
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let value = match cell.get_value() {
            DataRef::Empty => continue,
            DataRef::Int(value) => value.to_string(),
            DataRef::Float(value) => value.to_string(),
            DataRef::String(value) => value.clone(),
            DataRef::SharedString(value) => (*value).to_owned(),
            DataRef::Error(error) => error.to_string(),
            DataRef::Bool(value) => value.to_string(),
            _ => "a date or a time of day".to_owned(),
        };
        let (row, column) = cell.get_position();
        let (row, column) = (row as usize, column as usize);
        check_size(row, column)?;
        if at >= Some((row, column)) {
            return Err(damaged("its cells are out of order"));
        }
        let (last_row, last_column) = at.replace((row, column)).unwrap_or_default();
        text.extend(std::iter::repeat_n("\t\n", row - last_row));
        text.extend(std::iter::repeat_n(
            '\t',
            column - if row == last_row { last_column } else { 0 },
        ));
        text.push_str(&value.replace(['\t', '\n', '\r', '"'], " "));
        numbers += usize::from(super::rows::number(&value).is_some());
        if text.len() as u64 > MAX_FILE_BYTES {
            return Err(too_much_text());
        }
    }
    Ok((text + "\t", numbers))
}
