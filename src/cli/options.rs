//! The options that several commands share, and their defaults from `gaitrig.toml`.

use std::io::{self, BufWriter, Write};
use std::num::NonZeroUsize;
use std::path::{Component, Path, PathBuf};

use gaitrig_motion::Store;
use gaitrig_platform::program_file;
use gaitrig_text::{Problem, write_atomically};

use crate::out::SIGNATURE;
use crate::project::{Project, TargetName};
use crate::run::TargetChoice;
use crate::stop::Stop;

const DEFAULT_SEED: u64 = 1;
const DEFAULT_OUT: &str = "gaitrig-out";
/// Each job holds a thread and a target.
const MAX_JOBS: usize = 256;

#[derive(Clone, Debug, clap::Args)]
pub struct TargetOptions {
    /// Where the firmware runs [default: sim]
    #[arg(long, value_name = "TARGET", ignore_case = true)]
    pub target: Option<TargetName>,
    /// The program or Python script for exec, or the ELF for emu and board
    #[arg(long, value_name = "FILE")]
    pub firmware: Option<PathBuf>,
    /// The rig file for board
    #[arg(long, value_name = "FILE")]
    pub rig: Option<PathBuf>,
}

impl TargetOptions {
    /// In lockstep. Refuses to run the built-in firmware in place of one that the project names.
    pub fn choice(&self, project: &Project) -> Result<TargetChoice, Problem> {
        let config = &project.config;
        // Only exec can run a Python script.
        let script = self.firmware.as_ref().or(config.firmware.as_ref());
        let is_python = script.is_some_and(|path| path.extension().is_some_and(|it| it == "py"));
        let implied = is_python.then_some(TargetName::Exec);
        let name = self.target.or(config.target).or(implied).unwrap_or_default();
        let unused = [("firmware", &config.firmware), ("rig", &config.rig)];
        if let Some((key, _)) = unused.into_iter().find(|(_, path)| path.is_some())
            && (name, self.target) == (TargetName::Sim, None)
        {
            let problem = Problem::new(format!(
                "`{key}` would go unused: the target is sim, which runs the built-in firmware"
            ));
            return Err(problem.in_file(config.file.clone().unwrap_or_default()).help(
                "set `target` to \"exec\", \"emu\" or \"board\"; or give --target sim if you mean that",
            ));
        }
        // The project's files go with the project's target, and not with another.
        let configured = |path: &Option<PathBuf>| {
            path.clone()
                .filter(|_| config.target.is_none_or(|it| it == name) && name != TargetName::Sim)
        };
        let firmware = self.firmware.clone().or_else(|| configured(&config.firmware));
        // What is hashed must be what runs.
        let firmware =
            firmware.map(|it| if name == TargetName::Exec { program_file(it) } else { it });
        let rig = self
            .rig
            .clone()
            .or_else(|| configured(&config.rig).filter(|_| name == TargetName::Board));
        Ok(TargetChoice { name, firmware, rig, realtime: false })
    }
}

#[derive(Clone, Debug, clap::Args)]
pub struct RecordingsOption {
    /// A folder that holds recordings which motion files name by address; they are found by hash
    #[arg(long = "recordings", value_name = "DIR")]
    recordings_folder: Option<PathBuf>,
}

impl RecordingsOption {
    pub fn store(&self) -> Result<Store, Problem> {
        Store::new(self.recordings_folder.as_deref())
    }
}

/// Which scenarios, and on which firmware.
#[derive(Clone, Debug, clap::Args)]
pub struct SuiteOptions {
    /// Feature files or folders [default: features/, or the bundled suite where there is none]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    target: TargetOptions,
    #[command(flatten)]
    recordings: RecordingsOption,
}

impl SuiteOptions {
    pub fn open(&self) -> Result<(Project, TargetChoice), Stop> {
        let mut project = Project::find(&self.paths)?;
        project.recordings = self.recordings.store()?.into();
        let target = self.target.choice(&project)?;
        Ok((project, target))
    }

    /// Where results go: to `given`, or else where the project says. It is known even for a project
    /// that is refused, so that an earlier verdict can be removed before [`Self::open`].
    pub fn out_folder(&self, given: Option<&Path>) -> PathBuf {
        out_folder(given, &self.paths)
    }
}

#[derive(Clone, Debug, clap::Args)]
pub struct WorkOptions {
    /// Decides the noise and the stride-to-stride variation [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(..=9_000_000_000_000_000))]
    pub seed: Option<u64>,
    /// How many scenarios run at once [default: one for each core]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
}

impl WorkOptions {
    pub fn seed(&self, project: &Project) -> u64 {
        self.seed.unwrap_or(default_seed(project))
    }

    pub fn jobs(&self) -> usize {
        self.jobs
            .or(std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get)
            .min(MAX_JOBS)
    }
}

pub fn hours(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|hours| (1e-6..=1e6).contains(hours))
        .ok_or("write a positive number, as in 0.5")
}

pub fn default_seed(project: &Project) -> u64 {
    project.config.seed.unwrap_or(DEFAULT_SEED)
}

pub fn out_folder(given: Option<&Path>, paths: &[PathBuf]) -> PathBuf {
    given.map(Path::to_owned).or_else(|| Project::out_folder(paths)).unwrap_or(DEFAULT_OUT.into())
}

/// A slip of the hand must not cost the file that a command reads, nor a signed bundle its seal.
pub fn expect_no_input<'a>(
    out: &Path,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Problem> {
    let refuse = |message: &str| Err(Problem::new(message).in_file(out).help("name another file"));
    // As it will be once its folders exist: `new/../a` is `a`.
    let mut resolved = PathBuf::new();
    for part in std::path::absolute(out).unwrap_or_default().components() {
        match part {
            Component::ParentDir => _ = resolved.pop(),
            _ => resolved.push(part),
        }
        resolved = resolved.canonicalize().unwrap_or(resolved);
    }
    if resolved.ancestors().any(|folder| folder.join(SIGNATURE).exists()) {
        return refuse("--out lies in a signed bundle, which would no longer verify");
    }
    let is_out = |input: &PathBuf| input.canonicalize().is_ok_and(|it| it == resolved);
    if out.is_dir() {
        refuse("--out names a folder")
    } else if inputs.into_iter().any(is_out) {
        refuse("--out would overwrite a file that this command reads")
    } else {
        Ok(())
    }
}

/// Has `fill` write to the file `out`, or to standard output if there is none.
pub fn write_to(
    out: Option<&Path>,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let Some(path) = out else {
        let mut stdout = BufWriter::new(io::stdout().lock());
        return match fill(&mut stdout).and_then(|()| stdout.flush()) {
            // The reader, such as `head`, has all that it wants.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => written,
        };
    };
    // Renaming a file over a device or a pipe would replace it.
    if path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir()) {
        return fill(&mut std::fs::File::create(path)?);
    }
    write_atomically(path, |file| fill(file))
}
