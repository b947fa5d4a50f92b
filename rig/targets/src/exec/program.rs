//! One running program and its three pipes. A tick costs a write, a poll and a read.

use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::process::Command;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::ioctl_fionbio;

use crate::answer_clock::AnswerClock;
use crate::process_group::ProcessGroup;

/// How long one request may go unanswered, however many stray bytes come meanwhile.
pub(super) const PATIENCE: Duration = Duration::from_secs(5);
/// How long a program has to end by itself, for instance to write its coverage data.
const GRACE: Duration = Duration::from_secs(1);
const KEPT_STDERR_BYTES: usize = 2048;
const KEPT_STDERR_LINES: usize = 20;
const SHOWN_OUTPUT_BYTES: usize = 60;
/// What a pipe holds on Linux.
const PIPE_BYTES: usize = 64 << 10;

pub(super) struct Program {
    group: ProcessGroup,
    stdin: PipeWriter,
    stdout: PipeReader,
    /// `None` once the program has closed it.
    stderr: Option<PipeReader>,
    stderr_tail: Vec<u8>,
    buffer: Box<[u8]>,
    /// The start of the output since the last request.
    answer: Vec<u8>,
    clock: AnswerClock,
    /// For the request under way.
    patience: Duration,
}

impl Program {
    /// `start_up` is how long its first answer may take.
    pub fn start(mut command: Command, start_up: Duration) -> io::Result<Self> {
        let (their_stdin, stdin) = io::pipe()?;
        let (stdout, their_stdout) = io::pipe()?;
        let (stderr, their_stderr) = io::pipe()?;
        ioctl_fionbio(&stdin, true)?;
        ioctl_fionbio(&stderr, true)?;
        let group = ProcessGroup::spawn(
            command.stdin(their_stdin).stdout(their_stdout).stderr(their_stderr),
        )?;
        Ok(Self {
            group,
            stdin,
            stdout,
            stderr: Some(stderr),
            stderr_tail: Vec::new(),
            buffer: vec![0; PIPE_BYTES].into(),
            answer: Vec::new(),
            clock: AnswerClock::default(),
            patience: start_up,
        })
    }

    pub fn send(&mut self, mut bytes: &[u8]) -> Result<(), String> {
        self.answer.clear();
        self.clock.sent(bytes);
        while !bytes.is_empty() {
            match self.stdin.write(bytes) {
                Ok(count) => bytes = &bytes[count..],
                Err(error) if error.kind() != io::ErrorKind::WouldBlock => {
                    return Err(self.departure("closed its standard input"));
                }
                Err(_) if self.wait_for(PollFlags::OUT) => {}
                Err(_) => return Err(self.stall("stopped reading its standard input")),
            }
        }
        Ok(())
    }

    pub fn receive(&mut self, bytes: &mut Vec<u8>) -> Result<(), String> {
        if !self.wait_for(PollFlags::IN) {
            return Err(self.stall("gave no answer"));
        }
        let Ok(count @ 1..) = self.stdout.read(&mut self.buffer) else {
            return Err(self.departure("closed its standard output"));
        };
        bytes.extend_from_slice(&self.buffer[..count]);
        self.clock.received(&self.buffer[..count]);
        if self.buffer[..count].contains(&0) {
            self.patience = PATIENCE;
        }
        let shown = count.min(SHOWN_OUTPUT_BYTES - self.answer.len());
        self.answer.extend_from_slice(&self.buffer[..shown]);
        Ok(())
    }

    /// Waits until stdout can be read or stdin written, and keeps stderr from filling meanwhile.
    fn wait_for(&mut self, wanted: PollFlags) -> bool {
        while let Some(Ok(limit)) =
            self.patience.checked_sub(self.clock.waited).map(Timespec::try_from)
        {
            let link = match wanted {
                PollFlags::IN => PollFd::new(&self.stdout, wanted),
                _ => PollFd::new(&self.stdin, wanted),
            };
            let stderr = self.stderr.as_ref().map(|pipe| PollFd::new(pipe, PollFlags::IN));
            let count = 1 + usize::from(stderr.is_some());
            let mut pipes = [link.clone(), stderr.unwrap_or(link)];
            let start = Instant::now();
            // An interrupted poll reports no events, and is simply repeated.
            let _ = poll(&mut pipes[..count], Some(&limit));
            let [link_ready, stderr_ready] = pipes.map(|pipe| !pipe.revents().is_empty());
            if stderr_ready {
                self.read_stderr();
            }
            self.clock.waited += start.elapsed();
            if link_ready {
                return true;
            }
        }
        false
    }

    fn read_stderr(&mut self) {
        match self.stderr.as_mut().map(|pipe| pipe.read(&mut self.buffer)) {
            Some(Ok(0)) => self.stderr = None,
            Some(Ok(count)) => {
                self.stderr_tail.extend_from_slice(&self.buffer[..count]);
                self.stderr_tail.drain(..self.stderr_tail.len().saturating_sub(KEPT_STDERR_BYTES));
            }
            _ => {}
        }
    }

    fn stall(&self, symptom: &str) -> String {
        // A child of the program may hold the pipes open after the program has ended.
        match self.group.ending(Duration::ZERO) {
            Some(ending) => self.describe(ending),
            None => self.describe(format_args!("{symptom} for {} s", self.patience.as_secs())),
        }
    }

    fn departure(&self, symptom: &str) -> String {
        match self.group.ending(GRACE) {
            Some(ending) => self.describe(ending),
            None => self.describe(symptom),
        }
    }

    fn describe(&self, deed: impl std::fmt::Display) -> String {
        match self.answer.escape_ascii() {
            _ if self.answer.is_empty() => format!("the program {deed}"),
            output => format!("the program {deed}, after printing \"{output}\""),
        }
    }

    /// Kills the program, and gives the end of its stderr as a paragraph to append.
    pub fn last_words(mut self) -> String {
        self.read_stderr();
        let text = String::from_utf8_lossy(&self.stderr_tail);
        let lines: Vec<_> = text.trim_end().lines().collect();
        if lines.is_empty() {
            return String::new();
        }
        let text = lines[lines.len().saturating_sub(KEPT_STDERR_LINES)..].join("\n  ");
        let text = text.replace('\t', "    ");
        let text = text.replace(|letter: char| letter.is_control() && letter != '\n', "\u{fffd}");
        format!("\nthe end of its stderr:\n  {text}")
    }

    /// Closes the program's input, and lets it end by itself if it is prompt.
    pub fn finish(self) {
        drop(self.stdin);
        self.group.ending(GRACE);
    }
}
