//! Everyday words, and the words of the patterns that mean the same.

use super::token::{Kind, Token, span_of};
use super::units;

/// Each phrase on the right is read as the one on the left. The longest that fits wins.
#[rustfmt::skip]
pub const PHRASES: &[(&str, &[&str])] = &[
    ("stays", &["remains", "always stays", "always remains", "stays always"]),
    ("is", &["equals", "being", "is equal to"]),
    ("is always", &["always is"]),
    ("is never", &["never is", "at no time is"]),
    ("is never above", &["never exceeds"]),
    ("is above the", &["exceeds the"]),
    ("never goes", &["never goes", "never rises", "never falls", "never drops", "never gets"]),
    ("never stays", &["never remains"]),
    ("becomes", &["becoming", "reaches", "reaching", "enters", "entering", "changes to", "switches to", "goes to", "goes into"]),
    ("never becomes", &["never enters", "never changes to"]),
    ("becomes silent", &["goes silent", "going silent", "falls silent"]),
    ("falls", &["drops", "falling", "dropping", "sags"]),
    ("rises", &["rising", "climbs"]),
    ("rises above", &["exceeding", "goes above"]),
    ("falls below", &["goes below"]),
    ("changes", &["changing"]),
    ("below", &["less than", "under", "lower than", "fewer than"]),
    ("above", &["more than", "over", "greater than", "higher than"]),
    ("at most", &["no more than", "not more than", "no higher than", "no greater than", "up to", "at or below"]),
    ("at least", &["no less than", "not less than", "no lower than", "no fewer than", "at or above"]),
    ("the same as the", &["equal to the"]),
    ("is the same as the", &["is equal to the", "equals the"]),
    ("by less than", &["by less than", "by under"]),
    ("by more than", &["by more than", "by over"]),
    ("changes by at most", &["never changes by more than", "never changes faster than", "changes no faster than"]),
    ("rises by at most", &["never rises by more than", "never rises faster than", "rises no faster than"]),
    ("falls by at most", &["never falls by more than", "never falls faster than", "falls no faster than"]),
    ("changes at most", &["never changes more than"]),
    ("for longer than", &["for more than", "for over"]),
    ("lasted longer than", &["lasted more than", "lasted for longer than"]),
    ("within", &["no later than"]),
    ("per tick", &["per ms", "per millisecond"]),
    ("every", &["each"]),
    ("mean", &["average"]),
    ("during", &["throughout"]),
    ("while", &["as long as"]),
    ("from when", &["as soon as", "from the moment", "from the moment that"]),
    ("is faulty", &["has failed"]),
    ("becomes faulty", &["fails"]),
    ("emergency stop", &["e-stop", "estop"]),
    ("becomes brake", &["brakes"]),
    ("at all times", &["throughout the run"]),
    ("in every stride", &["per stride"]),
    ("", &["then", "eventually"]),
];

/// Other names of signals, devices and settings. A name of the firmware's own comes first.
#[rustfmt::skip]
pub const NAMES: &[(&str, &[&str])] = &[
    ("supply", &["battery"]),
    ("supply voltage", &["battery voltage", "battery", "supply"]),
    ("motor current", &["current"]),
    ("motor duty", &["duty", "duty cycle"]),
    ("winding temperature", &["motor temperature"]),
    ("knee angle", &["knee flexion", "knee position"]),
    ("knee speed", &["knee velocity"]),
    ("ankle angle", &["ankle dorsiflexion", "ankle position"]),
    ("ankle speed", &["ankle velocity"]),
    ("stop button", &["emergency stop", "e-stop", "emergency stop button"]),
];

const MODAL_VERBS: [&str; 5] = ["shall", "must", "should", "will", "does"];
#[rustfmt::skip]
const VERBS: [(&str, &str); 15] = [
    ("be", "is"), ("stay", "stays"), ("remain", "remains"), ("become", "becomes"), ("exceed", "exceeds"),
    ("change", "changes"), ("rise", "rises"), ("fall", "falls"), ("drop", "drops"), ("go", "goes"),
    ("reach", "reaches"), ("enter", "enters"), ("equal", "equals"), ("switch", "switches"), ("brake", "brakes"),
];

/// `name`, which is folded, and then the names that it may stand for.
pub fn readings_of(name: &str) -> impl Iterator<Item = &str> {
    let others = NAMES.iter().filter(move |(_, others)| others.contains(&name));
    [name].into_iter().chain(others.map(|(usual, _)| *usual))
}

/// A step's tokens in the words of the patterns. A word that replaces others has their span.
pub fn plain(tokens: &[Token]) -> Vec<Token> {
    let tokens = rewritten(tokens, without_modal_verb);
    let tokens = rewritten(&tokens, plain_phrase);
    plain_lists(&tokens)
}

