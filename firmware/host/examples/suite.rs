//! The feature suite as the one test of `cargo xtask mutants`, which prepares its folder.
//!
//! A scenario's tape is all that the unmutated firmware heard and said in it. The loop is
//! deterministic, so a mutant that says the same has the same trace, and passes. Playing a tape is
//! many times quicker than a run, and only spares work: a mutant is caught by gaitrig's verdict alone.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, panic};

use gaitrig_control::Control;
use gaitrig_link::{Decoder, Endpoint, Platform};

const FOLDER_VARIABLE: &str = "GAITRIG_MUTANTS";
/// Set when gaitrig starts this program as the firmware: the tape to record, or nothing.
const TAPE_VARIABLE: &str = "GAITRIG_TAPE";
/// The IDs of the scenarios that have caught a mutant, the latest last.
const CATCHERS: &str = "catchers.txt";

struct Scenario<'a> {
    id: &'a str,
    file: &'a str,
    /// The `--shard` that picks it from its file.
    shard: &'a str,
}

fn main() -> io::Result<ExitCode> {
    if let Some(tape) = env::var_os(TAPE_VARIABLE) {
        return be_firmware(Path::new(&tape)).map(|()| ExitCode::SUCCESS);
    }
    let folder = env::var_os(FOLDER_VARIABLE).ok_or(io::Error::other("use cargo xtask mutants"))?;
    env::set_current_dir(folder)?;
    let list = fs::read_to_string("scenarios.tsv")?;
    let scenarios = list.lines().filter_map(Scenario::from_line).collect();
    if env::args().any(|argument| argument == "record") {
        record(scenarios)
    } else {
        judge(scenarios)
    }
}

/// The baseline: every scenario passes by the same route as a mutant takes.
fn record(scenarios: Vec<Scenario>) -> io::Result<ExitCode> {
    for scenario in scenarios {
        if !scenario.passes(&scenario.tape())? || !scenario.plays_alike()? {
            return Err(io::Error::other(format!("{} fails with no mutant", scenario.id)));
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn judge(mut scenarios: Vec<Scenario>) -> io::Result<ExitCode> {
    // Mutants come in the order of the source, so the last one's catcher is the best guess.
    let catchers = fs::read_to_string(CATCHERS).unwrap_or_default();
    scenarios.sort_by_cached_key(|it| {
        catchers.lines().rev().position(|id| id == it.id).unwrap_or(usize::MAX)
    });
    for scenario in scenarios {
        if !scenario.plays_alike()? && !scenario.passes(Path::new(""))? {
            append(Path::new(CATCHERS), format!("{}\n", scenario.id).as_bytes())?;
            println!("caught by {}", scenario.id);
            return Ok(ExitCode::FAILURE);
        }
    }
    Ok(ExitCode::SUCCESS)
}

impl<'a> Scenario<'a> {
    fn from_line(line: &'a str) -> Option<Self> {
        let mut fields = line.split('\t');
        Some(Self { id: fields.next()?, file: fields.next()?, shard: fields.next()? })
    }

    fn tape(&self) -> PathBuf {
        Path::new("tapes").join(self.id)
    }

    fn passes(&self, tape: &Path) -> io::Result<bool> {
        let out = format!("out-{}", std::process::id());
        let ran = Command::new("./gaitrig")
            .args(["run", self.file, "--shard", self.shard, "--jobs", "1", "--out", &out])
            .args(["--target", "exec", "--firmware"])
            .arg(env::current_exe()?)
            .env(TAPE_VARIABLE, tape)
            .output()?;
        match ran.status.code() {
            Some(code @ (0 | 1)) => fs::remove_dir_all(out).map(|()| code == 0),
            _ => Err(io::Error::other(String::from_utf8_lossy(&ran.stderr))),
        }
    }

    fn plays_alike(&self) -> io::Result<bool> {
        let heard = File::open(self.tape().with_extension("heard"))?;
        let mut said = File::open(self.tape().with_extension("said"))?;
        let play = move || {
            let mut expected = Vec::new();
            converse(heard, |_, replies| {
                expected.resize(replies.len(), 0);
                said.read_exact(&mut expected)?;
                if expected == replies { Ok(()) } else { Err(io::ErrorKind::InvalidData.into()) }
            })
        };
        Ok(matches!(panic::catch_unwind(play), Ok(Ok(()))))
    }
}

fn be_firmware(tape: &Path) -> io::Result<()> {
    if tape.as_os_str().is_empty() {
        return gaitrig_host::serve(Control::default());
    }
    let mut output = io::stdout().lock();
    let (mut heard, mut said) = (Vec::new(), Vec::new());
    converse(io::stdin().lock(), |requests, replies| {
        heard.extend_from_slice(requests);
        said.extend_from_slice(replies);
        output.write_all(replies)?;
        output.flush()
    })?;
    append(&tape.with_extension("heard"), &heard)?;
    append(&tape.with_extension("said"), &said)
}

/// Gives `take` each piece of `input`, with the firmware's replies to it.
fn converse(
    mut input: impl Read,
    mut take: impl FnMut(&[u8], &[u8]) -> io::Result<()>,
) -> io::Result<()> {
    let mut endpoint = Endpoint::new(Control::default(), Platform::default());
    let (mut decoder, mut buffer, mut replies) = (Decoder::new(), vec![0; 32 << 10], Vec::new());
    while let count @ 1.. = input.read(&mut buffer)? {
        replies.clear();
        endpoint.serve(&mut decoder, &buffer[..count], |reply| replies.extend_from_slice(reply));
        take(&buffer[..count], &replies)?;
    }
    Ok(())
}

fn append(path: &Path, bytes: &[u8]) -> io::Result<()> {
    File::options().create(true).append(true).open(path)?.write_all(bytes)
}
