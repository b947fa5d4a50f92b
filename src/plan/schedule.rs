//! Puts a plan's events on ticks. The motion does not depend on the knee, so its gait events are
//! known before the run.

use gaitrig_bench::{Action, Event};
use gaitrig_motion::{GaitEvent, Playback};
use gaitrig_trace::{Marker, MarkerKind};

use super::Plan;
use crate::check::Timeline;
use crate::language::{Ending, TimedAction};
use crate::words::units::show_tick;

/// Longer than any stride, so that the last one of a run is known to its end.
const LOOK_AHEAD_TICKS: u32 = 4000;

/// The events, and a sentence for each that does not happen in the run. An event's moment can refer
/// to the events of the steps above it.
pub fn events(plan: &Plan) -> (Vec<Event>, Vec<String>) {
    let depends_on_gait = |(_, it): &(_, TimedAction)| {
        it.start.depends_on_gait() || matches!(&it.ending, Ending::At(end) if end.depends_on_gait())
    };
    let mut markers =
        if plan.actions.iter().any(depends_on_gait) { gait_markers(plan) } else { Vec::new() };
    let (mut events, mut unreached) = (Vec::new(), Vec::new());
    for (step, timed) in &plan.actions {
        match place(timed, &mut markers, plan.ticks) {
            Ok(event) => events.push(event),
            Err(reason) => unreached
                .push(format!("`{}` (line {}) does not happen: {reason}", step.text, step.line)),
        }
    }
    events.sort_by_key(|event| event.tick);
    (events, unreached)
}

fn place(timed: &TimedAction, markers: &mut Vec<Marker>, ticks: u32) -> Result<Event, String> {
    let tick = timed.start.resolve(Timeline { markers, ticks })?;
    if tick >= ticks {
        return Err(format!("the run is over by {}", show_tick(tick)));
    }
    let kind = match timed.action {
        Action::Fault(_) => MarkerKind::Fault,
        Action::EmergencyStop => MarkerKind::EmergencyStop,
        Action::Request(_) => MarkerKind::Request,
        Action::Write { .. } => MarkerKind::Write,
    };
    if kind == MarkerKind::Request && markers.iter().any(|it| it.kind == kind && it.tick == tick) {
        return Err(
            "the selector has one position in a tick, and another request has this one".to_owned()
        );
    }
    markers.insert(markers.partition_point(|marker| marker.tick <= tick), marker(kind, tick));
    let duration_ticks = match &timed.ending {
        Ending::Never => None,
        Ending::After { ticks } => Some(*ticks),
        Ending::At(end) => {
            let end = end.resolve(Timeline { markers, ticks })?;
            Some(end.checked_sub(tick).filter(|it| *it > 0).ok_or("it ends before it begins")?)
        }
    };
    Ok(Event { tick, duration_ticks, action: timed.action.clone() })
}

fn gait_markers(plan: &Plan) -> Vec<Marker> {
    let samples = plan.motion.play(Playback { seed: plan.seed, speed_m_s: plan.speed_m_s });
    let events = (0..plan.ticks + LOOK_AHEAD_TICKS)
        .zip(samples)
        .filter_map(|(tick, sample)| Some((tick, sample.event?)));
    let kind = |event| match event {
        GaitEvent::HeelStrike => MarkerKind::HeelStrike,
        GaitEvent::ToeOff => MarkerKind::ToeOff,
        GaitEvent::MidSwing => MarkerKind::MidSwing,
    };
    events.map(|(tick, event)| marker(kind(event), tick)).collect()
}

fn marker(kind: MarkerKind, tick: u32) -> Marker {
    Marker::at(kind, tick)
}
