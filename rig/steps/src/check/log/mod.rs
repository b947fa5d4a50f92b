//! Judges a log by what its rows hold.
//!
//! A check sees one [reading](Log::reading) at a time, as it would a run. `rows` keeps it to the
//! rows of that reading, and here is decided what the readings prove together.

mod rows;

use std::cell::{Cell, RefCell};

use gaitrig_trace::{Between, Log, Reading, TICKS_PER_S, seconds};

use super::clause::End;
use super::reader::Pace;
use super::spans::{self, Span};
use super::{Check, Clause, Judged, Moment, Reach, Reader, Window, scope};
use crate::verdict::{Outcome, Verdict};
use rows::OnRows;

/// What a check needs of a log's rows.
#[derive(Clone, Copy, Debug)]
pub enum Needs<'a> {
    /// Those in its window.
    Rows,
    /// Those in its window, all at once: no one reading has their mean, or all their changes.
    AllRows,
    /// One in every tick of its window.
    EveryTick,
    /// Rows close enough to prove its margin, which is a time in ms: from this moment, or else from
    /// samples of its window.
    Deadline(Option<&'a Moment>),
    /// Rows that prove how long something lasts from each start of its window.
    Stretch,
}

pub fn judge_log(log: &Log, clauses: &[Clause], check: &dyn Check) -> Verdict {
    let verdict = by_all_readings(log, Between::Earlier, clauses, check);
    if log.has_a_row_in_every_tick() || verdict.outcome == Outcome::NotExercised {
        return verdict;
    }
    match (verdict.outcome, by_all_readings(log, Between::Later, clauses, check)) {
        (Outcome::Passed, other) if other.outcome == Outcome::Failed => undecided(other),
        (Outcome::Failed, other) if other.outcome.is_pass() => undecided(verdict),
        _ => verdict,
    }
}

fn by_all_readings(log: &Log, between: Between, clauses: &[Clause], check: &dyn Check) -> Verdict {
    if log.reading_count() > 1
        && matches!(check.needs(), Needs::AllRows)
        && let Some(verdict) = of_all_rows(log, between, clauses, check)
    {
        return verdict;
    }
    let (mut telling, mut blank) = (Vec::new(), Vec::new());
    for nth in 0..log.reading_count() {
        let reading = log.reading(nth, between);
        let (on_rows, has_met_a_row) = (
            OnRows { log, reading: &reading, between, check, needs: needs(clauses, check) },
            Cell::new(false),
        );
        let judge = |reader: &Reader, window: &Window| {
            let own = rows::in_window(&reading, window);
            has_met_a_row.set(has_met_a_row.get() || !own.is_empty());
            on_rows.judge(reader, window, &own)
        };
        let verdict = by_one_reading(&reading, between, clauses, &StandIn { check, judge });
        // A condition may hold only in rows that are another reading's.
        let is_blank = verdict.outcome == Outcome::NotExercised && !has_met_a_row.get();
        if is_blank { &mut blank } else { &mut telling }.push(verdict);
    }
    // Every reading has every marker, and one row that comes in time is proof.
    let is_proof = matches!(check.needs(), Needs::Deadline(Some(it)) if !it.depends_on_signals())
        && telling.iter().all(|it| it.outcome != Outcome::Failed || it.margin.is_some());
    let passes = telling.iter().filter(|it| is_proof && it.outcome.is_pass());
    let best = passes.reduce(|best, it| if it.margin > best.margin { it } else { best }).cloned();
    best.unwrap_or_else(|| Verdict::worst(if telling.is_empty() { blank } else { telling }))
}

/// `from the fault for 2 ms, … becomes …` has a deadline too, though it is its window's.
fn needs<'a>(clauses: &[Clause], check: &'a dyn Check) -> Needs<'a> {
    let sets_a_deadline = |clause: &Clause| match clause {
        Clause::Between { first, end: End::After { .. } } => !matches!(first, Moment::Tick(_)),
        Clause::Between { end: End::To(end) | End::Until(end), .. } => {
            matches!(end, Moment::Shifted { .. })
        }
        _ => false,
    };
    match check.needs() {
        Needs::Rows if check.reach() == Reach::Change && clauses.iter().any(sets_a_deadline) => {
            Needs::Deadline(None)
        }
        own => own,
    }
}

