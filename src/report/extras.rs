//! What `gate` and `mutate` add to a report. All of it is shown as text.

use crate::results::{Exploration, Outcome};
use crate::terminal::counted;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Extras {
    pub gate: Option<Gate>,
    /// The sabotage matrix, if not empty.
    pub sabotages: Vec<Sabotage>,
}

/// The gate's verdict, which leads the page in place of the run's.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Gate {
    pub passed: bool,
    /// Why it failed, a sentence each.
    pub findings: Vec<String>,
    pub waivers: Vec<Waiver>,
    /// The test record's fields, as name and value.
    pub record: Vec<(String, String)>,
    pub self_check: Vec<SelfCheck>,
    pub exploration: Option<Exploration>,
    pub baseline: Option<Baseline>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Waiver {
    /// The scenario's id.
    pub scenario: String,
    /// Which check, and down to which margin.
    pub covers: String,
    pub reason: String,
    pub owner: String,
    pub expires: String,
    /// Why it does not hold, such as `expired`.
    pub fault: Option<String>,
}

/// A scenario whose outcome is known beforehand.
#[derive(Clone, Debug, PartialEq)]
pub struct SelfCheck {
    pub name: String,
    pub expected: Outcome,
    pub outcome: Outcome,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Baseline {
    /// Which earlier bundle this one was compared with.
    pub name: String,
    pub regressions: Vec<Regression>,
    /// To steps, settings, requirements and files, whether for better or for worse.
    pub changes: Vec<Regression>,
}

impl Baseline {
    pub fn gist(&self) -> String {
        let worse = format!("{} worse", counted(self.regressions.len(), "figure"));
        let changed = format!("{} to what is tested", counted(self.changes.len(), "change"));
        match (self.changes.len(), self.regressions.len()) {
            (0, _) => format!("nothing changed in what is tested, and {worse}"),
            (_, 0) => format!("{changed}, so equal or better figures may not show better firmware"),
            _ => format!("{changed}, and {worse}"),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Regression {
    /// The scenario's id, or whatever else changed.
    pub scenario: String,
    /// A check's step, or such as `worst tick time`.
    pub what: String,
    /// With its unit, as is `now`.
    pub before: String,
    pub now: String,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sabotage {
    pub name: String,
    pub about: String,
    /// The ids of the scenarios that failed under it. With none, it survived.
    pub caught_by: Vec<String>,
}
