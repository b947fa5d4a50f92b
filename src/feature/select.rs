//! Which scenarios a command is about.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use cucumber::gherkin::tagexpr::TagOperation;
use cucumber::tag::Ext as _;
use gaitrig_text::{Problem, did_you_mean};
use regex::Regex;
use serde::{Deserialize, Serialize};

use super::Scenario;

#[derive(Clone, Debug, Default, PartialEq, Eq, clap::Args, Serialize, Deserialize)]
pub struct Selection {
    /// Only scenarios whose tags fit, as in "@REQ-STOP and not @slow"
    #[arg(long, value_name = "EXPR")]
    pub tags: Option<String>,
    /// Only scenarios whose names match this regular expression
    #[arg(long, value_name = "RE")]
    pub name: Option<String>,
}

impl Selection {
    /// The scenarios that fit, of which there must be one.
    pub fn apply(&self, mut scenarios: Vec<Scenario>) -> Result<Vec<Scenario>, Problem> {
        let found = scenarios.len();
        if let Some(text) = &self.tags {
            let expression = tag_expression(text, &scenarios)?;
            scenarios.retain(|scenario| {
                expression.eval(scenario.tags.iter().map(|tag| tag.to_lowercase()))
            });
        }
        if let Some(text) = &self.name {
            let pattern = Regex::new(text).map_err(|error| {
                let help = "put a \\ before each bracket or other sign that is meant as itself";
                Problem::new("--name is not a regular expression")
                    .note(error.to_string())
                    .help(help)
            })?;
            scenarios.retain(|scenario| pattern.is_match(&scenario.name));
        }
        if scenarios.is_empty() {
            let problem = Problem::new(format!("no scenario selected: none of the {found} fits"));
            return Err(problem.help("loosen --tags or --name"));
        }
        Ok(scenarios)
    }
}

fn tag_expression(text: &str, scenarios: &[Scenario]) -> Result<TagOperation, Problem> {
    let malformed = || {
        let help = "join tags with and, or, not and brackets: \"@a and not (@b or @c)\"";
        Problem::new(format!("--tags cannot be read: {text}")).help(help)
    };
    // The parser's time doubles with each level of brackets.
    if text.len() > 4096 || text.matches('(').count() > 16 {
        return Err(malformed());
    }
    let expression = text.trim().to_lowercase().parse().map_err(|_| malformed())?;
    // In "@a or @typo", the typo would quietly leave scenarios out.
    if let Some(tag) = wanted_tags(&expression, true)
        .into_iter()
        .find(|tag| !scenarios.iter().any(|it| it.has_tag(tag)))
    {
        let mut words = text.split(|it: char| it.is_whitespace() || "()".contains(it));
        let folded = format!("@{tag}");
        let written = words.find(|word| word.to_lowercase() == folded).unwrap_or(&folded);
        let known: BTreeSet<String> =
            scenarios.iter().flat_map(|it| &it.tags).map(|tag| format!("@{tag}")).collect();
        let problem = Problem::new(format!("no scenario selected by {written}: none has that tag"));
        return Err(problem.help(did_you_mean(written, known.iter().map(String::as_str))));
    }
    Ok(expression)
}

/// The tags that select scenarios rather than exclude them.
fn wanted_tags(expression: &TagOperation, is_positive: bool) -> Vec<&str> {
    match expression {
        TagOperation::Tag(tag) => is_positive.then_some(tag.as_str()).into_iter().collect(),
        TagOperation::Not(inner) => wanted_tags(inner, !is_positive),
        TagOperation::And(left, right) | TagOperation::Or(left, right) => {
            [wanted_tags(left, is_positive), wanted_tags(right, is_positive)].concat()
        }
    }
}

/// One of several equal parts of some work, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    /// Items are dealt out in turn, so that a slow file is spread over all shards.
    pub fn holds(self, position: usize) -> bool {
        position.checked_rem(self.count) == self.index.checked_sub(1)
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts = text
            .split_once('/')
            .and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
        let shard = parts.map(|(index, count)| Self { index, count });
        shard
            .filter(|it| (1..=it.count).contains(&it.index))
            .ok_or("write I/N with I from 1 to N, as in 2/4")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}
