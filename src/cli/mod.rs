//! The command line. Each command has a file, with its arguments and a `run`.

mod check;
mod doctor;
mod explore;
mod export;
mod fetch;
mod fit;
mod gate;
mod init;
mod inspect;
mod keygen;
mod lint;
mod merge;
mod misspoken;
mod mutate;
mod options;
mod run;
mod search;
mod snapshot;
mod steps;
mod verify;
mod virtual_board;
mod watch;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use gaitrig_text::Problem;

use crate::results::Outcome;
use crate::stop::Stop;
use crate::terminal::{complain, counted, say};

const REFUSED: u8 = 2;

/// A deterministic hardware-in-the-loop test rig for powered prosthesis firmware
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit codes: 0 passed, 1 failed or not exercised, 2 refused, 3 the rig broke"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run feature files against firmware
    Run(run::Args),
    /// Start a project, with a feature file that passes and a CI workflow
    Init(init::Args),
    /// Find every problem in feature files, without running them
    Lint(lint::Args),
    /// List every step, and the firmware's signals and parameters
    Steps(steps::Args),
    /// Look at or accept the snapshots that runs have proposed
    Snapshot(snapshot::Args),
    /// Apply a feature file's Then steps to a stored trace or a CSV log
    Check(check::Args),
    /// Show what a recording holds, or print it as plain CSV
    Inspect(inspect::Args),
    /// Download the recordings that a project names by address
    Fetch(fetch::Args),
    /// Join the results of a run's shards
    Merge(merge::Args),
    /// Make the key pair that signs and verifies a gate's bundles
    Keygen(keygen::Args),
    /// Decide whether this exact image may ship, and sign the evidence
    Gate(gate::Args),
    /// Check that a bundle is intact and that its gate passed
    Verify(verify::Args),
    /// Convert a trace to CSV, MCAP or MDF 4
    Export(export::Args),
    /// List probes and ports, and explain what is wrong with a rig
    Doctor(doctor::Args),
    /// Serve an emulated board, with a debug probe and a serial port, for --target board
    VirtualBoard(virtual_board::Args),
    /// Hunt through scenarios' ranges for values that break a check
    Search(search::Args),
    /// Make up timelines, and hold the project's rules against them
    Explore(explore::Args),
    /// Plant bugs at the link, and see which scenarios notice
    Mutate(mutate::Args),
    /// Fit a controller's model to recordings
    Fit(fit::Args),
    /// Print a script that completes gaitrig's commands in a shell
    Completions { shell: clap_complete::Shell },
}

/// Runs the command in the process's arguments.
pub fn main() -> ExitCode {
    let cli = Cli::try_parse().unwrap_or_else(|error| {
        if error.use_stderr() {
            misspoken::withdraw_verdict(&std::env::args_os().skip(1).collect::<Vec<_>>());
        }
        error.exit()
    });
    match dispatch(cli.command) {
        Ok(outcome) => outcome.exit_code(),
        Err(stop) => report(stop),
    }
}

fn dispatch(command: Command) -> Result<Outcome, Stop> {
    match command {
        Command::Run(args) => run::run(&args),
        Command::Init(args) => init::run(&args),
        Command::Lint(args) => lint::run(&args),
        Command::Steps(args) => steps::run(&args),
        Command::Snapshot(args) => snapshot::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Inspect(args) => inspect::run(&args),
        Command::Fetch(args) => fetch::run(&args),
        Command::Merge(args) => merge::run(&args),
        Command::Keygen(args) => keygen::run(&args),
        Command::Gate(args) => gate::run(&args),
        Command::Verify(args) => verify::run(&args),
        Command::Export(args) => export::run(&args),
        Command::Doctor(args) => doctor::run(&args),
        Command::VirtualBoard(args) => virtual_board::run(&args),
        Command::Search(args) => search::run(&args),
        Command::Explore(args) => explore::run(&args),
        Command::Mutate(args) => mutate::run(&args),
        Command::Fit(args) => fit::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "gaitrig", &mut script);
            say(String::from_utf8_lossy(&script));
            Ok(Outcome::Passed)
        }
    }
}

fn report(stop: Stop) -> ExitCode {
    match stop {
        Stop::Refused(problems) => {
            let errors: Vec<Problem> = problems.into_iter().filter(|it| !it.is_warning()).collect();
            let count = complain(errors);
            if count > 1 {
                complain(vec![Problem::new(format!("refused, for {}", counted(count, "problem")))]);
            }
            ExitCode::from(REFUSED)
        }
        Stop::Broken(reason) => {
            complain(vec![Problem::new("the command could not finish").note(reason)]);
            Outcome::Error.exit_code()
        }
    }
}
