//! A command line that cannot be read is a refused run too, and must leave no earlier pass in place.

use std::ffi::OsString;
use std::path::PathBuf;

use super::options::out_folder;
use super::search;
use crate::mutate;
use crate::out::{JUNIT, RUN_FILES, withdraw};
use crate::report::EXPLORATION_FILE;
use crate::results::{Exploration, RESULTS};

/// `words` are the arguments, from the command on. The complaint about them is all that is shown.
pub fn withdraw_verdict(words: &[OsString]) {
    let Some((command, words)) = words.split_first() else { return };
    let (mut given, mut paths) = (None, Vec::new());
    let mut words = words.iter();
    while let Some(word) = words.next() {
        match word.to_str().and_then(|it| it.strip_prefix("--out")) {
            Some("") => given = words.next().map(PathBuf::from),
            Some(rest) => given = rest.strip_prefix('=').map(PathBuf::from),
            None if word == "--recordings" => drop(words.next()),
            None => paths.push(PathBuf::from(word)),
        }
    }
    let is_input =
        |out: &PathBuf| paths.iter().any(|it| it.canonicalize().ok() == out.canonicalize().ok());
    let names = match (command.to_str(), &given) {
        (Some("run"), _) => RUN_FILES.to_vec(),
        (Some("mutate"), _) => [&RUN_FILES[..], &[mutate::FILE]].concat(),
        (Some("explore"), _) => vec![Exploration::FILE, EXPLORATION_FILE],
        (Some("search"), _) => vec![search::FILE],
        (Some("merge"), Some(out)) if !is_input(out) => RUN_FILES.to_vec(),
        (Some("check"), Some(out)) if !out.join(JUNIT).exists() => vec![RESULTS],
        _ => return,
    };
    paths.retain(|path| path.is_dir() || path.extension().is_some_and(|it| it == "feature"));
    drop(withdraw(&out_folder(given.as_deref(), &paths), &names));
}
