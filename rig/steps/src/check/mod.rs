//! Checks on a finished trace. Each takes time linear in the trace, and gives its margin and its
//! moment.
//!
//! A check lives in one file with its wording. To add one, add its table to [`claims`].

mod always;
mod becomes;
mod boot;
mod bound;
mod change;
mod clause;
mod condition;
mod count;
mod detection;
mod difference;
mod duration;
mod either;
mod energy;
mod gait;
mod injected;
mod judge;
mod limit;
mod log;
mod moment;
mod order;
mod reader;
mod response;
mod runs;
mod scope;
mod series;
mod snapshot;
mod spans;
mod statistic;
mod stride;
mod window;

pub use boot::resets;
use bound::Bound;
pub use clause::{CLAUSES, Clause};
pub use condition::{CONDITIONS, Condition, JOINED_CONDITIONS};
pub use injected::FAULT_STATES;
pub use judge::{Judge, PowerOns};
pub use limit::{LIMITS, Limit};
pub use log::{Needs, judge_log};
pub use moment::{MOMENTS, Moment, Timeline};
pub use reader::Reader;
pub use scope::hidden_events;
pub use series::Series;
pub use snapshot::Tolerance;
pub use spans::{extremes, first_where};
pub use window::Window;

use crate::verdict::Verdict;
use crate::words::Form;

/// A check that stops early, because a sample is NaN or there is nothing to look at, gives its
/// verdict as the error.
pub type Judged = Result<Verdict, Verdict>;

pub trait Check: std::fmt::Debug {
    /// `window` holds at least one sample.
    fn judge(&self, reader: &Reader, window: &Window) -> Judged;

    fn reach(&self) -> Reach;

    /// The one signal that it is about, if it is about one.
    fn subject(&self) -> Option<&Series> {
        None
    }

    fn needs(&self) -> Needs<'_> {
        Needs::Rows
    }

    /// Whether a pass shows something that happened from `tick` on, and not only that nothing did.
    fn shows_an_answer(&self, _: &Reader, _tick: u32) -> bool {
        self.reach() == Reach::Change
    }
}

/// What a check says of its window, which decides how it goes with each kind of window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Something of each sample.
    Samples,
    /// Something of each sample, which must be in a stretch of them.
    Stays,
    /// Likewise, or at each of many gait events.
    Throughout,
    /// That something happens, or lasts, from each start of the window.
    Change,
    /// How often or how much in all, so that more strides give more.
    Count,
    /// One figure of all samples.
    Figure,
    /// A figure that "stays": of all samples, and of each stride.
    SteadyFigure,
    FigureOfEachStride,
}

impl Reach {
    pub fn is_of_the_whole(self) -> bool {
        !matches!(self, Self::Samples | Self::Stays | Self::Throughout)
    }

    /// Reads `(is|stays)` after a figure.
    fn of_figure(args: &mut crate::words::Args) -> Self {
        [Self::Figure, Self::SteadyFigure][args.way()]
    }
}

/// What a `Then` step says about its window.
#[derive(Debug)]
pub enum Claim {
    Check(Box<dyn Check + Send + Sync>),
    /// Apart from the rest, because it needs a file as well as the trace.
    Snapshot(Tolerance),
}

impl<C: Check + Send + Sync + 'static> From<C> for Claim {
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
        duration::FORMS,
        order::FORMS,
        count::FORMS,
        either::FORMS,
        change::FORMS,
        difference::FORMS,
        statistic::FORMS,
        energy::FORMS,
        stride::FORMS,
        detection::FORMS,
        snapshot::FORMS,
    ];
    tables.into_iter().flatten()
}

/// The wordings that fill a slot which has a table of its own.
pub fn slot_patterns(slot: &str) -> Option<Vec<&'static str>> {
    fn of<T>(forms: &[Form<T>]) -> Option<Vec<&'static str>> {
        Some(forms.iter().map(|form| form.pattern).collect())
    }
    match slot {
        "moment" => of(MOMENTS),
        "limit" => of(LIMITS),
        "condition" => of(CONDITIONS),
        "conditions" => of(JOINED_CONDITIONS),
        "fault-state" => of(FAULT_STATES),
        _ => None,
    }
}
