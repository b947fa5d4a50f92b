//! Which signals one scenario's plots show, and how finely. `assets/samples.js` has the same types.

use std::ops::Range;

use gaitrig_bench::signals::{RECORDED_ANKLE, RECORDED_KNEE};
use gaitrig_bench::wearer::{HIP_DROP, TOE_CLEARANCE};
use gaitrig_trace::{Channel, Marker, MarkerKind, TICKS_PER_S, Trace, is_absent, seconds};
use serde::Serialize;

use super::decimate::ticks_to_keep;
use super::pack;
use crate::results::{Outcome, ScenarioResult};
use crate::verdict::Verdict;

/// Each joint's angle, and what is drawn with it: the firmware's reference, or else the recorded joint.
const JOINTS: [[&str; 3]; 2] = [
    ["knee angle", "knee reference", RECORDED_KNEE],
    ["ankle angle", "ankle reference", RECORDED_ANKLE],
];
/// Shown with every scenario, before and after the joints, where the trace has them.
const STATES: [&str; 5] = ["state", "fault code", "drive", "knee drive", "ankle drive"];
const EFFORTS: [&str; 4] =
    ["motor current", "knee motor current", "ankle motor current", "foot load"];
/// The side view needs these besides the joints.
const LEG: [&str; 5] =
    ["recorded hip angle", "sound hip angle", "sound knee angle", TOE_CLEARANCE, HIP_DROP];

const FEWEST_POINTS: usize = 32;
/// The other signals are left out if each would get fewer.
const FEWEST_POINTS_OF_OTHERS: usize = 300;
/// On each side of a violation.
const MOST_WHOLE_TICKS: usize = 500;

#[derive(Serialize)]
struct Sheet<'a> {
    end_s: f64,
    curves: Vec<Curve<'a>>,
    has_all_signals: bool,
    events: Vec<Event>,
    heel_strikes_s: Vec<f64>,
    /// One for each of the scenario's checks.
    marks: Vec<Mark<'a>>,
}

#[derive(Serialize)]
struct Curve<'a> {
    name: &'a str,
    unit: &'a str,
    labels: &'a [String],
    /// Curves with the same number share a plot.
    plot: usize,
    /// Whether it shows only when all signals are asked for.
    is_extra: bool,
    exponent: i32,
    samples: String,
}

#[derive(Serialize)]
struct Event {
    title: String,
    from_s: f64,
    to_s: f64,
}

#[derive(Serialize)]
struct Mark<'a> {
    is_broken: bool,
    /// An index into the curves.
    curve: Option<usize>,
    at_s: Option<f64>,
    during_s: Option<[f64; 2]>,
    limits: &'a [f64],
    snapshot: Vec<[f64; 4]>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Checked,
    Context,
    Leg,
    Other,
}

/// The sheet as JSON that cannot end the script element that holds it.
pub fn json(result: &ScenarioResult, trace: &Trace, points: usize) -> String {
    let verdicts: Vec<&Verdict> = result.checks.iter().map(|check| &check.verdict).collect();
    let mut chosen = choose(trace, &verdicts);
    let share = |chosen: &[(&Channel, Role)]| {
        points / chosen.iter().map(|(channel, role)| weight(channel, *role)).sum::<usize>().max(1)
    };
    if share(&chosen) < FEWEST_POINTS_OF_OTHERS {
        chosen.retain(|(_, role)| *role != Role::Other);
    }
    let share = share(&chosen).max(FEWEST_POINTS);
    let find = |name: &str| chosen.iter().position(|(it, _)| is_named(it, name));

    let mut curves: Vec<Curve> = (chosen.iter().enumerate())
        .map(|(at, &(channel, role))| curve(at, channel, role, share, &verdicts))
        .collect();
    let compared = verdicts.iter().filter_map(|it| match &it.picture.as_ref()?.signals[..] {
        [first, second, ..] => Some((first.as_str(), second.as_str())),
        _ => None,
    });
    for (first, second) in compared.chain(joints(trace)) {
        if let Some((first, second)) = find(first).zip(find(second)) {
            share_plot(&mut curves, first, second);
        }
    }

    let end_s = seconds(trace.ticks().saturating_sub(1));
    let mut heel_strikes_s: Vec<f64> = trace.moments(MarkerKind::HeelStrike).map(seconds).collect();
    if heel_strikes_s.len() > share / 2 {
        heel_strikes_s.clear();
    }
    let events = trace.markers.iter().filter(|marker| !marker.kind.is_gait_event());
    let sheet = Sheet {
        end_s,
        has_all_signals: curves.len() == trace.channels.len(),
        curves,
        events: events.map(|marker| event(marker, end_s)).collect(),
        heel_strikes_s,
        marks: verdicts.iter().map(|verdict| mark(verdict, find, share / 2)).collect(),
    };
    serde_json::json!(sheet).to_string().replace('<', "\\u003c")
}

fn is_named(channel: &Channel, name: &str) -> bool {
    channel.signal.name.eq_ignore_ascii_case(name)
}

fn shows(verdict: &Verdict, channel: &Channel) -> bool {
    verdict.picture.iter().flat_map(|it| &it.signals).any(|name| is_named(channel, name))
}

/// The angle of each joint that the trace has, and the signal to hold it against.
fn joints(trace: &Trace) -> impl Iterator<Item = (&str, &str)> {
    let has = |name: &str| trace.channels.iter().any(|it| is_named(it, name));
    let pair = move |[angle, reference, recorded]: [&'static str; 3]| {
        has(angle).then(|| (angle, if has(reference) { reference } else { recorded }))
    };
    JOINTS.into_iter().filter_map(pair)
}

