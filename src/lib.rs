//! gaitrig takes feature files to verdicts. Its interface is the command line and the files that
//! it writes; the manual is in `docs/`.

mod cli;
mod explore;
mod feature;
mod fetch;
mod gate;
mod mutate;
mod out;
mod plan;
mod project;
mod report;
mod results;
mod run;
mod search;
mod snapshot;
mod stop;
mod terminal;

use gaitrig_steps::{check, language, verdict, words};

pub use cli::main;
