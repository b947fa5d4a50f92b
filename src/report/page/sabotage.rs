//! Which scenarios caught each sabotage of the firmware.

use maud::{Markup, html};

use super::Page;
use super::parts::table;
use crate::report::Sabotage;
use crate::results::Outcome;
use crate::terminal::counted;

/// A longer list of scenarios is folded.
const UNFOLDED: usize = 3;

fn outcome(sabotage: &Sabotage) -> Outcome {
    match sabotage {
        Sabotage { error: Some(_), .. } => Outcome::Error,
        Sabotage { caught_by, .. } if caught_by.is_empty() => Outcome::Failed,
        _ => Outcome::Passed,
    }
}

pub fn headline(sabotages: &[Sabotage]) -> (String, Outcome) {
    let worst = Outcome::worst(sabotages.iter().map(outcome));
    let count = sabotages.iter().filter(|it| outcome(it) == worst).count();
    let what = match worst {
        Outcome::Passed => "caught",
        Outcome::Failed => "survived",
        Outcome::NotExercised | Outcome::Error => "could not be tried",
    };
    (format!("{count} of {} {what}", counted(sabotages.len(), "sabotage")), worst)
}

pub fn matrix(page: &Page) -> Option<Markup> {
    let mut sabotages: Vec<_> = page.extras.sabotages.iter().collect();
    sabotages.sort_by_key(|it| Outcome::ALL.iter().position(|other| *other == outcome(it)));
    sabotages.sort_by_key(|it| outcome(it).is_pass());
    let rows = html! {
        @for sabotage in &sabotages {
            @let links = html! { ul { @for id in &sabotage.caught_by { li { (page.link_to(id)) } } } };
            tr {
                td.tight {
                    @match outcome(sabotage) {
                        Outcome::Passed => span.badge.passed { "caught" },
                        Outcome::Failed => span.badge.failed { "survived" },
                        Outcome::NotExercised | Outcome::Error => span.badge.error { "error" },
                    }
                }
                td { b { (sabotage.name) } small { (sabotage.about) } }
                td.wide {
                    @match (&sabotage.error, sabotage.caught_by.len()) {
                        (Some(error), _) => (error),
                        (None, 0) => "no scenario",
                        (None, 1..=UNFOLDED) => (links),
                        (None, count) => details { summary { (count) " scenarios" } (links) },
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
