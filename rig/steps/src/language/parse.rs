//! From a step's text to its meaning, or to the most telling complaint about it.

use gaitrig_trace::{MarkerKind, Source};

use super::hint::{self, Wanted};
use super::reading::{Read, Reading, matcher};
use super::{Given, TimedAction, events, loose, setup};
use crate::check::{CLAUSES, Claim, Clause, Condition, JOINED_CONDITIONS, Reach, claims};
use crate::words::token::{self, Token, span_of};
use crate::words::{Flaw, Form, Vocabulary, synonyms};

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
    /// Those of them that the claim reads, and not only a window.
    pub claim_signals: Vec<String>,
}

/// The samples that a rule says nothing about, and why.
#[derive(Debug)]
pub struct Exception {
    pub condition: Condition,
    /// The condition as it was written.
    pub text: String,
    pub reason: String,
    pub signals: Vec<String>,
}

pub static EXCEPTIONS: &[Form<Exception>] = &[Form {
    pattern: "not (while|when) {conditions} because {text}",
    about: "In a rule, after `But`: none of its checks looks at these samples. The gate lists the reason.",
    example: "not while the supply voltage is below 19 V, because \"the back-EMF then exceeds the supply\"",
    build: |args| {
        let (_, condition) = (args.way(), args.nested(JOINED_CONDITIONS)?);
        Ok(Exception {
            condition,
            text: String::new(),
            reason: setup::reason(args)?,
            signals: args.signals_read.clone(),
        })
    },
}];

/// A part of a step that no form could read, and the flaw in it if some wording fitted.
struct Unread {
    span: std::ops::Range<usize>,
    wanted: Wanted,
    flaw: Option<Flaw>,
}

fn tokens_of(text: &str) -> Result<Vec<Token>, Flaw> {
    token::split(text).map(|tokens| synonyms::plain(&tokens))
}

pub fn parse_arrangement(text: &str, vocabulary: &Vocabulary) -> Result<Arrangement, Flaw> {
    let tokens = tokens_of(text)?;
    arrangement(text, &tokens, vocabulary).map_err(|unread| {
        match judgement(text, &tokens, vocabulary) {
            // A press of a button that the device lacks reads as a check too.
            Ok(_) if !fits_any(text, [events::PRESS]) => {
                Flaw::new(0..text.len(), "this is a check", "begin it with `Then`")
            }
            _ => complaint(text, vocabulary, unread),
        }
    })
}

pub fn parse_judgement(text: &str, vocabulary: &Vocabulary) -> Result<Judgement, Flaw> {
    let tokens = tokens_of(text)?;
    let whole = |message: &str, help: &str| Flaw::new(0..text.len(), message, help);
    match judgement(text, &tokens, vocabulary) {
        Ok(judgement) => {
            misfit(&judgement).map_or(Ok(judgement), |(message, help)| Err(whole(message, help)))
        }
        Err(_) if arrangement(text, &tokens, vocabulary).is_ok() => Err(whole(
            "this step checks nothing",
            "begin it with `Given` or `When`, before the first `Then`",
        )),
        Err(_) if matches!(parse_exception(text, vocabulary), Some(Ok(_))) => {
            Err(whole("only a rule has exceptions", "put `unless …,` in front of the check"))
        }
        Err(unread) => Err(complaint(text, vocabulary, unread)),
    }
}

/// Whether a rule's step is meant as an exception, whatever names it holds.
pub fn is_an_exception(text: &str) -> bool {
    exception_tokens(text).is_some()
}

fn exception_tokens(text: &str) -> Option<Vec<Token>> {
    tokens_of(text).ok().filter(|it| it.first().and_then(Token::word) == Some("not"))
}

