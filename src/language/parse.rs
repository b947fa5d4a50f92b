//! From a step's text to its meaning, or to the most telling complaint about it.

use std::ops::Range;

use gaitrig_text::closest;

use super::{Given, TimedAction, events, setup};
use crate::check::{CLAUSES, Claim, Clause, claims, slot_patterns};
use crate::words::token::{self, Kind, Token, span_of};
use crate::words::{Args, Flaw, Form, Matcher, Vocabulary, units};

/// A `Given` or a `When` step.
#[derive(Debug)]
pub enum Arrangement {
    Given(Given),
    Event(TimedAction),
}

/// A `Then` step: a claim about the samples that its clauses select.
#[derive(Debug)]
pub struct Judgement {
    pub clauses: Vec<Clause>,
    pub claim: Claim,
    /// The names of the signals that it reads.
    pub signals: Vec<String>,
    /// Those that the claim is about, as opposed to those that only select its window.
    pub claim_signals: Vec<String>,
}

pub fn parse_arrangement(text: &str, vocabulary: &Vocabulary) -> Result<Arrangement, Flaw> {
    let tokens = token::split(text)?;
    let mut reading = Reading::new(text, &tokens, vocabulary);
    let found = (reading.try_forms(events::FORMS).map(Arrangement::Event))
        .or_else(|| reading.try_forms(setup::FORMS).map(Arrangement::Given));
    found.ok_or_else(|| match parse_judgement(text, vocabulary) {
        Ok(_) => Flaw::new(0..text.len(), "this is a check", "begin it with `Then`"),
        Err(_) => reading.complaint(),
    })
}

pub fn parse_judgement(text: &str, vocabulary: &Vocabulary) -> Result<Judgement, Flaw> {
    let tokens = token::split(text)?;
    let mut parts: Vec<&[Token]> = tokens.split(|token| token.kind == Kind::Comma).collect();
    let mut reading = Reading::new(text, parts.pop().unwrap_or_default(), vocabulary);
    let mut signals = Vec::new();
    let mut clauses = Vec::new();
    for part in parts {
        let mut reading = Reading::new(text, part, vocabulary);
        clauses.push(reading.try_forms(CLAUSES).ok_or_else(|| reading.complaint())?);
        signals.append(&mut reading.signals_read);
    }
    let Some(claim) = reading.try_forms(claims()) else {
        let mut other = Reading::new(text, &tokens, vocabulary);
        if other.try_forms(events::FORMS).is_some() || other.try_forms(setup::FORMS).is_some() {
            let help = "begin it with `Given` or `When`, before the first `Then`";
            return Err(Flaw::new(0..text.len(), "this step checks nothing", help));
        }
        return Err(reading.complaint());
    };
    signals.extend_from_slice(&reading.signals_read);
    Ok(Judgement { clauses, claim, signals, claim_signals: reading.signals_read })
}

/// Whether `text` is worded like a step, whatever names it holds.
pub fn is_a_step(text: &str) -> bool {
    let of_setup = setup::FORMS.iter().map(|form| form.pattern);
    fits_any(text, of_setup.chain(events::FORMS.iter().map(|form| form.pattern)))
        || is_a_check(text)
}

/// Whether `text` is worded like a `Then` step, whatever names it holds.
pub fn is_a_check(text: &str) -> bool {
    fits_any(text, claims().map(|form| form.pattern))
}

fn fits_any(text: &str, patterns: impl IntoIterator<Item = &'static str>) -> bool {
    let Ok(tokens) = token::split(text) else { return false };
    let last = tokens.rsplit(|token| token.kind == Kind::Comma).next().unwrap_or_default();
    let mut matcher = Matcher::new(text, last).with(slot_patterns);
    patterns.into_iter().any(|pattern| !matcher.readings(pattern).is_empty())
}

/// Tries forms on some tokens, and keeps what it needs to explain a failure.
struct Reading<'a> {
    text: &'a str,
    tokens: &'a [Token],
    vocabulary: &'a Vocabulary,
    matcher: Matcher<'a>,
    /// Of the forms whose wording fitted, the flaw that lay furthest into the step.
    flaw: Option<Flaw>,
    examples: Vec<&'static str>,
    signals_read: Vec<String>,
}

