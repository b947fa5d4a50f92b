//! Cuts a step into words, numbers and quoted texts, however a word processor has dressed them.

use std::ops::Range;

pub use gaitrig_text::folded;
use gaitrig_text::is_space;

use super::Flaw;

/// Far above any real step, and it bounds the matcher's work.
const MAX_TOKENS: usize = 120;
const MINUS_SIGNS: [char; 6] = ['-', '\u{2212}', '\u{2013}', '\u{2012}', '\u{2011}', '\u{2010}'];
const DOUBLE_QUOTES: &[char] = &['"', '“', '”', '„', '«', '»'];
const SINGLE_QUOTES: &[char] = &['\'', '‘', '’'];

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// In lower case.
    Word(String),
    Number(f64),
    Text(String),
    Comma,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Token {
    pub kind: Kind,
    pub span: Range<usize>,
}

impl Token {
    pub fn word(&self) -> Option<&str> {
        if let Kind::Word(word) = &self.kind { Some(word) } else { None }
    }
}

/// The bytes that hold all of `tokens`, which a loose reading may have put in another order.
pub fn span_of(tokens: &[Token]) -> Range<usize> {
    let spans = || tokens.iter().map(|it| &it.span);
    spans().map(|it| it.start).min().unwrap_or(0)..spans().map(|it| it.end).max().unwrap_or(0)
}

pub fn split(step: &str) -> Result<Vec<Token>, Flaw> {
    let text = step.trim_end_matches(is_space);
    let text = text.strip_suffix('.').unwrap_or(text);
    let mut tokens = Vec::new();
    let mut at = 0;
    while let Some((skipped, first)) = text[at..].char_indices().find(|(_, it)| !is_space(*it)) {
        at += skipped;
        let rest = &text[at..];
        let (kind, length) = next_token(rest, first)
            .map_err(|(length, message, help)| Flaw::new(at..at + length, message, help))?;
        tokens.push(Token { kind, span: at..at + length });
        at += length;
        if tokens.len() > MAX_TOKENS {
            let message = format!("this step has more than {MAX_TOKENS} words");
            return Err(Flaw::new(0..step.len(), message, "split it into several steps"));
        }
    }
    Ok(tokens)
}

/// The length of the bad part, the message and the help.
type BadToken = (usize, &'static str, &'static str);

fn next_token(rest: &str, first: char) -> Result<(Kind, usize), BadToken> {
    if let Some(quotes) = [DOUBLE_QUOTES, SINGLE_QUOTES].into_iter().find(|it| it.contains(&first))
    {
        let inside = &rest[first.len_utf8()..];
        let unclosed = (rest.len(), "this quotation is never closed", "add the closing \"");
        let (end, quote) =
            inside.char_indices().find(|(_, it)| quotes.contains(it)).ok_or(unclosed)?;
        return Ok((Kind::Text(inside[..end].into()), first.len_utf8() + end + quote.len_utf8()));
    }
    if first == '±' {
        return Ok((Kind::Word(first.into()), first.len_utf8()));
    }
    if first == ',' {
        return Ok((Kind::Comma, 1));
    }
    if let Some(number) = number(rest)? {
        return Ok(number);
    }
    let ends_word = |it: char| is_space(it) || it == ',' || DOUBLE_QUOTES.contains(&it);
    let length = rest.find(ends_word).unwrap_or(rest.len());
    let word = rest[..length].to_lowercase();
    // `toe-off` is `toe off`.
    let is_hyphenated =
        ["heel-strike", "toe-off", "mid-swing"].iter().any(|it| word.starts_with(it));
    if let Some((first, _)) = rest.split_once('-').filter(|_| is_hyphenated) {
        return Ok((Kind::Word(first.to_lowercase()), first.len() + 1));
    }
    Ok((Kind::Word(word), length))
}

fn number(rest: &str) -> Result<Option<(Kind, usize)>, BadToken> {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let negative = rest.strip_prefix(MINUS_SIGNS);
    let unsigned = negative.or(rest.strip_prefix('+')).unwrap_or(rest);
    let whole = digits(unsigned);
    let fraction = unsigned[whole..].strip_prefix(['.', ',']).map_or(0, digits);
    if whole + fraction == 0 {
        return Ok(None);
    }
    let mut end = whole + if fraction > 0 { fraction + 1 } else { 0 };
    if let Some(exponent) = unsigned[end..].strip_prefix(['e', 'E']) {
        let after_sign = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        if digits(after_sign) > 0 {
            end = unsigned.len() - after_sign.len() + digits(after_sign);
        }
    }
    let length = rest.len() - unsigned.len() + end;
    if fraction == 3 && unsigned[whole..].starts_with(',') && !unsigned.starts_with('0') {
        let message = "this comma could mark decimals or thousands";
        return Err((length, message, "write a point for decimals, and nothing for thousands"));
    }
    let size = unsigned[..end].replace(',', ".").parse::<f64>().ok().filter(|it| *it < 1e30);
    let size = size.ok_or((length, "this number is too large", "write a smaller one"))?;
    Ok(Some((Kind::Number(if negative.is_some() { -size } else { size }), length)))
}