/// `None` unless the step [`is_an_exception`].
pub fn parse_exception(text: &str, vocabulary: &Vocabulary) -> Option<Result<Exception, Flaw>> {
    let tokens = exception_tokens(text)?;
    let mut reading = Reading::new(text, vocabulary, true);
    let read = loose::readings(&tokens, vocabulary).find_map(|it| reading.read(&it, EXCEPTIONS));
    let help = format!("write it like `But {}`", EXCEPTIONS[0].example);
    let unknown = || Flaw::new(0..text.len(), "this is no exception that gaitrig knows", help);
    let because = tokens.iter().rposition(|token| token.word() == Some("because"));
    let written = because.and_then(|end| tokens.get(2..end)).map_or("", |it| &text[span_of(it)]);
    Some(
        read.map(|it| Exception { text: written.to_owned(), ..it.meaning })
            .ok_or_else(|| reading.flaw.unwrap_or_else(unknown)),
    )
}

/// Whether `text` is worded like a step, whatever names it holds.
pub fn is_a_step(text: &str) -> bool {
    let of_setup = setup::FORMS.iter().map(|form| form.pattern);
    fits_any(text, of_setup.chain(events::FORMS.iter().map(|form| form.pattern)))
        || is_a_check(text)
}

/// Whether `text` is worded like a `Then` step, whatever names it holds.
pub fn is_a_check(text: &str) -> bool {
    fits_any(text, claims().map(|form| form.pattern).chain([EXCEPTIONS[0].pattern]))
}

fn fits_any(text: &str, patterns: impl IntoIterator<Item = &'static str>) -> bool {
    let Ok(tokens) = tokens_of(text) else { return false };
    let (_, last) = loose::parts(&tokens);
    let matcher = matcher(text, &last);
    patterns.into_iter().any(|pattern| !matcher.readings(pattern).is_empty())
}

/// The window of each power-on, for a check that reads these signals.
pub fn each_power_on(signals: &[String], vocabulary: &Vocabulary) -> Clause {
    let is_physical = |name: &String| {
        vocabulary
            .signal(name)
            .is_some_and(|it| matches!(it.source, Source::Motion | Source::Plant | Source::Wearer))
    };
    Clause::AtEachPowerOn { also_while_off: signals.iter().all(is_physical) }
}

/// Whether a hint could be pasted in.
pub(super) fn is_understood(text: &str, vocabulary: &Vocabulary, wanted: Wanted) -> bool {
    tokens_of(text).is_ok_and(|tokens| match wanted {
        Wanted::Arrangement => arrangement(text, &tokens, vocabulary).is_ok(),
        Wanted::Window => Reading::new(text, vocabulary, true).read(&tokens, CLAUSES).is_some(),
        Wanted::Claim => judgement(text, &tokens, vocabulary).is_ok_and(|it| misfit(&it).is_none()),
    })
}

fn arrangement(
    text: &str,
    tokens: &[Token],
    vocabulary: &Vocabulary,
) -> Result<Arrangement, Unread> {
    let mut reading = Reading::new(text, vocabulary, false);
    let mut first_flaw = None;
    let found = loose::readings(tokens, vocabulary).find_map(|tokens| {
        let found = (reading.read(&tokens, events::FORMS).map(|it| Arrangement::Event(it.meaning)))
            .or_else(|| {
                reading.read(&tokens, setup::FORMS).map(|it| Arrangement::Given(it.meaning))
            });
        first_flaw.get_or_insert(reading.flaw.clone());
        found
    });
    found.ok_or_else(|| Unread {
        span: span_of(tokens),
        wanted: Wanted::Arrangement,
        flaw: first_flaw.flatten(),
    })
}

fn judgement(text: &str, tokens: &[Token], vocabulary: &Vocabulary) -> Result<Judgement, Unread> {
    let (windows, claim) = loose::parts(tokens);
    let unread = |part: &[Token], wanted, flaw| Unread { span: span_of(part), wanted, flaw };
    let mut clauses = Vec::new();
    for part in &windows {
        let read = read_loosely(text, part, vocabulary, || CLAUSES);
        clauses.push(read.map_err(|flaw| unread(part, Wanted::Window, flaw))?);
    }
    let Read { meaning: claim, signals: claim_signals } =
        read_loosely(text, &claim, vocabulary, claims)
            .or_else(|flaw| {
                with_windows_attached(text, &claim, vocabulary, &mut clauses).ok_or(flaw)
            })
            .map_err(|flaw| unread(&claim, Wanted::Claim, flaw))?;
    let signals: Vec<String> =
        clauses.iter().flat_map(|it| &it.signals).chain(&claim_signals).cloned().collect();
    let meaning = |clause: Read<Clause>| match clause.meaning {
        Clause::AtEachPowerOn { .. } => each_power_on(&signals, vocabulary),
        other => other,
    };
    Ok(Judgement {
        clauses: clauses.into_iter().map(meaning).collect(),
        claim,
        signals,
        claim_signals,
    })
}

