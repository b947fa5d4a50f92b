//! `gaitrig init`.

mod own_firmware;
mod starter;

use std::io::Write;
use std::path::PathBuf;

use gaitrig_text::{Problem, write_atomically};

use self::own_firmware::Language;
use crate::results::Outcome;
use crate::stop::Stop;
use crate::terminal::say;

const WORKFLOW: (&str, &str) =
    (".github/workflows/gaitrig.yml", include_str!("template/workflow.yml"));
const IGNORED: &str = "/gaitrig-out/\n*.snap.new\ngaitrig.key\n";
/// Files are hashed byte for byte, so Git must not change line ends on Windows.
const ATTRIBUTES: &str = "/features/** -text\n/scenarios/** -text\n/gaitrig.toml -text\n";

#[derive(clap::Args)]
pub struct Args {
    /// The project's folder [default: the current one]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
    /// Start with a controller of your own for this device: a bundled one, or a device file
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// Start with a controller of your own in this language [default with --device: python]
    #[arg(long, value_name = "LANGUAGE", ignore_case = true)]
    language: Option<Language>,
}

/// A project, before it is written.
struct Template {
    files: Vec<(PathBuf, String)>,
    /// What `.gitignore` needs beyond the usual lines.
    ignored: &'static str,
    /// The command that builds the firmware.
    build: Option<&'static str>,
}

impl Template {
    fn for_reference_firmware() -> Self {
        let files = [
            ("gaitrig.toml", include_str!("template/gaitrig.toml")),
            ("features/requirements.toml", include_str!("template/requirements.toml")),
            ("features/knee.feature", include_str!("template/knee.feature")),
            WORKFLOW,
        ];
        let files = files.map(|(name, text)| (name.into(), text.into())).into();
        Self { files, ignored: "", build: None }
    }
}

pub fn run(args: &Args) -> Result<Outcome, Stop> {
    let folder = args.folder.clone().unwrap_or_default();
    let Template { files, ignored, build } = match (&args.device, args.language) {
        (None, None) => Template::for_reference_firmware(),
        (device, language) => {
            own_firmware::template(&folder, device.as_deref(), language.unwrap_or_default())?
        }
    };
    let mut files: Vec<_> =
        files.into_iter().map(|(name, text)| (folder.join(name), text)).collect();
    let in_the_way = files.iter().filter(|(path, _)| path.symlink_metadata().is_ok());
    let refusal = |(path, _): &(PathBuf, String)| {
        Problem::new("this file exists, and `init` overwrites nothing")
            .in_file(path)
            .help("choose another folder")
    };
    let problems: Vec<Problem> = in_the_way.map(refusal).collect();
    if !problems.is_empty() {
        return Err(problems.into());
    }
    let (ignore_file, ignored) = (folder.join(".gitignore"), [IGNORED, ignored].concat());
    let has_ignore_file = ignore_file.symlink_metadata().is_ok();
    files.extend((!has_ignore_file).then(|| (ignore_file, ignored.clone())));
    let attributes = folder.join(".gitattributes");
    files.extend(attributes.symlink_metadata().is_err().then(|| (attributes, ATTRIBUTES.into())));
    for (path, text) in &files {
        write_atomically(path, |file| file.write_all(text.as_bytes()))?;
        say(format!("wrote {}", path.display()));
    }
    if has_ignore_file {
        say(format!("add to .gitignore: {}", ignored.trim().replace('\n', " ")));
    }
    let go_there = args.folder.as_ref().map(|folder| format!("cd {}", folder.display()));
    let next: Vec<&str> =
        [go_there.as_deref(), build, Some("gaitrig run")].into_iter().flatten().collect();
    say(format!("\nnext: {}", next.join(" && ")));
    Ok(Outcome::Passed)
}
