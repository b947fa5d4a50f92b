//! `gaitrig export`.

use std::io::IsTerminal;
use std::path::PathBuf;

use gaitrig_text::Problem;
use gaitrig_trace::{Trace, export};

use super::options::{expect_no_input, write_to};
use crate::results::Outcome;
use crate::stop::Stop;

#[derive(clap::Args)]
pub struct Args {
    /// A file from a run's traces/ folder
    trace: PathBuf,
    #[arg(long, ignore_case = true)]
    format: Format,
    /// Write to this file, not to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Csv,
    Mcap,
    Mf4,
}

pub fn run(args: &Args) -> Result<Outcome, Stop> {
    if args.format != Format::Csv && args.out.is_none() && std::io::stdout().is_terminal() {
        return Err(Problem::new("this format is not text").help("add --out FILE").into());
    }
    let format = match args.format {
        Format::Csv => gaitrig_trace::Format::Csv,
        Format::Mcap => gaitrig_trace::Format::Mcap,
        Format::Mf4 => gaitrig_trace::Format::Mf4,
    };
    args.out.iter().try_for_each(|out| expect_no_input(out, [&args.trace]))?;
    let trace = Trace::load(&args.trace)?;
    write_to(args.out.as_deref(), |out| export(&trace, format, out))?;
    Ok(Outcome::Passed)
}
