//! The places where firmware can run, each behind [`gaitrig_bench::Target`].

mod launcher;

pub use launcher::{Footprint, Launcher, OpenError, Options, TargetKind, open};
