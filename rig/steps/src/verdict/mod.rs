//! What one check found, and how a check, a scenario or a run ended.

mod outcome;

use gaitrig_trace::seconds;
use serde::{Deserialize, Serialize};

pub use outcome::Outcome;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Verdict {
    pub outcome: Outcome,
    /// The distance to the limit at the worst moment, negative when broken. A label that held has
    /// no distance.
    pub margin: Option<f64>,
    pub unit: String,
    /// The worst moment, or the first violation.
    pub at_s: Option<f64>,
    /// The margin as a share of the limit's scale, so that margins in different units compare.
    pub relative_margin: Option<f64>,
    /// The margin is of something that had not come, or was not over, when the run ended. A longer
    /// run could make it any amount worse.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_open_ended: bool,
    /// What was seen, in a sentence.
    pub detail: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub picture: Option<Box<Picture>>,
}

/// What to draw so that a reader sees the verdict.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Picture {
    pub signals: Vec<String>,
    /// Levels to draw across the signals, in the first one's unit.
    pub limits: Vec<f64>,
    /// The first and the last moment that the check looked at.
    pub during_s: Option<[f64; 2]>,
    /// What a snapshot that differs holds for the first signal.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub snapshot: SnapshotRows,
}

/// Time in s, the value then, and the lowest and the highest value up to the next row.
pub type SnapshotRows = Vec<[f64; 4]>;

impl Verdict {
    /// Passed if `held`, else failed.
    pub fn new(held: bool, tick: u32, detail: String) -> Self {
        let outcome = if held { Outcome::Passed } else { Outcome::Failed };
        Self { outcome, at_s: Some(seconds(tick)), ..Self::not_exercised(detail) }
    }

    pub fn not_exercised(reason: impl Into<String>) -> Self {
        Self {
            outcome: Outcome::NotExercised,
            margin: None,
            unit: String::new(),
            at_s: None,
            relative_margin: None,
            is_open_ended: false,
            detail: reason.into(),
            picture: None,
        }
    }

    /// The first with the worst outcome, or of passes, the one with the least room.
    pub fn worst(verdicts: impl IntoIterator<Item = Self>) -> Self {
        let is_worse = |later: &Self, earlier: &Self| match later.outcome.cmp(&earlier.outcome) {
            std::cmp::Ordering::Equal => later.outcome.is_pass() && later.margin < earlier.margin,
            order => order.is_gt(),
        };
        let worst =
            verdicts.into_iter().reduce(|worst, it| if is_worse(&it, &worst) { it } else { worst });
        worst.unwrap_or_else(|| Self::not_exercised("there was nothing to look at"))
    }

    /// `scale` is the size of a margin that would be ample.
    pub fn with_margin(mut self, margin: f64, unit: &str, scale: f64) -> Self {
        // Samples have seven digits; more would only be noise in the results.
        let tidy = |value: f64| format!("{value:.6e}").parse::<f64>().ok().map(|it| it + 0.0);
        self.margin = tidy(margin);
        self.relative_margin = if scale > 0.0 { tidy(margin / scale) } else { None };
        self.unit = unit.to_owned();
        self
    }

    /// The margin of something that had `allowed_ms` and took `taken_ms`.
    pub fn with_time_margin(self, allowed_ms: u32, taken_ms: u32) -> Self {
        let allowed_ms = f64::from(allowed_ms);
        self.with_margin(allowed_ms - f64::from(taken_ms), "ms", allowed_ms.max(1.0))
    }

    pub fn showing(mut self, signals: &[&str], limits: Vec<f64>) -> Self {
        let signals = signals.iter().map(|&name| name.to_owned()).collect();
        self.picture = Some(Box::new(Picture { signals, limits, ..Picture::default() }));
        self
    }

    /// Says which ticks the check looked at, where that is not its window.
    pub fn during(mut self, first_tick: u32, last_tick: u32) -> Self {
        if let Some(picture) = &mut self.picture {
            picture.during_s = Some([first_tick, last_tick].map(seconds));
        }
        self
    }
}
