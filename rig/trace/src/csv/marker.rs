//! The marker column: `heel strike; fault for 8 ms: thigh IMU silent`.

use gaitrig_text::{Problem, did_you_mean};

use crate::{Marker, MarkerKind};

/// Ends the title of a marker that is hidden.
const NEVER_MET: &str = " (never met)";

pub fn cell<'a>(markers: impl Iterator<Item = &'a Marker>) -> String {
    let title = |it: &Marker| it.title() + if it.is_hidden { NEVER_MET } else { "" };
    markers.map(title).collect::<Vec<_>>().join("; ")
}

pub fn parse(cell: &str, tick: u32) -> Result<Vec<Marker>, Problem> {
    let mut markers: Vec<Marker> = Vec::new();
    for part in cell.split(';').filter(|part| !part.trim().is_empty()) {
        let is_hidden = part.ends_with(NEVER_MET);
        let part = part.strip_suffix(NEVER_MET).unwrap_or(part);
        match (parse_one(part, tick), markers.last_mut()) {
            (Some(marker), _) => markers.push(marker),
            (None, Some(last)) if !last.text.is_empty() => last.text += &format!(";{part}"),
            (None, _) => {
                return Err(Problem::new(format!("\"{}\" is no marker", part.trim()))
                    .help(did_you_mean(part.trim(), MarkerKind::ALL.map(MarkerKind::name))));
            }
        }
        if let Some(last) = markers.last_mut() {
            last.is_hidden |= is_hidden;
        }
    }
    Ok(markers)
}

fn parse_one(part: &str, tick: u32) -> Option<Marker> {
    let (head, text) = part.split_once(':').unwrap_or((part, ""));
    let head = head.trim().to_lowercase().replace(['_', '-'], " ");
    let (name, end_tick) = match head.split_once(" for ") {
        Some((name, time)) => {
            (name, Some(tick.saturating_add(time.strip_suffix("ms")?.trim().parse().ok()?)))
        }
        None => (&*head, None),
    };
    let kind = MarkerKind::ALL.into_iter().find(|kind| kind.name() == name)?;
    Some(Marker { end_tick, text: text.trim().into(), ..Marker::at(kind, tick) })
}
