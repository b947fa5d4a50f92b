//! End-to-end tests of the program, a module for each topic.

mod authoring;
mod emu;
mod fit;
mod healthy_recordings;
mod inspect;
mod manual;
mod mutate;
mod report;
mod run;
mod search;
mod support;
