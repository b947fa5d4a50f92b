//! Settings and parameters as signals of a run, for the checks that read them.

use gaitrig_bench::{Action, Event, Setup};
use gaitrig_trace::{ABSENT, Channel, MarkerKind, Signal, Trace};

use crate::check::resets;
use crate::plan::Plan;
use crate::words::Vocabulary;

pub fn record(trace: &mut Trace, plan: &Plan, setup: &Setup) {
    let vocabulary = &plan.stage.vocabulary;
    for signal in vocabulary.givens.iter().filter(|it| plan.reads(&it.name)) {
        if trace.channel(&signal.name).is_none() {
            let values = values(signal, trace, setup, vocabulary);
            trace.channels.push(Channel { signal: signal.clone(), values });
        }
    }
}

fn values(signal: &Signal, trace: &Trace, setup: &Setup, vocabulary: &Vocabulary) -> Vec<f32> {
    let ticks = trace.ticks() as usize;
    if let Some(setting) = vocabulary.device.setting(&signal.name) {
        return vec![setup.settings.get(setting) as f32; ticks];
    }
    let is_it = |index: u8| vocabulary.parameters[usize::from(index)].name == signal.name;
    // The rig does not know the value that the firmware starts with.
    let given = setup
        .parameters
        .iter()
        .rfind(|(index, _)| is_it(*index))
        .and_then(|(_, it)| it.first().copied());
    let writes = setup.events.iter().filter_map(|Event { action, .. }| match action {
        Action::Write { write, .. } => Some(write),
        _ => None,
    });
    let written =
        writes.zip(trace.moments(MarkerKind::Write)).filter(|(write, _)| is_it(write.index));
    let resets = resets(trace).into_iter().map(|it| it.start as u32);
    let restarts = trace.moments(MarkerKind::PowerCycle).chain(resets).map(|tick| (tick, given));
    let mut changes: Vec<_> =
        written.map(|(write, tick)| (tick, Some(write.value))).chain(restarts).collect();
    changes.sort_by_key(|(tick, _)| *tick);
    let mut values = vec![given.unwrap_or(ABSENT); ticks];
    for (tick, value) in changes {
        values[tick as usize..].fill(value.unwrap_or(ABSENT));
    }
    values
}
