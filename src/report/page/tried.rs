//! Which events have been tried in which states.

use maud::{Markup, html};

use crate::results::{Events, State, Tried};

/// A state with more labels than this gets a table of its own, folded.
const MAX_LABELS_BESIDE_OTHERS: usize = 7;

pub fn tried(tried: &Tried, states: &[State], events: &Events) -> Option<Markup> {
    let (filled, all) = events.cell_counts(tried, states);
    let groups = events.0.clone();
    let each: Vec<_> = groups
        .iter()
        .flat_map(|(_, events)| events)
        .map(|it| (it.clone(), vec![it.clone()]))
        .collect();
    let (short, long): (Vec<usize>, Vec<usize>) =
        (0..states.len()).partition(|it| states[*it].labels.len() <= MAX_LABELS_BESIDE_OTHERS);
    (filled > 0).then(|| {
        html! {
            p.about {
                "How often the firmware met each event, by what it reported in the tick before. "
                (filled) " of " (all) " pairs of an event and a label were tried. "
                "An empty cell was never tried; some cannot be reached."
            }
            (grid(&groups, &short, tried, states))
            details.long { summary { "By each kind of fault" } (grid(&each, &short, tried, states)) }
            @for state in long { details.long { summary { "By " (states[state].name) } (grid(&groups, &[state], tried, states)) } }
        }
    })
}

/// `columns` are indices of states.
fn grid(
    rows: &[(String, Vec<String>)],
    columns: &[usize],
    tried: &Tried,
    states: &[State],
) -> Markup {
    let count = |events: &[String], state: usize, label: usize| -> u32 {
        events.iter().filter_map(|it| tried.get(it)?.get(state)?.get(label)).sum()
    };
    html! {
        table.tried {
            thead {
                tr { th {} @for state in columns { th.first colspan=(states[*state].labels.len()) { (states[*state].name) } } }
                tr { th { "Event" } @for state in columns { @for (at, label) in states[*state].labels.iter().enumerate() { th.first[at == 0] { (label) } } } }
            }
            @for (name, events) in rows {
                tr {
                    th { (name) }
                    @for state in columns {
                        @for label in 0..states[*state].labels.len() {
                            @let count = count(events, *state, label);
                            td.first[label == 0].empty[count == 0] { @if count == 0 { "–" } @else { (count) } }
                        }
                    }
                }
            }
        }
    }
}
