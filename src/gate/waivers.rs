//! `features/waivers.toml`: the known anomalies with which an image may ship all the same.

use gaitrig_text::{Format, MAX_TOML_BYTES, Problem, read_text};
use jiff::civil::Date;
use serde::Deserialize;
use toml::{Spanned, Value};

use crate::project::{FEATURES, Project};
use crate::report;
use crate::results::{Outcome, ScenarioResult};

pub const WAIVERS_FILE: &str = "waivers.toml";
const FORMAT: Format = Format::up_to(1);

#[derive(Debug)]
pub struct Waiver {
    /// A scenario's name or its id.
    scenario: String,
    reason: String,
    owner: String,
    /// The last day on which it holds, in UTC.
    expiry: Date,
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
    reason: Spanned<String>,
    owner: Spanned<String>,
    expiry: Spanned<Value>,
}

/// None if the project has no such file.
pub fn load(project: &Project) -> Result<Vec<Waiver>, Problem> {
    let path = project.root.join(FEATURES).join(WAIVERS_FILE);
    if path.symlink_metadata().is_err() {
        return Ok(Vec::new());
    }
    parse(&read_text(&path, MAX_TOML_BYTES)?).map_err(|problem| problem.in_file(path))
}

fn parse(text: &str) -> Result<Vec<Waiver>, Problem> {
    let Stored { waiver: entries, .. } = FORMAT.parse_toml(text)?;
    let filled = |field: Spanned<String>| match field.get_ref().trim() {
        "" => Err(Problem::new("this is empty")
            .at_span(text, field.span())
            .help("a waiver names its scenario, its reason and its owner")),
        words => Ok(words.to_owned()),
    };
    let read = |Entry { scenario, reason, owner, expiry }| {
        let written = match expiry.get_ref() {
            Value::Datetime(date) => date.to_string(),
            other => other.as_str().unwrap_or_default().to_owned(),
        };
        let date = written.parse().ok().filter(|date: &Date| date.to_string() == written);
        let expiry = date.ok_or_else(|| {
            Problem::new("this is not a date")
                .at_span(text, expiry.span())
                .help("write the last day on which the waiver holds, as in 2031-03-31")
        })?;
        Ok(Waiver {
            scenario: filled(scenario)?,
            reason: filled(reason)?,
            owner: filled(owner)?,
            expiry,
        })
    };
    entries.into_iter().map(read).collect()
}

/// Each waiver with its scenario's id, and with its fault if it does not hold.
pub fn judge(waivers: &[Waiver], scenarios: &[ScenarioResult], today: Date) -> Vec<report::Waiver> {
    let mut judged: Vec<report::Waiver> = Vec::new();
    for waiver in waivers {
        let is_named = |it: &&ScenarioResult| [&it.id, &it.name].contains(&&waiver.scenario);
        let named: Vec<&ScenarioResult> = scenarios.iter().filter(is_named).collect();
        let fault = match named[..] {
            [] => Some("matches no scenario".to_owned()),
            [_, _, ..] => {
                let ids: Vec<&str> = named.iter().map(|it| it.id.as_str()).collect();
                Some(format!("matches several scenarios; name one of {}", ids.join(", ")))
            }
            [_] if waiver.expiry < today => Some(format!("expired on {}", waiver.expiry)),
            [only] if only.outcome == Outcome::Passed => {
                Some("is for a scenario that passes".to_owned())
            }
            [only] if judged.iter().any(|earlier| earlier.scenario == only.id) => {
                Some("is the second for its scenario".to_owned())
            }
            [_] => None,
        };
        judged.push(report::Waiver {
            scenario: if let [only] = named[..] {
                only.id.clone()
            } else {
                waiver.scenario.clone()
            },
            reason: waiver.reason.clone(),
            owner: waiver.owner.clone(),
            expires: waiver.expiry.to_string(),
            fault,
        });
    }
    judged
}
