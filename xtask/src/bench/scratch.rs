//! A scratch project, and the time and memory of gaitrig in it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use tempfile::TempDir;
use wait4::Wait4;

use crate::shell::{Result, read_json};

const REPEATS: usize = 3;

pub struct Scratch {
    gaitrig: PathBuf,
    folder: TempDir,
}

pub struct Cost {
    pub wall_s: f64,
    /// User and system time, of all threads.
    pub processor_s: f64,
    pub peak_mb: f64,
}

/// A scenario of level walking, with checks of the usual kinds.
pub fn walk(length_s: u32, more_steps: &str) -> String {
    format!(
        "Scenario: Walk\nGiven the motion \"level-walk\"\n{more_steps}\nWhen the rig runs for {length_s} s\n\
         Then the knee angle stays between -6 deg and 100 deg\n\
         And from 200 ms, the state stays \"active\"\n\
         And the knee reference changes by less than 1 deg per tick\n\
         And from 200 ms, whenever the foot load is above 20 %, the drive is \"on\" within 5 ms\n\
         And from 1 s, the RMS difference between the knee angle and the knee reference is below 8 deg\n"
    )
}

impl Scratch {
    pub fn new(gaitrig: &Path) -> Result<Self> {
        let folder = TempDir::new()?;
        fs::create_dir(folder.path().join("features"))?;
        Ok(Self { gaitrig: gaitrig.to_owned(), folder })
    }

    pub fn feature(&self, scenarios: &str) -> Result<()> {
        Ok(fs::write(
            self.folder.path().join("features/bench.feature"),
            format!("Feature: Bench\n{scenarios}"),
        )?)
    }

    pub fn out(&self) -> PathBuf {
        self.folder.path().join("gaitrig-out")
    }

    pub fn json(&self, name: &str) -> Result<serde_json::Value> {
        read_json(&self.out().join(name))
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(&self.gaitrig);
        command
            .args(arguments)
            .current_dir(self.folder.path())
            .stdin(Stdio::null())
            .stdout(Stdio::null());
        command
    }

    /// The median run, by wall time, of a command that must pass.
    pub fn measure(&self, arguments: &[&str]) -> Result<Cost> {
        Self::median_cost(|| self.command(arguments))
    }

    pub fn median_cost(command: impl Fn() -> Command) -> Result<Cost> {
        let mut costs =
            (0..REPEATS).map(|_| Self::cost(&mut command())).collect::<Result<Vec<_>>>()?;
        costs.sort_by(|a, b| a.wall_s.total_cmp(&b.wall_s));
        Ok(costs.swap_remove(REPEATS / 2))
    }

    /// Of one run, with all that it starts and waits for.
    pub fn cost(command: &mut Command) -> Result<Cost> {
        let started = Instant::now();
        let ended = command.spawn()?.wait4()?;
        if !ended.status.success() {
            return Err(format!("{command:?} ended with {}", ended.status).into());
        }
        Ok(Cost {
            wall_s: started.elapsed().as_secs_f64(),
            processor_s: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
            peak_mb: ended.rusage.maxrss as f64 / 1e6,
        })
    }
}
