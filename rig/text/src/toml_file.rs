//! TOML files, with errors that point at the place.

use std::ops::Range;
use std::path::Path;

use serde::de::DeserializeOwned;

use crate::{Problem, read_text};

pub const MAX_TOML_BYTES: u64 = 4 << 20;
/// Each mend parses the file again.
const MAX_MENDS: usize = 300;

pub fn read_toml<T: DeserializeOwned>(path: &Path) -> Result<T, Problem> {
    parse_toml(&read_text(path, MAX_TOML_BYTES)?).map_err(|problem| problem.in_file(path))
}

/// Forgives what a keyboard or a word processor does: letter case in the names of keys and choices,
/// no-break spaces, and curly quotes.
pub fn parse_toml<T: DeserializeOwned>(original: &str) -> Result<T, Problem> {
    let mut text = original.to_owned();
    let mut mends = 0;
    loop {
        let error = match toml::from_str(&text) {
            Ok(value) => return Ok(value),
            Err(error) => error,
        };
        mends += 1;
        match error.span().and_then(|span| mended(&text, span, error.message())) {
            Some(better) if mends <= MAX_MENDS => text = better,
            _ => {
                let problem = Problem::new(error.message().trim()).help("correct this entry");
                return Err(error
                    .span()
                    .into_iter()
                    .fold(problem, |it, span| it.at_span(original, span)));
            }
        }
    }
}

/// `text` with the slip at `span` put right, if it is one. Every byte keeps its place.
fn mended(text: &str, span: Range<usize>, complaint: &str) -> Option<String> {
    let (before, after) = (text.get(..span.start)?, text.get(span.start..)?);
    let start = before.rfind('\n').map_or(0, |newline| newline + 1);
    let line = start..span.start + after.find('\n').unwrap_or(after.len());
    let unknown = complaint.strip_prefix("unknown ").and_then(|rest| rest.split('`').nth(1));
    let (place, better) = match unknown {
        Some(name) if complaint.contains(&format!("`{}`", name.to_ascii_lowercase())) => {
            let at = span.start + after.find(name)?;
            (at..at + name.len(), name.to_ascii_lowercase())
        }
        Some(_) => return None,
        None => {
            let plain = text[line.clone()].replace('\u{a0}', "  ").replace(['“', '„'], "  \"");
            (line, plain.replace('”', "\"  ").replace('−', "  -"))
        }
    };
    (text[place.clone()] != better)
        .then(|| [&text[..place.start], &better, &text[place.end..]].concat())
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;

    use super::parse_toml;

    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(rename_all = "lowercase")]
    enum Side {
        Left,
    }

    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(deny_unknown_fields)]
    struct File {
        side: Side,
        name: String,
        scale: i32,
    }

    #[test]
    fn a_word_processors_file_reads_as_a_clean_one() {
        let typed = "Side = \"LEFT\"\nNAME\u{a0}= “Knee”\nscale = −2\n";
        let clean = File { side: Side::Left, name: "Knee".into(), scale: -2 };
        assert_eq!(parse_toml::<File>(typed).unwrap(), clean);
    }

    #[test]
    fn a_real_mistake_is_shown_at_its_line() {
        let problem = parse_toml::<File>("Side = \"left\"\nSize = 1\n").unwrap_err();
        assert_eq!((problem.line(), problem.message().contains("`Size`")), (Some(2), true));
    }
}
