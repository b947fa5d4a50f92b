//! Which scenarios caught each sabotage of the firmware.

use maud::{Markup, html};

use super::Page;
use super::parts::table;
use crate::report::Sabotage;
use crate::results::Outcome;
use crate::terminal::counted;

/// A longer list of scenarios is folded.
const UNFOLDED: usize = 3;

pub fn headline(sabotages: &[Sabotage]) -> (String, Outcome) {
    let all = counted(sabotages.len(), "sabotage");
    match sabotages.iter().filter(|it| it.caught_by.is_empty()).count() {
        0 => (format!("{} of {all} caught", sabotages.len()), Outcome::Passed),
        survivors => (format!("{survivors} of {all} survived"), Outcome::Failed),
    }
}

pub fn matrix(page: &Page) -> Option<Markup> {
    let mut sabotages: Vec<_> = page.extras.sabotages.iter().collect();
    sabotages.sort_by_key(|it| it.caught_by.len());
    let rows = html! {
        @for Sabotage { name, about, caught_by } in &sabotages {
            @let links = html! { ul { @for id in caught_by { li { (page.link_to(id)) } } } };
            tr {
                td.tight {
                    @if caught_by.is_empty() { span.badge.failed { "survived" } }
                    @else { span.badge.passed { "caught" } }
                }
                td { b { (name) } small { (about) } }
                td.wide {
                    @match caught_by.len() {
                        0 => "no scenario",
                        1..=UNFOLDED => (links),
                        count => details.long { summary { (count) " scenarios" } (links) },
                    }
                }
            }
        }
    };
    (!sabotages.is_empty()).then(|| {
        html! {
            p.about {
                "Each sabotage breaks the firmware on purpose. One that survives is a hole in the suite. "
                "The rest of this page tells of the firmware as it is."
            }
            (table(&["Result", "Sabotage", "Caught by"], rows))
        }
    })
}