pub fn plain_lists(tokens: &[Token]) -> Vec<Token> {
    rewritten(tokens, plain_list)
}

/// How many tokens at an index to replace, and by what.
type Rewrite = Option<(usize, Vec<Kind>)>;

fn rewritten(tokens: &[Token], rewrite: fn(&[Token], usize) -> Rewrite) -> Vec<Token> {
    let (mut plain, mut at) = (Vec::new(), 0);
    while at < tokens.len() {
        let (count, kinds) =
            rewrite(tokens, at).unwrap_or_else(|| (1, vec![tokens[at].kind.clone()]));
        plain.extend(
            kinds.into_iter().map(|kind| Token { kind, span: span_of(&tokens[at..at + count]) }),
        );
        at += count;
    }
    plain
}

fn words(phrase: &str) -> Vec<Kind> {
    phrase.split_whitespace().map(|word| Kind::Word(word.to_owned())).collect()
}

fn word_at(tokens: &[Token], at: usize) -> &str {
    tokens.get(at).and_then(Token::word).unwrap_or_default()
}

/// `must not exceed` is `never exceeds`.
fn without_modal_verb(tokens: &[Token], at: usize) -> Rewrite {
    MODAL_VERBS.contains(&word_at(tokens, at)).then_some(())?;
    let (count, adverb) = match word_at(tokens, at + 1) {
        "not" | "never" => (3, "never"),
        "always" => (3, "always"),
        _ => (2, ""),
    };
    let (_, verb) = VERBS.iter().find(|(bare, _)| *bare == word_at(tokens, at + count - 1))?;
    Some((count, words(&format!("{adverb} {verb}"))))
}

fn plain_phrase(tokens: &[Token], at: usize) -> Rewrite {
    let is_number = |at: usize| matches!(tokens.get(at), Some(Token { kind: Kind::Number(_), .. }));
    let times = |count: f64| Some((1, vec![Kind::Number(count), Kind::Word("times".into())]));
    match word_at(tokens, at) {
        "once" if word_at(tokens, at + 1) == "the" => return Some((1, words("from when"))),
        // With no article and no stride, any of them.
        "at" if ["heel", "toe", "mid"].contains(&word_at(tokens, at + 1))
            && word_at(tokens, at + 3) != "of" =>
        {
            return Some((1, words("at every")));
        }
        "once" => return times(1.0),
        "twice" => return times(2.0),
        "only" if matches!(word_at(tokens, at + 1), "once" | "twice") => {
            return Some((1, words("exactly")));
        }
        // The length of a ramp: `to 14 V over 5 s`.
        "over"
            if at >= 2
                && is_number(at - 2)
                && units::is_known(word_at(tokens, at - 1))
                && is_number(at + 1) =>
        {
            return None;
        }
        _ => {}
    }
    let first = tokens[at].word()?;
    let fits = |phrase: &str| {
        phrase.starts_with(first)
            && phrase
                .split(' ')
                .enumerate()
                .all(|(offset, word)| word_at(tokens, at + offset) == word)
    };
    let all =
        PHRASES.iter().flat_map(|(plain, others)| others.iter().map(move |other| (*plain, *other)));
    let (plain, phrase) =
        all.filter(|(_, other)| fits(other)).max_by_key(|(_, other)| other.len())?;
    Some((phrase.split(' ').count(), words(plain)))
}

/// `in "a", "b" or "c"` is `either "a" or "b" or "c"`.
fn plain_list(tokens: &[Token], at: usize) -> Rewrite {
    let kind = |at: usize| tokens.get(at).map(|token| &token.kind);
    let is_text = |at: usize| matches!(kind(at), Some(Kind::Text(_)));
    let is_comma = |at: usize| kind(at) == Some(&Kind::Comma);
    let before = at.wrapping_sub(1);
    if is_comma(at)
        && (word_at(tokens, at + 1) == "because"
            || is_text(before) && word_at(tokens, at + 1) == "or" && is_text(at + 2))
    {
        return Some((1, Vec::new()));
    }
    if is_comma(at) && is_text(before) && is_text(at + 1) {
        return Some((1, words("or")));
    }
    if word_at(tokens, at) == "in" && is_text(at + 1) {
        return Some((1, Vec::new()));
    }
    let opens_a_list = is_text(at)
        && (word_at(tokens, at + 1) == "or" || is_comma(at + 1))
        && is_text(at + 2)
        && !is_comma(before)
        && !matches!(word_at(tokens, before), "either" | "neither" | "or" | "nor");
    opens_a_list.then(|| (1, vec![Kind::Word("either".into()), tokens[at].kind.clone()]))
}
