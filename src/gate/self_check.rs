//! The tool's validation: scenarios whose outcome is known beforehand, run as any others are.

use std::io::Write;
use std::path::Path;

use gaitrig_bench::{Device, Settings};
use gaitrig_text::write_atomically;

use super::admit::Planned;
use super::{Order, run_whole};
use crate::project::Project;
use crate::report::SelfCheck;
use crate::results::{Outcome, ScenarioResult};
use crate::run::TargetChoice;
use crate::stop::Stop;
use crate::terminal::Progress;

const ON_REFERENCE: &str = include_str!("self_check/reference.feature");
const ON_TARGET: &str = include_str!("self_check/target.feature");
/// On a device with two joints, the first one's is meant.
const TEMPERATURE: &str = "winding temperature";
/// The seed for which the scenarios are known to hold.
const SEED: u64 = 1;

/// Leaves the scenarios and their results in the bundle.
pub fn run(
    order: &Order,
    planned: Option<&Planned>,
    bundle: &Path,
) -> Result<Vec<SelfCheck>, Stop> {
    let device =
        planned.map_or(order.project.config.settings.device(), |it| it.suite.stage.device());
    let mut on_target = ON_TARGET.replace(TEMPERATURE, &device.joints[0].own(TEMPERATURE));
    if device.wiring.is_some() {
        // An image at the pins may take that long to come to its tick.
        on_target = on_target.replace("runs for 200 ms", "runs for 3 s");
    }
    let in_lockstep = TargetChoice { realtime: false, ..order.target.clone() };
    let parts = [
        ("reference", ON_REFERENCE, TargetChoice::default(), Device::usual()),
        ("target", &on_target, in_lockstep, device),
    ];
    let (folder, mut checks) = (bundle.join("self-check"), Vec::new());
    for (name, text, target, device) in parts {
        let feature = folder.join(format!("{name}.feature"));
        write_atomically(&feature, |file| file.write_all(text.as_bytes()))?;
        let (mut project, scratch) =
            (Project::at(folder.clone(), vec![feature])?, tempfile::tempdir()?);
        project.config.settings = Settings::nominal(device);
        let results =
            run_whole(&project, &target, SEED, order.jobs, scratch.path(), Progress::silent())?;
        checks.extend(results.scenarios.iter().map(judged));
        super::record::write_without_traces(results, &folder.join(format!("{name}.json")))?;
    }
    Ok(checks)
}

fn judged(scenario: &ScenarioResult) -> SelfCheck {
    let tags = [("must-fail", Outcome::Failed), ("must-not-count", Outcome::NotExercised)];
    let tagged = tags.into_iter().find(|(tag, _)| scenario.tags.iter().any(|it| it == tag));
    // A firmware that crashed fails a scenario too, and that shows nothing about its check.
    let crashed = scenario.outcome == Outcome::Failed && !scenario.reasons.is_empty();
    SelfCheck {
        name: scenario.name.clone(),
        expected: tagged.map_or(Outcome::Passed, |(_, outcome)| outcome),
        outcome: if crashed { Outcome::Error } else { scenario.outcome },
    }
}