fn by_one_reading(
    reading: &Reading,
    between: Between,
    clauses: &[Clause],
    check: &dyn Check,
) -> Verdict {
    let pace = if between == Between::Later { Pace::Evenly(&reading.rows) } else { Pace::Ticks };
    scope::judge(&Reader::paced(&reading.trace, pace), clauses, check).unwrap_or_else(|early| early)
}

/// Gathers the rows that the readings have in the window, or in each stride or phase of it, and
/// judges those together. `None` if the readings do not agree on the parts.
fn of_all_rows(
    log: &Log,
    between: Between,
    clauses: &[Clause],
    check: &dyn Check,
) -> Option<Verdict> {
    let (mut parts, mut last_telling) = (Vec::<Vec<Span>>::new(), None);
    for nth in 0..log.reading_count() {
        let (reading, found) = (log.reading(nth, between), RefCell::new(Vec::new()));
        let note = |_: &Reader, window: &Window| {
            let own = rows::in_window(&reading, window);
            found.borrow_mut().push(spans::instants(own.into_iter().map(|(_, row)| row)));
            Ok(Verdict::new(true, 0, String::new()))
        };
        let verdict = by_one_reading(&reading, between, clauses, &StandIn { check, judge: note });
        let found = found.into_inner();
        if verdict.outcome == Outcome::Failed
            || ![0, parts.len()].contains(&found.len()) && !parts.is_empty()
        {
            return None;
        }
        last_telling = if found.is_empty() { last_telling } else { Some(nth) };
        parts.resize(parts.len().max(found.len()), Vec::new());
        parts.iter_mut().zip(found).for_each(|(part, rows)| part.extend(rows));
    }
    let (reading, by_row) = (log.reading(last_telling?, between), log.by_row());
    let (reader, parts) =
        (Reader::paced(&by_row, Pace::Times(log.times())), RefCell::new(parts.into_iter()));
    let real_s =
        |time_s: f64| seconds(log.tick_of((time_s * f64::from(TICKS_PER_S)).round() as usize));
    let together = |_: &Reader, in_ticks: &Window| {
        let rows = spans::joined(parts.borrow_mut().next().unwrap_or_default());
        let window =
            Window::whole(by_row.ticks()).within(&rows).ok_or_else(|| rows::none_in(in_ticks))?;
        let mut verdict = check.judge(&reader, &window).unwrap_or_else(|early| early);
        verdict.at_s = verdict.at_s.map(real_s);
        rows::unless_in_a_gap(verdict, &reading, in_ticks)
    };
    // A row with no value fails it. The readings say so at the right time.
    Some(by_one_reading(&reading, between, clauses, &StandIn { check, judge: together }))
        .filter(|it| it.outcome != Outcome::Failed || it.margin.is_some())
}

/// Gets the windows that `check` would.
struct StandIn<'a, J> {
    check: &'a dyn Check,
    judge: J,
}

impl<J> std::fmt::Debug for StandIn<'_, J> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.check.fmt(formatter)
    }
}

impl<J: Fn(&Reader, &Window) -> Judged> Check for StandIn<'_, J> {
    fn judge(&self, reader: &Reader, window: &Window) -> Judged {
        (self.judge)(reader, window)
    }

    fn reach(&self) -> Reach {
        self.check.reach()
    }

    fn shows_an_answer(&self, reader: &Reader, tick: u32) -> bool {
        self.check.shows_an_answer(reader, tick)
    }
}

fn undecided(broken: Verdict) -> Verdict {
    let reason =
        format!("it depends on what happened between two rows; at worst, {}", broken.detail);
    Verdict { picture: broken.picture, ..Verdict::not_exercised(reason) }
}
