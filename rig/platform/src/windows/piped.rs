//! A running program and its three pipes. A pipe cannot be polled, so each has a thread, which ends
//! when the program does.

use std::io::{self, Read, Write};
use std::process::Command;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel, sync_channel};
use std::thread::Builder;
use std::time::{Duration, Instant};

use crate::process::{PIPE_BYTES, keep_tail};
use crate::{ProcessGroup, Stuck};

/// How long a killed program's standard error may take to close.
const LAST_WORDS: Duration = Duration::from_secs(2);

pub struct Piped {
    pub group: ProcessGroup,
    stdin: Sender<Vec<u8>>,
    /// One for each message to `stdin` that the pipe has taken.
    written: Receiver<()>,
    stdout: Receiver<Vec<u8>>,
    stderr_tail: Receiver<Vec<u8>>,
}

impl Piped {
    pub fn start(mut command: Command) -> io::Result<Self> {
        let (their_stdin, mut stdin_pipe) = io::pipe()?;
        let (stdout_pipe, their_stdout) = io::pipe()?;
        let (stderr_pipe, their_stderr) = io::pipe()?;
        let group = ProcessGroup::spawn(
            command.stdin(their_stdin).stdout(their_stdout).stderr(their_stderr),
        )?;
        let ((stdin, requests), (confirm, written)) = (channel::<Vec<u8>>(), channel());
        Builder::new().spawn(move || {
            requests.iter().try_for_each(|bytes| {
                stdin_pipe.write_all(&bytes).ok()?;
                confirm.send(()).ok()
            })
        })?;
        // Bounded, so that a program that floods its output waits, as it would for a pipe.
        let (pass_on, stdout) = sync_channel(1 << 10);
        Builder::new().spawn(move || drain(stdout_pipe, |it| pass_on.send(it.to_vec()).is_ok()))?;
        let (hand_over, stderr_tail) = channel();
        Builder::new().spawn(move || {
            let mut tail = Vec::new();
            drain(stderr_pipe, |bytes| {
                keep_tail(&mut tail, bytes);
                true
            });
            hand_over.send(tail)
        })?;
        Ok(Self { group, stdin, written, stdout, stderr_tail })
    }

    pub fn write(&mut self, bytes: &[u8], deadline: Instant) -> Result<(), Stuck> {
        self.stdin.send(bytes.to_vec()).map_err(|_| Stuck::Closed)?;
        receive(&self.written, deadline)
    }

    pub fn read(&mut self, bytes: &mut Vec<u8>, deadline: Instant) -> Result<(), Stuck> {
        bytes.extend(receive(&self.stdout, deadline)?);
        Ok(())
    }

    pub fn into_stderr_tail(self) -> Vec<u8> {
        drop(self.group);
        self.stderr_tail.recv_timeout(LAST_WORDS).unwrap_or_default()
    }

    pub fn finish(self, grace: Duration) {
        drop(self.stdin);
        self.group.ending(grace);
    }
}

/// Reads until the pipe closes, or `take` wants no more.
fn drain(mut pipe: impl Read, mut take: impl FnMut(&[u8]) -> bool) {
    let mut buffer = vec![0; PIPE_BYTES];
    while let Ok(count @ 1..) = pipe.read(&mut buffer)
        && take(&buffer[..count])
    {}
}

fn receive<T>(from: &Receiver<T>, deadline: Instant) -> Result<T, Stuck> {
    let time_left = deadline.checked_duration_since(Instant::now()).ok_or(Stuck::Late)?;
    from.recv_timeout(time_left).map_err(|error| match error {
        RecvTimeoutError::Timeout => Stuck::Late,
        RecvTimeoutError::Disconnected => Stuck::Closed,
    })
}