/// The error is the flaw of the tokens as they were written, if they have one.
fn read_loosely<T: 'static, F: IntoIterator<Item = &'static Form<T>>>(
    text: &str,
    tokens: &[Token],
    vocabulary: &Vocabulary,
    forms: impl Fn() -> F,
) -> Result<Read<T>, Option<Flaw>> {
    let (mut reading, mut first_flaw) = (Reading::new(text, vocabulary, true), None);
    let found = loose::readings(tokens, vocabulary).find_map(|tokens| {
        let found = reading.read(&tokens, forms());
        first_flaw.get_or_insert(reading.flaw.clone());
        found
    });
    found.ok_or(first_flaw.flatten())
}

/// A claim with a window behind it, or in front of it with no comma.
fn with_windows_attached(
    text: &str,
    tokens: &[Token],
    vocabulary: &Vocabulary,
    clauses: &mut Vec<Read<Clause>>,
) -> Option<Read<Claim>> {
    let (window, claim) = loose::splits(tokens).find_map(|(window, claim)| {
        let window = read_loosely(text, window, vocabulary, || CLAUSES).ok()?;
        Some((window, read_loosely(text, claim, vocabulary, claims).ok()?))
    })?;
    clauses.push(window);
    Some(claim)
}

/// Why the claim does not go with its windows, and the cure.
fn misfit(Judgement { clauses, claim, .. }: &Judgement) -> Option<(&'static str, &'static str)> {
    let Claim::Check(check) = claim else {
        let is_split = clauses
            .iter()
            .any(|it| matches!(it, Clause::InEveryStride | Clause::AtEachPowerOn { .. }));
        return is_split
            .then_some(("a snapshot is of one stretch of the run", "leave this window out"));
    };
    let is_all_the_time = clauses.iter().any(|it| matches!(it, Clause::AtAllTimes));
    if is_all_the_time && check.reach().is_of_the_whole() && check.reach() != Reach::Count {
        let help =
            "for every sample, write `stays`; for what this check says, leave `at all times` out";
        return Some(("this check is not about every sample", help));
    }
    let is_single = |clause: &Clause| match (clause, check.reach()) {
        (Clause::AtEvery(kind), Reach::Throughout) => !MarkerKind::is_gait_event(*kind),
        (_, Reach::Stays | Reach::Throughout) => clause.is_instant(),
        _ => false,
    };
    clauses.iter().any(is_single).then_some((
        "this check is about a stretch of time, and its window has only single samples",
        "for those samples, write `is` or `is not`; for all the time after them, write `from …,` or `from when …,`",
    ))
}

fn complaint(text: &str, vocabulary: &Vocabulary, Unread { span, wanted, flaw }: Unread) -> Flaw {
    let hints = || hint::wordings(text, span.clone(), vocabulary, wanted);
    let offer = |wordings: Vec<String>| {
        (!wordings.is_empty()).then(|| format!("did you mean `{}`?", wordings.join("`, or `")))
    };
    match flaw {
        // A long list of names helps less than a whole step does.
        Some(flaw) if flaw.help.starts_with("choose from:") => {
            Flaw { help: offer(hints()).unwrap_or(flaw.help), ..flaw }
        }
        Some(flaw) => flaw,
        None => {
            let help =
                offer(hints()).unwrap_or_else(|| "`gaitrig steps` lists every step".to_owned());
            Flaw::new(span, format!("unknown step: {}", text.trim()), help)
        }
    }
}
