//! End-to-end tests of the program, a module for each topic.

mod authoring;
mod emu;
mod fit;
mod healthy_recordings;
mod gate;
#[path = "../../rig/targets/tests/images/mod.rs"]
mod images;
mod inspect;
mod manual;
mod merge;
mod mutate;
mod report;
mod run;
mod search;
mod support;
