//! `gaitrig init`.

use std::io::Write;
use std::path::PathBuf;

use gaitrig_text::{Problem, write_atomically};

use crate::results::Outcome;
use crate::stop::Stop;
use crate::terminal::say;

const FILES: [(&str, &str); 4] = [
    ("gaitrig.toml", include_str!("template/gaitrig.toml")),
    ("features/requirements.toml", include_str!("template/requirements.toml")),
    ("features/knee.feature", include_str!("template/knee.feature")),
    (".github/workflows/gaitrig.yml", include_str!("template/workflow.yml")),
];
const IGNORED: &str = "/gaitrig-out/\n*.snap.new\ngaitrig.key\n";

#[derive(clap::Args)]
pub struct Args {
    /// The project's folder [default: the current one]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<Outcome, Stop> {
    let folder = args.folder.clone().unwrap_or_default();
    let paths = FILES.map(|(name, _)| folder.join(name));
    let in_the_way = paths.iter().filter(|path| path.symlink_metadata().is_ok());
    let refusal = |path| {
        Problem::new("this file exists, and `init` overwrites nothing")
            .in_file(path)
            .help("choose another folder")
    };
    let problems: Vec<Problem> = in_the_way.map(refusal).collect();
    if !problems.is_empty() {
        return Err(problems.into());
    }
    let ignore_file = folder.join(".gitignore");
    let ignore = ignore_file.symlink_metadata().is_err().then_some((&ignore_file, IGNORED));
    for (path, text) in paths.iter().zip(FILES.map(|(_, text)| text)).chain(ignore) {
        write_atomically(path, |file| file.write_all(text.as_bytes()))?;
        say(format!("wrote {}", path.display()));
    }
    if ignore.is_none() {
        say(format!("add to .gitignore: {}", IGNORED.trim().replace('\n', " ")));
    }
    let go_there = args
        .folder
        .as_ref()
        .map(|folder| format!("cd {} && ", folder.display()))
        .unwrap_or_default();
    say(format!("\nnext: {go_there}gaitrig run"));
    Ok(Outcome::Passed)
}
