//! From the command line's choice to targets that the bench can drive.

use std::path::PathBuf;

use gaitrig_bench::{Target, TargetError};
use gaitrig_text::Problem;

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

/// Makes targets of one kind. It holds what they share, such as an image or a rig's lock.
pub trait Launcher: Send + Sync {
    /// A target for one worker, which resets it for each scenario.
    fn launch(&self) -> Result<Box<dyn Target>, TargetError>;

    /// How many targets can be in use at once.
    fn max_jobs(&self) -> usize {
        usize::MAX
    }

    fn footprint(&self) -> Option<Footprint> {
        None
    }

    /// What a reader of the results must know about this target, a sentence each.
    fn caveats(&self) -> Vec<String> {
        Vec::new()
    }
}

pub fn open(options: &Options) -> Result<Box<dyn Launcher>, OpenError> {
    let kind = options.kind;
    Err(OpenError::Refused(Problem::new(format!("this build has no {kind:?} target"))))
}
