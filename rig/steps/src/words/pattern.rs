//! Matches tokens against a form's pattern, by wording alone.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::token::{Kind, Token, span_of};
use super::units;

/// The most words in the name of a signal, a device or a setting.
const MAX_NAME_WORDS: usize = 10;

#[derive(Debug)]
enum Part {
    Word(&'static str),
    Slot(&'static str),
    /// An optional part is a choice whose second way is empty.
    Choice(Vec<Vec<Part>>),
}

/// What a slot or a bracket took.
#[derive(Clone, Debug)]
pub enum Capture {
    /// The way through a bracket, or the form that filled a slot. Its own captures follow.
    Way(usize),
    /// A name or a quoted text.
    Text(String, Range<usize>),
    Quantity {
        value: f64,
        unit: String,
        span: Range<usize>,
    },
}

#[derive(Clone, Default)]
struct Progress {
    next_token: usize,
    captures: Vec<Capture>,
}

/// The wordings that fill a slot, if it has a table of its own.
pub type SlotPatterns = fn(&str) -> Option<Vec<&'static str>>;

/// Finds every reading of `tokens`.
pub struct Matcher<'a> {
    text: &'a str,
    tokens: &'a [Token],
    slot_patterns: SlotPatterns,
}

impl<'a> Matcher<'a> {
    pub fn new(text: &'a str, tokens: &'a [Token]) -> Self {
        Self { text, tokens, slot_patterns: |_| None }
    }

    pub fn with(self, slot_patterns: SlotPatterns) -> Self {
        Self { slot_patterns, ..self }
    }

    /// The captures of each way in which `pattern` covers all of the tokens.
    pub fn readings(&self, pattern: &'static str) -> Vec<Vec<Capture>> {
        let mut found = self.sequence(&compiled(pattern), Progress::default());
        found.retain(|progress| progress.next_token == self.tokens.len());
        found.into_iter().map(|progress| progress.captures).collect()
    }

    fn sequence(&self, parts: &[Part], from: Progress) -> Vec<Progress> {
        parts.iter().fold(vec![from], |so_far, part| {
            so_far.into_iter().flat_map(|progress| self.part(part, progress)).collect()
        })
    }

    fn part(&self, part: &Part, from: Progress) -> Vec<Progress> {
        let at = from.next_token;
        match part {
            Part::Word(word) => {
                let fits = |found: &str| found.eq_ignore_ascii_case(word);
                if self.tokens.get(at).and_then(Token::word).is_some_and(fits) {
                    return vec![Progress { next_token: at + 1, ..from }];
                }
                Vec::new()
            }
            Part::Choice(ways) => self.choice(ways.iter().map(Vec::as_slice), &from),
            Part::Slot(slot) => match (self.slot_patterns)(slot) {
                Some(patterns) => {
                    let ways: Vec<_> = patterns.into_iter().map(compiled).collect();
                    self.choice(ways.iter().map(|it| it.as_slice()), &from)
                }
                None => {
                    let extend = |(length, capture)| Progress {
                        next_token: at + length,
                        captures: from.captures.iter().cloned().chain([capture]).collect(),
                    };
                    self.slot(slot, at).into_iter().map(extend).collect()
                }
            },
        }
    }

    fn choice<'p>(&self, ways: impl Iterator<Item = &'p [Part]>, from: &Progress) -> Vec<Progress> {
        let next_word = self.tokens.get(from.next_token).and_then(Token::word).unwrap_or_default();
        let can_fit = |(_, way): &(usize, &[Part])| !matches!(way.first(), Some(Part::Word(word)) if !word.eq_ignore_ascii_case(next_word));
        let take = |(index, way)| {
            let mut progress = from.clone();
            progress.captures.push(Capture::Way(index));
            self.sequence(way, progress)
        };
        ways.enumerate().filter(can_fit).flat_map(take).collect()
    }

    /// Each way to fill a plain slot: how many tokens it takes, and what they say.
    fn slot(&self, slot: &str, at: usize) -> Vec<(usize, Capture)> {
        let rest = &self.tokens[at..];
        match slot {
            "text" | "label" => quoted(rest),
            "number" => self.quantities(rest, 0),
            "value" | "time" => self.quantities(rest, units::MAX_WORDS),
            "fault" => self.names(rest, 1),
            _ => [quoted(rest), self.names(rest, MAX_NAME_WORDS)].concat(),
        }
    }

    fn names(&self, rest: &[Token], max_words: usize) -> Vec<(usize, Capture)> {
        let in_name = |(index, token): &(usize, &Token)| match &token.kind {
            // A name ends at the verb, which keeps a slip later in the step from being blamed on it.
            Kind::Word(word) => !matches!(word.as_str(), "is" | "stays" | "becomes"),
            Kind::Number(_) => *index > 0,
            Kind::Text(_) | Kind::Comma => false,
        };
        let name = |(index, _)| {
            let span = span_of(&rest[..=index]);
            (index + 1, Capture::Text(self.text[span.clone()].into(), span))
        };
        rest.iter().enumerate().take(max_words).take_while(in_name).map(name).collect()
    }

    fn quantities(&self, rest: &[Token], max_unit_words: usize) -> Vec<(usize, Capture)> {
        let Some(&Token { kind: Kind::Number(value), .. }) = rest.first() else {
            return Vec::new();
        };
        let words = rest[1..].iter().take(max_unit_words).map_while(Token::word).count();
        let quantity = |unit_words: usize| {
            let unit = self.text[span_of(&rest[1..=unit_words])].to_owned();
            let span = span_of(&rest[..=unit_words]);
            (unit_words <= 1 || units::is_known(&unit))
                .then_some((unit_words + 1, Capture::Quantity { value, unit, span }))
        };
        (0..=words).rev().filter_map(quantity).collect()
    }
}

fn quoted(rest: &[Token]) -> Vec<(usize, Capture)> {
    match rest.first() {
        Some(Token { kind: Kind::Text(text), span }) => {
            vec![(1, Capture::Text(text.clone(), span.clone()))]
        }
        _ => Vec::new(),
    }
}

fn compiled(pattern: &'static str) -> Arc<Vec<Part>> {
    static CACHE: Mutex<BTreeMap<&str, Arc<Vec<Part>>>> = Mutex::new(BTreeMap::new());
    let mut cache = CACHE.lock().unwrap_or_else(PoisonError::into_inner);
    cache.entry(pattern).or_insert_with(|| Arc::new(compile(&mut &*pattern))).clone()
}

/// Reads parts up to the `|` or the bracket that ends them.
fn compile(rest: &mut &'static str) -> Vec<Part> {
    let mut parts = Vec::new();
    loop {
        *rest = rest.trim_start();
        if rest.is_empty() || rest.starts_with(['|', ')', ']']) {
            return parts;
        }
        if rest.starts_with(['(', '[']) {
            let is_optional = rest.starts_with('[');
            let mut ways = Vec::new();
            while ways.is_empty() || rest.starts_with('|') {
                *rest = &rest[1..];
                ways.push(compile(rest));
            }
            *rest = &rest[1..];
            ways.extend(is_optional.then(Vec::new));
            parts.push(Part::Choice(ways));
        } else {
            let (word, after) =
                rest.split_at(rest.find([' ', '|', ')', ']']).unwrap_or(rest.len()));
            *rest = after;
            let slot = word.strip_prefix('{').and_then(|word| word.strip_suffix('}'));
            parts.push(slot.map_or(Part::Word(word), Part::Slot));
        }
    }
}
