//! The thigh planner's model: a support vector machine for the speed, and a table for the knee.

mod strides;
mod svm;

use gaitrig_bench::Activity;
use gaitrig_text::Problem;

use crate::report::REFERENCE;
use crate::score::mean;
use crate::speeds;
use crate::{Error, Fit, Kind, Model, Row, Runner, Walk};
use strides::Strides;

/// In each row of the firmware's table.
const POINTS: usize = 32;
const SPEED_WEIGHTS: &str = "planner speed weights";
const FIRST_STRIDE: &str = "planner first stride";
/// Walks closer than this in speed share a row of the table, and teach the machine nothing.
const SAME_SPEED_M_S: f64 = 0.08;

/// Each walk is taken to be at one speed.
pub fn fit_planner(walks: &[Walk], runner: &mut Runner) -> Result<Fit, Error> {
    let mut all =
        walks.iter().map(|walk| Strides::observe(walk, runner)).collect::<Result<Vec<_>, _>>()?;
    let mut notes: Vec<_> = all.iter().flat_map(Strides::notes).collect();
    all.sort_by(|a, b| a.speed_m_s.total_cmp(&b.speed_m_s));
    let groups = speeds::group(&all, |it| it.speed_m_s, SAME_SPEED_M_S);
    let Some(last) = groups.last() else {
        return Err(Problem::new("there is no recording to fit to").into());
    };

    let mut model = Model::new(Kind::Planner);
    let speed_m_s = |group: &[Strides]| mean(group.iter().map(|it| it.speed_m_s));
    if groups.len() == 1 {
        notes.push("all strides are at one speed, so the model knows no other".into());
        model.set(SPEED_WEIGHTS, [0.0, 0.0, 0.0, speed_m_s(last)], 4);
    } else {
        let examples =
            all.iter().flat_map(|it| it.features.iter().map(|&features| (features, it.speed_m_s)));
        model.set(SPEED_WEIGHTS, svm::linear_weights(&examples.collect::<Vec<_>>())?, 4);
    }
    let rows = || speeds::rows(&groups);
    model.set("planner speeds", rows().map(|group| speed_m_s(group)), 3);
    model.set(FIRST_STRIDE, [mean(all.iter().map(Strides::stride_s))], 3);
    let curves = rows().map(|group| mean_curve(group)).collect::<Result<Vec<_>, _>>()?;
    model.set("planner knee", curves.concat(), 2);

    let mut scores = Vec::new();
    for walk in walks {
        let outcome = runner.run(&model, Activity::Level, walk)?;
        let score_deg = outcome.score("knee reference")?;
        scores.push(Row { recording: walk.name.clone(), estimate: REFERENCE, score_deg });
        notes.extend(outcome.trip());
    }
    Ok(Fit::new(model, scores, notes))
}

/// Against the firmware's own phase, so that the table makes up for where that is not linear.
fn mean_curve(group: &[Strides]) -> Result<Vec<f64>, Problem> {
    let mut bins = vec![Vec::new(); POINTS];
    for &(phase, knee_deg) in group.iter().flat_map(|it| &it.knee_by_phase) {
        bins[(phase * POINTS as f64).round() as usize % POINTS].push(knee_deg);
    }
    if bins.iter().any(Vec::is_empty) {
        return Err(Problem::new(
            "too short: the strides to fit to do not cover a whole gait cycle",
        )
        .in_file(&group[0].walk.name)
        .help("record ten strides or more at each speed"));
    }
    Ok(bins.into_iter().map(|bin| mean(bin.into_iter())).collect())
}
