//! For a step that was not understood: whole wordings that say something near it, with its own
//! signals and numbers filled in. Each one that is offered has been read back, and uses every number
//! and label of the step.

use std::ops::Range;

use gaitrig_trace::MarkerKind;

use super::parse::is_understood;
use crate::words::token::{self, Kind, Token, folded, span_of};
use crate::words::{Vocabulary, synonyms, units};

const MAX_HINTS: usize = 3;
const MAX_NAME_WORDS: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wanted {
    Arrangement,
    Window,
    Claim,
}

/// A wording, and the beginnings of the words that point to it. `$s` is a signal, `$l` a label,
/// `$v` a value, `$t` a time, `$e` an event, `$d` a device and `$f` a fault; each takes the step's next.
#[rustfmt::skip]
const WORDINGS: &[(Wanted, &str, &str)] = &[
    (Wanted::Claim, "the $s stays below $v", "below under less limit cap max exceed beyond past most bound"),
    (Wanted::Claim, "the $s stays above $v", "above more least min clear"),
    (Wanted::Claim, "the size of the $s stays below $v", "magnitude size absolute direction either ±"),
    (Wanted::Claim, "the $s stays between $v and $v", "between range within inside outside leave to"),
    (Wanted::Claim, "the $s is $v within $v", "within ± tolerance about near approx plus"),
    (Wanted::Claim, "the $s is never $l", "never not no avoid without"),
    (Wanted::Claim, "the $s stays $l", "stay remain keep kept hold held latch always leave"),
    (Wanted::Claim, "the $s becomes $l", "become enter reach go switch change trigger cause lead eventual"),
    (Wanted::Claim, "from when the $s becomes $l, the $S stays $L", "latch once leave exit permanent forever good"),
    (Wanted::Claim, "the $s becomes $l within $t of the $e", "within after later take respon react trigger cause lead in"),
    (Wanted::Claim, "the $s becomes $l within $t", "within after take respon react in"),
    (Wanted::Claim, "whenever the $d has been $f for $t, the $s is $l", "for within after trigger cause lead if when"),
    (Wanted::Claim, "the $s falls below $v within $t of the $e", "fall drop decay settle slow return below under"),
    (Wanted::Claim, "the $s rises above $v within $t of the $e", "rise climb reach above"),
    (Wanted::Claim, "the $s never exceeds $v for longer than $t", "longer for last sustain brief exceed"),
    (Wanted::Claim, "the $s is never $l for longer than $t", "longer for last spend"),
    (Wanted::Claim, "the $s stays $l for at least $t", "least for last dwell"),
    (Wanted::Claim, "the $s becomes $l before the $s becomes $l", "before precede first prior"),
    (Wanted::Claim, "the $s becomes $l after the $s becomes $l", "after follow"),
    (Wanted::Claim, "the $s is either $l or $l", "either or one"),
    (Wanted::Claim, "the $s changes no more than $v times", "times toggl chatter switch change transition count"),
    (Wanted::Claim, "the $s changes by at most $v per tick", "jump step tick smooth sudden"),
    (Wanted::Claim, "the $s changes by at most $v per second", "per rate second fast slew"),
    (Wanted::Claim, "the $s changes by at most $v", "rate fast slew slope quick"),
    (Wanted::Claim, "the $s changes by at most $v in all", "drift vary varies move total all"),
    (Wanted::Claim, "the $s stays within $v of the $s", "within track follow deviat error differ close lag match"),
    (Wanted::Claim, "the RMS difference between the $s and the $s is below $v", "rms rmse"),
    (Wanted::Claim, "the $s stays below the $s", "below under less exceed limit respect"),
    (Wanted::Claim, "the $s stays above the $s", "above more"),
    (Wanted::Claim, "the mean $s is below $v", "mean average"),
    (Wanted::Claim, "the highest $s is at least $v", "reach achiev attain least peak"),
    (Wanted::Claim, "in every stride, the highest $s is at least $v", "stride cycle"),
    (Wanted::Claim, "during swing, the $s stays above $v", "swing"),
    (Wanted::Claim, "during swing, the $s stays below $v", "swing"),
    (Wanted::Claim, "during stance, the $s stays below $v", "stance load weight"),
    (Wanted::Claim, "at every heel strike, the $s is below $v", "heel landing contact"),
    (Wanted::Claim, "the energy drawn is below $v", "energy consum"),
    (Wanted::Claim, "in every stride, the energy drawn is below $v", "energy stride"),
    (Wanted::Claim, "the power drawn stays below $v", "power"),
    (Wanted::Window, "while the $s is $l", "while when during in if as"),
    (Wanted::Window, "from when the $s becomes $l", "after once since following from upon"),
    (Wanted::Window, "until the $s becomes $l", "until before till prior"),
    (Wanted::Window, "while the $s is above $v", "above over more exceed"),
    (Wanted::Window, "while the $s is below $v", "below under less"),
    (Wanted::Window, "while the $d is $f", "while when during if with"),
    (Wanted::Window, "whenever the $d has been $f for $t", "for after"),
    (Wanted::Window, "from the $e", "after since following from upon"),
    (Wanted::Window, "from $t after the $e", "after later following"),
    (Wanted::Window, "until the $e", "until before till prior"),
    (Wanted::Window, "from $t", "after since from start"),
    (Wanted::Window, "until $t", "first until till"),
    (Wanted::Window, "during swing", "swing"),
    (Wanted::Window, "during stance", "stance"),
    (Wanted::Window, "at every heel strike", "heel landing contact"),
    (Wanted::Window, "in every stride", "stride cycle"),
    (Wanted::Arrangement, "the $d is $f from $t", "at from after"),
    (Wanted::Arrangement, "the $d is $f from $t for $t", "for"),
    (Wanted::Arrangement, "the $d is $f by $v from $t", "by of"),
    (Wanted::Arrangement, "the $d is silent from $t", "fail die lost lose disconnect unplug out"),
    (Wanted::Arrangement, "the $d is silent from $t for $t", "fail lost lose out dropout"),
    (Wanted::Arrangement, "the supply drops to $v at $t", "battery supply brown voltage"),
    (Wanted::Arrangement, "the supply drops to $v at $t for $t", "battery supply brown voltage"),
    (Wanted::Arrangement, "the emergency stop is pressed at $t", "emergency button press"),
    (Wanted::Arrangement, "the power is cycled at $t", "power restart reboot reset"),
    (Wanted::Arrangement, "$l is requested at $t", "request select ask"),
    (Wanted::Arrangement, "the rig runs for $t", "run last simulat wait"),
    (Wanted::Arrangement, "the wearer weighs $v", "weigh mass"),
    (Wanted::Arrangement, "the walking speed is $v", "walk speed"),
];

