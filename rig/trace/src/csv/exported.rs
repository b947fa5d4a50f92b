//! What an export holds and a log does not: who vouches for each signal, and where it had no value.

use crate::{Channel, Source, is_absent};

/// The wearer's signals and the first of the rig's, which follow all others in every run.
const LAST: [&str; 6] = ["toe clearance", "hip drop", "power", "frame", "stop button", "request"];

/// If these are the columns of a run, gives each the source that its place among them tells.
pub fn restore_sources(columns: &mut [Channel]) -> bool {
    let place = |name: &str| columns.iter().position(|it| it.signal.name == name);
    let last = columns.windows(LAST.len()).position(|it| it.iter().map(own_name).eq(LAST));
    let (Some(supply), Some(wearer)) = (place("supply voltage"), last) else { return false };
    let timing = place("tick time").unwrap_or(wearer);
    if !(supply < timing && timing <= wearer) {
        return false;
    }
    for (at, Channel { signal, .. }) in columns.iter_mut().enumerate() {
        let is_motion =
            ["sound ", "recorded ", "foot load"].iter().any(|it| signal.name.starts_with(it));
        signal.source = match at {
            _ if at <= supply && is_motion => Source::Motion,
            _ if at <= supply => Source::Plant,
            _ if at < timing => Source::Firmware,
            _ if at < wearer => Source::Target,
            _ if at < wearer + 2 => Source::Wearer,
            _ => Source::Rig,
        };
    }
    true
}

/// An empty cell where a run would have had a value is one that went wrong.
pub fn spoil_unexplained_gaps(columns: &mut [Channel]) {
    let shows = |name: &str, label: &str| {
        let is_it = |it: &&Channel| it.signal.source == Source::Rig && own_name(it) == name;
        let Some(Channel { signal, values }) = columns.iter().find(is_it) else {
            return Vec::new();
        };
        values.iter().map(|value| signal.label(*value) == Some(label)).collect()
    };
    let idle = [shows("power", "off"), shows("boot", "under way"), shows("boot", "reset")];
    for Channel { signal, values } in columns {
        let is_explained = |row: usize| match signal.source {
            Source::Motion | Source::Plant => false,
            Source::Firmware => idle.iter().any(|rows| rows.get(row) == Some(&true)),
            Source::Target | Source::Wearer | Source::Rig => true,
        };
        for (row, value) in values.iter_mut().enumerate() {
            if is_absent(*value) && !is_explained(row) {
                *value = f32::NAN;
            }
        }
    }
}

/// The rig's signal has `rig ` in front where the firmware has taken its name.
fn own_name(column: &Channel) -> &str {
    column.signal.name.strip_prefix("rig ").unwrap_or(&column.signal.name)
}
