//! From the command line's choice to targets that the bench can drive.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use gaitrig_bench::{Declaration, Device, Target, TargetError};
use gaitrig_text::Problem;

use crate::board::BoardLauncher;
use crate::emu::EmuLauncher;
use crate::exec::ExecLauncher;
use crate::sim::SimLauncher;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TargetKind {
    Sim,
    Exec,
    Emu,
    Board,
}

#[derive(Clone, Debug)]
pub struct Options {
    pub kind: TargetKind,
    /// The program or the ELF.
    pub firmware: Option<PathBuf>,
    /// The rig file of a board.
    pub rig: Option<PathBuf>,
    /// Once set, ends the long waits of a board: for its lock, its port and its flash.
    pub cancel: Arc<AtomicBool>,
}

#[derive(Debug)]
pub enum OpenError {
    /// The options or a file that they name are wrong.
    Refused(Problem),
    Target(TargetError),
}

/// What an image takes of its chip before it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Footprint {
    pub flash_bytes: u32,
    pub ram_bytes: u32,
}

/// What a target behind a cable takes, as measured so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Latency {
    pub round_trip: Duration,
    /// From a reset to the firmware's first answer.
    pub boot: Duration,
}

/// Makes targets of one kind. It holds what they share, such as an image or a rig's lock.
pub trait Launcher: Send + Sync {
    /// A target for one worker, which resets it for each scenario.
    fn launch(&self) -> Result<Box<dyn Target>, TargetError>;

    /// What the firmware offers at the pins of `device`, if this target has pins and that has wiring.
    fn declaration_at_pins(
        &self,
        _device: &'static Device,
    ) -> Option<Result<Declaration, Problem>> {
        None
    }

    /// How many targets can be in use at once.
    fn max_jobs(&self) -> usize {
        usize::MAX
    }

    fn footprint(&self) -> Option<Footprint> {
        None
    }

    fn latency(&self) -> Option<Latency> {
        None
    }

    /// What a reader of the results must know about this target, a sentence each.
    fn caveats(&self) -> Vec<String> {
        Vec::new()
    }
}

/// Reads and checks the files that `options` name. A board is first touched by [`Launcher::launch`].
pub fn open(options: &Options) -> Result<Box<dyn Launcher>, OpenError> {
    options.refuse_needless()?;
    Ok(match options.kind {
        TargetKind::Sim => Box::new(SimLauncher),
        TargetKind::Exec => Box::new(ExecLauncher::open(options.firmware("PROGRAM")?)?),
        TargetKind::Emu => Box::new(EmuLauncher::open(options.firmware("FILE.elf")?)?),
        TargetKind::Board => {
            let (rig, firmware) = (options.rig()?, options.firmware("FILE.elf")?);
            Box::new(BoardLauncher::open(rig, firmware, options.cancel.clone())?)
        }
    })
}

impl Options {
    /// An option that was ignored would let a user believe that their own firmware had passed.
    fn refuse_needless(&self) -> Result<(), Problem> {
        if self.rig.is_some() && self.kind != TargetKind::Board {
            return Err(Problem::new("--rig has no meaning without --target board")
                .help("add --target board, or leave --rig out"));
        }
        if self.firmware.is_some() && self.kind == TargetKind::Sim {
            return Err(Problem::new("the sim target runs the built-in firmware, not --firmware")
                .help("add --target exec for a program, or --target emu or board for an ELF"));
        }
        Ok(())
    }

    fn rig(&self) -> Result<&Path, Problem> {
        self.rig.as_deref().ok_or_else(|| {
            Problem::new("the board target needs a rig file").help(
                "add --rig FILE; with no hardware, `gaitrig virtual-board --rig-out FILE` makes one",
            )
        })
    }

    fn firmware(&self, placeholder: &str) -> Result<&Path, Problem> {
        self.firmware.as_deref().ok_or_else(|| {
            Problem::new("this target needs firmware to run")
                .help(format!("add --firmware {placeholder}"))
        })
    }
}

impl From<Problem> for OpenError {
    fn from(problem: Problem) -> Self {
        Self::Refused(problem)
    }
}