/// A word that narrows or turns a step's meaning, and what a wording must hold to keep that.
#[rustfmt::skip]
const QUALIFIERS: [(&str, &str); 11] = [
    ("sooner", "sooner"), ("earlier", "earlier"), ("before", "before"), ("leave", "from when"), ("leaves", "from when"),
    ("exits", "from when"), ("once", "times"), ("twice", "times"), ("stride", "stride"), ("swing", "swing"), ("stance", "stance"),
];

/// Whole steps: `text` with the bytes of `span` worded in another way.
pub fn wordings(
    text: &str,
    span: Range<usize>,
    vocabulary: &Vocabulary,
    wanted: Wanted,
) -> Vec<String> {
    let Some((part, Ok(tokens))) = text.get(span.clone()).map(|part| (part, token::split(part)))
    else {
        return Vec::new();
    };
    let whole = |wording: &str| {
        format!("{}{wording}{}", &text[..span.start], &text[span.end..]).trim().to_owned()
    };
    let works = |wording: &String| match wanted {
        Wanted::Claim => is_understood(&whole(wording), vocabulary, wanted),
        _ => is_understood(wording, vocabulary, wanted),
    };
    if let Some(spelt) = respelt(part, &tokens).find(works) {
        return vec![whole(&spelt)];
    }
    let found = Found::in_step(part, &tokens, vocabulary);
    let has = |word: &str| tokens.iter().any(|token| token.word() == Some(word));
    let keeps_qualifiers =
        |wording: &str| QUALIFIERS.iter().all(|(word, kept)| !has(word) || wording.contains(kept));
    let fitting = WORDINGS.iter().filter(|(kind, wording, _)| {
        *kind == wanted && (wanted != Wanted::Claim || keeps_qualifiers(wording))
    });
    let scored = fitting.filter_map(|(_, wording, cues)| {
        let is_cued = |cue: &&str| {
            tokens
                .iter()
                .filter_map(Token::word)
                .any(|word| word == *cue || cue.len() > 3 && word.starts_with(cue))
        };
        Some((cues.split(' ').filter(is_cued).count(), found.fill(wording)?))
    });
    let mut scored: Vec<(usize, String)> =
        scored.filter(|(score, it)| *score > 0 && works(it)).collect();
    scored.sort_by_key(|(score, _)| std::cmp::Reverse(*score));
    scored.iter().take(MAX_HINTS).map(|(_, wording)| whole(wording)).collect()
}

