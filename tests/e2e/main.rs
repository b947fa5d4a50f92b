//! End-to-end tests of the program, a module for each topic.

mod authoring;
mod background;
mod board;
mod cohort;
mod devices;
mod emu;
mod exec;
mod explore;
mod fetch;
mod files;
mod fit;
mod floors;
mod gate;
mod healthy_recordings;
#[path = "../../rig/targets/tests/images/mod.rs"]
mod images;
mod init;
mod inspect;
mod logs;
mod manual;
mod merge;
mod mutate;
mod names;
mod pins;
mod pins_unseen;
mod platform;
mod python;
mod report;
mod rules;
mod run;
mod search;
mod support;
