//! The sabotage matrix in a bundle. It tells how sharp the suite is, and never decides the gate.

use std::path::Path;

use gaitrig_text::Problem;

use super::Order;
use super::admit::Planned;
use crate::mutate::Matrix;
use crate::results::Results;
use crate::run::Rig;
use crate::stop::Stop;
use crate::terminal::{counted, say};

/// The matrix that `gaitrig mutate` left in `folder`. Its target may be another for the same image.
pub fn load(folder: &Path, order: &Order, planned: &Planned) -> Result<Matrix, Problem> {
    let matrix = Matrix::load(folder)?;
    let what = if matrix.firmware.sha256 != planned.firmware.sha256 {
        "other firmware"
    } else if matrix.scope.suite_hash != planned.suite_hash {
        "another suite"
    } else if matrix.seed != order.seed {
        "another seed"
    } else {
        return Ok(matrix);
    };
    Err(Problem::new(format!("this sabotage matrix is of {what}"))
        .in_file(folder)
        .help("make it again with `gaitrig mutate`, or give the gate --mutate"))
}

pub fn measure(order: &Order, planned: &Planned, results: &Results) -> Result<Matrix, Stop> {
    say("running every scenario under each sabotage");
    let rig = Rig::open_or_stop(&order.target, &planned.devices)?;
    Matrix::measure(&rig, &planned.suite.cases, results, order.jobs, |_| {})
}

/// What the record says of it.
pub fn sentence(matrix: Option<&Matrix>, order: &Order) -> String {
    let Some(matrix) = matrix else { return "No sabotage matrix was made.".to_owned() };
    format!(
        "{} of {} survived on {}, in a matrix that {}.",
        matrix.survivors(),
        counted(matrix.sabotages.len(), "sabotage"),
        matrix.target,
        if order.mutate { "the gate made" } else { "was given to the gate" }
    )
}
