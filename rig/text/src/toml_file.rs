//! TOML files, with errors that point at the place.

use std::path::Path;

use serde::de::DeserializeOwned;

use crate::{Problem, read_text};

pub const MAX_TOML_BYTES: u64 = 4 << 20;

pub fn read_toml<T: DeserializeOwned>(path: &Path) -> Result<T, Problem> {
    parse_toml(&read_text(path, MAX_TOML_BYTES)?).map_err(|problem| problem.in_file(path))
}

pub fn parse_toml<T: DeserializeOwned>(text: &str) -> Result<T, Problem> {
    toml::from_str(text).map_err(|error| {
        let problem = Problem::new(error.message().trim()).help("correct this entry");
        match error.span() {
            Some(span) => problem.at_span(text, span),
            None => problem,
        }
    })
}