impl<'a> Reading<'a> {
    fn new(text: &'a str, tokens: &'a [Token], vocabulary: &'a Vocabulary) -> Self {
        let matcher = Matcher::new(text, tokens).with(slot_patterns);
        Self {
            text,
            tokens,
            vocabulary,
            matcher,
            flaw: None,
            examples: Vec::new(),
            signals_read: Vec::new(),
        }
    }

    fn try_forms<T: 'static>(
        &mut self,
        forms: impl IntoIterator<Item = &'static Form<T>>,
    ) -> Option<T> {
        for form in forms {
            self.examples.push(form.example);
            for captures in self.matcher.readings(form.pattern) {
                let mut args = Args::new(captures, self.vocabulary, span_of(self.tokens));
                match (form.build)(&mut args) {
                    Ok(meaning) => {
                        self.signals_read = args.signals_read;
                        return Some(meaning);
                    }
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

    fn complaint(&self) -> Flaw {
        if let Some(flaw) = &self.flaw {
            return flaw.clone();
        }
        let whole = span_of(self.tokens);
        let message = format!("unknown step: {}", self.text.trim());
        if let Some((span, help)) =
            self.misplaced_window().or_else(|| self.bare_label()).or_else(|| self.misspelt_word())
        {
            return Flaw::new(span, message, help);
        }
        let help = match closest(&self.text[whole.clone()], self.examples.iter().copied()) {
            Some(example) => format!("did you mean a step like `{example}`?"),
            None => "`gaitrig steps` lists every step".to_owned(),
        };
        let Matcher { furthest_token, expected, .. } = &self.matcher;
        match self.tokens.get(*furthest_token) {
            Some(token) if expected.len() <= 4 => Flaw::new(
                token.span.clone(),
                message,
                format!("expected {} here; {help}", expected.join(" or ")),
            ),
            _ => Flaw::new(whole, message, help),
        }
    }

    /// A window at the end of a check, or one with no comma.
    fn misplaced_window(&self) -> Option<(Range<usize>, String)> {
        let is_window = |tokens: &[Token]| {
            CLAUSES.iter().any(|form| {
                !Matcher::new(self.text, tokens)
                    .with(slot_patterns)
                    .readings(form.pattern)
                    .is_empty()
            })
        };
        let is_claim = |tokens: &[Token]| {
            claims().any(|form| {
                !Matcher::new(self.text, tokens)
                    .with(slot_patterns)
                    .readings(form.pattern)
                    .is_empty()
            })
        };
        let (_, window) = (1..self.tokens.len())
            .map(|at| self.tokens.split_at(at))
            .flat_map(|(front, back)| [(front, back), (back, front)])
            .find(|(claim, window)| is_window(window) && is_claim(claim))?;
        let span = span_of(window);
        let help =
            format!("a window goes first, with a comma: `{}, the …`", &self.text[span.clone()]);
        Some((span, help))
    }

    /// A label that lacks its quotes.
    fn bare_label(&self) -> Option<(Range<usize>, String)> {
        let labels = || self.vocabulary.signals.iter().flat_map(|signal| &signal.labels);
        let at = self.matcher.furthest_token;
        let starts = [at, 0]
            .into_iter()
            .flat_map(|start| (1..=3).rev().map(move |length| start..start + length));
        starts.filter_map(|words| self.tokens.get(words)).map(span_of).find_map(|span| {
            let label =
                labels().find(|label| label.eq_ignore_ascii_case(&self.text[span.clone()]))?;
            Some((span, format!("put a label in quotes: \"{label}\"")))
        })
    }

    /// A word that is a slip for one of the language's own.
    fn misspelt_word(&self) -> Option<(Range<usize>, String)> {
        let (own, names) = (super::reference::words(), super::reference::names(self.vocabulary));
        let names = names.iter().flat_map(|chapter| chapter.rows.iter().flatten());
        let known = names.chain(&own).map(|it| it.to_lowercase()).collect::<Vec<_>>().join(" ");
        let is_known =
            |word: &str| known.split([' ', ',', '"']).any(|it| it == word) || units::is_known(word);
        self.tokens.iter().find_map(|token| {
            let word = token.word().filter(|word| word.len() > 3 && !is_known(word))?;
            let meant = closest(word, own.iter().map(String::as_str))?;
            Some((token.span.clone(), format!("did you mean `{meant}`?")))
        })
    }
}
