//! The step language. Every step is a form in a table, and running, `lint`, `steps` and the manual
//! all read those tables.

mod events;
mod hint;
mod loose;
mod parse;
mod reading;
pub mod reference;
mod setup;
#[cfg(test)]
mod tests;

pub use events::{FAULT_TABLE, NO_LINK, TimedAction};
pub use parse::{
    Arrangement, Exception, Judgement, each_power_on, is_a_check, is_a_step, is_an_exception,
    parse_arrangement, parse_exception, parse_judgement,
};
pub use setup::{Given, setting_value};
