//! A program and all that it starts, none of which outlives gaitrig.

use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};

use crate::Ending;

/// No code of ours runs after SIGKILL, but the kernel closes our end of this script's input.
const GUARD_SCRIPT: &str = r#"read -r group || exit; read -r _; kill -s KILL -- "-$group""#;

/// Dropping it kills the whole group.
pub struct ProcessGroup {
    leader: Child,
    guard: Guard,
}

struct Guard(Child);

impl ProcessGroup {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        // The guard has a group of its own, so that a signal to gaitrig's group spares it.
        let guard = Command::new("/bin/sh")
            .args(["-c", GUARD_SCRIPT])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()
            .map(Guard)?;
        let mut group = Self { leader: command.process_group(0).spawn()?, guard };
        if let Some(input) = &mut group.guard.0.stdin {
            input.write_all(format!("{}\n", group.leader.id()).as_bytes())?;
        }
        Ok(group)
    }

    /// Waits up to `limit` for the leader to end. It is not reaped, so that its number, which is
    /// also the group's, cannot pass to a stranger before the group is killed.
    pub fn ending(&self, limit: Duration) -> Option<Ending> {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        let start = Instant::now();
        loop {
            if let Ok(Some(status)) = waitid(WaitId::Pid(Pid::from_child(&self.leader)), options) {
                let signal = status.terminating_signal().map(Ending::Crash);
                return signal.or(status.exit_status().map(Ending::Status));
            }
            let waited = start.elapsed();
            if waited >= limit {
                return None;
            }
            std::thread::sleep(waited.clamp(Duration::from_micros(100), Duration::from_millis(10)));
        }
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        // Each of these fails only if there is nothing left to end.
        let _ = kill_process_group(Pid::from_child(&self.leader), Signal::KILL);
        let _ = self.guard.0.kill();
        let _ = self.leader.kill();
        let _ = self.leader.wait();
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        // Waiting closes the script's input, which ends it.
        let _ = self.0.wait();
    }
}

/// What a program did that ended in this [`Ending::Crash`].
pub fn crash(number: i32) -> String {
    const NAMES: [(Signal, &str); 6] = [
        (Signal::ABORT, " (SIGABRT)"),
        (Signal::BUS, " (SIGBUS)"),
        (Signal::FPE, " (SIGFPE)"),
        (Signal::ILL, " (SIGILL)"),
        (Signal::KILL, " (SIGKILL)"),
        (Signal::SEGV, " (SIGSEGV)"),
    ];
    let name = NAMES.iter().find(|(signal, _)| signal.as_raw() == number);
    format!("was killed by signal {number}{}", name.map_or("", |it| it.1))
}
