//! `cargo xtask defects`: do `run` and `explore` catch the kept defects of `xtask/defects`?
//!
//! One copy of gaitrig is built, with all the defects in its built-in firmware. `GAITRIG_DEFECT`
//! switches one on, so each is tried at the speed of the sim target.

mod plant;

use std::fs;
use std::path::{Path, PathBuf};

use self::plant::SOURCE;
use crate::shell::{self, Result, cargo, command, read_json, root, target_folder};
use crate::suite::{copy_less_snapshots, files_in};

const USAGE: &str = "usage: cargo xtask defects [NUMBER…]";
const RUN: &[&str] = &["run", "--fail-fast"];
const EXPLORE: &[&str] = &["explore", "--hours", "10", "--fail-fast"];
const BUILT_FROM: [&str; 9] = [
    "Cargo.lock",
    "Cargo.toml",
    "build.rs",
    "firmware/control",
    "firmware/host",
    "firmware/link",
    "rig",
    "src",
    "xtask",
];

/// `arguments` choose defects by number; 0 is the sound firmware. Without any, all are tried.
pub fn run(arguments: &[String]) -> Result<()> {
    let defects = plant::load()?;
    let number = |text: &String| text.parse().ok().filter(|it| *it <= defects.len()).ok_or(USAGE);
    let numbers: Vec<usize> = match arguments {
        [] => (0..=defects.len()).collect(),
        _ => arguments.iter().map(number).collect::<std::result::Result<_, _>>()?,
    };
    let folder = target_folder().join("defects");
    let trial = Trial { program: build(&folder, &defects)?, project: folder.join("project") };
    copy_less_snapshots(&trial.project)?;

    let (mut tried, mut by_run, mut missed, mut events) = (0, 0, 0, Vec::new());
    for number in numbers {
        let run = trial.fails(RUN, number)?;
        let explore = if run.is_none() { trial.fails(EXPLORE, number)? } else { None };
        let Some(defect) = number.checked_sub(1).map(|index| &defects[index]) else {
            match run.or(explore) {
                Some(out) => return Err(format!("the sound firmware fails: see {out:?}").into()),
                None => continue,
            }
        };
        let caught_by = match (&run, &explore) {
            (Some(_), _) => "run",
            (None, Some(_)) => "explore",
            (None, None) => "MISSED",
        };
        println!("{number:2}  {caught_by:7}  {} ({})", defect.name, defect.requirement);
        tried += 1;
        by_run += usize::from(run.is_some());
        missed += usize::from(run.is_none() && explore.is_none());
        events.extend(explore.as_deref().map(shrunk_events).transpose()?);
    }
    println!(
        "{} of {tried} caught: {by_run} by run, {} more by explore",
        tried - missed,
        events.len()
    );
    events.sort_unstable();
    if let Some(median) = events.get(events.len() / 2) {
        println!("the median shrunk failure has {median} events");
    }
    if missed == 0 { Ok(()) } else { Err("the suite must catch every defect".into()) }
}

/// Builds in a target folder of its own, so that no defect can reach a program that is shipped.
fn build(folder: &Path, defects: &[plant::Defect]) -> Result<PathBuf> {
    let (copy, planted) = (folder.join("source"), plant::plant(defects)?);
    let planted: Vec<_> =
        planted.iter().map(|(file, text)| (Path::new(SOURCE).join(file), text)).collect();
    for path in BUILT_FROM.into_iter().map(files_in).collect::<Result<Vec<_>>>()?.concat() {
        if planted.iter().all(|(other, _)| *other != path) {
            update(&copy.join(&path), &fs::read(root().join(&path))?)?;
        }
    }
    for (path, text) in planted {
        update(&copy.join(path), text.as_bytes())?;
    }
    // The suite is read from the project, so none is compiled in.
    fs::create_dir_all(copy.join("features"))?;
    fs::create_dir_all(copy.join("scenarios"))?;
    let mut build = cargo(&["build", "--release", "--locked", "--target-dir"]);
    build.arg(folder.join("target"));
    shell::run(build.current_dir(copy))?;
    Ok(folder.join("target/release/gaitrig"))
}

/// Leaves an equal file alone, so that cargo does not build it again.
fn update(path: &Path, bytes: &[u8]) -> Result<()> {
    if fs::read(path).ok().as_deref() != Some(bytes) {
        fs::create_dir_all(path.parent().ok_or("a file has a folder")?)?;
        fs::write(path, bytes)?;
    }
    Ok(())
}

struct Trial {
    program: PathBuf,
    project: PathBuf,
}

impl Trial {
    /// The folder of the results, if something failed. A run that shows nothing catches nothing.
    fn fails(&self, arguments: &[&str], defect: usize) -> Result<Option<PathBuf>> {
        let out = self.project.join(format!("out/{}-{defect}", arguments[0]));
        let mut gaitrig = command(&self.program, arguments);
        gaitrig.arg("--out").arg(&out).current_dir(&self.project);
        let ran = gaitrig.env("GAITRIG_DEFECT", defect.to_string()).output()?;
        if !matches!(ran.status.code(), Some(0 | 1)) {
            return Err(String::from_utf8_lossy(&ran.stderr).into());
        }
        fs::write(out.join("printed.txt"), ran.stdout)?;
        let file = if arguments == RUN { "results.json" } else { "explore.json" };
        Ok((read_json(&out.join(file))?["outcome"] == "failed").then_some(out))
    }
}

fn shrunk_events(out: &Path) -> Result<u64> {
    let events = read_json(&out.join("explore.json"))?["findings"][0]["events"].as_u64();
    Ok(events.ok_or("explore.json counts no events")?)
}
