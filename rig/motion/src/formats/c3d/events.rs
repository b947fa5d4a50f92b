//! The events that the lab marked: in the `EVENT` group, or up to 18 in the header.

use super::Header;
use super::parameters::Parameters;
use crate::table::Events;

const MAX_IN_HEADER: usize = 18;
const COUNT_WORD: usize = 151;
const TIMES_WORD: usize = 153;
const LABELS_WORD: usize = 199;

/// The file is the `length_s` of a capture that begin at `start_s`.
pub fn read(header: Header, parameters: &Parameters, start_s: f64, length_s: f64) -> Events {
    let mut events = in_group(parameters);
    events.start_at(start_s);
    if !events.of_feet.is_empty() {
        return events;
    }
    for index in 0..header.word(COUNT_WORD).min(MAX_IN_HEADER) {
        let label =
            String::from_utf8_lossy(&header.bytes[2 * (LABELS_WORD - 1) + 4 * index..][..4]);
        events.add("", "", label.trim_matches([' ', '\0']), header.float(TIMES_WORD + 2 * index));
    }
    // The guide counts these from the file's first frame, and some programs from the capture's.
    let inside = |from_s: f64| {
        events.of_feet.iter().filter(|it| (from_s..=from_s + length_s).contains(&it.time_s)).count()
    };
    if inside(start_s) > inside(0.0) {
        events.start_at(start_s);
    }
    events
}

fn in_group(parameters: &Parameters) -> Events {
    let [subjects, contexts, labels] =
        ["EVENT:SUBJECTS", "EVENT:CONTEXTS", "EVENT:LABELS"].map(|name| parameters.texts(name));
    let times = parameters.numbers("EVENT:TIMES");
    let times = times.as_chunks().0.iter().map(|[minutes, seconds]| 60.0 * minutes + seconds);
    // What lies past these was deleted.
    let used = parameters.count("EVENT:USED").unwrap_or(usize::MAX);
    let mut events = Events::default();
    for (index, (label, time_s)) in labels.iter().zip(times).take(used).enumerate() {
        let [subject, context] =
            [&subjects, &contexts].map(|texts| texts.get(index).map_or("", String::as_str));
        events.add(subject, context, label, time_s);
    }
    events
}
