//! A scratch project, and the program run in it as a user would.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub struct Project(TempDir);

/// How a command ended.
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    /// Standard output, then standard error.
    pub said: String,
}

/// A path in this repository.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The first block with this fence on a page of the manual.
pub fn block(page: &str, fence: &str) -> String {
    let text = fs::read_to_string(in_repository("docs").join(page)).unwrap();
    text.split(&format!("```{fence}\n")).nth(1).unwrap().split("```").next().unwrap().to_owned()
}

/// A leg that swings once a second, with its knee at 30 deg give or take `swing_deg`.
pub fn walk_csv(seconds: u32, swing_deg: f64) -> String {
    let row = |index: u32| {
        let time_s = f64::from(index) / 100.0;
        let (sin, cos) = (time_s * std::f64::consts::TAU).sin_cos();
        format!("{time_s},{:.3},{:.3}\n", 10.0 + 20.0 * sin, 30.0 + swing_deg * cos)
    };
    "time_s,sound_hip_deg,sound_knee_deg\n".to_owned()
        + &(0..=100 * seconds).map(row).collect::<String>()
}

impl Project {
    /// Its own, in place of the user's.
    pub const CACHE: &str = ".cache";

    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A project whose `features/a.feature` has one scenario with these steps, one on each line.
    pub fn with_steps(steps: &str) -> Self {
        let project = Self::new();
        project.write("features/a.feature", format!("Feature: A\nScenario: One\n{steps}\n"));
        project
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// Builds the example in C, which has none of the reference firmware's signals.
    pub fn build_other_firmware(&self, name: &str) {
        let mut compiler = Command::new("cc");
        compiler
            .arg(in_repository("firmware/c-example/echo_knee.c"))
            .arg("-o")
            .arg(self.path(name));
        Ran::from(compiler.output().unwrap()).exits(0);
    }

    pub fn read(&self, name: impl AsRef<Path>) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: impl AsRef<Path>) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// The results in the default folder.
    pub fn results(&self) -> Value {
        self.json("gaitrig-out/results.json")
    }

    pub fn command(&self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_gaitrig"));
        command.args(args).current_dir(self.0.path()).env("NO_COLOR", "1").stdin(Stdio::null());
        command.env("GAITRIG_CACHE", self.path(Self::CACHE));
        command
    }

    pub fn gaitrig(&self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Ran {
        self.command(args).output().unwrap().into()
    }
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let stdout = String::from_utf8_lossy(&output.stdout).into_owned();
        let said = format!("{stdout}{}", String::from_utf8_lossy(&output.stderr));
        Self { code: output.status.code(), stdout, said }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.said);
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.said.contains(words), "no {words:?} in:\n{}", self.said);
        self
    }
}

/// One field of every scenario in some results.
pub fn each(results: &Value, field: &str) -> Vec<Value> {
    results["scenarios"]
        .as_array()
        .unwrap()
        .iter()
        .map(|scenario| scenario[field].clone())
        .collect()
}