/// `part` with one word replaced by one of the language's that is a slip away from it.
fn respelt<'a>(part: &'a str, tokens: &'a [Token]) -> impl Iterator<Item = String> + 'a {
    let own = super::reference::words();
    let slips = tokens.iter().filter_map(|token| Some((token, token.word()?)));
    let mends: Vec<String> = slips
        .filter(|(_, word)| !own.contains(*word))
        .flat_map(|(token, word)| {
            let is_near = move |it: &&String| {
                strsim::damerau_levenshtein(word, it) <= 1 + usize::from(word.len() > 7)
            };
            own.iter().filter(is_near).map(|meant| {
                format!("{}{meant}{}", &part[..token.span.start], &part[token.span.end..])
            })
        })
        .collect();
    mends.into_iter()
}

/// What a step names, in its order and by the letter of its placeholder.
struct Found(Vec<(char, String)>);

impl Found {
    fn in_step(part: &str, tokens: &[Token], vocabulary: &Vocabulary) -> Self {
        let (mut found, mut at) = (Vec::new(), 0);
        while at < tokens.len() {
            let longest = (1..=MAX_NAME_WORDS).rev().find_map(|count| {
                let tokens = tokens.get(at..at + count)?;
                Some((count, named(&part[span_of(tokens)], tokens, vocabulary)))
                    .filter(|(_, it)| !it.is_empty())
            });
            let (count, things) = longest.unwrap_or((1, Vec::new()));
            found.extend(things);
            at += count;
        }
        // A label tells whose it is.
        let owner = |(_, label): &(char, String)| {
            let has_it = |it: &&gaitrig_trace::Signal| {
                it.labels.iter().any(|it| format!("\"{it}\"").eq_ignore_ascii_case(label))
            };
            vocabulary.signals.iter().find(has_it).map(|signal| ('s', signal.name.clone()))
        };
        let named_count = found.iter().filter(|(letter, _)| *letter == 's').count();
        let owners: Vec<_> = found
            .iter()
            .filter(|(letter, _)| *letter == 'l')
            .filter_map(owner)
            .skip(named_count)
            .collect();
        found.extend(owners);
        Self(found)
    }

    /// `None` if the step lacks something for it, or has a number or a label that it would drop. A
    /// placeholder in upper case repeats the one before.
    fn fill(&self, wording: &str) -> Option<String> {
        let (mut unused, mut used) = (self.0.clone(), Vec::<(char, String)>::new());
        let mut pieces = wording.split('$');
        let mut filled = pieces.next()?.to_owned();
        for piece in pieces {
            let letter = piece.chars().next()?;
            let thing = match letter.is_uppercase() {
                true => used.iter().rfind(|(it, _)| *it == letter.to_ascii_lowercase())?.clone(),
                false => unused.remove(unused.iter().position(|(it, _)| *it == letter)?),
            };
            filled = filled + &thing.1 + &piece[1..];
            used.push(thing);
        }
        (!unused.iter().any(|(letter, _)| "lvt".contains(*letter))).then_some(filled)
    }
}

/// All that `tokens`, which read `text`, can be the name of.
fn named(text: &str, tokens: &[Token], vocabulary: &Vocabulary) -> Vec<(char, String)> {
    match (&tokens[0].kind, &tokens[1..]) {
        (Kind::Text(label), []) => return vec![('l', format!("\"{label}\""))],
        (Kind::Number(_), unit) => {
            let unit =
                unit.first().map_or("", |first| &text[first.span.start - tokens[0].span.start..]);
            let letter = if units::convert(1.0, unit, "ms").is_some() { 't' } else { 'v' };
            return Vec::from_iter(
                (unit.is_empty() || units::is_known(unit)).then(|| (letter, text.to_owned())),
            );
        }
        _ => {}
    }
    let name = folded(text);
    let is_it = |other: &str| synonyms::readings_of(&name).any(|it| it.eq_ignore_ascii_case(other));
    let signal =
        vocabulary.signals.iter().find(|it| is_it(&it.name)).map(|it| ('s', it.name.clone()));
    // `on`, `none` and their like are too often only words.
    let label =
        vocabulary.signals.iter().flat_map(|it| &it.labels).find(|it| it.len() > 4 && is_it(it));
    let device = (vocabulary.device.parts())
        .map(|it| it.name())
        .find(|it| is_it(it))
        .map(|it| ('d', it.to_owned()));
    let fault = (vocabulary.device.parts().flat_map(|it| it.faults()))
        .map(|it| it.name())
        .find(|it| is_it(it))
        .map(|it| ('f', it.to_owned()));
    let event = MarkerKind::ALL
        .map(MarkerKind::name)
        .into_iter()
        .find(|it| is_it(it))
        .map(|it| ('e', it.to_owned()));
    let label = label
        .filter(|_| device.is_none() && event.is_none() && fault.is_none())
        .map(|it| ('l', format!("\"{it}\"")));
    [signal.filter(|_| event.is_none()), label, device, fault, event]
        .into_iter()
        .flatten()
        .collect()
}
