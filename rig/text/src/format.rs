//! The version that every stored file states. It is read before the rest, which another version
//! would lay out otherwise.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;

use crate::{Problem, parse_toml};

/// One kind of stored file. Every version from 1 to the current one is read.
#[derive(Clone, Copy, Debug)]
pub struct Format {
    /// The version that this release writes.
    pub current: u32,
    must_be_stated: bool,
}

#[derive(Deserialize)]
struct Stated<T> {
    format: Option<T>,
}

impl Format {
    pub const fn up_to(current: u32) -> Self {
        Self { current, must_be_stated: true }
    }

    /// A file that states no version is taken to have the first.
    pub const fn optional(self) -> Self {
        Self { must_be_stated: false, ..self }
    }

    /// Refuses a version that this release does not know.
    pub fn expect(self, stated: Option<i64>) -> Result<(), Problem> {
        let current = self.current;
        match stated {
            None if self.must_be_stated => Err(Problem::new("this file states no format")
                .help(format!("begin it with `format = {current}`"))),
            Some(stated) if !(1..=current.into()).contains(&stated) => {
                let older = if current > 1 { " and earlier" } else { "" };
                let problem = Problem::new(format!(
                    "this file has format {stated}, and this gaitrig reads format {current}{older}"
                ));
                Err(problem.help("correct the number, or use the gaitrig that the file is for"))
            }
            _ => Ok(()),
        }
    }

    /// `T` has a field for `format`, and fills in what older versions lack.
    pub fn parse_toml<T: DeserializeOwned>(self, text: &str) -> Result<T, Problem> {
        let stated = parse_toml::<Stated<Spanned<i64>>>(text)?.format;
        self.expect(stated.as_ref().map(|it| *it.get_ref())).map_err(|problem| {
            stated.into_iter().fold(problem, |problem, it| problem.at_span(text, it.span()))
        })?;
        parse_toml(text)
    }

    /// For a file that gaitrig wrote, and nobody is meant to edit.
    pub fn parse_json<T: DeserializeOwned>(self, bytes: &[u8]) -> Result<T, Problem> {
        let damaged = |what: &dyn std::fmt::Display| {
            Problem::new(format!("this file is damaged: {what}"))
                .help("make it again with the command that wrote it")
        };
        let unreadable = |error: serde_json::Error| damaged(&error).at_line(error.line());
        let Stated { format } = serde_json::from_slice(bytes).map_err(unreadable)?;
        self.expect(Some(format.ok_or_else(|| damaged(&"it states no format"))?))?;
        serde_json::from_slice(bytes).map_err(unreadable)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct File {
        format: Option<u32>,
    }

    #[test]
    fn older_versions_are_read_and_a_later_one_is_refused_before_its_fields() {
        let format = Format::up_to(2);
        assert_eq!(format.parse_toml::<File>("format = 1").unwrap().format, Some(1));
        assert_eq!(format.parse_json::<File>(br#"{"format": 2}"#).unwrap().format, Some(2));
        let later = format.parse_toml::<File>("novelty = 1\nformat = 3").unwrap_err();
        assert_eq!((later.line(), later.message().contains("has format 3")), (Some(2), true));
        let later = format.parse_json::<File>(br#"{"novelty": 1, "format": 3}"#).unwrap_err();
        assert!(later.message().contains("has format 3"));
        assert!(format.parse_toml::<File>("format = 0").is_err());
    }

    #[test]
    fn the_version_may_be_left_out_only_where_it_is_optional() {
        assert!(Format::up_to(1).parse_toml::<File>("").is_err());
        assert!(Format::up_to(1).optional().parse_toml::<File>("").is_ok());
    }
}
