//! The places where firmware can run, each behind [`gaitrig_bench::Target`].

mod emu;
mod exec;
mod image;
mod launcher;
mod process_group;
mod sim;

pub use launcher::{Footprint, Launcher, OpenError, Options, TargetKind, open};
