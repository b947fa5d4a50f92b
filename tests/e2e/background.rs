//! The program run in the background, so that a test can signal it or start another beside it.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Child, Command};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::support::{Project, Ran, each};

/// Far more than any command here needs on a busy machine, so only a hang meets it.
const DEADLINE: Duration = Duration::from_secs(120);

pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < DEADLINE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// It is killed if a test ends early.
pub struct Process {
    child: Child,
    /// Its results are in this folder, and what it prints is beside it.
    pub out: PathBuf,
}

impl Process {
    pub fn start(project: &Project, args: &[&str]) -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let out = project.path(format!("out-{}", COUNT.fetch_add(1, Ordering::Relaxed)));
        let log = File::create(out.with_extension("log")).unwrap();
        let mut command = project.command(args);
        command.env("TMPDIR", project.path("")).stdout(log.try_clone().unwrap()).stderr(log);
        if args[0] == "run" {
            command.arg("--out").arg(&out);
        }
        Self { child: command.spawn().unwrap(), out }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -s {name} {}", self.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    pub fn said(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.out.with_extension("log")).unwrap()).into()
    }

    /// The results so far; null before there are any.
    pub fn results(&self) -> Value {
        let bytes = fs::read(self.out.join("results.json"));
        bytes.map_or(Value::Null, |bytes| serde_json::from_slice(&bytes).unwrap())
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    pub fn end(&mut self) -> Ran {
        wait_until("gaitrig ends", || self.has_ended());
        Ran { code: self.child.wait().unwrap().code(), stdout: self.said(), said: self.said() }
    }

    /// Waits for a run to end with this exit code, and with these outcomes in its results.
    #[track_caller]
    pub fn ends(&mut self, code: i32, outcomes: &[&str]) -> Ran {
        let ran = self.end().exits(code);
        assert_eq!(each(&self.results(), "outcome"), outcomes, "{}", ran.said);
        ran
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
