//! `gaitrig virtual-board`.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use gaitrig_targets::{BoardFault, VirtualBoard};
use gaitrig_text::{MAX_TOML_BYTES, Problem, read_text};

use super::options::write_to;
use crate::results::Outcome;
use crate::run::{interrupted, watch_for_signals};
use crate::stop::Stop;
use crate::terminal::{plain, say};

#[derive(clap::Args)]
pub struct Args {
    /// Where to write the rig file, once the board is ready; it is removed at the end
    #[arg(long, value_name = "FILE")]
    rig_out: PathBuf,
    /// Start with this ELF in flash and running [default: empty flash]
    #[arg(long, value_name = "FILE")]
    firmware: Option<PathBuf>,
    /// Break in this way; a fault in mid-run strikes once, 100 ms into a scenario
    #[arg(long, value_name = "KIND", value_parser = fault_parser())]
    fault: Option<BoardFault>,
}

fn fault_parser() -> impl TypedValueParser<Value = BoardFault> {
    let kinds = BoardFault::ALL.map(|(_, name, about)| PossibleValue::new(name).help(about));
    PossibleValuesParser::new(kinds).try_map(|name| {
        BoardFault::ALL.iter().find(|it| it.1 == name).map(|it| it.0).ok_or("no such fault")
    })
}

pub fn run(args: &Args) -> Result<Outcome, Stop> {
    if let Some(reason) = gaitrig_platform::Pty::MISSING {
        let problem = Problem::new(format!("there is no virtual board here: {reason}"));
        return Err(problem.help("run the same image with --target emu, or use WSL").into());
    }
    watch_for_signals()?;
    expect_no_real_rig(&args.rig_out)?;
    let flash = args.firmware.as_deref().map(VirtualBoard::flash_with).transpose()?;
    let mut board = VirtualBoard::new(&flash.unwrap_or_default(), args.fault)?;
    let rig_file = board.rig_file()?;
    write_to(Some(&args.rig_out), |file| file.write_all(rig_file.as_bytes()))?;
    let path = plain(&args.rig_out.to_string_lossy());
    say("A virtual STM32F407 is ready, until Ctrl-C. In another terminal:");
    say(format!("  gaitrig run --target board --rig {path} --firmware FILE.elf"));
    let served = board.serve(interrupted);
    take_back(&args.rig_out, &rig_file)?;
    served?;
    Ok(Outcome::Passed)
}

/// The file says that the board is ready. If it has changed, it is the user's or another board's.
fn take_back(path: &Path, written: &str) -> std::io::Result<()> {
    let is_plain_file = path.symlink_metadata().is_ok_and(|it| it.is_file());
    if is_plain_file && read_text(path, MAX_TOML_BYTES).is_ok_and(|text| text == written) {
        std::fs::remove_file(path)?;
    }
    Ok(())
}

/// An earlier virtual board's file is of no use any more. Any other is the user's.
fn expect_no_real_rig(path: &Path) -> Result<(), Problem> {
    let is_spent =
        |text: String| text.is_empty() || text.starts_with("# Written by `gaitrig virtual-board`");
    if path.is_file() && !read_text(path, MAX_TOML_BYTES).is_ok_and(is_spent) {
        let problem = Problem::new("gaitrig did not write this file, and would replace it");
        return Err(problem.in_file(path).help("give another --rig-out"));
    }
    Ok(())
}
