//! Puts a plan's events on ticks. The motion does not depend on the knee, so its gait events are
//! known before the run. An event that waits for a signal takes a run without it to place.

use gaitrig_bench::{Action, Event, Repeat};
use gaitrig_motion::{GaitEvent, Playback};
use gaitrig_trace::{Marker, MarkerKind, Trace};

use super::Plan;
use crate::check::{Moment, Reader, Timeline};
use crate::feature::Step;
use crate::language::TimedAction;
use crate::words::units::{show, show_tick};

/// Longer than any stride, so that the last one of a run is known to its end.
const LOOK_AHEAD_TICKS: u32 = 4000;

/// Runs the plan with only these events.
pub type Rehearse<'a> = &'a dyn Fn(Vec<Event>) -> Trace;

struct Schedule<'a> {
    plan: &'a Plan,
    rehearse: Option<Rehearse<'a>>,
    markers: Vec<Marker>,
    /// In order of time.
    events: Vec<Event>,
}

/// The events, and a sentence for each that does not happen in the run. An event's moment can refer
/// to the events of the steps above it. With no `rehearse`, the steps from the first that waits for a
/// signal are left out.
pub fn events(plan: &Plan, rehearse: Option<Rehearse>) -> (Vec<Event>, Vec<String>) {
    let has_gait = plan.actions.iter().any(|(_, it)| moments(it).any(Moment::depends_on_gait));
    let markers = if has_gait { gait_markers(plan) } else { Vec::new() };
    let mut schedule = Schedule { plan, rehearse, markers, events: Vec::new() };
    let waits = |timed: &TimedAction| moments(timed).any(Moment::depends_on_signals);
    let sentence = |step: &Step, reason: String| {
        format!("`{}` (line {}) does not happen: {reason}", step.text, step.line)
    };
    let (mut unreached, mut waited) = (Vec::new(), Vec::new());
    for (step, timed) in plan.actions.iter().take_while(|(_, it)| rehearse.is_some() || !waits(it))
    {
        match schedule.place(timed) {
            Ok(tick) => waited
                .extend(timed.timing.start.depends_on_signals().then_some((step, timed, tick))),
            Err(reason) => unreached.push(sentence(step, reason)),
        }
    }
    for (step, timed, tick) in waited {
        if schedule.tick_of(&timed.timing.start, None) != Ok(tick) {
            let reason =
                "an event of a later step moves its moment; write the steps in order of time";
            unreached.push(sentence(step, reason.to_owned()));
        }
    }
    (schedule.events, unreached)
}

/// A start that waits for a signal is placed and then checked; an end is only placed.
pub fn rehearsals(plan: &Plan) -> u32 {
    let starts = plan.actions.iter().map(|(_, timed)| &timed.timing.start);
    let all = plan.actions.iter().flat_map(|(_, timed)| moments(timed));
    starts.chain(all).filter(|moment| moment.depends_on_signals()).count() as u32
}

fn moments(timed: &TimedAction) -> impl Iterator<Item = &Moment> {
    [&timed.timing.start].into_iter().chain(&timed.timing.until)
}

impl Schedule<'_> {
    /// `under_way` is an event to rehearse with, besides those that are placed.
    fn tick_of(&self, moment: &Moment, under_way: Option<Event>) -> Result<u32, String> {
        let timeline = Timeline { markers: &self.markers, ticks: self.plan.ticks, reader: None };
        let Some(rehearse) = self.rehearse.filter(|_| moment.depends_on_signals()) else {
            return moment.resolve(timeline).map_err(|verdict| verdict.detail);
        };
        let mut events: Vec<Event> = self.events.iter().cloned().chain(under_way).collect();
        events.sort_by_key(|event| event.tick);
        let trace = rehearse(events);
        let tick = moment
            .resolve(Timeline { reader: Some(&Reader::of(&trace)), ..timeline })
            .map_err(|it| it.detail)?;
        // That tick's frame has gone by the time that its signals are known.
        Ok(tick + u32::from(matches!(moment, Moment::When(_))))
    }

    fn place(
        &mut self,
        TimedAction { action, timing, is_rising }: &TimedAction,
    ) -> Result<u32, String> {
        let (tick, kind) = (self.tick_of(&timing.start, None)?, action.marker_kind());
        if tick >= self.plan.ticks {
            return Err(format!("the run is over by {}", show_tick(tick)));
        }
        if kind == MarkerKind::Request
            && self.markers.iter().any(|it| it.kind == kind && it.tick == tick)
        {
            return Err(
                "the selector has one position in a tick, and another request has this one"
                    .to_owned(),
            );
        }
        if let (Action::Supply(change), Some(is_rising)) = (action, is_rising) {
            let before_v = self.supply_before_v(tick);
            if before_v == change.to_v || (before_v < change.to_v) != *is_rising {
                return Err(format!("the supply is at {} before it", show(before_v, "V")));
            }
        }
        self.markers.insert(
            self.markers.partition_point(|marker| marker.tick <= tick),
            Marker::at(kind, tick),
        );
        let repeat = timing.every_ticks.map(|period_ticks| Repeat { period_ticks, end_tick: None });
        let mut event =
            Event { tick, duration_ticks: timing.for_ticks, repeat, action: action.clone() };
        if let Some(until) = &timing.until {
            let end = self.tick_of(until, Some(event.clone()))?;
            let ticks =
                end.checked_sub(tick).filter(|it| *it > 0).ok_or("it ends before it begins")?;
            match &mut event.repeat {
                Some(repeat) => repeat.end_tick = Some(end),
                None => event.duration_ticks = Some(ticks),
            }
        }
        self.events.insert(self.events.partition_point(|it| it.tick <= tick), event);
        Ok(tick)
    }

    /// As the settings and the earlier steps that name a voltage leave it.
    fn supply_before_v(&self, tick: u32) -> f64 {
        let set_by_step = self.events.iter().rev().find_map(|event| match event.action {
            Action::Supply(change) => {
                event.age_ticks(tick.checked_sub(1)?).map(|age| change.voltage_v(age))
            }
            _ => None,
        });
        set_by_step.unwrap_or(self.plan.settings.supply_v())
    }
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
    events.map(|(tick, event)| Marker::at(kind(event), tick)).collect()
}
