//! A running program and its three pipes. An exchange costs a write, a poll and a read.

use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::process::Command;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::ioctl_fionbio;

use crate::process::{PIPE_BYTES, keep_tail};
use crate::{ProcessGroup, Stuck};

/// Its standard error never fills, and no call waits past its deadline.
pub struct Piped {
    pub group: ProcessGroup,
    stdin: PipeWriter,
    stdout: PipeReader,
    /// `None` once the program has closed it.
    stderr: Option<PipeReader>,
    stderr_tail: Vec<u8>,
    buffer: Box<[u8]>,
}

impl Piped {
    pub fn start(mut command: Command) -> io::Result<Self> {
        let (their_stdin, stdin) = io::pipe()?;
        let (stdout, their_stdout) = io::pipe()?;
        let (stderr, their_stderr) = io::pipe()?;
        ioctl_fionbio(&stdin, true)?;
        ioctl_fionbio(&stderr, true)?;
        let group = ProcessGroup::spawn(
            command.stdin(their_stdin).stdout(their_stdout).stderr(their_stderr),
        )?;
        let (stderr, buffer) = (Some(stderr), vec![0; PIPE_BYTES].into());
        Ok(Self { group, stdin, stdout, stderr, stderr_tail: Vec::new(), buffer })
    }

    pub fn write(&mut self, mut bytes: &[u8], deadline: Instant) -> Result<(), Stuck> {
        while !bytes.is_empty() {
            match self.stdin.write(bytes) {
                Ok(count) => bytes = &bytes[count..],
                Err(error) if error.kind() != io::ErrorKind::WouldBlock => {
                    return Err(Stuck::Closed);
                }
                Err(_) => self.wait_for(PollFlags::OUT, deadline)?,
            }
        }
        Ok(())
    }

    /// Appends at least one byte.
    pub fn read(&mut self, bytes: &mut Vec<u8>, deadline: Instant) -> Result<(), Stuck> {
        self.wait_for(PollFlags::IN, deadline)?;
        let Ok(count @ 1..) = self.stdout.read(&mut self.buffer) else { return Err(Stuck::Closed) };
        bytes.extend_from_slice(&self.buffer[..count]);
        Ok(())
    }

    /// Waits until stdout can be read or stdin written, and keeps stderr from filling meanwhile.
    fn wait_for(&mut self, wanted: PollFlags, deadline: Instant) -> Result<(), Stuck> {
        let time_left = || deadline.checked_duration_since(Instant::now());
        while let Some(Ok(limit)) = time_left().map(Timespec::try_from) {
            let link = match wanted {
                PollFlags::IN => PollFd::new(&self.stdout, wanted),
                _ => PollFd::new(&self.stdin, wanted),
            };
            let stderr = self.stderr.as_ref().map(|pipe| PollFd::new(pipe, PollFlags::IN));
            let count = 1 + usize::from(stderr.is_some());
            let mut pipes = [link.clone(), stderr.unwrap_or(link)];
            // An interrupted poll reports no events, and is simply repeated.
            let _ = poll(&mut pipes[..count], Some(&limit));
            let [link_ready, stderr_ready] = pipes.map(|pipe| !pipe.revents().is_empty());
            if stderr_ready {
                self.read_stderr();
            }
            if link_ready {
                return Ok(());
            }
        }
        Err(Stuck::Late)
    }

    fn read_stderr(&mut self) {
        match self.stderr.as_mut().map(|pipe| pipe.read(&mut self.buffer)) {
            Some(Ok(0)) => self.stderr = None,
            Some(Ok(count)) => keep_tail(&mut self.stderr_tail, &self.buffer[..count]),
            _ => {}
        }
    }

    /// Kills the program, and gives the end of its standard error.
    pub fn into_stderr_tail(mut self) -> Vec<u8> {
        self.read_stderr();
        self.stderr_tail
    }

    /// Closes the program's input, and kills it unless it ends within `grace`.
    pub fn finish(self, grace: Duration) {
        drop(self.stdin);
        self.group.ending(grace);
    }
}
