//! Fits the controllers' models to recordings.
//!
//! The controllers themselves are not written again here. Whatever a fit needs to know of them,
//! and every figure that it reports, comes from running the firmware on the bench.

mod clme;
mod model;
mod planner;
mod report;
mod runner;
mod score;
mod speeds;
mod walk;

pub use clme::{ClmeOptions, fit_clme, fit_clme_by_speed};
pub use model::{Kind, Model};
pub use planner::fit_planner;
pub use report::{Fit, Row};
pub use runner::Runner;
pub use score::Score;
pub use walk::Walk;

/// Why there is no model.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The data cannot support a fit.
    #[error("{0}")]
    Refused(gaitrig_text::Problem),
    #[error(transparent)]
    Target(#[from] gaitrig_bench::TargetError),
}

impl From<gaitrig_text::Problem> for Error {
    fn from(problem: gaitrig_text::Problem) -> Self {
        Self::Refused(problem)
    }
}
