//! gaitrig takes feature files to verdicts. Its interface is the command line and the files that
//! it writes; the manual is in `docs/`.

mod check;
mod cli;
mod feature;
mod gate;
mod language;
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
mod verdict;
mod words;

pub use cli::main;
