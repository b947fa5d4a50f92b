//! `features/waivers.toml`.

use gaitrig_text::{Format, MAX_TOML_BYTES, Problem, read_text};
use jiff::civil::Date;
use serde::Deserialize;
use toml::{Spanned, Value};

use crate::project::{FEATURES, Project, own_file};

pub const WAIVERS_FILE: &str = "waivers.toml";
const FORMAT: Format = Format::up_to(1);

#[derive(Debug)]
pub struct Waiver {
    /// A scenario's name or its id.
    pub scenario: String,
    /// The one step that it covers. With none, it covers all.
    pub check: Option<String>,
    /// The lowest margin that it covers, and its unit.
    pub worst_margin: Option<(f64, String)>,
    pub reason: String,
    pub owner: String,
    /// The last day on which it holds, in UTC.
    pub expiry: Date,
    pub line: usize,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    #[serde(rename = "format")]
    _format: u32,
    #[serde(default)]
    waiver: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    scenario: Spanned<String>,
    check: Option<Spanned<String>>,
    #[serde(alias = "margin")]
    worst_margin: Option<Spanned<Value>>,
    reason: Spanned<String>,
    owner: Spanned<String>,
    expiry: Spanned<Value>,
}

/// None if the project has no such file.
pub fn load(project: &Project) -> Result<Vec<Waiver>, Problem> {
    let Some(path) = own_file(&project.root.join(FEATURES), WAIVERS_FILE)? else {
        return Ok(Vec::new());
    };
    parse(&read_text(&path, MAX_TOML_BYTES)?).map_err(|problem| problem.in_file(path))
}

fn parse(text: &str) -> Result<Vec<Waiver>, Problem> {
    let Stored { waiver: entries, .. } = FORMAT.parse_toml(text)?;
    let filled = |field: Spanned<String>| match field.get_ref().trim() {
        "" => Err(Problem::new("this is empty")
            .at_span(text, field.span())
            .help("a waiver names its scenario, its check, its reason and its owner")),
        words => Ok(words.to_owned()),
    };
    let newlines: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    let read = |Entry { scenario, check, worst_margin, reason, owner, expiry }| {
        let worst_margin = worst_margin.map(|it| {
            margin(it.get_ref(), check.is_some())
                .map_err(|problem| problem.at_span(text, it.span()))
        });
        Ok(Waiver {
            line: newlines.partition_point(|at| *at < scenario.span().start) + 1,
            expiry: date(expiry.get_ref()).map_err(|it| it.at_span(text, expiry.span()))?,
            scenario: filled(scenario)?,
            worst_margin: worst_margin.transpose()?,
            check: check.map(filled).transpose()?,
            reason: filled(reason)?,
            owner: filled(owner)?,
        })
    };
    entries.into_iter().map(read).collect()
}

fn date(value: &Value) -> Result<Date, Problem> {
    let written = match value {
        Value::Datetime(date) => date.to_string(),
        other => other.as_str().unwrap_or_default().to_owned(),
    };
    written.parse().ok().filter(|date: &Date| date.to_string() == written).ok_or_else(|| {
        Problem::new("this is not a date")
            .help("write the last day on which the waiver holds, as in 2031-03-31")
    })
}

fn margin(value: &Value, has_check: bool) -> Result<(f64, String), Problem> {
    if !has_check {
        return Err(Problem::new("a margin is that of one check").help("add `check = \"…\"`"));
    }
    let written =
        value.as_str().map_or_else(|| value.to_string(), |it| it.trim().replace('−', "-"));
    let is_of_number = |it: char| it.is_ascii_digit() || matches!(it, '-' | '+' | '.');
    let (number, unit) =
        written.split_at(written.find(|it| !is_of_number(it)).unwrap_or(written.len()));
    let number = number.parse().ok().filter(|it: &f64| it.is_finite() && *it <= 0.0);
    number.map(|number| (number, unit.trim().to_owned())).ok_or_else(|| {
        Problem::new("this is not the margin of a broken check")
            .help("write it as the results do, below zero and with its unit, as in \"-0.4 deg\"")
    })
}
