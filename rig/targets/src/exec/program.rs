//! One running program: how long it may take, and what to say when it fails.

use std::io;
use std::process::Command;
use std::time::{Duration, Instant};

use gaitrig_platform::{Piped, Stuck};

use crate::answer_clock::AnswerClock;

/// How long one request may go unanswered, however many stray bytes come meanwhile.
pub(super) const PATIENCE: Duration = Duration::from_secs(5);
/// How long a program has to end by itself, for instance to write its coverage data.
const GRACE: Duration = Duration::from_secs(1);
const KEPT_STDERR_LINES: usize = 20;
const SHOWN_OUTPUT_BYTES: usize = 60;

pub(super) struct Program {
    pipes: Piped,
    /// The start of the output since the last request.
    answer: Vec<u8>,
    clock: AnswerClock,
    /// For the request under way.
    patience: Duration,
}

impl Program {
    /// `start_up` is how long its first answer may take.
    pub fn start(command: Command, start_up: Duration) -> io::Result<Self> {
        let pipes = Piped::start(command)?;
        Ok(Self { pipes, answer: Vec::new(), clock: AnswerClock::default(), patience: start_up })
    }

    pub fn send(&mut self, bytes: &[u8]) -> Result<(), String> {
        self.answer.clear();
        self.clock.sent(bytes);
        self.patiently(|pipes, deadline| pipes.write(bytes, deadline)).map_err(
            |stuck| match stuck {
                Stuck::Closed => self.departure("closed its standard input"),
                Stuck::Late => self.stall("stopped reading its standard input"),
            },
        )
    }

    pub fn receive(&mut self, bytes: &mut Vec<u8>) -> Result<(), String> {
        let known = bytes.len();
        self.patiently(|pipes, deadline| pipes.read(bytes, deadline)).map_err(
            |stuck| match stuck {
                Stuck::Closed => self.departure("closed its standard output"),
                Stuck::Late => self.stall("gave no answer"),
            },
        )?;
        let new = &bytes[known..];
        self.clock.received(new);
        if new.contains(&0) {
            self.patience = PATIENCE;
        }
        self.answer.extend(new.iter().take(SHOWN_OUTPUT_BYTES - self.answer.len()));
        Ok(())
    }

    /// Gives `wait` the patience that is left, and counts what it takes.
    fn patiently<T>(&mut self, wait: impl FnOnce(&mut Piped, Instant) -> T) -> T {
        let start = Instant::now();
        let result = wait(&mut self.pipes, start + self.patience.saturating_sub(self.clock.waited));
        self.clock.waited += start.elapsed();
        result
    }

    fn stall(&self, symptom: &str) -> String {
        // A child of the program may hold the pipes open after the program has ended.
        match self.pipes.group.ending(Duration::ZERO) {
            Some(ending) => self.describe(ending),
            None => self.describe(format_args!("{symptom} for {} s", self.patience.as_secs())),
        }
    }

    fn departure(&self, symptom: &str) -> String {
        match self.pipes.group.ending(GRACE) {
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
    pub fn last_words(self) -> String {
        let tail = self.pipes.into_stderr_tail();
        let text = String::from_utf8_lossy(&tail);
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
        self.pipes.finish(GRACE);
    }
}
