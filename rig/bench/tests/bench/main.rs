//! The bench from outside, with a firmware that only shows what it was sent.

mod faults;
mod lockstep;
mod mock;
mod realtime;
mod sabotage;
mod sensors;
