//! Feature files, read into flat scenarios: outlines expanded, backgrounds and tags passed down.

mod dialect;
mod dropped;
mod layout;
mod outline;
mod read;
mod select;
mod strays;
mod table;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use gaitrig_text::Problem;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

pub use dialect::{Dialect, Keyword};
pub use read::{read_all, read_copy, read_tagged};
pub use select::{Selection, Shard};
pub use strays::{misnamed, unread};

use crate::words::{Flaw, NumberRange};

pub const RULE_TAG: &str = "always";
pub const START_TAG: &str = "explore";

#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    /// Safe as a file name, unique in the project, and untouched by changes to other scenarios.
    pub id: String,
    pub feature: String,
    pub name: String,
    /// How many scenarios before it have this name, in a feature of this name.
    pub earlier_namesakes: usize,
    pub path: PathBuf,
    /// The file as results name it.
    pub file: String,
    /// The file as messages name it.
    pub shown_file: String,
    pub line: usize,
    /// The language of its file's keywords.
    pub dialect: &'static Dialect,
    /// Without the `@`.
    pub tags: Vec<String>,
    pub steps: Vec<Step>,
    pub cohort: Option<Member>,
}

/// One of the scenarios that `each recording in` makes of a written one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Member {
    /// The written one's name.
    pub scenario: String,
    /// From the feature file's folder.
    pub recording: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// As written: `Given`, `And` and so on.
    pub keyword: String,
    pub text: String,
    pub line: usize,
    /// Whether it stands under `Then`.
    pub is_check: bool,
    /// Which background it comes from, or the scenario itself. A later block overrides an earlier.
    pub block: usize,
}

impl Step {
    pub fn sentence(&self) -> String {
        format!("{} {}", self.keyword, self.text)
    }
}

impl Scenario {
    pub fn has_tag(&self, tag: &str) -> bool {
        self.tags.iter().any(|it| it.eq_ignore_ascii_case(tag))
    }

    /// Whether it is checked on every run, and has none of its own.
    pub fn is_rule(&self) -> bool {
        self.has_tag(RULE_TAG)
    }

    /// Whether it only says where `explore` may start from.
    pub fn is_start(&self) -> bool {
        self.has_tag(START_TAG) && self.steps.iter().all(|step| !step.is_check)
    }

    pub fn is_runnable(&self) -> bool {
        !self.is_rule() && !self.is_start()
    }

    /// A copy for one recording of a cohort, with a name and an id of its own.
    pub fn on_recording(&self, recording: &str) -> Self {
        let name = format!("{} ({recording})", self.name);
        let cohort = Some(Member { scenario: self.name.clone(), recording: recording.to_owned() });
        // The written one's id tells it from its namesakes.
        let id = id_of(&format!("{}/{}", self.id, self.file), &name, 0);
        Self { id, name, cohort, ..self.clone() }
    }

    /// Its `Given` and `When` steps, with their keywords.
    pub fn arrangement(&self) -> Vec<String> {
        self.steps.iter().filter(|step| !step.is_check).map(Step::sentence).collect()
    }

    /// A problem with the scenario as a whole.
    pub fn problem(&self, problem: Problem) -> Problem {
        let heading = format!("Scenario: {}", self.name);
        problem.in_file(&self.shown_file).at_line(self.line).showing(&heading, 0..heading.len())
    }

    /// A problem with the bytes of `span` in a step's text.
    pub fn problem_at(
        &self,
        step: &Step,
        span: std::ops::Range<usize>,
        problem: Problem,
    ) -> Problem {
        let shift = step.keyword.len() + 1;
        let problem = problem.in_file(&self.shown_file).at_line(step.line);
        problem.showing(&step.sentence(), span.start + shift..span.end + shift)
    }

    pub fn flaw(&self, step: &Step, flaw: Flaw) -> Problem {
        self.problem_at(step, flaw.span, Problem::new(flaw.message).help(flaw.help))
    }

    /// Every range in its `Given` and `When` steps, in order, with the index of its step.
    pub fn ranges(&self) -> Result<Vec<(usize, NumberRange)>, Problem> {
        let mut ranges = Vec::new();
        for (index, step) in self.steps.iter().enumerate().filter(|(_, step)| !step.is_check) {
            let found = NumberRange::find_all(&step.text).map_err(|flaw| self.flaw(step, flaw))?;
            ranges.extend(found.into_iter().map(|range| (index, range)));
        }
        Ok(ranges)
    }
}

/// Up to 60 letters and digits of `text` in lower case, with dashes between its words.
pub fn slug(text: &str) -> String {
    let words: Vec<&str> =
        text.split(|it: char| !it.is_ascii_alphanumeric()).filter(|it| !it.is_empty()).collect();
    let mut slug = words.join("-").to_ascii_lowercase();
    slug.truncate(60);
    if slug.is_empty() { "unnamed".to_owned() } else { slug.trim_end_matches('-').to_owned() }
}

/// `occurrence` counts the earlier scenarios of this name in this file.
fn id_of(file: &str, name: &str, occurrence: usize) -> String {
    let digest = Sha256::digest(format!("{file}\0{name}\0{occurrence}"));
    let stem = std::path::Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
    format!("{}--{}-{}", slug(&stem), slug(name), hex::encode(&digest[..4]))
}
