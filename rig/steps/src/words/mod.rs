//! What steps are made of: tokens, units, patterns, and the values that a pattern's slots capture.

mod args;
mod pattern;
mod range;
pub mod synonyms;
pub mod token;
pub mod units;
mod vocabulary;

use std::ops::Range;

pub use args::{Args, MAX_TICKS, Name};
pub use pattern::Matcher;
pub use range::NumberRange;
pub use vocabulary::Vocabulary;

/// One way to say something: its wording, its entry in the manual, and its meaning.
pub struct Form<T: 'static> {
    /// Words, `{slots}`, `[optional parts]` and `(one|or another)`.
    pub pattern: &'static str,
    pub about: &'static str,
    pub example: &'static str,
    /// Reads the slots, and the way taken through each bracket, in the pattern's order.
    pub build: fn(&mut Args) -> Result<T, Flaw>,
}

/// What is wrong with a step, and at which bytes of its text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Flaw {
    pub span: Range<usize>,
    pub message: String,
    pub help: String,
}

impl Flaw {
    pub fn new(span: Range<usize>, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { span, message: message.into(), help: help.into() }
    }
}
