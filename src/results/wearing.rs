//! Who wore the knee in a scenario, and how hard: what its verdict is good for.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Wearing {
    pub gait: Gait,
    /// The lowest and the highest among its runs.
    pub load_share_pct: [f64; 2],
    /// Whether the load followed the knee in all of them, so that the knee could buckle.
    pub load_follows: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Gait {
    Recorded,
    Modelled,
    /// Recordings joined to a modelled gait.
    Mixed,
}

impl Gait {
    pub const ALL: [Self; 3] = [Self::Recorded, Self::Mixed, Self::Modelled];

    pub fn name(self) -> &'static str {
        match self {
            Self::Recorded => "recorded",
            Self::Modelled => "modelled",
            Self::Mixed => "partly recorded",
        }
    }
}

impl Wearing {
    /// Of two runs of one scenario.
    pub fn with(self, other: Self) -> Self {
        let ([lowest, highest], [other_lowest, other_highest]) =
            (self.load_share_pct, other.load_share_pct);
        Self {
            gait: if self.gait == other.gait { self.gait } else { Gait::Mixed },
            load_share_pct: [lowest.min(other_lowest), highest.max(other_highest)],
            load_follows: self.load_follows && other.load_follows,
        }
    }

    /// Such as `25 %` or `10 to 40 %`.
    pub fn load_share(&self) -> String {
        match self.load_share_pct.map(|pct| (pct * 10.0).round() / 10.0) {
            [lowest, highest] if lowest == highest => format!("{lowest} %"),
            [lowest, highest] => format!("{lowest} to {highest} %"),
        }
    }
}
