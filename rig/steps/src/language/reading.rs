//! Tries forms on a part of a step, and keeps what is needed to explain a failure.

use super::events::TIMINGS;
use crate::check;
use crate::words::token::{Token, span_of};
use crate::words::{Args, Flaw, Form, Matcher, Vocabulary};

/// What a form made of some tokens.
pub struct Read<T> {
    pub meaning: T,
    /// The names of the signals in them.
    pub signals: Vec<String>,
}

pub struct Reading<'a> {
    pub text: &'a str,
    pub vocabulary: &'a Vocabulary,
    pub is_in_a_check: bool,
    /// Of the forms whose wording fitted, the flaw that lay furthest into the step.
    pub flaw: Option<Flaw>,
}

impl<'a> Reading<'a> {
    pub fn new(text: &'a str, vocabulary: &'a Vocabulary, is_in_a_check: bool) -> Self {
        Self { text, vocabulary, is_in_a_check, flaw: None }
    }

    /// The meaning that the first of `forms` to fit gives to `tokens`.
    pub fn read<T: 'static>(
        &mut self,
        tokens: &[Token],
        forms: impl IntoIterator<Item = &'static Form<T>>,
    ) -> Option<Read<T>> {
        let matcher = matcher(self.text, tokens);
        for form in forms {
            for captures in matcher.readings(form.pattern) {
                let mut args = Args::new(captures, self.vocabulary, span_of(tokens));
                args.is_in_a_check = self.is_in_a_check;
                match (form.build)(&mut args) {
                    Ok(meaning) => return Some(Read { meaning, signals: args.signals_read }),
                    Err(flaw)
                        if self.flaw.as_ref().is_none_or(|it| flaw.span.start > it.span.start) =>
                    {
                        self.flaw = Some(flaw);
                    }
                    Err(_) => {}
                }
            }
        }
        None
    }
}

pub fn matcher<'a>(text: &'a str, tokens: &'a [Token]) -> Matcher<'a> {
    Matcher::new(text, tokens).with(|slot| match slot {
        "timing" => Some(TIMINGS.iter().map(|form| form.pattern).collect()),
        _ => check::slot_patterns(slot),
    })
}
