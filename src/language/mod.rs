//! The step language. Every step is a form in a table, and running, `lint`, `steps` and the manual
//! all read those tables.

mod events;
mod parse;
pub mod reference;
mod setup;

pub use events::{Ending, TimedAction};
pub use parse::{
    Arrangement, Judgement, is_a_check, is_a_step, parse_arrangement, parse_judgement,
};
pub use setup::{Given, setting_value};
