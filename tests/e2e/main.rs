//! End-to-end tests of the program, a module for each topic.

mod authoring;
mod background;
mod board;
mod exec;
#[path = "../../rig/targets/tests/images/mod.rs"]
mod images;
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
