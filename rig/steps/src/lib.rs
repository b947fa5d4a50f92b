//! From a step's words to its meaning, and from a check and a trace to a verdict.
//!
//! Each module imports only those above it in this list.

pub mod verdict;

pub mod words;

pub mod check;

pub mod language;
