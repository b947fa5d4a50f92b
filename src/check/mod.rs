//! Checks on a finished trace. Each takes time linear in the trace, and gives its margin and its
//! moment.
//!
//! A check lives in one file with its wording. To add one, add its table to [`claims`].

mod always;
mod becomes;
mod change;
mod detection;
mod difference;
mod limit;
mod moment;
mod response;
mod series;
mod snapshot;
mod statistic;
mod stride;
#[cfg(test)]
mod tests;
mod window;

use gaitrig_trace::Trace;

pub use limit::{LIMITS, Limit};
pub use moment::{MOMENTS, Moment, Timeline};
pub use series::Series;
pub use snapshot::Tolerance;
pub use window::{CLAUSES, CONDITIONS, Clause, Window};

use crate::verdict::Verdict;
use crate::words::Form;

/// A check that stops early, because a sample is NaN or there is nothing to look at, gives its
/// verdict as the error.
type Judged = Result<Verdict, Verdict>;

pub trait Check: std::fmt::Debug + Send + Sync {
    /// `window` holds at least one sample.
    fn judge(&self, trace: &Trace, window: &Window) -> Judged;
}

/// What a `Then` step says about its window.
#[derive(Debug)]
pub enum Claim {
    Check(Box<dyn Check>),
    /// Apart from the rest, because it needs a file as well as the trace.
    Snapshot(Tolerance),
}

impl<C: Check + 'static> From<C> for Claim {
    fn from(check: C) -> Self {
        Self::Check(Box::new(check))
    }
}

/// Every wording of a claim. Where two fit a step, the earlier wins.
pub fn claims() -> impl Iterator<Item = &'static Form<Claim>> {
    let tables = [
        always::FORMS,
        becomes::FORMS,
        response::FORMS,
        change::FORMS,
        difference::FORMS,
        statistic::FORMS,
        stride::FORMS,
        detection::FORMS,
        snapshot::FORMS,
    ];
    tables.into_iter().flatten()
}

/// The wordings that fill a slot which has a table of its own.
pub fn slot_patterns(slot: &str) -> Option<Vec<&'static str>> {
    Some(match slot {
        "moment" => MOMENTS.iter().map(|form| form.pattern).collect(),
        "limit" => LIMITS.iter().map(|form| form.pattern).collect(),
        "condition" => CONDITIONS.iter().map(|form| form.pattern).collect(),
        _ => return None,
    })
}

/// Gives `judge` the samples that `clauses` select. A window that reaches outside the trace can
/// show a violation, but never that there was none.
pub fn judge_within(
    trace: &Trace,
    clauses: &[Clause],
    judge: impl FnOnce(&Window) -> Judged,
) -> Verdict {
    let judged = Window::select(trace, clauses).and_then(|window| {
        let mut verdict = judge(&window).unwrap_or_else(|early| early);
        if let Some(picture) = verdict.picture.as_mut().filter(|picture| picture.during_s.is_none())
        {
            picture.during_s = Some([window.first(), window.last()].map(gaitrig_trace::seconds));
        }
        match window.shortfall {
            Some(reason) if verdict.outcome.is_pass() => Err(Verdict::not_exercised(reason)),
            _ => Ok(verdict),
        }
    });
    judged.unwrap_or_else(|early| early)
}