/// Every channel with its role, those that a broken check looked at first.
fn choose<'a>(trace: &'a Trace, verdicts: &[&Verdict]) -> Vec<(&'a Channel, Role)> {
    let angles = joints(trace).flat_map(<[&str; 2]>::from);
    let context: Vec<&str> = STATES.into_iter().chain(angles).chain(EFFORTS).collect();
    let own_knee = trace.channel(JOINTS[0][0]).is_none().then_some(RECORDED_KNEE);
    let leg: Vec<&str> = LEG.into_iter().chain(own_knee).collect();
    let mut ranked: Vec<_> = (trace.channels.iter())
        .map(|channel| {
            let place_in = |names: &[&str]| names.iter().position(|name| is_named(channel, name));
            let mut showing = verdicts.iter().filter(|verdict| shows(verdict, channel));
            let role = match (showing.clone().next(), place_in(&context), place_in(&leg)) {
                (Some(_), ..) => Role::Checked,
                (_, Some(_), _) => Role::Context,
                (.., Some(_)) => Role::Leg,
                _ => Role::Other,
            };
            let is_sound = !showing.any(|verdict| verdict.outcome == Outcome::Failed);
            ((is_sound, role as u8, place_in(&context).unwrap_or(context.len())), (channel, role))
        })
        .collect();
    ranked.sort_by_key(|(rank, _)| *rank);
    ranked.into_iter().map(|(_, chosen)| chosen).collect()
}

/// How many shares of the sheet's points a channel gets.
fn weight(channel: &Channel, role: Role) -> usize {
    match role {
        _ if !channel.signal.labels.is_empty() => 1,
        Role::Checked => 5,
        Role::Context => 3,
        Role::Leg | Role::Other => 1,
    }
}

fn curve<'a>(
    plot: usize,
    channel: &'a Channel,
    role: Role,
    share: usize,
    verdicts: &[&Verdict],
) -> Curve<'a> {
    let Channel { signal, values } = channel;
    let points = share * weight(channel, role);
    let broken = || verdicts.iter().filter(|verdict| verdict.outcome == Outcome::Failed);
    // Up to a third of the points go to the ticks around violations.
    let reach = (points / 6 / broken().count().max(1)).min(MOST_WHOLE_TICKS);
    let around = |verdict: &Verdict, reach: usize| {
        let tick = (verdict.at_s? * f64::from(TICKS_PER_S)).round() as usize;
        Some(tick.saturating_sub(reach)..tick.saturating_add(reach + 1))
    };
    let mut whole: Vec<Range<usize>> = broken().filter_map(|it| around(it, reach)).collect();
    let left = points.saturating_sub(whole.iter().map(Range::len).sum());
    whole.extend(verdicts.iter().filter_map(|verdict| around(verdict, 0)));
    let kept = ticks_to_keep(channel, if values.len() <= points { points } else { left }, &whole);

    let is_label = !signal.labels.is_empty();
    let value_at = |tick: usize| match values[tick] {
        value if is_label && !is_absent(value) && signal.label(value).is_none() => f32::NAN,
        value => value,
    };
    // A violation may be by a hair.
    let digits = if broken().any(|verdict| shows(verdict, channel)) { 6 } else { 4 };
    let exponent =
        if is_label { 0 } else { pack::exponent(kept.iter().map(|tick| values[*tick]), digits) };
    Curve {
        name: &signal.name,
        unit: &signal.unit,
        labels: &signal.labels,
        plot,
        is_extra: matches!(role, Role::Leg | Role::Other),
        exponent,
        samples: pack::pack(kept.iter().map(|&tick| (tick, value_at(tick))), exponent),
    }
}

/// Puts two curves, and those that are with them, on one plot if they have one scale.
fn share_plot(curves: &mut [Curve], first: usize, second: usize) {
    let (first, second) = (&curves[first], &curves[second]);
    if first.unit == second.unit && first.labels.is_empty() && second.labels.is_empty() {
        let (kept, dropped) = (first.plot.min(second.plot), first.plot.max(second.plot));
        curves.iter_mut().filter(|it| it.plot == dropped).for_each(|it| it.plot = kept);
    }
}

fn event(marker: &Marker, end_s: f64) -> Event {
    let from_s = seconds(marker.tick);
    let lasts = matches!(marker.kind, MarkerKind::Fault | MarkerKind::EmergencyStop);
    let to_s = marker.end_tick.map_or(if lasts { end_s } else { from_s }, seconds);
    Event { title: marker.title(), from_s, to_s }
}

fn mark<'a>(verdict: &'a Verdict, find: impl Fn(&str) -> Option<usize>, rows: usize) -> Mark<'a> {
    let picture = verdict.picture.as_deref();
    Mark {
        is_broken: verdict.outcome == Outcome::Failed,
        curve: picture.and_then(|it| find(it.signals.first()?)),
        at_s: verdict.at_s,
        during_s: picture.and_then(|it| it.during_s),
        limits: picture.map_or(&[], |it| &it.limits),
        snapshot: picture.map_or_else(Vec::new, |it| merged(&it.snapshot, rows)),
    }
}

/// At most `most` rows, each with the lowest and the highest of those that it stands for.
fn merged(rows: &[[f64; 4]], most: usize) -> Vec<[f64; 4]> {
    let merge = |rows: &[[f64; 4]]| {
        rows.iter().copied().reduce(|[at_s, first, lowest, highest], row| {
            [at_s, first, lowest.min(row[2]), highest.max(row[3])]
        })
    };
    rows.chunks(rows.len().div_ceil(most).max(1)).filter_map(merge).collect()
}
