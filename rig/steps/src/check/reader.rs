//! A trace as checks read it, with the columns that they derive from it.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Deref;
use std::rc::Rc;

use gaitrig_bench::deeds::POWER;
use gaitrig_trace::{ABSENT, Source, Trace};

use super::Series;
use super::runs::Runs;
use crate::verdict::Verdict;

pub struct Reader<'a> {
    pub trace: &'a Trace,
    pace: Pace<'a>,
    /// By the words that name them. A check may be judged once for each stride.
    derived: RefCell<BTreeMap<String, Rc<Vec<f32>>>>,
    runs: RefCell<BTreeMap<String, Option<Rc<Runs>>>>,
    /// Why the check under way has not seen all of its window, if it has not.
    pub(super) unseen: RefCell<Option<String>>,
}

/// Over what time a signal has moved from one sample to the next.
#[derive(Clone, Copy)]
pub(super) enum Pace<'a> {
    Ticks,
    /// Over all ticks between two of these rows of a log. The trace has the move at the first.
    Evenly(&'a [(u32, usize)]),
    /// The samples are a log's rows, at these times in ticks.
    Times(&'a [f64]),
}

/// A value for each tick of a trace.
pub enum Samples<'a> {
    Recorded(&'a [f32]),
    Derived(Rc<Vec<f32>>),
}

impl<'a> Reader<'a> {
    pub fn of(trace: &'a Trace) -> Self {
        Self::paced(trace, Pace::Ticks)
    }

    pub(super) fn paced(trace: &'a Trace, pace: Pace<'a>) -> Self {
        Self {
            trace,
            pace,
            derived: RefCell::default(),
            runs: RefCell::default(),
            unseen: RefCell::default(),
        }
    }

    /// From each sample's change since the one before it, the change in a tick.
    pub(super) fn per_tick(&self, mut changes: Vec<f32>) -> Vec<f32> {
        match self.pace {
            Pace::Ticks => {}
            Pace::Evenly(rows) => {
                for step in rows.windows(2).filter(|it| it[1].0 - it[0].0 > 1) {
                    let ticks = &mut changes[step[0].0 as usize + 1..=step[1].0 as usize];
                    ticks.fill(ticks[0] / ticks.len() as f32);
                }
            }
            Pace::Times(times) => {
                for (change, step) in changes.iter_mut().skip(1).zip(times.windows(2)) {
                    *change = if step[1] > step[0] {
                        *change / (step[1] - step[0]) as f32
                    } else {
                        ABSENT
                    };
                }
            }
        }
        changes
    }

    pub(super) fn derived(
        &self,
        name: &str,
        derive: impl FnOnce() -> Result<Vec<f32>, Verdict>,
    ) -> Result<Samples<'a>, Verdict> {
        if let Some(known) = self.derived.borrow().get(name) {
            return Ok(Samples::Derived(Rc::clone(known)));
        }
        let values = Rc::new(derive()?);
        self.derived.borrow_mut().insert(name.to_owned(), Rc::clone(&values));
        Ok(Samples::Derived(values))
    }

    /// `None` for a series that must be read sample by sample.
    pub(super) fn runs(&self, series: &Series) -> Option<Rc<Runs>> {
        let name = &series.signal.name;
        if let Some(known) = self.runs.borrow().get(name) {
            return known.clone();
        }
        let runs = match series.is_of_no_fault(self) {
            true => Some(Runs::constant(0.0, self.ticks() as usize)),
            false => series.samples(self).ok().and_then(|values| Runs::of(series, &values)),
        };
        self.runs.borrow_mut().entry(name.clone()).or_insert(runs.map(Rc::new)).clone()
    }

    /// 1 where the power is off. Only a trace that tells what the rig did has it.
    pub(super) fn power_off(&self) -> Option<&'a [f32]> {
        let mut of_rig = self.trace.channels.iter().filter(|it| it.signal.source == Source::Rig);
        of_rig.find(|it| it.signal.name.ends_with(POWER)).map(|it| it.values.as_slice())
    }

    pub(super) fn expect_deeds(&self) -> Result<&'a [f32], Verdict> {
        let untold =
            || Verdict::not_exercised("this trace does not tell which faults reached the firmware");
        self.power_off().ok_or_else(untold)
    }
}

impl Deref for Reader<'_> {
    type Target = Trace;

    fn deref(&self) -> &Trace {
        self.trace
    }
}

impl Deref for Samples<'_> {
    type Target = [f32];

    fn deref(&self) -> &[f32] {
        match self {
            Self::Recorded(values) => values,
            Self::Derived(values) => values,
        }
    }
}
