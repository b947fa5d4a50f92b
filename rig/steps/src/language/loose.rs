//! The liberties that a step may take where they cannot change its meaning: a label with no quotes,
//! no `the`, `it` for the signal just named, and a window with no comma.

use crate::words::token::{Kind, Token, span_of};
use crate::words::{Vocabulary, units};

const MAX_LABEL_WORDS: usize = 4;
const BEFORE_A_LABEL: [&str; 12] = [
    "is", "stays", "becomes", "been", "always", "never", "not", "either", "neither", "or", "nor",
    "in",
];
const VERBS: [&str; 8] = ["is", "becomes", "has", "changes", "exceeds", "rises", "falls", "stays"];

/// The windows in front of a check, and its claim.
pub fn parts(tokens: &[Token]) -> (Vec<Vec<Token>>, Vec<Token>) {
    let parts = tokens.split(|token| token.kind == Kind::Comma).filter(|part| !part.is_empty());
    let mut windows: Vec<Vec<Token>> = parts.map(<[Token]>::to_vec).collect();
    let mut claim = windows.pop().unwrap_or_default();
    if let Some(at) = windows.iter().position(|part| part[0].word() == Some("within")) {
        claim.extend(windows.remove(at));
    }
    if claim.first().and_then(Token::word) == Some("it")
        && let Some(subject) = windows.last().and_then(|part| only_subject(part))
    {
        claim.splice(..1, subject.iter().cloned());
    }
    (windows, claim)
}

/// `the state` of `once the state is "lockout"`.
fn only_subject(window: &[Token]) -> Option<&[Token]> {
    let is_verb = |token: &Token| token.word().is_some_and(|word| VERBS.contains(&word));
    let verb =
        window.iter().position(is_verb).filter(|at| !window[at + 1..].iter().any(is_verb))?;
    let start = window[..verb].iter().position(|token| token.word() == Some("the"))?;
    Some(&window[start..verb])
}

/// `tokens`, and then what they are with quotes and an article put in.
pub fn readings<'a>(
    tokens: &'a [Token],
    vocabulary: &'a Vocabulary,
) -> impl Iterator<Item = Vec<Token>> + 'a {
    (0..3).filter_map(move |step| {
        let quoted = || with_quotes(tokens, vocabulary);
        match step {
            0 => Some(tokens.to_vec()),
            1 => Some(quoted()).filter(|it| it != tokens),
            _ => {
                let first =
                    tokens.first().filter(|it| it.word().is_some_and(|word| word != "the"))?;
                Some(
                    [
                        vec![Token { kind: Kind::Word("the".into()), span: first.span.clone() }],
                        quoted(),
                    ]
                    .concat(),
                )
            }
        }
    })
}

fn with_quotes(tokens: &[Token], vocabulary: &Vocabulary) -> Vec<Token> {
    let labels =
        || vocabulary.signals.iter().chain(&vocabulary.givens).flat_map(|signal| &signal.labels);
    let label_at = |at: usize| {
        (1..=MAX_LABEL_WORDS).rev().find_map(|count| {
            let words: Option<Vec<&str>> =
                tokens.get(at..at + count)?.iter().map(Token::word).collect();
            let words = words?.join(" ");
            labels().any(|label| label.eq_ignore_ascii_case(&words)).then_some((count, words))
        })
    };
    let (mut quoted, mut at) = (Vec::new(), 0);
    while at < tokens.len() {
        let can_be_one =
            at == 0 || tokens[at - 1].word().is_some_and(|word| BEFORE_A_LABEL.contains(&word));
        let label = label_at(at).filter(|(count, _)| {
            can_be_one
                && (at > 0 || tokens.get(count + 1).and_then(Token::word) == Some("requested"))
        });
        let (count, kind) =
            label.map_or((1, tokens[at].kind.clone()), |(count, words)| (count, Kind::Text(words)));
        quoted.push(Token { kind, span: span_of(&tokens[at..at + count]) });
        at += count;
    }
    crate::words::synonyms::plain_lists(&quoted)
}

/// Each way to cut `tokens` into a window and a claim, the longest claim first.
pub fn splits(tokens: &[Token]) -> impl Iterator<Item = (&[Token], &[Token])> {
    let behind = (1..tokens.len()).rev().map(|at| (&tokens[at..], &tokens[..at]));
    // Behind a claim, `after 20 ms` is as likely a delay as a time of the run.
    let is_clear = |(window, _): &(&[Token], &[Token])| !matches!(window, [first, Token { kind: Kind::Number(_), .. }, ..] if first.word() == Some("after"));
    // And `for 500 ms before the fault` counts back from the fault.
    let counts_back = |(window, claim): &(&[Token], &[Token])| {
        let unit = claim.last().and_then(Token::word).unwrap_or_default();
        window[0].word() == Some("before") && units::convert(1.0, unit, "ms").is_some()
    };
    behind
        .filter(is_clear)
        .filter(move |it| !counts_back(it))
        .chain((1..tokens.len()).map(|at| tokens.split_at(at)))
}
