//! `features/requirements.toml`: the hazards, and the requirements that scenarios name in tags.

use std::collections::BTreeSet;

use gaitrig_text::{Format, MAX_TOML_BYTES, Problem, did_you_mean, read_text};
use serde::{Deserialize, Serialize};

use super::{FEATURES, Project, own_file};

const FORMAT: Format = Format::up_to(1).optional();

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Requirements {
    pub hazards: Vec<Hazard>,
    pub requirements: Vec<Requirement>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hazard {
    pub id: String,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Requirement {
    pub id: String,
    pub text: String,
    /// The IDs of the hazards that it guards against.
    #[serde(default)]
    pub hazards: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    #[serde(rename = "format")]
    _format: Option<u32>,
    #[serde(default)]
    hazard: Vec<Hazard>,
    #[serde(default)]
    requirement: Vec<Requirement>,
}

impl Requirements {
    pub const FILE: &str = "requirements.toml";

    /// Empty if the project has no such file.
    pub fn load(project: &Project) -> Result<Self, Problem> {
        let Some(path) = own_file(&project.root.join(FEATURES), Self::FILE)? else {
            return Ok(Self::default());
        };
        Self::parse(&read_text(&path, MAX_TOML_BYTES)?).map_err(|problem| problem.in_file(path))
    }

    fn parse(text: &str) -> Result<Self, Problem> {
        let Stored { hazard: hazards, requirement: requirements, .. } = FORMAT.parse_toml(text)?;
        let at_last = |id: &str, message: String| match text.rfind(&format!("\"{id}\"")) {
            Some(start) => Problem::new(message).at_span(text, start..start + id.len() + 2),
            None => Problem::new(message),
        };
        let mut seen = BTreeSet::new();
        let hazard_ids = || hazards.iter().map(|hazard| hazard.id.as_str());
        for id in hazard_ids().chain(requirements.iter().map(|it| it.id.as_str())) {
            if id.is_empty() || id.contains(|letter: char| letter.is_whitespace() || letter == '@')
            {
                return Err(
                    at_last(id, format!("\"{id}\" cannot be a tag")).help("use no spaces and no @")
                );
            }
            if !seen.insert(id.to_lowercase()) {
                return Err(
                    at_last(id, format!("the ID {id} is used twice")).help("give each its own")
                );
            }
        }
        let mut named = requirements.iter().flat_map(|requirement| &requirement.hazards);
        if let Some(id) = named.find(|id| !hazard_ids().any(|known| known == *id)) {
            return Err(at_last(id, format!("there is no hazard {id}"))
                .help(did_you_mean(id, hazard_ids())));
        }
        Ok(Self { hazards, requirements })
    }

    /// The IDs of the requirements that are among `tags`.
    pub fn named_by(&self, tags: &[String]) -> Vec<String> {
        let ids = self.requirements.iter().map(|requirement| &requirement.id);
        ids.filter(|id| tags.iter().any(|tag| tag.eq_ignore_ascii_case(id))).cloned().collect()
    }
}
