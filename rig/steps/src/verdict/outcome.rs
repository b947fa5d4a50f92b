//! How a check, a scenario or a run ended.

use std::process::ExitCode;

use serde::{Deserialize, Serialize};

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    Passed,
    NotExercised,
    Failed,
    Error,
}

impl Outcome {
    pub const ALL: [Self; 4] = [Self::Passed, Self::Failed, Self::NotExercised, Self::Error];

    pub fn is_pass(self) -> bool {
        self == Self::Passed
    }

    /// The worst of `outcomes`. Nothing at all has shown nothing.
    pub fn worst(outcomes: impl IntoIterator<Item = Self>) -> Self {
        outcomes.into_iter().max().unwrap_or(Self::NotExercised)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Passed => "passed",
            Self::NotExercised => "not exercised",
            Self::Failed => "failed",
            Self::Error => "error",
        }
    }

    pub fn exit_code(self) -> ExitCode {
        ExitCode::from(match self {
            Self::Passed => 0,
            Self::NotExercised | Self::Failed => 1,
            Self::Error => 3,
        })
    }
}
