//! The page. All text goes through maud, which escapes it; only our own files and the sheets do not.

mod cohorts;
pub(super) mod explored;
mod gate;
mod margins;
mod matrix;
mod parts;
mod rules;
mod sabotage;
mod scenarios;
mod summary;
mod tried;
mod verdict;
mod wearing;

use std::collections::BTreeMap;
use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine as _};
use maud::{Markup, PreEscaped, html};
use sha2::{Digest, Sha256};

use super::Extras;
use super::plots::Plots;
use crate::results::{Results, ScenarioResult};

const STYLE: &str = concat!(
    include_str!("../vendor/uplot-1.6.32/uPlot.min.css"),
    include_str!("../assets/page.css"),
    include_str!("../assets/scenario.css"),
);
const SCRIPT: &str = concat!(
    include_str!("../assets/before-uplot.js"),
    "/* uPlot\n",
    include_str!("../vendor/uplot-1.6.32/LICENSE"),
    "*/\n",
    include_str!("../vendor/uplot-1.6.32/uPlot.iife.min.js"),
    include_str!("../assets/samples.js"),
    include_str!("../assets/leg.js"),
    include_str!("../assets/paint.js"),
    include_str!("../assets/plots.js"),
    include_str!("../assets/page.js"),
);

struct Page<'a> {
    results: &'a Results,
    extras: &'a Extras,
    /// One for each scenario.
    plots: &'a [Plots],
    by_id: BTreeMap<&'a str, &'a ScenarioResult>,
}

/// A section's anchor, its title, and its content if it has any.
type Section = (&'static str, &'static str, Option<Markup>);

pub fn write(
    results: &Results,
    extras: &Extras,
    plots: &[Plots],
    out: &mut impl Write,
) -> io::Result<()> {
    let by_id = results.scenarios.iter().map(|it| (it.id.as_str(), it)).collect();
    let page = Page { results, extras, plots, by_id };
    let sections: [Section; 12] = [
        ("failures", "Failures", summary::failures(&page)),
        ("sabotages", "Sabotages", sabotage::matrix(&page)),
        ("margins", "Tightest margins", margins::margins(&page)),
        ("cohorts", "Cohorts", cohorts::cohorts(results)),
        ("baseline", "Against the baseline", gate::baseline(&page)),
        ("timing", "Timing", summary::timing(&page)),
        ("requirements", "Hazards and requirements", Some(matrix::matrix(results))),
        ("rules", "Rules", rules::rules(&results.rules, &results.scenarios)),
        (
            "tried",
            "Events and states",
            tried::tried(&results.tried(), &results.states, &results.events),
        ),
        ("left-out", "Left out", summary::left_out(results)),
        ("record", "Test record", gate::record(&page)),
        ("self-check", "Self-check", gate::self_check(&page)),
    ];
    let sections: Vec<_> =
        sections.into_iter().filter_map(|(id, title, body)| Some((id, title, body?))).collect();
    let top = html! {
        (verdict::header(&page))
        nav {
            @for (id, title, _) in &sections { a href={ "#" (id) } { (title) } }
            a href="#scenarios" { "Scenarios" }
        }
        @for (id, title, body) in &sections { section id=(id) { h2 { (title) } (body) } }
    };
    writeln!(out, "<!doctype html>\n<html lang=\"en\">{}<body>{}", head(&page).0, top.0)?;
    scenarios::write(&page, out)?;
    let end = html! {
        footer {
            "Written by gaitrig " (results.gaitrig_version) " from results.json. "
            "Checks judge every sample; plots keep the lowest and the highest of each stretch. "
            "Plots are drawn with uPlot (MIT licence)."
        }
        script { (PreEscaped(SCRIPT)) }
    };
    writeln!(out, "{}</body></html>", end.0)
}

fn head(page: &Page) -> Markup {
    // The browser then fetches nothing, and runs no script but this one.
    let policy = format!(
        "default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{}'",
        BASE64_STANDARD.encode(Sha256::digest(SCRIPT))
    );
    html! {
        head {
            meta charset="utf-8";
            meta http-equiv="Content-Security-Policy" content=(policy);
            meta name="viewport" content="width=device-width, initial-scale=1";
            title { (verdict::headline(page).0) " · gaitrig report" }
            style { (PreEscaped(STYLE)) }
        }
    }
}

impl Page<'_> {
    /// A link to the scenario with this id, or the id if there is none.
    fn link_to(&self, id: &str) -> Markup {
        self.by_id.get(id).map_or_else(|| html! { code { (id) } }, |it| parts::link(it))
    }
}
