//! The places where firmware can run, each behind [`gaitrig_bench::Target`].

mod answer_clock;
mod board;
mod debug_registers;
mod emu;
mod exec;
mod image;
mod launcher;
mod sim;
mod virtual_board;

pub use board::{Finding, Severity, examine_computer, examine_rig};
pub use launcher::{Footprint, Latency, Launcher, OpenError, Options, TargetKind, open};
pub use virtual_board::{BoardFault, VirtualBoard};
